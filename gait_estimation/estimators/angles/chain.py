"""The default: all three angles of each joint, from the filter over all segments that also finds the mounting."""

import math

from gait_estimation.body.arrays import Codes, Floats
from gait_estimation.body.compiled import kernel
from gait_estimation.body.estimates import SETTLING, VALID, JointAngles
from gait_estimation.body.motion import Motion
from gait_estimation.body.rotations import mat, vec
from gait_estimation.body.samples import Frame
from gait_estimation.body.segments import DISTAL, JOINT_COUNT, PROXIMAL
from gait_estimation.estimators.angles.joints import put_joint, worse
from gait_estimation.estimators.method import AngleMethod

MAX_STD = (0.07, 0.12, 0.2)


class Chain(AngleMethod):
    def step(self, frame: Frame, motion: Motion) -> JointAngles:
        out = JointAngles.unknown(frame.time)
        _read_joints(
            motion.status, motion.orientation, motion.gyr, motion.joint_std, motion.zero_std,
            out.angle, out.velocity, out.std, out.status,
        )  # fmt: skip
        return out


@kernel
def _read_joints(
    segment_status: Codes, orientation: Floats, gyr: Floats, joint_std: Floats, zero_std: Floats,
    angle: Floats, velocity: Floats, std: Floats, status: Codes,
) -> None:  # fmt: skip
    for joint in range(JOINT_COUNT):
        above, below = PROXIMAL[joint], DISTAL[joint]
        both = worse(int(segment_status[above]), int(segment_status[below]))
        if both in (VALID, SETTLING):
            put_joint(
                angle,
                velocity,
                joint,
                mat(orientation[above]),
                mat(orientation[below]),
                vec(gyr[above]),
                vec(gyr[below]),
            )
        for plane in range(3):
            if both == VALID and joint_std[joint, plane] > MAX_STD[plane]:
                both = SETTLING
        for plane in range(3):
            status[3 * joint + plane] = both
            std[3 * joint + plane] = min(
                math.pi, math.sqrt(joint_std[joint, plane] ** 2 + zero_std[above] ** 2 + zero_std[below] ** 2)
            )
