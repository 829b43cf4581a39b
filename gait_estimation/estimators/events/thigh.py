"""Lift and landing from a thigh alone, as on a hip exoskeleton.

The toes leave the ground as the thigh flexes fastest. The heel lands with the first upward jolt after the flexion.
A positive rate extends the thigh.
"""

import math

import numpy as np

from gait_estimation.body.arrays import Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import Mat, Vec
from gait_estimation.body.segments import GRAVITY
from gait_estimation.estimators.events.swing import LANDED, LIFTED, MAX_SWING_S, MIN_SWING_S, NOTHING

SMOOTH_S = 0.015  # takes the edge off the wobble of the flesh
MIN_RATE = 0.5  # rad/s, of flexion in swing
PEAK_SHARE = 0.97  # the rate has passed its peak
MIN_FLEXION = 0.035  # rad since the thigh was farthest back
MIN_EXTENSION = 0.12  # rad since the landing; less is the knee giving under the load
PAUSE_S = 1.0  # after this long on the ground, a step needs no extension before it
FASTER = 1.05  # walking forward, the thigh flexes faster than it has extended; walking backward, slower
MAX_STRIDE_S = 3.0
MOVING_RATE = 0.15  # rad/s
MAX_FLEXING = 0.35  # of a stride, before the peak rate; a longer flexion is the stance of a backward step
MAX_LIFT_PITCH = 0.9  # rad; a thigh that is raised further as it flexes fastest is sitting down or squatting
SPEED_S = 0.5  # the memory of the sensor's speed
SLOWED = 0.35  # of the peak rate: the flexion is ending
MIN_JOLT = 1.0  # m/s² above gravity
KNEE_STOP = 0.8  # the straightening knee jolts the thigh too, but more forward than upward
JOLT_SHARE = 0.2  # of the last landing's jolt
JOLT_S = 0.2  # how long a landing's jolt lasts
LOADED_EXTENSION = 0.3  # rad; a thigh that has come back this far has landed, however softly,
LOADED_SHARE = 0.6  # or by this share of its flexion
MAX_RISE_S = 0.08  # from a landing to the jolt that shows it

THIGH_SWING = np.dtype(
    [("swinging", "?"), ("backward", "?")]
    + [
        (name, "f8")
        for name in (
            *("time", "event", "landed", "lifted", "rate", "angle", "back", "front"),
            *("extension", "extension_rate", "forward", "speed", "peak", "peak_at", "upward", "rising_since"),
            *("jolt", "extending_since", "extended_at"),
        )
    ],
    align=True,
)


@kernel
def restart_thigh(s: Record, time: float) -> None:
    s.swinging = s.backward = False
    s.lifted, s.extended_at = -math.inf, time
    s.rate = s.angle = s.back = s.front = s.extension = s.extension_rate = s.speed = s.peak = s.upward = s.jolt = 0.0
    s.time, s.landed, s.forward = time, time - JOLT_S, 0.0


@kernel
def follow_thigh(s: Record, time: float, gyr: Vec, acc: Vec, orientation: Mat) -> int:
    """Takes one reading. If it gives LIFTED or LANDED, `s.event` is when that happened."""
    dt = max(time - s.time, 1e-6)
    share, up = dt / (SMOOTH_S + dt), orientation[2]
    s.rate += share * (gyr[1] - s.rate)
    s.angle -= gyr[1] * dt
    s.forward += share * (acc[0] - GRAVITY * up[0] - s.forward)
    s.speed += (s.forward - s.speed / SPEED_S) * dt
    upward = s.upward + share * (acc[2] - GRAVITY * up[2] - s.upward)
    if upward <= s.upward:
        s.rising_since = time
    if s.rate > MOVING_RATE:
        s.extended_at = time
    s.time, s.upward = time, upward
    found = _landing(s, time) if s.swinging else _lift(s, time, dt, math.asin(min(1.0, max(-1.0, up[0]))))
    return NOTHING if s.backward else found


@kernel
def _lift(s: Record, time: float, dt: float, pitch: float) -> int:
    if time - s.landed < JOLT_S:
        s.jolt = max(s.jolt, s.upward)
    if s.rate > 0:
        fading = dt / PAUSE_S
        s.extension += s.rate * dt - s.extension * fading
        s.extension_rate += s.rate**2 * dt - s.extension_rate * fading
        s.back, s.peak = s.angle, 0.0
    elif -s.rate > s.peak:
        s.peak, s.peak_at = -s.rate, time
    ready = (s.front - s.back > MIN_EXTENSION and time - s.landed > JOLT_S) or time - s.landed > PAUSE_S
    fast = s.peak > max(MIN_RATE, FASTER * s.extension_rate / max(s.extension, MIN_EXTENSION))
    past_peak = MIN_RATE < -s.rate < PEAK_SHARE * s.peak and s.angle - s.back > MIN_FLEXION
    if not (ready and fast and past_peak and s.speed > 0 and pitch < MAX_LIFT_PITCH):
        return NOTHING
    s.backward = time - s.lifted < MAX_STRIDE_S and s.peak_at - s.extended_at > MAX_FLEXING * (time - s.lifted)
    s.swinging, s.front = True, s.angle
    s.event = s.lifted = s.extending_since = s.peak_at - SMOOTH_S
    return LIFTED


@kernel
def _landing(s: Record, time: float) -> int:
    s.peak, s.front = max(s.peak, -s.rate), max(s.front, s.angle)
    loaded = min(LOADED_EXTENSION, LOADED_SHARE * (s.front - s.back))
    if s.front - s.angle < loaded / 3:
        s.extending_since = time
    if time - s.lifted < MIN_SWING_S:
        return NOTHING
    if -s.rate < SLOWED * s.peak and s.upward - KNEE_STOP * max(s.forward, 0.0) > max(MIN_JOLT, JOLT_SHARE * s.jolt):
        s.event = max(s.rising_since, time - MAX_RISE_S)
    elif s.front - s.angle > loaded or time - s.lifted > MAX_SWING_S:
        s.event = s.extending_since
    else:
        return NOTHING
    s.swinging, s.landed, s.back, s.front = False, s.event, s.angle, s.angle
    s.peak = s.jolt = s.extension = s.extension_rate = 0.0
    return LANDED
