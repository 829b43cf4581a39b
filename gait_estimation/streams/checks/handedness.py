"""Mirrored axes.

If the gyroscope disagrees with its accelerometer, gravity leaks into the velocity, and other signs do better. If the
two agree on a mirrored world, the sensor alone cannot tell: it shows when it turns against the rest of the body.
"""

import math

from gait_estimation.body.arrays import Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import ZERO, Vec, add, blend, cross, dot, norm, put_vec, scale, sub, unit, vec
from gait_estimation.body.segments import IMU_COUNT
from gait_estimation.streams.checks.state import (
    AXIS_REVERSED,
    SIGN_CHOICES,
    TURNS_AGAINST,
    is_sound_up_to,
    raise_trouble,
    share_of,
)

GRAVITY_MEMORY_S = 1.0
UNREST_MEMORY_S = 2.0
MOVING_RATE = 0.3  # rad/s
REST_RATE, REST_SHAKE, REST_S = 0.17, 0.15, 0.5  # rad/s and m/s² below which the gyroscope shows its bias
MIN_UNREST = 0.25  # (m/s)²
BIAS_UNREST = 0.7  # what an unknown bias of 5 deg/s adds
SWING_UNREST = 0.35  # m²; a sensor below the knee swings on a radius of at most 0.6 m
BETTER = 4.5  # wrong signs can leave a quarter of a sound shank's unrest, since they hide its real swing
REVERSED_S = 2.5  # of movement; longer than one mishap lingers in the unrest
RUNNING_POWER = 20.0  # (rad/s)²; a limb that whirls faster seems to turn when it does not
TURN_MEMORY_S = 3.0
TURN = math.radians(40)  # more than a leg turns to and fro in a stride
LONE_TURN = math.radians(55)  # one sensor against one: more than two feet can turn apart


@kernel
def follow_gravity(watch: Record, acc: Vec, gyr: Vec, dt: float) -> None:
    """Carries the mean force, and the velocity that is left, along with the sensor, for every choice of signs."""
    share, fading = share_of(dt, watch.age, GRAVITY_MEMORY_S), 1.0 - dt / (dt + GRAVITY_MEMORY_S)
    if (
        max(watch.quick_rate, watch.mean_rate, norm(gyr)) < REST_RATE
        and watch.shake < REST_SHAKE
        and watch.age > 2.0 * REST_S
        and norm(gyr) >= 0.0
    ):
        watch.rested_for += dt
        put_vec(watch.bias, blend(vec(watch.bias), gyr, share_of(dt, watch.rested_for, 2.0)))
    half = scale(sub(blend(gyr, (watch.last[3], watch.last[4], watch.last[5]), 0.5), vec(watch.bias)), 0.5 * dt)
    if not dot(half, half) >= 0.0:
        half = gyr = ZERO
    weight = dt / UNREST_MEMORY_S if watch.sound_for > 2.0 * GRAVITY_MEMORY_S else 0.0
    for choice in range(SIGN_CHOICES):
        signed = (
            -half[0] if choice & 1 else half[0],
            -half[1] if choice & 2 else half[1],
            -half[2] if choice & 4 else half[2],
        )
        gravity = blend(_turned_back(vec(watch.gravity[choice]), signed), acc, share)
        velocity = add(scale(_turned_back(vec(watch.velocity[choice]), signed), fading), scale(sub(acc, gravity), dt))
        put_vec(watch.gravity[choice], gravity)
        put_vec(watch.velocity[choice], velocity)
        watch.unrest[choice] += weight * (dot(velocity, velocity) - watch.unrest[choice])
    watch.yaw_rate = dot(gyr, unit(vec(watch.gravity[0])))
    sound = is_sound_up_to(watch, TURNS_AGAINST) and watch.mean_power < RUNNING_POWER
    watch.turned += dt * (watch.yaw_rate * sound - watch.turned / TURN_MEMORY_S)


@kernel
def _turned_back(v: Vec, half_turn: Vec) -> Vec:
    """Cayley's rotation, which needs no sine and keeps lengths at any rate."""
    across = cross(half_turn, v)
    return add(v, scale(sub(cross(half_turn, across), across), 2.0 / (1.0 + dot(half_turn, half_turn))))


@kernel
def watch_signs(watch: Record, below_knee: bool, dt: float) -> None:
    unrest, best = watch.unrest, 1
    watch.sound_for += dt
    if not is_sound_up_to(watch, AXIS_REVERSED):
        watch.sound_for = 0.0
        unrest[:] = 0.0
    for choice in range(2, SIGN_CHOICES):
        if unrest[choice] < unrest[best]:
            best = choice
    natural = MIN_UNREST + BIAS_UNREST * (watch.rested_for < REST_S)
    natural += (SWING_UNREST if below_knee else 0.2 * SWING_UNREST) * watch.mean_power
    wrong = unrest[0] > max(natural, BETTER * unrest[best])
    if watch.quick_rate < MOVING_RATE or watch.sound_for < 2.0 * GRAVITY_MEMORY_S:
        return
    right = unrest[0] < max(0.6 * natural, 0.4 * BETTER * unrest[best]) and watch.mean_power > MOVING_RATE
    watch.reversed_for = min(max(watch.reversed_for + dt * (wrong - right), -REVERSED_S), 2.0 * REVERSED_S)
    if wrong and watch.reversed_for > REVERSED_S:
        raise_trouble(watch, AXIS_REVERSED, math.inf, best)
    elif watch.reversed_for <= 0.0:
        watch.remaining[AXIS_REVERSED] = 0.0


@kernel
def compare_turns(watches: Record) -> None:
    """Blames the few that turn against the many, and both sides of a tie, until a later turn clears them."""
    for row in range(IMU_COUNT):
        watch = watches[row]
        if abs(watch.turned) < TURN or not is_sound_up_to(watch, TURNS_AGAINST):
            continue
        along = against = far_against = others = 0
        for other in range(IMU_COUNT):
            if other != row and is_sound_up_to(watches[other], TURNS_AGAINST) and watches[other].quick_rate > 0.0:
                turned = watches[other].turned * math.copysign(1.0, watch.turned)
                others += 1
                along += turned > 0.5 * TURN
                against += turned < -TURN
                far_against += turned < -LONE_TURN
        if others == 1 and far_against == 1 and abs(watch.turned) > LONE_TURN:
            raise_trouble(watch, TURNS_AGAINST, math.inf, 1.0)
        elif against >= 2 and against > along:
            raise_trouble(watch, TURNS_AGAINST, math.inf, 1.0 if 2 * (along + 1) > others else 0.0)
        elif 2 * along >= others > 0 and along >= against:
            watch.remaining[TURNS_AGAINST] = 0.0
