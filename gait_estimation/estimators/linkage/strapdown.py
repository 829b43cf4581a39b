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
from gait_estimation.body.segments import GRAVITY
from gait_estimation.estimators.linkage.kalman import forget
from gait_estimation.estimators.linkage.state import PER_SENSOR, SPEED, TURN

ROUGHNESS_S = 0.015  # what is quicker than this is rough: impacts, not movement
STILLNESS_S = 0.25  # a still sensor stays near its mean over this time
STILL_RATE = 0.12  # rad/s about that mean; sway in quiet standing stays below it
STILL_ACC = 0.5  # m/s² about that mean
MAX_BIAS = 0.17  # rad/s; a steady rate above this is a turn
PLANTED_RATE = 0.6  # rad/s; a flat foot turns slower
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
    put_vec(state.slow_gyr[segment], gyr)
    put_vec(state.acc[segment], acc)
    put_vec(state.smooth_acc[segment], acc)
    put_vec(state.slow_acc[segment], acc)
    state.age[segment] = state.still_for[segment] = state.planted_for[segment] = 0.0
    state.turn_variance[segment] = state.speed_variance[segment] = 0.0
    state.planted_at[segment] = -math.inf
    tilt_std = 0.2 + 0.4 * unrest
    forget(state, PER_SENSOR * segment + TURN, (tilt_std, tilt_std, 0.0))
    forget(state, PER_SENSOR * segment + SPEED, (2.0, 2.0, 1.0))


@kernel
def integrate(state: Record, segment: int, acc: Vec, gyr: Vec, gyr_doubt: float, dt: float) -> None:
    before, rate = vec(state.gyr[segment]), sub(gyr, vec(state.bias[segment]))
    turn = add(scale(add(before, rate), 0.5 * dt), scale(cross(before, rate), dt * dt / 12.0))
    earlier = mat(state.orientation[segment])
    orientation = compose(earlier, from_rotation_vector(turn))
    force = scale(add(rotate(earlier, vec(state.acc[segment])), rotate(orientation, acc)), 0.5)
    velocity = add(vec(state.velocity[segment]), scale(sub(force, (0.0, 0.0, GRAVITY)), dt))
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
    noise, rate, acc = state.noise, vec(state.gyr[segment]), vec(state.acc[segment])
    share = dt / (dt + ROUGHNESS_S)
    put_vec(state.smooth_gyr[segment], blend(vec(state.smooth_gyr[segment]), rate, share))
    put_vec(state.smooth_acc[segment], blend(vec(state.smooth_acc[segment]), acc, share))
    rough_gyr = norm(sub(rate, vec(state.smooth_gyr[segment])))
    rough_acc = norm(sub(acc, vec(state.smooth_acc[segment])))
    state.rough_acc[segment] = max(rough_acc, state.rough_acc[segment] * (1.0 - dt / (dt + 0.05)))
    turn = noise.gyr**2 + noise.gyr_per_rate**2 * dot(rate, rate) + (noise.gyr_per_roughness * rough_gyr) ** 2
    state.turn_variance[segment] += dt * (turn + 0.1 * gyr_doubt**2)  # a glitch errs one way for about 0.1 s
    state.speed_variance[segment] += dt * (noise.acc**2 + (noise.acc_per_roughness * rough_acc) ** 2)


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
    planted = norm(smooth_gyr) < PLANTED_RATE and abs(norm(smooth_acc) - GRAVITY) < PLANTED_ACC
    planted = (
        planted
        and norm(sub(rotate(mat(state.orientation[segment]), smooth_acc), (0.0, 0.0, GRAVITY)))
        < 2.0 * PLANTED_ACC + GRAVITY * math.sqrt(state.covariance[PER_SENSOR * segment, PER_SENSOR * segment]) * 3.0
    )
    state.planted_for[segment] = state.planted_for[segment] + dt if planted else 0.0
