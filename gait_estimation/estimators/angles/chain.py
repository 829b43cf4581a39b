"""The default: all three angles of each joint, from the filter over all segments that also finds the mounting."""

import math

import numpy as np

from gait_estimation.body.arrays import Codes, Floats
from gait_estimation.body.compiled import kernel
from gait_estimation.body.estimates import SETTLING, VALID, JointAngles
from gait_estimation.body.motion import Motion
from gait_estimation.body.rig import Rig
from gait_estimation.body.rotations import mat, vec
from gait_estimation.body.samples import Frame
from gait_estimation.body.segments import ANGLE_SIGNS, DISTAL, JOINT_COUNT, KNEE, PROXIMAL, SEGMENT_NAMES, TRANSVERSE
from gait_estimation.estimators.angles.joints import put_joint, worse
from gait_estimation.estimators.method import AngleMethod

MAX_FILTER_STD = (0.07, 0.12, 0.22)  # rad, per plane; with more doubt in any of them, a joint is not valid
LENIENCE = 2.0  # times those, for a joint that is valid: each hard landing brings a moment of doubt
MAX_ZERO_STD = 0.17  # rad
MIN_KNEE_FLEXION = -0.5  # rad; no knee extends further
SKIN_STD = (0.04, 0.04, 0.1)  # rad; a sensor on the skin does not quite follow the bone, least of all its twist


class Chain(AngleMethod):
    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._statuses = np.zeros(JOINT_COUNT, np.uint8)

    def remarks(self) -> list[str]:
        worn = [self.rig.has_imu(name) for name in SEGMENT_NAMES]
        if any(worn[above] and worn[below] for above, below in zip(PROXIMAL, DISTAL, strict=True)):
            return []
        lacking = {
            SEGMENT_NAMES[below if worn[above] else above]: None
            for above, below in zip(PROXIMAL, DISTAL, strict=True)
            if worn[above] or worn[below]
        }
        advice = f" Add one on {' or '.join(lacking)}." if lacking else ""
        return [f"angles: chain needs an IMU on both sides of a joint, and gives no angles.{advice}"]

    def step(self, frame: Frame, motion: Motion) -> JointAngles:
        out = JointAngles.unknown(frame.time)
        _read_joints(
            motion.status, motion.orientation, motion.gyr, motion.joint_std, motion.zero_std, motion.twist_zero,
            self._statuses, out.angle, out.velocity, out.std, out.status,
        )  # fmt: skip
        return out


@kernel
def _read_joints(
    segment_status: Codes, orientation: Floats, gyr: Floats, joint_std: Floats, zero_std: Floats, twist_zero: Floats,
    last: Codes, angle: Floats, velocity: Floats, std: Floats, status: Codes,
) -> None:  # fmt: skip
    for joint in range(JOINT_COUNT):
        above, below, first = PROXIMAL[joint], DISTAL[joint], 3 * joint
        both = worse(int(segment_status[above]), int(segment_status[below]))
        if both in (VALID, SETTLING):
            proximal, distal = mat(orientation[above]), mat(orientation[below])
            put_joint(angle, velocity, joint, proximal, distal, vec(gyr[above]), vec(gyr[below]))
            angle[first + TRANSVERSE] -= ANGLE_SIGNS[first + TRANSVERSE] * twist_zero[joint]
        zero = math.hypot(zero_std[above], zero_std[below])
        allowed = LENIENCE if last[joint] == VALID else 1.0
        for plane in range(3):
            if both == VALID and not (
                joint_std[joint, plane] < allowed * MAX_FILTER_STD[plane] and zero < MAX_ZERO_STD
            ):
                both = SETTLING
        if both == VALID and joint % 3 == KNEE and angle[first] < MIN_KNEE_FLEXION:
            both = SETTLING
        last[joint] = both
        for plane in range(3):
            status[first + plane] = both
            std[first + plane] = min(math.pi, math.sqrt(joint_std[joint, plane] ** 2 + zero**2 + SKIN_STD[plane] ** 2))
