"""Readings of the wrong size. Whatever the wearer does, the mean force on a sensor is gravity."""

from gait_estimation.body.arrays import Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import Vec, blend, norm, put_vec, vec
from gait_estimation.body.segments import GRAVITY
from gait_estimation.streams.checks.state import (
    ACC_IN_G,
    ACC_SCALE,
    GYR_DEAD,
    GYR_UNIT,
    NO_GRAVITY,
    SIGN_CHOICES,
    is_sound_up_to,
    raise_trouble,
    share_of,
)

MEMORY_S = 1.0
QUICK_S = 0.1
HOLD_S = 1.0
LONGEST_FLIGHT_S = 0.6  # no mean is judged sooner
MAX_RATE = 30.0  # rad/s over a tenth of a second; a sprinter's foot stays below it
MAX_GENTLE_RATE = 8.0  # rad/s over a second; a limb that turns faster flings its sensor about
GENTLE_SHAKE = 2.0  # m/s²
RESTING_RATE = 0.5  # rad/s; a flat foot
RESTING_S = 0.06
MAX_SCALE_ERROR = 1.4  # m/s²; a lift, or the mean over part of a stride, is off by less
SHAKE_ERROR = 0.3  # of the shaking: impacts that fall between samples bias the mean
OFF_SCALE_S = 1.0
DEAD_RATE = 0.12  # rad/s; a leg that is shaken as in walking turns five times as fast
DEAD_SHAKE = 0.4  # m/s²
DEAD_S = 0.7  # of shaking; longer than a hop on a flat foot


@kernel
def watch_units(watch: Record, acc: Vec, gyr: Vec, on_leg: bool, on_foot: bool, dt: float) -> None:
    """`gyr` is NaN from a bare accelerometer."""
    force, rate, share = norm(acc), norm(gyr), share_of(dt, watch.age, MEMORY_S)
    put_vec(watch.mean_acc, blend(vec(watch.mean_acc), acc, share))
    watch.mean_force += share * (force - watch.mean_force)
    watch.quick_force += share_of(dt, watch.age, QUICK_S) * (force - watch.quick_force)
    watch.shake += share * (abs(force - watch.quick_force) - watch.shake)
    if rate >= 0.0:
        _watch_gyroscope(watch, rate, on_leg and abs(force - watch.quick_force) > DEAD_SHAKE, dt)
    if watch.age < LONGEST_FLIGHT_S:
        return
    # Turned along with the sensor, the mean is gravity alone. In the sensor's axes it needs no gyroscope.
    upright, plain = norm(vec(watch.gravity[0])), norm(vec(watch.mean_acc))
    if 0.75 < plain < 2.2 and watch.mean_force < 1.8 * plain and upright > 0.6 and watch.remaining[NO_GRAVITY] <= 0.0:
        raise_trouble(watch, ACC_IN_G, HOLD_S, watch.mean_force)
    elif upright < 0.3 * GRAVITY and plain < 0.55 * GRAVITY and watch.remaining[ACC_IN_G] <= 0.0:
        raise_trouble(watch, NO_GRAVITY, HOLD_S, upright)

    reads = _gravity_felt(watch) if rate >= 0.0 or watch.shake < DEAD_SHAKE else min(watch.mean_force, GRAVITY)
    off = abs(reads - GRAVITY) > max(MAX_SCALE_ERROR, SHAKE_ERROR * watch.shake) and is_sound_up_to(watch, ACC_SCALE)
    pace = 1.0 if off else -1.0
    watch.resting_for = watch.resting_for + dt if on_foot and rate < RESTING_RATE else 0.0
    if watch.resting_for > RESTING_S and abs(force - GRAVITY) < 0.5 * GRAVITY:  # a flat foot feels gravity alone
        reads, off = force, abs(force - GRAVITY) > MAX_SCALE_ERROR and is_sound_up_to(watch, ACC_SCALE)
        pace = 3.0 if off else -4.0
    elif on_foot and not off:
        pace = -0.1
    watch.off_scale_for = min(max(watch.off_scale_for + pace * dt, 0.0), 2.0 * OFF_SCALE_S)
    if off and watch.off_scale_for > OFF_SCALE_S:
        raise_trouble(watch, ACC_SCALE, 2.0 * HOLD_S, reads)


@kernel
def _gravity_felt(watch: Record) -> float:
    """A mirrored axis distorts the mean too, and is left to its own check."""
    if watch.reversed_for > 0.0 and watch.remaining[ACC_SCALE] <= 0.0:
        return GRAVITY
    felt = norm(vec(watch.gravity[0]))
    if felt < GRAVITY:  # a gyroscope's errors shorten the mean too
        for choice in range(SIGN_CHOICES):
            felt = min(max(felt, norm(vec(watch.gravity[choice]))), GRAVITY)
    return felt


@kernel
def _watch_gyroscope(watch: Record, rate: float, leg_shakes: bool, dt: float) -> None:
    watch.mean_rate += dt / (dt + MEMORY_S) * (rate - watch.mean_rate)
    watch.quick_rate += dt / (dt + QUICK_S) * (min(rate, 3.0 * MAX_RATE) - watch.quick_rate)
    gentle = watch.shake < GENTLE_SHAKE and watch.mean_force < GRAVITY + GENTLE_SHAKE
    if watch.quick_rate > MAX_RATE or (gentle and watch.mean_rate > MAX_GENTLE_RATE):
        # Standing hides the unit, so only movement at a natural rate lets this trouble run out.
        raise_trouble(watch, GYR_UNIT, 2.0 * HOLD_S, max(rate, watch.figure[GYR_UNIT]))
    elif watch.remaining[GYR_UNIT] > 0.0 and watch.shake < DEAD_SHAKE:
        watch.remaining[GYR_UNIT] += dt
    dead = watch.shake > DEAD_SHAKE and watch.quick_rate < DEAD_RATE
    watch.dead_for = watch.dead_for + dt * leg_shakes if dead else 0.0
    if watch.dead_for > DEAD_S:
        raise_trouble(watch, GYR_DEAD, HOLD_S, watch.mean_rate)
