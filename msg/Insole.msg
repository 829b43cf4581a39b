# One reading of a pressure insole. What the device does not measure is NaN, or empty.

std_msgs/Header header  # stamp: when it was measured
float64 force           # N; normal to the sole
float64 cop_x           # centre of pressure in lengths of the sole, -0.5 at the heel to 0.5 at the toes
float64 cop_y           # centre of pressure in widths of the sole, -0.5 at the right edge to 0.5 at the left
float64[] cells         # in the device's own unit, rising with load; heel first
