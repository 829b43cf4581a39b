"""One segment's extended Kalman filter. Its error state is a turn in world axes, and the error of the measured rate."""

import math

import numpy as np

from gait_estimation.body.arrays import Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import (
    ZERO,
    Mat,
    Vec,
    add,
    blend,
    compose,
    cross,
    dot,
    from_rotation_vector,
    mat,
    orthonormal,
    put_mat,
    put_vec,
    rotate,
    scale,
    sub,
    vec,
)
from gait_estimation.estimators.angles.gravity import GLITCH_S
from gait_estimation.estimators.angles.kalman import STATES, forget, observe

HEADING, RATE_ERROR = 2, 3  # in the error state, after the two turns that tilt

FIRST_HEADING_STD = math.radians(10)
FIRST_RATE_STD = 0.002  # rad/s; what the mounting's estimate of the bias leaves
RATE_WANDER = 0.0001  # rad/s/√s
GYR_NOISE = 0.003  # rad/√s
GYR_SCALE = 0.004  # √s; scale and alignment errors
GYR_ROUGHNESS = 0.005  # √s; what falls between samples
SMOOTHING_S = 0.03  # an impact rings differently on the two sides of a joint

SEGMENT = np.dtype(
    [
        ("running", "i8"),
        ("revision", "i8"),  # of the mounting, when the filter started
        ("orientation", "f8", (3, 3)),  # turns the sensor's vectors into world ones
        ("midway", "f8", (3, 3)),  # the same in the middle of the last step, for which the next three hold
        ("rate", "f8", 3),
        ("spin_up", "f8", 3),  # rad/s², angular acceleration
        ("force", "f8", 3),  # m/s², with gravity
        ("last_gyr", "f8", 3),
        ("last_acc", "f8", 3),
        ("rate_error", "f8", 3),
        ("joints", "f8", (2, 3)),  # m/s² with gravity, in world axes, smoothed: at its two joints
        ("unreached_s", "f8"),  # since a chain from the ground last corrected it
        ("error", "f8", STATES),
        ("covariance", "f8", (STATES, STATES)),
    ]
)


@kernel
def start(segment: Record, orientation: Mat, tilt_std: float, gyr: Vec, acc: Vec) -> None:
    segment.running, segment.unreached_s = 1, math.inf
    put_mat(segment.orientation, orientation)
    put_vec(segment.last_gyr, gyr)
    put_vec(segment.last_acc, acc)
    put_vec(segment.rate_error, ZERO)
    for end in range(2):
        put_vec(segment.joints[end], rotate(orientation, acc))
    for axis in range(3):
        forget(segment.covariance, axis, FIRST_HEADING_STD**2 if axis == HEADING else tilt_std**2)
        forget(segment.covariance, RATE_ERROR + axis, FIRST_RATE_STD**2)


@kernel
def predict(segment: Record, gyr: Vec, acc: Vec, doubt: float, dt: float) -> None:
    rate = sub(blend(vec(segment.last_gyr), gyr, 0.5), vec(segment.rate_error))
    change = sub(gyr, vec(segment.last_gyr))
    put_vec(segment.rate, rate)
    put_vec(segment.spin_up, scale(change, 1.0 / dt))
    put_vec(segment.force, blend(vec(segment.last_acc), acc, 0.5))
    put_vec(segment.last_gyr, gyr)
    put_vec(segment.last_acc, acc)
    half = from_rotation_vector(scale(rate, 0.5 * dt))
    midway = compose(mat(segment.orientation), half)
    put_mat(segment.midway, midway)
    put_mat(segment.orientation, compose(midway, half))
    segment.unreached_s += dt

    covariance = segment.covariance
    for i in range(STATES):
        turned = rotate(midway, (covariance[3, i], covariance[4, i], covariance[5, i]))
        for axis in range(3):
            covariance[axis, i] -= dt * turned[axis]
    for i in range(STATES):
        turned = rotate(midway, (covariance[i, 3], covariance[i, 4], covariance[i, 5]))
        for axis in range(3):
            covariance[i, axis] -= dt * turned[axis]
    noise = GYR_NOISE**2 + GYR_SCALE**2 * dot(rate, rate) + GYR_ROUGHNESS**2 * dot(change, change) + GLITCH_S * doubt**2
    for axis in range(3):
        covariance[axis, axis] += noise * dt
        covariance[RATE_ERROR + axis, RATE_ERROR + axis] += RATE_WANDER**2 * dt


@kernel
def force_at(segment: Record, lever: Vec) -> Vec:
    """What an accelerometer at `lever` from the sensor would read, in world axes: the paper's equations 8 and 9."""
    rate = vec(segment.rate)
    swing = add(cross(rate, cross(rate, lever)), cross(vec(segment.spin_up), lever))
    return rotate(mat(segment.midway), add(vec(segment.force), swing))


@kernel
def follow_joint(segment: Record, end: int, lever: Vec, dt: float) -> None:
    put_vec(segment.joints[end], blend(vec(segment.joints[end]), force_at(segment, lever), dt / (dt + SMOOTHING_S)))


@kernel
def match_force(segment: Record, own: Vec, handed: Vec, variance: float) -> None:
    """A point's acceleration by this segment's sensor is the one that was handed on to it."""
    x, y, z = handed
    residual = sub(handed, own)
    observe(segment.error, segment.covariance, (0.0, z, -y, 0.0, 0.0, 0.0), residual[0], variance)
    observe(segment.error, segment.covariance, (-z, 0.0, x, 0.0, 0.0, 0.0), residual[1], variance)
    observe(segment.error, segment.covariance, (y, -x, 0.0, 0.0, 0.0, 0.0), residual[2], variance)
    segment.unreached_s = 0.0


@kernel
def match_heading(segment: Record, turn: float, variance: float) -> None:
    observe(segment.error, segment.covariance, (0.0, 0.0, 1.0, 0.0, 0.0, 0.0), turn, variance)


@kernel
def correct(segment: Record) -> None:
    error = segment.error
    turn = from_rotation_vector(vec(error))
    put_mat(segment.orientation, orthonormal(compose(turn, mat(segment.orientation))))
    for end in range(2):
        put_vec(segment.joints[end], rotate(turn, vec(segment.joints[end])))
    put_vec(segment.rate_error, add(vec(segment.rate_error), (error[3], error[4], error[5])))
    for i in range(STATES):
        error[i] = 0.0


@kernel
def tilt_variance(segment: Record) -> float:
    return float(0.5 * (segment.covariance[0, 0] + segment.covariance[1, 1]))
