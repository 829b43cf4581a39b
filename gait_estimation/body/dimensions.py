"""The body's dimensions as shares of its height, for the simulated wearer and the robot model alike.

The pelvis's origin lies midway between the hip centres; every other segment's origin is the joint above it.
"""

THIGH_LENGTH = 0.245  # hip centre to knee centre
SHANK_LENGTH = 0.246  # knee centre to ankle centre
ANKLE_HEIGHT = 0.039  # ankle centre above the sole
HIP_SPACING = 0.100  # between the two hip centres
HEEL_BEHIND = 0.033  # from below the ankle back to the point of the sole that lands first
TOE_AHEAD = 0.100  # from below the ankle forward to the point of the sole that leaves last
FOOT_WIDTH = 0.055
WAIST_HEIGHT = 0.060  # the joint between pelvis and trunk, above the hip centres
TRUNK_LENGTH = 0.228  # waist to shoulders

HIP_HEIGHT = ANKLE_HEIGHT + SHANK_LENGTH + THIGH_LENGTH  # standing upright
