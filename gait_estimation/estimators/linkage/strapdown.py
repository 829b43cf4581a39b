"""Each sensor on its own: integrating its readings, and telling whether it moves."""

import math

from gait_estimation.body.arrays import Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import (
    ZERO,
    Vec,
    add,
    blend,
    compose,
    cross,
    dot,
    from_rotation_vector,
    levelled,
    mat,
    norm,
    put_mat,
    put_vec,
    rotate,
    scale,
    sub,
    unit,
    vec,
)
from gait_estimation.body.segments import FOOT, GRAVITY
from gait_estimation.estimators.linkage.kalman import forget
from gait_estimation.estimators.linkage.noise import (
    ACC,
    ACC_PER_ROUGHNESS,
    FOOT_ROUGHNESS,
    GLITCH_S,
    GYR,
    GYR_PER_RATE,
    GYR_PER_ROUGHNESS,
    HARD_ROUGHNESS,
    USUAL_STEP_S,
)
from gait_estimation.estimators.linkage.state import BIAS, PER_SENSOR, SPEED, TURN

ROUGHNESS_S = 0.015  # what is quicker than this is rough: impacts, not movement
RINGING_S = 0.05  # for which flesh shakes after an impact
STILLNESS_S = 0.25  # a still sensor stays near its mean over this time
STILL_RATE = 0.12  # rad/s about that mean; sway in quiet standing stays below it
STILL_ACC = 0.5  # m/s² about that mean
STILL_S = 0.3
STILL_SWAY = 0.02  # rad/s; what is left of sway in that mean
MAX_BIAS = 0.17  # rad/s; a steady rate above this is a turn
PLANTED_RATE = 0.4  # rad/s; a flat foot turns slower
PLANTED_ACC = 1.2  # m/s² off gravity
MEAN_VELOCITY_S = 1.5  # a stride or more


@kernel
def start(state: Record, segment: int, acc: Vec, gyr: Vec, usual_up: Vec) -> None:
    """Begins a sensor's orientation anew. `usual_up` is its mean upward direction, or zero if that is not known."""
    rate = sub(gyr, vec(state.bias[segment]))
    unrest = min(1.0, 0.5 * norm(rate) + 0.2 * abs(norm(acc) - GRAVITY))
    # In motion the usual posture says more about where up is than one reading does.
    put_mat(state.orientation[segment], levelled(add(unit(acc), scale(usual_up, 3.0 * unrest**2))))
    put_vec(state.velocity[segment], ZERO)
    put_vec(state.mean_velocity[segment], ZERO)
    put_vec(state.gyr[segment], rate)
    put_vec(state.smooth_gyr[segment], rate)
    put_vec(state.smooth_change[segment], ZERO)
    put_vec(state.slow_gyr[segment], gyr)
    state.resting[segment] = 0
    put_vec(state.acc[segment], acc)
    put_vec(state.smooth_acc[segment], acc)
    put_vec(state.slow_acc[segment], acc)
    state.age[segment] = state.still_for[segment] = state.planted_for[segment] = 0.0
    state.turn_variance[segment] = state.speed_variance[segment] = 0.0
    state.planted_at[segment] = -math.inf
    doubt = 0.2 + 0.4 * unrest
    forget(state, PER_SENSOR * segment + TURN, (doubt, doubt, 0.0))
    forget(state, PER_SENSOR * segment + SPEED, (2.0, 2.0, 1.0))


@kernel
def integrate(state: Record, segment: int, acc: Vec, gyr: Vec, gyr_doubt: float, dt: float) -> None:
    before, rate = vec(state.gyr[segment]), sub(gyr, vec(state.bias[segment]))
    turn = add(scale(add(before, rate), 0.5 * dt), scale(cross(before, rate), dt * dt / 12.0))
    earlier = mat(state.orientation[segment])
    orientation = compose(earlier, from_rotation_vector(turn))
    force = scale(add(rotate(earlier, vec(state.acc[segment])), rotate(orientation, acc)), 0.5)
    gain = scale(sub(force, (0.0, 0.0, GRAVITY)), dt)
    velocity = add(vec(state.velocity[segment]), gain)
    put_vec(state.gained[segment], add(vec(state.gained[segment]), gain))
    put_mat(state.orientation[segment], orientation)
    put_vec(state.velocity[segment], velocity)
    put_vec(state.gyr[segment], rate)
    put_vec(state.acc[segment], acc)
    state.age[segment] += dt
    share = dt / min(state.age[segment], MEAN_VELOCITY_S)
    put_vec(state.mean_velocity[segment], blend(vec(state.mean_velocity[segment]), velocity, share))
    _gather_noise(state, segment, gyr_doubt, dt)
    _watch_rest(state, segment, acc, gyr, dt)


@kernel
def _gather_noise(state: Record, segment: int, gyr_doubt: float, dt: float) -> None:
    rate, acc = vec(state.gyr[segment]), vec(state.acc[segment])
    share = dt / (dt + ROUGHNESS_S)
    put_vec(state.smooth_gyr[segment], blend(vec(state.smooth_gyr[segment]), rate, share))
    put_vec(state.smooth_acc[segment], blend(vec(state.smooth_acc[segment]), acc, share))
    change = sub(rate, vec(state.smooth_gyr[segment]))
    put_vec(state.smooth_change[segment], blend(vec(state.smooth_change[segment]), change, share))
    rough_gyr = norm(sub(change, vec(state.smooth_change[segment])))
    rough_acc = norm(sub(acc, vec(state.smooth_acc[segment])))
    state.rough_acc[segment] = max(rough_acc, state.rough_acc[segment] * RINGING_S / (RINGING_S + dt))
    factor = FOOT_ROUGHNESS if segment in FOOT else 1.0
    missed = (factor * GYR_PER_ROUGHNESS * rough_gyr) ** 2 * (1.0 + (rough_gyr / HARD_ROUGHNESS) ** 2)
    missed *= min(max(dt / USUAL_STEP_S, 0.4), 1.3) ** 2
    state.turn_variance[segment] += dt * (GYR**2 + GYR_PER_RATE**2 * dot(rate, rate) + missed + GLITCH_S * gyr_doubt**2)
    state.speed_variance[segment] += dt * (ACC**2 + (factor * ACC_PER_ROUGHNESS * rough_acc) ** 2)


@kernel
def _watch_rest(state: Record, segment: int, acc: Vec, gyr: Vec, dt: float) -> None:
    share = dt / (dt + STILLNESS_S)
    slow_gyr, slow_acc = (
        blend(vec(state.slow_gyr[segment]), gyr, share),
        blend(vec(state.slow_acc[segment]), acc, share),
    )
    put_vec(state.slow_gyr[segment], slow_gyr)
    put_vec(state.slow_acc[segment], slow_acc)
    smooth_gyr, smooth_acc = vec(state.smooth_gyr[segment]), vec(state.smooth_acc[segment])
    still = (
        norm(sub(add(smooth_gyr, vec(state.bias[segment])), slow_gyr)) < STILL_RATE
        and norm(sub(smooth_acc, slow_acc)) < STILL_ACC
        and norm(slow_gyr) < MAX_BIAS
    )
    state.still_for[segment] = state.still_for[segment] + dt if still else 0.0
    # A slow, even turn looks like a bias. It is one only if the bias may be that far off, or if it goes on and on.
    first = PER_SENSOR * segment
    allowed = STILL_SWAY + 3.0 * _spread(state, first + BIAS, 3) + 0.01 * state.still_for[segment]
    state.resting[segment] = (
        state.still_for[segment] > STILL_S and norm(sub(slow_gyr, vec(state.bias[segment]))) < allowed
    )
    pushed = norm(sub(rotate(mat(state.orientation[segment]), smooth_acc), (0.0, 0.0, GRAVITY)))
    planted = (
        norm(smooth_gyr) < PLANTED_RATE
        and abs(norm(smooth_acc) - GRAVITY) < PLANTED_ACC
        and pushed < 2.0 * PLANTED_ACC + 2.0 * GRAVITY * tilt_std(state, segment)
    )
    state.planted_for[segment] = state.planted_for[segment] + dt if planted else 0.0


@kernel
def tilt_std(state: Record, segment: int) -> float:
    return _spread(state, PER_SENSOR * segment + TURN, 2)


@kernel
def _spread(state: Record, first: int, count: int) -> float:
    variance = 0.0
    for index in range(first, first + count):
        variance += state.covariance[index, index]
    return math.sqrt(variance)
