"""What is known of a body's motion, put to the filter as measurements."""

import math

from gait_estimation.body.arrays import Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import (
    IDENTITY,
    UP,
    ZERO,
    Mat,
    Vec,
    add,
    compose,
    cross,
    dot,
    mat,
    norm,
    rotate,
    scale,
    sub,
    unit,
    vec,
)
from gait_estimation.body.segments import DISTAL, PELVIS, PROXIMAL, SEGMENT_COUNT
from gait_estimation.estimators.linkage.kalman import correct, depends, loosen_group, measure, move_group, skew
from gait_estimation.estimators.linkage.noise import (
    FREE_ROTATION,
    HELD_ROTATION,
    JOINT,
    JOINT_FACTORS,
    JOINT_PER_RATE,
    JOINT_PER_ROUGHNESS,
    LEG_WANDER,
    PELVIS_WANDER,
    PLANTED,
    PLANTED_ROLL,
    PLANTED_TILT,
    STRAY,
    SWAY_RATE,
    SWAY_TILT,
    TRUNK_FACTOR,
    TURN_PER_UPSET,
    UPSET,
)
from gait_estimation.estimators.linkage.state import BIAS, LEVERS, PER_SENSOR, SPEED, TURN

# How often each kind is used. More often would cost time and tell little more.
JOINT_PERIOD_S = 0.02
FOOT_PERIOD_S = 0.029
SLOW_PERIOD_S = 0.07

PLANTED_S = 0.065  # a foot that has been calm this long stands on the ground
UNTOLD_S = 2.5  # with no foot planted for this long, the body's velocity is no longer known
LOST_TILT = 0.1  # rad; a resting sensor that is this far from feeling gravity upright has missed a turn
USUAL_MISFIT_S = 5.0
MIN_USUAL_MISFIT, MAX_USUAL_MISFIT, MAX_MISFIT = 0.6, 6.0, 50.0
UPSET_S, MAX_UPSET_S = 0.5, 1.5  # of excess misfit: a joint is in doubt above the first, and soon recovers


@kernel
def centre_velocity(state: Record, joint: int, end: int) -> Vec:
    """The velocity of a joint's centre according to the sensor above it (end 0) or below it (end 1)."""
    segment = DISTAL[joint] if end else PROXIMAL[joint]
    swing = cross(vec(state.gyr[segment]), vec(state.lever[joint, end]))
    return add(vec(state.velocity[segment]), rotate(mat(state.orientation[segment]), swing))


@kernel
def join_segments(state: Record, joint: int) -> None:
    """Both sides of a joint move together."""
    interval = min(max(state.time - state.joint_at[joint], 1e-3), 2.0 * JOINT_PERIOD_S)
    state.joint_at[joint] = state.time
    above, below = centre_velocity(state, joint, 0), centre_velocity(state, joint, 1)
    density = JOINT**2
    for end in range(2):
        segment, sign = (DISTAL[joint], -1.0) if end else (PROXIMAL[joint], 1.0)
        rate, orientation = vec(state.gyr[segment]), mat(state.orientation[segment])
        depends(state, PER_SENSOR * segment + TURN, skew(scale(add(above, below), 0.5)), -sign)
        depends(state, PER_SENSOR * segment + SPEED, IDENTITY, sign)
        depends(state, LEVERS + 6 * joint + 3 * end, compose(orientation, skew(rate)), sign)
        density += JOINT_PER_RATE**2 * dot(rate, rate) + (JOINT_PER_ROUGHNESS * state.rough_acc[segment]) ** 2
    density *= (TRUNK_FACTOR if state.on_trunk and PROXIMAL[joint] == PELVIS else JOINT_FACTORS[joint % 3]) ** 2
    _judge_fit(state, joint, min(measure(state, sub(below, above), density / interval) / 3.0, MAX_MISFIT), interval)


@kernel
def _judge_fit(state: Record, joint: int, misfit: float, interval: float) -> None:
    """Sensors that disagree far more than they usually do have been knocked, or one of them has failed."""
    usual = max(MIN_USUAL_MISFIT, state.usual_misfit[joint])
    excess, ordinary = misfit / usual - UPSET, min(misfit, UPSET * usual, MAX_USUAL_MISFIT)
    state.usual_misfit[joint] += (ordinary - state.usual_misfit[joint]) * interval / USUAL_MISFIT_S
    state.upset[joint] = min(max(0.0, state.upset[joint] + interval * excess), MAX_UPSET_S)
    for segment in (PROXIMAL[joint], DISTAL[joint]):
        state.turn_variance[segment] += TURN_PER_UPSET * interval * max(0.0, excess)


@kernel
def plant_foot(state: Record, foot: int) -> None:
    """A foot that is flat on the ground, or on a treadmill's belt, defines what rest is."""
    state.foot_at[foot] = state.time
    group = state.group[foot]
    if state.time - state.planted_at[foot] > UNTOLD_S:
        correct(state)
        move_group(state, group, 0.0, scale(vec(state.velocity[foot]), -1.0))
        for axis in range(3):
            loosen_group(state, group, SPEED + axis, 1.0)
    for segment in range(SEGMENT_COUNT):
        if state.group[segment] == group:
            state.planted_at[segment] = state.time
    doubt = (1.0 + (norm(vec(state.gyr[foot])) / PLANTED_ROLL) ** 2) / FOOT_PERIOD_S
    _at_rest(state, foot, PLANTED**2 * doubt)
    _feels_gravity_alone(state, foot, PLANTED_TILT**2 * doubt)


@kernel
def hold_in_place(state: Record, segment: int) -> None:
    """A still sensor shows its bias and where up is. One that moves does not keep speeding up."""
    interval = min(state.time - state.rest_at[segment], 2.0 * SLOW_PERIOD_S)
    state.rest_at[segment] = state.time
    if state.resting[segment]:
        askew = norm(cross(vec(state.orientation[segment, 2]), unit(vec(state.slow_acc[segment]))))
        if askew > LOST_TILT:
            for index in range(PER_SENSOR * segment + TURN, PER_SENSOR * segment + TURN + 2):
                state.covariance[index, index] += askew**2
        depends(state, PER_SENSOR * segment + BIAS, IDENTITY, 1.0)
        measure(state, sub(vec(state.slow_gyr[segment]), vec(state.bias[segment])), SWAY_RATE**2 / interval)
        _feels_gravity_alone(state, segment, SWAY_TILT**2 / interval)
    if state.group[segment] == segment and state.time - state.planted_at[segment] > UNTOLD_S:
        _at_rest(state, segment, (PELVIS_WANDER if segment == PELVIS else LEG_WANDER) ** 2 / interval)


@kernel
def _at_rest(state: Record, segment: int, variance: float) -> None:
    depends(state, PER_SENSOR * segment + SPEED, IDENTITY, 1.0)
    measure(state, scale(vec(state.velocity[segment]), -1.0), variance)


@kernel
def _feels_gravity_alone(state: Record, segment: int, variance: float) -> None:
    up = rotate(mat(state.orientation[segment]), unit(vec(state.smooth_acc[segment])))
    depends(state, PER_SENSOR * segment + TURN, skew(UP), -1.0)
    measure(state, (-up[0], -up[1], 0.0), variance)


@kernel
def heading_between(one: Vec, other: Vec) -> float:
    """The turn about the vertical that takes the direction of `other` to that of `one`."""
    return math.atan2(other[0] * one[1] - other[1] * one[0], other[0] * one[0] + other[1] * one[1])


@kernel
def align_axes(state: Record, joint: int, proximal_left: Vec, distal: Mat, mean: float, walking: bool) -> None:
    """A joint swings about zero adduction, and in walking about a `mean` rotation. One at rest stays as it was.

    `proximal_left` and the rows of `distal` are the segments' axes in the world's.
    """
    interval = min(state.time - state.heading_at[joint], 4.0 * SLOW_PERIOD_S)
    state.heading_at[joint] = state.time
    adduction = math.asin(min(1.0, max(-1.0, -dot(proximal_left, distal[2]))))
    rotation = math.atan2(dot(proximal_left, distal[0]), dot(proximal_left, distal[1]))
    loose = (STRAY[joint % 3][0], STRAY[joint % 3][1] if walking else FREE_ROTATION)
    if state.resting[PROXIMAL[joint]] and state.resting[DISTAL[joint]]:
        adduction, rotation, loose = 0.0, rotation - state.held_rotation[joint], (math.inf, HELD_ROTATION)
    else:
        state.held_rotation[joint] = rotation
        rotation -= mean
    rows = (scale(unit(cross(proximal_left, distal[2])), 1.0 / loose[0]), scale(distal[2], 1.0 / loose[1]), ZERO)
    depends(state, PER_SENSOR * PROXIMAL[joint] + TURN, rows, -1.0)
    depends(state, PER_SENSOR * DISTAL[joint] + TURN, rows, 1.0)
    measure(state, (-adduction / loose[0], -rotation / loose[1], 0.0), 1.0 / interval)
