"""Joining two sensors across a joint, and parting them again.

The filter corrects small errors only, and two sensors start with unrelated headings. So a joint is joined once the
headings are roughly known: from the mounting, or else from the sway that both sides feel.
"""

import math

from gait_estimation.body.arrays import Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import Vec, blend, put_vec, scale, sub, vec
from gait_estimation.body.segments import DISTAL, JOINT_COUNT, PELVIS, PROXIMAL, SEGMENT_COUNT
from gait_estimation.estimators.linkage.constraints import centre_velocity
from gait_estimation.estimators.linkage.kalman import loosen_group, move_group
from gait_estimation.estimators.linkage.state import LEVERS, SPEED, TURN

APART, ASSUMED, VERIFIED = range(3)  # a joint's heading: unknown, from the flexion axes, or borne out by sway

SWAY_S = 0.3  # sway is velocity less its mean over this time, which leaves out the drift of an unsettled filter
AGREEMENT_S = 2.0
# Where a joint's centre usually lies above the sensor before and after it, as a share of the wearer's height
USUAL_LEVERS = ((-0.05, 0.13), (-0.11, 0.12), (-0.12, 0.02))
TRUNK_LEVER = -0.17


@kernel
def guess_levers(state: Record, joint: int, proximal_up: Vec, distal_up: Vec) -> None:
    above, below = USUAL_LEVERS[joint % 3]
    if PROXIMAL[joint] == PELVIS and state.on_trunk:
        above = TRUNK_LEVER
    if not state.lever_given[joint, 0]:
        put_vec(state.lever[joint, 0], scale(proximal_up, above * state.height))
    if not state.lever_given[joint, 1]:
        put_vec(state.lever[joint, 1], scale(distal_up, below * state.height))


@kernel
def loosen_lever(state: Record, joint: int, end: int, std: float) -> None:
    for index in range(LEVERS + 6 * joint + 3 * end, LEVERS + 6 * joint + 3 * end + 3):
        state.covariance[index, index] += std**2


@kernel
def watch_sway(state: Record, joint: int, dt: float) -> None:
    above, below = centre_velocity(state, joint, 0), centre_velocity(state, joint, 1)
    youngest = min(state.age[PROXIMAL[joint]], state.age[DISTAL[joint]], state.joined_for[joint])
    share = dt / (dt + min(youngest, SWAY_S))
    put_vec(state.slow_centre[joint, 0], blend(vec(state.slow_centre[joint, 0]), above, share))
    put_vec(state.slow_centre[joint, 1], blend(vec(state.slow_centre[joint, 1]), below, share))
    a, b = sub(above, vec(state.slow_centre[joint, 0])), sub(below, vec(state.slow_centre[joint, 1]))
    products = (a[0] * b[0] + a[1] * b[1], b[0] * a[1] - b[1] * a[0], a[0] ** 2 + a[1] ** 2, b[0] ** 2 + b[1] ** 2)
    for index in range(4):
        state.agreement[joint, index] += dt * (products[index] - state.agreement[joint, index] / AGREEMENT_S)
    state.joined_for[joint] += dt


@kernel
def sway_heading(state: Record, joint: int) -> tuple[float, float, float]:
    """The turn that takes the distal side's sway to the proximal's, how alike they are (0 to 1), and their energy."""
    along, aside, above, below = (
        state.agreement[joint, 0],
        state.agreement[joint, 1],
        state.agreement[joint, 2],
        state.agreement[joint, 3],
    )
    return math.atan2(aside, along), math.hypot(along, aside) / math.sqrt(above * below + 1e-12), min(above, below)


@kernel
def join(state: Record, joint: int, heading: float, heading_std: float, how: int) -> None:
    """Turns all that hangs below the joint by `heading`, and makes it one group with what is above."""
    lower = DISTAL[joint]
    move_group(state, lower, heading, (0.0, 0.0, 0.0))
    step = sub(centre_velocity(state, joint, 0), centre_velocity(state, joint, 1))
    planted_at = state.planted_at[PROXIMAL[joint]]
    if state.planted_at[lower] > planted_at:  # the side that knows its velocity keeps it
        planted_at = state.planted_at[lower]
        moved, step = state.group[PROXIMAL[joint]], scale(step, -1.0)
    else:
        moved = lower
    move_group(state, moved, 0.0, step)
    for axis in range(3):
        loosen_group(state, moved, SPEED + axis, 1.0)
    loosen_group(state, lower, TURN + 2, heading_std)
    if not state.lever_known[joint]:
        for end in range(2):
            loosen_lever(state, joint, end, state.noise.lever_std * (0.3 if state.lever_given[joint, end] else 1.0))
        state.lever_known[joint] = 1
    set_joined(state, joint, how)
    for other in range(JOINT_COUNT):
        if state.group[DISTAL[other]] == state.group[lower] or state.group[PROXIMAL[other]] == state.group[lower]:
            for side in range(2):
                put_vec(state.slow_centre[other, side], centre_velocity(state, other, side))
            if state.joined[other] == 0:
                for index in range(4):
                    state.agreement[other, index] = 0.0
    for segment in range(SEGMENT_COUNT):
        if state.group[segment] == state.group[lower]:
            state.planted_at[segment] = planted_at


@kernel
def set_joined(state: Record, joint: int, joined: int) -> None:
    state.joined[joint] = joined
    state.joined_for[joint] = state.misfit[joint] = state.upset[joint] = 0.0
    state.held_pose[joint, 0] = state.held_pose[joint, 1] = 0.0
    state.joint_at[joint] = state.heading_at[joint] = state.time
    for index in range(4):
        state.agreement[joint, index] = 0.0
    for other in range(JOINT_COUNT):
        state.group[DISTAL[other]] = state.group[PROXIMAL[other]] if state.joined[other] else DISTAL[other]
