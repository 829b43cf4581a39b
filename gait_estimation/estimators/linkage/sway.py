"""How two sensors' headings differ, from the sway of the joint between them, which both must feel alike.

It uses neither the filter's velocities nor its lever arms: those can adapt to a joint that was joined the wrong way
round, and would then bear it out.
"""

import math

from gait_estimation.body.arrays import Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import (
    ZERO,
    Vec,
    add,
    blend,
    cross,
    from_rotation_vector,
    mat,
    put_vec,
    rotate,
    scale,
    sub,
    vec,
)
from gait_estimation.body.segments import DISTAL, JOINT_COUNT, PELVIS, PROXIMAL

SWAY_S = 0.45  # sway is velocity less its mean over this time, twice over, which leaves out what a wrong tilt adds
AGREEMENT_S = 2.0
# Where a joint's centre usually lies above the sensor before and after it, as a share of the wearer's height
USUAL_LEVERS = ((-0.05, 0.13), (-0.11, 0.12), (-0.12, 0.02))
TRUNK_LEVER = -0.17
SWING, ONCE, MEAN = range(3)  # rows of `sway`: what the lever adds, the velocity after one stage, and its mean


@kernel
def usual_lever(state: Record, joint: int, end: int, up: Vec) -> Vec:
    on_trunk = state.on_trunk and end == 0 and PROXIMAL[joint] == PELVIS
    return scale(up, state.height * (TRUNK_LEVER if on_trunk else USUAL_LEVERS[joint % 3][end]))


@kernel
def _sway(state: Record, joint: int, end: int, up: Vec, dt: float) -> Vec:
    segment, sway = DISTAL[joint] if end else PROXIMAL[joint], state.sway[joint, end]
    swing = rotate(mat(state.orientation[segment]), cross(vec(state.gyr[segment]), usual_lever(state, joint, end, up)))
    once = mean = ZERO
    if state.swayed_for[joint] > 0.0:
        once = add(vec(sway[ONCE]), add(vec(state.gained[segment]), sub(swing, vec(sway[SWING]))))
        once = scale(once, SWAY_S / (SWAY_S + dt))
        mean = blend(vec(sway[MEAN]), once, dt / (SWAY_S + dt))
    put_vec(sway[SWING], swing)
    put_vec(sway[ONCE], once)
    put_vec(sway[MEAN], mean)
    return sub(once, mean)


@kernel
def watch_sway(state: Record, joint: int, proximal_up: Vec, distal_up: Vec, dt: float) -> None:
    a = b = ZERO
    for end in range(2):
        a, b = b, _sway(state, joint, end, distal_up if end else proximal_up, dt)
    products = (a[0] * b[0] + a[1] * b[1], b[0] * a[1] - b[1] * a[0], a[0] ** 2 + a[1] ** 2, b[0] ** 2 + b[1] ** 2)
    keep = 1.0 - dt / AGREEMENT_S if state.swayed_for[joint] > 0.0 else 0.0
    for index in range(4):
        state.agreement[joint, index] = keep * state.agreement[joint, index] + dt * products[index]
    state.swayed_for[joint] += dt


@kernel
def sway_heading(state: Record, joint: int) -> tuple[float, float, float]:
    """The turn that takes the distal side's sway to the proximal's, how alike they are (0 to 1), and their energy."""
    sums = state.agreement[joint]
    likeness = math.hypot(sums[0], sums[1]) / math.sqrt(sums[2] * sums[3] + 1e-12)
    return math.atan2(sums[1], sums[0]), likeness, min(sums[2], sums[3])


@kernel
def turn_sway(state: Record, group: int, heading: float) -> None:
    """Follows a group that is turned about the vertical."""
    turn = from_rotation_vector((0.0, 0.0, heading))
    for joint in range(JOINT_COUNT):
        for end in range(2):
            if state.group[DISTAL[joint] if end else PROXIMAL[joint]] == group:
                for row in range(3):
                    put_vec(state.sway[joint, end, row], rotate(turn, vec(state.sway[joint, end, row])))
                sums, sine = state.agreement[joint], -turn[1][0] if end else turn[1][0]
                sums[0], sums[1] = turn[0][0] * sums[0] - sine * sums[1], sine * sums[0] + turn[0][0] * sums[1]
