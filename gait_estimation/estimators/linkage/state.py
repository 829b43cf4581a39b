"""What the filter holds."""

import numpy as np

from gait_estimation.body.arrays import Record
from gait_estimation.body.segments import JOINT_COUNT, SEGMENT_COUNT

# The error state. A sensor's true orientation is exp(turn) R and its true velocity exp(turn) v + speed. In this form a
# heading common to all sensors stays unobserved, as it should, wherever the filter is linearised.
TURN, SPEED, BIAS, PER_SENSOR = 0, 3, 6, 9
LEVERS = PER_SENSOR * SEGMENT_COUNT  # then, per joint: from the proximal sensor to its centre, and from the distal one
SIZE = LEVERS + 6 * JOINT_COUNT + 1  # padded to a multiple of four, for vector instructions


_VECTORS, _MATRICES = (SEGMENT_COUNT, 3), (SEGMENT_COUNT, 3, 3)

LINKAGE = np.dtype(
    [
        ("covariance", "f8", (SIZE, SIZE)),
        ("error", "f8", (SIZE,)),
        ("jacobian", "f8", (3, SIZE)),  # of the measurement in hand
        ("work", "f8", (3, SIZE)),
        ("time", "f8"),
        ("elapsed", "f8"),  # s since the covariance was advanced
        ("height", "f8"),
        ("on_trunk", "i8"),
        # The estimate. World axes have z up; sensors of one group share their heading.
        ("orientation", "f8", _MATRICES),
        ("velocity", "f8", _VECTORS),
        ("bias", "f8", _VECTORS),
        ("lever", "f8", (JOINT_COUNT, 2, 3)),
        # The latest readings, and what is derived from them
        ("gyr", "f8", _VECTORS),  # bias removed
        ("acc", "f8", _VECTORS),
        ("smooth_gyr", "f8", _VECTORS),
        ("smooth_acc", "f8", _VECTORS),
        ("smooth_change", "f8", _VECTORS),  # of the rate about `smooth_gyr`
        ("rough_acc", "f8", (SEGMENT_COUNT,)),
        ("slow_gyr", "f8", _VECTORS),  # bias not removed
        ("slow_acc", "f8", _VECTORS),
        ("gained", "f8", _VECTORS),  # velocity, from the readings alone, since the covariance was advanced
        ("mean_velocity", "f8", _VECTORS),
        ("turn_variance", "f8", (SEGMENT_COUNT,)),  # gathered since the covariance was advanced
        ("speed_variance", "f8", (SEGMENT_COUNT,)),
        ("age", "f8", (SEGMENT_COUNT,)),  # s since the sensor was last started; while it is silent, minus that time
        ("still_for", "f8", (SEGMENT_COUNT,)),
        ("planted_for", "f8", (SEGMENT_COUNT,)),
        ("planted_at", "f8", (SEGMENT_COUNT,)),  # when a foot of its group last told the velocity
        ("group", "i8", (SEGMENT_COUNT,)),  # the topmost segment that it is joined to
        # Joints
        ("joined", "i8", (JOINT_COUNT,)),
        ("joined_for", "f8", (JOINT_COUNT,)),
        ("lever_known", "i8", (JOINT_COUNT,)),
        ("lever_given", "i8", (JOINT_COUNT, 2)),
        ("usual_misfit", "f8", (JOINT_COUNT,)),  # squared residual over what the filter expects
        ("upset", "f8", (JOINT_COUNT,)),  # s; the misfit beyond what sound sensors show, summed
        ("held_rotation", "f8", (JOINT_COUNT,)),  # when the joint came to rest
        ("resting", "i8", (SEGMENT_COUNT,)),  # still, and not turning slowly either
        ("swayed_for", "f8", (JOINT_COUNT,)),
        ("sway", "f8", (JOINT_COUNT, 2, 3, 3)),
        ("agreement", "f8", (JOINT_COUNT, 4)),  # of the two sides' sway: dot, cross, and the energy of each
        # When each measurement was last used
        ("joint_at", "f8", (JOINT_COUNT,)),
        ("heading_at", "f8", (JOINT_COUNT,)),
        ("foot_at", "f8", (SEGMENT_COUNT,)),
        ("rest_at", "f8", (SEGMENT_COUNT,)),
    ],
    align=True,
)

BIAS_STD = 0.03  # rad/s; of a gyroscope that nothing is known of


def new_linkage(height_m: float, on_trunk: bool) -> Record:
    """An array of one filter with no sensor started."""
    linkage = np.zeros(1, LINKAGE)
    state = linkage[0]
    state["height"], state["on_trunk"] = height_m, on_trunk
    state["orientation"], state["age"], state["group"] = np.eye(3), -np.inf, range(SEGMENT_COUNT)
    state["usual_misfit"] = 1.5
    for segment in range(SEGMENT_COUNT):
        biases = PER_SENSOR * segment + BIAS + np.arange(3)
        state["covariance"][biases, biases] = BIAS_STD**2
    return linkage
