"""Dead reckoning of one IMU, with an error-state Kalman filter that is told when a point near the IMU rests.

That point, the pivot, is the sole under a foot's sensor and the ankle under a shank's. The way travelled is a state,
so what a rest reveals about the velocity also corrects the way, by as much as the error's likely moment of entry
implies.
"""

import math

import numpy as np

from gait_estimation.body.arrays import Floats, Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import (
    UP,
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
    orthonormal,
    put_mat,
    put_vec,
    rotate,
    scale,
    sub,
    transpose,
    vec,
)
from gait_estimation.body.segments import GRAVITY

# Where each error stands in the state. Tilt has two parts, as heading does not matter to a length.
TILT, VELOCITY, TRAVEL, GYR_BIAS, ACC_BIAS, LEVER, STATES = 0, 2, 5, 8, 11, 14, 17

FIRST_TILT_STD = 0.15  # rad
FIRST_VELOCITY_STD = 0.3  # m/s
GYR_BIAS_DRIFT = 3e-4  # rad/s/√s
ACC_BIAS_DRIFT = 2e-3  # m/s²/√s
LEVER_DRIFT = 1e-3  # m/√s

RECKONER = np.dtype(
    [
        ("orientation", "f8", (3, 3)),  # turns sensor vectors into a level frame
        ("velocity", "f8", 3),
        ("travel", "f8", 3),  # of the sensor, since it was last cleared
        ("first_orientation", "f8", (3, 3)),  # when it was cleared
        ("gyr_bias", "f8", 3),
        ("acc_bias", "f8", 3),
        ("lever", "f8", 3),  # from the sensor to the pivot, in the sensor's axes
        ("rate", "f8", 3),  # the latest angular velocity, in the sensor's axes
        ("acceleration", "f8", 3),  # the latest, in the level frame and without gravity
        ("recent_velocity", "f8", 3),
        ("recent_spin", "f8", (3, 3)),  # turns the lever into the pivot's recent velocity around the sensor
        ("recent_age", "f8"),  # s; the mean age of those two
        ("covariance", "f8", (STATES, STATES)),
        ("error", "f8", STATES),
        ("gain", "f8", STATES),
    ],
    align=True,
)


@kernel
def forget(covariance: Floats, first: int, count: int, std: float) -> None:
    """Makes some errors independent of all others, and of the given size."""
    for i in range(first, first + count):
        for j in range(STATES):
            covariance[i, j] = covariance[j, i] = 0.0
        covariance[i, i] = std * std


@kernel
def begin(body: Record, acc: Vec, gyr: Vec) -> None:
    """Starts from a moment at which the pivot rests. Biases and lever are kept."""
    orientation, rate = levelled(acc), sub(gyr, vec(body.gyr_bias))
    put_mat(body.orientation, orientation)
    put_vec(body.rate, rate)
    put_vec(body.velocity, rotate(orientation, cross(vec(body.lever), rate)))
    put_vec(body.acceleration, ZERO)
    forget(body.covariance, TILT, 2, FIRST_TILT_STD)
    forget(body.covariance, VELOCITY, 3, FIRST_VELOCITY_STD)
    clear_travel(body)


@kernel
def clear_travel(body: Record) -> None:
    put_vec(body.travel, ZERO)
    put_mat(body.first_orientation, mat(body.orientation))
    forget(body.covariance, TRAVEL, 3, 0.0)


@kernel
def pivot_travel(body: Record) -> Vec:
    lever = vec(body.lever)
    return add(vec(body.travel), sub(rotate(mat(body.orientation), lever), rotate(mat(body.first_orientation), lever)))


@kernel
def heading_change(body: Record) -> float:
    """The turn about the vertical since the travel was cleared; positive to the left."""
    turn = compose(mat(body.orientation), transpose(mat(body.first_orientation)))
    return math.atan2(turn[1][0] - turn[0][1], turn[0][0] + turn[1][1])


@kernel
def doubt(body: Record, first: int, count: int) -> float:
    """The standard deviation of the length of some errors."""
    variance = 0.0
    for i in range(first, first + count):
        variance += body.covariance[i, i]
    return math.sqrt(variance)


@kernel
def pivot_velocity(body: Record) -> Vec:
    return add(vec(body.velocity), rotate(mat(body.orientation), cross(vec(body.rate), vec(body.lever))))


@kernel
def integrate(body: Record, acc: Vec, gyr: Vec, dt: float) -> None:
    """Moves on by one sample, by the trapezoid rule."""
    before, rate = vec(body.rate), sub(gyr, vec(body.gyr_bias))
    turn = add(scale(add(before, rate), 0.5 * dt), scale(cross(before, rate), dt * dt / 12.0))
    orientation = compose(mat(body.orientation), from_rotation_vector(turn))
    acceleration = sub(rotate(orientation, sub(acc, vec(body.acc_bias))), scale(UP, GRAVITY))
    velocity = add(vec(body.velocity), scale(add(vec(body.acceleration), acceleration), 0.5 * dt))
    put_vec(body.travel, add(vec(body.travel), scale(add(vec(body.velocity), velocity), 0.5 * dt)))
    put_mat(body.orientation, orientation)
    put_vec(body.rate, rate)
    put_vec(body.acceleration, acceleration)
    put_vec(body.velocity, velocity)


@kernel
def spread(body: Record, dt: float, tilt_variance: float, velocity_variance: float) -> None:
    """Carries the covariance over one sample, which adds the given variances."""
    p = body.covariance
    _carry(body, dt, STATES)
    for i in range(GYR_BIAS):  # transposes; the rows from GYR_BIAS on have not changed
        for j in range(i + 1, GYR_BIAS):
            p[i, j], p[j, i] = p[j, i], p[i, j]
        for j in range(GYR_BIAS, STATES):
            p[j, i] = p[i, j]
    _carry(body, dt, GYR_BIAS)
    for i in range(2):
        p[TILT + i, TILT + i] += tilt_variance
    for i in range(3):
        p[VELOCITY + i, VELOCITY + i] += velocity_variance
        p[GYR_BIAS + i, GYR_BIAS + i] += GYR_BIAS_DRIFT**2 * dt
        p[ACC_BIAS + i, ACC_BIAS + i] += ACC_BIAS_DRIFT**2 * dt
        p[LEVER + i, LEVER + i] += LEVER_DRIFT**2 * dt


@kernel
def average(body: Record, dt: float, share: float) -> None:
    """Moves the recent motion toward the present one. Soft tissue wobbles, which would shrink the learnt lever."""
    body.recent_age = (1.0 - share) * (body.recent_age + dt)
    put_vec(body.recent_velocity, blend(vec(body.recent_velocity), vec(body.velocity), share))
    for i in range(3):
        spin = cross(vec(body.orientation[i]), vec(body.rate))
        put_vec(body.recent_spin[i], blend(vec(body.recent_spin[i]), spin, share))


@kernel
def recent_pivot_velocity(body: Record) -> Vec:
    return add(vec(body.recent_velocity), rotate(mat(body.recent_spin), vec(body.lever)))


@kernel
def blame(body: Record, variance: float, age: float, age_squared: float) -> None:
    """Adds an error of velocity that entered some time ago: the mean and the mean square of that time are given."""
    p = body.covariance
    for i in range(3):
        p[VELOCITY + i, VELOCITY + i] += variance
        p[VELOCITY + i, TRAVEL + i] += variance * age
        p[TRAVEL + i, VELOCITY + i] += variance * age
        p[TRAVEL + i, TRAVEL + i] += variance * age_squared


@kernel
def plant(body: Record, variance: float) -> None:
    """Takes in that the pivot's recent velocity was zero, to within the given variance."""
    p, error, gain = body.covariance, body.error, body.gain
    residual = recent_pivot_velocity(body)
    for j in range(STATES):
        error[j] = 0.0
    for i in range(3):
        for j in range(STATES):
            gain[j] = _observed(body, p[j], i)
        weight = 1.0 / (_observed(body, gain, i) + variance)
        surprise = -weight * (residual[i] + _observed(body, error, i))
        for j in range(STATES):
            error[j] += gain[j] * surprise
            for m in range(STATES):
                p[j, m] -= gain[j] * gain[m] * weight
    tilt = from_rotation_vector((error[TILT], error[TILT + 1], 0.0))
    put_mat(body.orientation, orthonormal(compose(tilt, mat(body.orientation))))
    for i in range(3):
        body.velocity[i] += error[VELOCITY + i]
        body.recent_velocity[i] += _recent(body, error, i)
        body.travel[i] += error[TRAVEL + i]
        body.gyr_bias[i] += error[GYR_BIAS + i]
        body.acc_bias[i] += error[ACC_BIAS + i]
        body.lever[i] += error[LEVER + i]


@kernel
def _recent(body: Record, error: Floats, axis: int) -> float:
    """What these errors do to the sensor's recent velocity along a level axis: a tilt has leaked gravity since."""
    leak = (error[TILT + 1], -error[TILT], 0.0)[axis]
    return error[VELOCITY + axis] - GRAVITY * body.recent_age * leak


@kernel
def _observed(body: Record, error: Floats, axis: int) -> float:
    """The same for the pivot."""
    lever = (error[LEVER], error[LEVER + 1], error[LEVER + 2])
    return _recent(body, error, axis) + dot(vec(body.recent_spin[axis]), lever)


@kernel
def _carry(body: Record, dt: float, columns: int) -> None:
    """Multiplies the covariance's first columns by the transition matrix, from the left."""
    p, orientation = body.covariance, mat(body.orientation)
    fx, fy, fz = add(vec(body.acceleration), scale(UP, GRAVITY))
    for j in range(columns):
        gyr = rotate(orientation, (p[GYR_BIAS, j], p[GYR_BIAS + 1, j], p[GYR_BIAS + 2, j]))
        acc = rotate(orientation, (p[ACC_BIAS, j], p[ACC_BIAS + 1, j], p[ACC_BIAS + 2, j]))
        x, y = p[TILT, j], p[TILT + 1, j]
        for i in range(3):
            p[TRAVEL + i, j] += dt * p[VELOCITY + i, j]
        p[VELOCITY, j] += dt * (y * fz - acc[0])
        p[VELOCITY + 1, j] -= dt * (x * fz + acc[1])
        p[VELOCITY + 2, j] += dt * (x * fy - y * fx - acc[2])
        p[TILT, j] -= dt * gyr[0]
        p[TILT + 1, j] -= dt * gyr[1]
