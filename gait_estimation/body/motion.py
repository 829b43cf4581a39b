"""The segments' motion in their own frames, as far as the mounting is known. Every method starts from it."""

from dataclasses import dataclass, field

import numpy as np

from gait_estimation.body.arrays import Codes, Flags, Floats, Ints
from gait_estimation.body.segments import JOINT_COUNT, SEGMENT_COUNT


def _identities() -> Floats:
    return np.tile(np.eye(3), (SEGMENT_COUNT, 1, 1))


@dataclass(slots=True)
class Motion:
    """A row per segment, ordered as SEGMENT_NAMES; x forward, y left, z up when standing.

    The arrays are overwritten in each step: copy what you keep. A leg that swings forward turns about -y.
    """

    # The segment's row in a Frame (the trunk's, if it stands in for the pelvis), or -1 where no IMU is worn.
    sensor: Ints
    # VALID: flexion axis and sign are known. SETTLING: the sensor is sound, and the rest is the best guess so far.
    # NO_DATA or FAULT: the row is stale.
    status: Codes = field(default_factory=lambda: np.zeros(SEGMENT_COUNT, np.uint8))
    gyr: Floats = field(default_factory=lambda: np.zeros((SEGMENT_COUNT, 3)))  # rad/s, bias removed
    acc: Floats = field(default_factory=lambda: np.zeros((SEGMENT_COUNT, 3)))  # m/s², with gravity
    # Turns segment vectors into a level frame with z up. Only segments across a joint with a finite `joint_std`
    # share their heading.
    orientation: Floats = field(default_factory=_identities)
    # Turns sensor vectors into segment vectors: its rows are forward, left and up in the sensor's axes.
    mounting: Floats = field(default_factory=_identities)
    gyr_bias: Floats = field(default_factory=lambda: np.zeros((SEGMENT_COUNT, 3)))  # rad/s, in the sensor's axes
    zero_std: Floats = field(default_factory=lambda: np.ones(SEGMENT_COUNT))  # rad; doubt about the zero of flexion
    still: Flags = field(default_factory=lambda: np.zeros(SEGMENT_COUNT, np.bool_))  # has not moved for a while
    # Counts the times that `mounting` has jumped (a sign settled, a slip, a declared zero). Between jumps it creeps.
    revision: Ints = field(default_factory=lambda: np.zeros(SEGMENT_COUNT, np.int64))
    # rad, per joint and plane: doubt about how the two sensors are turned against each other; infinite if unknown.
    joint_std: Floats = field(default_factory=lambda: np.full((JOINT_COUNT, 3), np.inf))
    # m, per joint: from the proximal and from the distal sensor to its centre, in that sensor's axes.
    lever: Floats = field(default_factory=lambda: np.zeros((JOINT_COUNT, 2, 3)))
    # rad, per joint: the third Y-X-Z angle at which its rotation counts as zero.
    twist_zero: Floats = field(default_factory=lambda: np.zeros(JOINT_COUNT))
