"""Joining two sensors across a joint, and parting them again.

The filter corrects small errors only, and two sensors start with unrelated headings. So a joint is joined once the
headings are roughly known: from the mounting, or else from the sway that both sides feel.
"""

from gait_estimation.body.arrays import Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import ZERO, scale, sub
from gait_estimation.body.segments import DISTAL, JOINT_COUNT, PROXIMAL, SEGMENT_COUNT
from gait_estimation.estimators.linkage.constraints import centre_velocity
from gait_estimation.estimators.linkage.kalman import forget, loosen_group, move_group
from gait_estimation.estimators.linkage.state import BIAS, BIAS_STD, LEVERS, PER_SENSOR, SPEED, TURN
from gait_estimation.estimators.linkage.sway import turn_sway

APART, ASSUMED, VERIFIED = range(3)  # a joint's heading: unknown, from the flexion axes, or borne out by sway
GUESSED_LEVER_STD, GIVEN_LEVER_STD = 0.08, 0.025  # m


@kernel
def loosen_lever(state: Record, joint: int, end: int, std: float) -> None:
    for index in range(LEVERS + 6 * joint + 3 * end, LEVERS + 6 * joint + 3 * end + 3):
        state.covariance[index, index] += std**2


@kernel
def join(state: Record, joint: int, heading: float, heading_std: float, how: int) -> None:
    """Turns all that hangs below the joint by `heading`, and makes it one group with what is above."""
    lower = DISTAL[joint]
    move_group(state, lower, heading, ZERO)
    turn_sway(state, lower, heading)
    step = sub(centre_velocity(state, joint, 0), centre_velocity(state, joint, 1))
    moved, planted_at = lower, state.planted_at[PROXIMAL[joint]]
    if state.planted_at[lower] > planted_at:  # the side that knows its velocity keeps it
        moved, planted_at, step = state.group[PROXIMAL[joint]], state.planted_at[lower], scale(step, -1.0)
    move_group(state, moved, 0.0, step)
    for axis in range(3):
        loosen_group(state, moved, SPEED + axis, 1.0)
    loosen_group(state, lower, TURN + 2, heading_std)
    if not state.lever_known[joint]:
        for end in range(2):
            loosen_lever(state, joint, end, GIVEN_LEVER_STD if state.lever_given[joint, end] else GUESSED_LEVER_STD)
        state.lever_known[joint] = 1
    set_joined(state, joint, how)
    for segment in range(SEGMENT_COUNT):
        if state.group[segment] == state.group[lower]:
            state.planted_at[segment] = planted_at


@kernel
def undo_join(state: Record, joint: int) -> None:
    """Parts a joint that was joined wrongly, and gives up what the filter made of that."""
    set_joined(state, joint, APART)
    state.lever_known[joint] = 0
    for end in range(2):
        segment = DISTAL[joint] if end else PROXIMAL[joint]
        state.lever_given[joint, end] = 0
        forget(state, LEVERS + 6 * joint + 3 * end, ZERO)
        forget(state, PER_SENSOR * segment + BIAS, (BIAS_STD, BIAS_STD, BIAS_STD))


@kernel
def set_joined(state: Record, joint: int, joined: int) -> None:
    state.joined[joint] = joined
    state.joined_for[joint] = state.upset[joint] = state.held_rotation[joint] = 0.0
    state.joint_at[joint] = state.heading_at[joint] = state.time
    for other in range(JOINT_COUNT):
        state.group[DISTAL[other]] = state.group[PROXIMAL[other]] if state.joined[other] else DISTAL[other]
