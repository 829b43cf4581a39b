"""The direction of gravity in each segment's sensor, which the published methods take as given.

A limb accelerates hard, but never strays far from a steady path. So the accelerometer is integrated twice, in a frame
that the gyroscope holds still, and gravity is the constant that keeps that path straight. A Kalman filter over
position, velocity and gravity finds it: a third-order low-pass that also starts well in mid-stride. Its three axes
share one covariance.
"""

import math

import numpy as np

from gait_estimation.body.arrays import Codes, Floats, Ints, Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.estimates import SETTLING, VALID
from gait_estimation.body.motion import Motion
from gait_estimation.body.rotations import (
    ZERO,
    Vec,
    add,
    blend,
    from_rotation_vector,
    norm,
    put_vec,
    rotate_back,
    scale,
    sub,
    unit,
    vec,
)
from gait_estimation.body.samples import Frame
from gait_estimation.body.segments import FOOT, GRAVITY, SEGMENT_COUNT

STRAY = 0.01  # m² s; a limb strays about 0.15 m from its steady path, for half a second at a time
BANDWIDTH = 1.1  # rad/s; a fifth of the stride frequency
WANDER = BANDWIDTH**6 * STRAY  # (m/s²)²/s; the process noise that gives this bandwidth
GLITCH_S = 0.1  # how long a doubtful gyroscope stays wrong the same way
FLAT = (0.6, 1.0)  # rad/s, and m/s² from gravity; a foot as calm as this stands flat, and feels gravity alone
FLAT_ERROR = 0.04  # m/s² √s
QUIET_RATE = 0.4  # rad/s; a body that turns no faster anywhere is at rest
MOVING_START = (1.0, 5.0)  # m/s and m/s²; how far the first velocity and gravity may be off, in motion
QUIET_START = (0.05, 0.3)  # and at rest
SETTLED_STD = math.radians(8)  # reached 1.3 s after a start in motion. Neighbours err alike, so joints err less

STATE = np.dtype(
    [
        ("status", "i8"),  # Motion's, but SETTLING too while gravity is in doubt
        ("running", "i8"),
        ("up", "f8", 3),  # unit vector; like all vectors here, in the sensor's axes
        ("std", "f8"),  # rad, of `up`
        ("gyr", "f8", 3),  # rad/s, bias removed
        ("mean_gyr", "f8", 3),  # over the last step
        ("doubt", "f8"),  # rad/s by which `gyr` may be off
        ("acc", "f8", 3),
        ("position", "f8", 3),
        ("velocity", "f8", 3),
        ("gravity", "f8", 3),
        ("covariance", "f8", 6),  # pp, pv, pg, vv, vg, gg
    ]
)


class Gravity:
    """`segments` has a record per segment. It starts anew whenever a sensor returns."""

    def __init__(self) -> None:
        self.segments = np.zeros(SEGMENT_COUNT, STATE)

    def step(self, frame: Frame, motion: Motion) -> Record:
        _step(
            self.segments,
            frame.dt,
            frame.acc,
            frame.gyr,
            frame.gyr_doubt,
            motion.sensor,
            motion.status,
            motion.gyr_bias,
        )
        return self.segments


@kernel
def _step(
    segments: Record, dt: float, acc: Floats, gyr: Floats, doubt: Floats, rows: Ints, status: Codes, bias: Floats
) -> None:
    quiet = True
    for i in range(SEGMENT_COUNT):
        if status[i] == VALID or status[i] == SETTLING:
            quiet = quiet and norm(vec(gyr[rows[i]])) < QUIET_RATE
    for i in range(SEGMENT_COUNT):
        segment, row = segments[i], rows[i]
        segment.status = status[i]
        if status[i] != VALID and status[i] != SETTLING:
            segment.running = 0
            continue
        rate = sub(vec(gyr[row]), vec(bias[i]))
        put_vec(segment.acc, vec(acc[row]))
        segment.doubt = doubt[row]
        if segment.running:
            put_vec(segment.mean_gyr, blend(vec(segment.gyr), rate, 0.5))
            _follow(segment, dt, WANDER + GLITCH_S * (GRAVITY * doubt[row]) ** 2)
            if i in FOOT and norm(rate) < FLAT[0] and abs(norm(vec(segment.acc)) - GRAVITY) < FLAT[1]:
                _rest(segment, dt)
        else:
            put_vec(segment.mean_gyr, rate)
            _start(segment, QUIET_START if quiet else MOVING_START)
        put_vec(segment.gyr, rate)
        put_vec(segment.up, unit(vec(segment.gravity)))
        segment.std = math.sqrt(segment.covariance[5]) / GRAVITY
        if segment.std > SETTLED_STD:
            segment.status = SETTLING


@kernel
def _start(segment: Record, std: tuple[float, float]) -> None:
    segment.running = 1
    put_vec(segment.position, ZERO)
    put_vec(segment.velocity, ZERO)
    put_vec(segment.gravity, scale(unit(vec(segment.acc)), GRAVITY))
    c = segment.covariance
    c[0], c[1], c[2], c[3], c[4], c[5] = (0.15 * std[0]) ** 2, 0.0, 0.0, std[0] ** 2, 0.0, std[1] ** 2


@kernel
def _follow(segment: Record, dt: float, wander: float) -> None:
    turn = from_rotation_vector(scale(vec(segment.mean_gyr), dt))
    gravity = rotate_back(turn, vec(segment.gravity))
    velocity = add(rotate_back(turn, vec(segment.velocity)), scale(sub(vec(segment.acc), gravity), dt))
    position: Vec = add(rotate_back(turn, vec(segment.position)), scale(velocity, dt))

    c = segment.covariance
    pp, pv, pg, vv, vg, gg = c[0], c[1], c[2], c[3], c[4], c[5] + wander * dt
    pv, vv, vg = pv - dt * pg, vv - 2 * dt * vg + dt * dt * gg, vg - dt * gg
    pp, pv, pg = pp + 2 * dt * pv + dt * dt * vv, pv + dt * vv, pg + dt * vg

    weight = 1.0 / (pp + STRAY / dt)
    put_vec(segment.position, scale(position, 1.0 - pp * weight))
    put_vec(segment.velocity, sub(velocity, scale(position, pv * weight)))
    put_vec(segment.gravity, sub(gravity, scale(position, pg * weight)))
    c[0], c[1], c[2] = pp - pp * pp * weight, pv - pp * pv * weight, pg - pp * pg * weight
    c[3], c[4], c[5] = vv - pv * pv * weight, vg - pv * pg * weight, gg - pg * pg * weight


@kernel
def _rest(segment: Record, dt: float) -> None:
    c, residual = segment.covariance, sub(vec(segment.acc), vec(segment.gravity))
    pg, vg, gg = c[2], c[4], c[5]
    weight = 1.0 / (gg + FLAT_ERROR**2 / dt)
    put_vec(segment.position, add(vec(segment.position), scale(residual, pg * weight)))
    put_vec(segment.velocity, add(vec(segment.velocity), scale(residual, vg * weight)))
    put_vec(segment.gravity, add(vec(segment.gravity), scale(residual, gg * weight)))
    c[0], c[1], c[2] = c[0] - pg * pg * weight, c[1] - pg * vg * weight, pg - pg * gg * weight
    c[3], c[4], c[5] = c[3] - vg * vg * weight, vg - vg * gg * weight, gg - gg * gg * weight
