"""Measures strides with one IMU on a foot or a shank, from each rest of its pivot to the next."""

import math

from gait_estimation.body.arrays import Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.estimates import FAULT, SETTLING, VALID
from gait_estimation.body.rotations import (
    ZERO,
    Vec,
    across,
    add,
    angle_between,
    blend,
    norm,
    put_vec,
    scale,
    sub,
    unit,
    vec,
)
from gait_estimation.body.segments import GRAVITY
from gait_estimation.estimators.speed.stance import has_rested, rests, watch
from gait_estimation.estimators.speed.strapdown import (
    ACC_BIAS,
    FIRST_TILT_STD,
    GYR_BIAS,
    LEVER,
    TILT,
    TRAVEL,
    VELOCITY,
    average,
    begin,
    blame,
    clear_travel,
    doubt,
    forget,
    heading_change,
    integrate,
    pivot_travel,
    pivot_velocity,
    plant,
    recent_pivot_velocity,
    spread,
)
from gait_estimation.estimators.speed.strides import SHORTEST_STRIDE

GYR_BIAS_STD = 0.03  # rad/s
ACC_BIAS_STD = 0.15  # m/s²
GYR_NOISE = 0.002  # rad/√s
GYR_PER_RATE = 0.002  # √s; errors of scale and alignment
ACC_NOISE = 0.012  # m/s/√s
ACC_PER_ACC = 0.005  # √s; likewise
HELD_SHARE = 0.3  # of a repeated reading, by which it may be off
GLITCH_S = 0.1  # for which a gyroscope's glitch keeps its sign
REST_NOISE = 0.004  # m/s √s
REST_PER_ACC = 0.0035  # s √s

# The velocity that is left at a landing, over its predicted standard deviation, tells how harsh the impacts are.
USUAL_MISS = 0.5  # under 1, as a few impacts are much worse than most
HARSHNESS_RANGE = (0.1, 10.0)
HARSHNESS_GAIN = 0.15
LOST_MISS, LOST_SPEED = 2.5, 0.5  # beyond both (the second in m/s), something else than an impact went wrong
MAX_GYR_DOUBT = 0.1  # rad in a stride

BEGIN_QUIET_S = 0.1
BEGIN_ACC = 2.0  # m/s² from gravity
LONGEST_UNRESTED_S = 3.0
LONGEST_LANDING = 0.7  # of a stride; a pivot that has not rested by then is in its next swing
LONGEST_LEVER = 0.55  # m
MOST_LEVER_TILT = 0.9  # rad between the lever and the vertical, for a shank in mid-stance
MOST_LEVER_STD = 0.3  # of the first guess; a brisk shank turns so fast at mid-stance that this is over 0.1 m/s
PATIENCE_S = (1.3, 2.6)  # at least and at most; one leg rests for less than that in a stride of 3 s


@kernel
def interrupt(strider: Record) -> None:
    """Drops the stride in hand. What was learnt about the sensor is kept."""
    strider.tracking = strider.swinging = False
    strider.quiet_for = 0.0


@kernel
def stand(strider: Record) -> None:
    """While the wearer stands, no stride is under way."""
    strider.started_at, strider.gyr_doubt = math.nan, 0.0
    clear_travel(strider.body)


@kernel
def advance(strider: Record, time: float, dt: float, acc: Vec, gyr: Vec, gyr_doubt: float, held: bool) -> bool:
    """Takes one reading. True if it closes a stride, which is then in `strider.stride`."""
    share = dt / (dt + strider.limb.smoothing_s) if strider.heard else 1.0
    put_vec(strider.smooth_acc, blend(vec(strider.smooth_acc), acc, share))
    put_vec(strider.smooth_gyr, blend(vec(strider.smooth_gyr), gyr, share))
    strider.heard = True
    if not strider.tracking:
        _await_rest(strider, time, dt, gyr)
        return False
    integrate(strider.body, acc, gyr, dt)
    _add_noise(strider, dt, acc, gyr, gyr_doubt, held)
    watch(strider, time, dt)
    resting = rests(strider, time)
    if resting or strider.block_for > 0.0:
        strider.block_for += dt
        average(strider.body, dt, dt / strider.block_for)
        if not resting or strider.block_for >= strider.limb.block_s - 0.5 * dt:
            _take_rest(strider, time)
    if strider.swinging and has_rested(strider, time):
        strider.swinging = False
        if norm(pivot_travel(strider.body)) > SHORTEST_STRIDE:
            _close(strider)
            return True
    missed = strider.swinging and time - strider.landed_at > LONGEST_LANDING * max(strider.period, 1.0)
    if (missed and strider.rested_for + strider.block_for == 0.0) or time - strider.rested_at > LONGEST_UNRESTED_S:
        interrupt(strider)
    return False


@kernel
def _await_rest(strider: Record, time: float, dt: float, gyr: Vec) -> None:
    acc = vec(strider.smooth_acc)
    tilting = norm(across(vec(strider.smooth_gyr), unit(acc)))
    quiet = tilting < 0.7 * strider.limb.rest_rate and abs(norm(acc) - GRAVITY) < BEGIN_ACC
    strider.quiet_for = strider.quiet_for + dt if quiet else 0.0
    if strider.quiet_for < BEGIN_QUIET_S:
        return
    if not strider.assumed:
        _assume_sensor(strider, unit(acc))
    begin(strider.body, acc, gyr)
    put_vec(strider.pivot_velocity[0], ZERO)
    put_vec(strider.pivot_velocity[1], ZERO)
    strider.tracking, strider.started_at, strider.rested_at = True, math.nan, time
    strider.landed_at, strider.period = time - 0.25, 1.0  # as in mid-stance
    strider.patience = PATIENCE_S[1]
    strider.block_for = strider.rested_for = strider.gyr_doubt = strider.swung = 0.0


@kernel
def _assume_sensor(strider: Record, up: Vec) -> None:
    body, limb = strider.body, strider.limb
    put_vec(body.lever, scale(up, -limb.lever))
    put_vec(body.gyr_bias, ZERO)
    put_vec(body.acc_bias, ZERO)
    forget(body.covariance, LEVER, 3, limb.lever * limb.lever_aside)
    for i in range(3):
        for j in range(3):
            body.covariance[LEVER + i, LEVER + j] += (limb.lever * limb.lever_along) ** 2 * up[i] * up[j]
    forget(body.covariance, GYR_BIAS, 3, GYR_BIAS_STD)
    forget(body.covariance, ACC_BIAS, 3, ACC_BIAS_STD)
    strider.assumed, strider.proven, strider.harshness = True, False, max(strider.harshness, 1.0)


@kernel
def _add_noise(strider: Record, dt: float, acc: Vec, gyr: Vec, gyr_doubt: float, held: bool) -> None:
    """Most of a stride's error enters where the signals are rough, which is at the impact."""
    limb, sums = strider.limb, strider.impact
    rough_acc, rough_gyr = norm(sub(acc, vec(strider.smooth_acc))), norm(sub(gyr, vec(strider.smooth_gyr)))
    impact = dt * (strider.harshness * limb.acc_per_roughness * rough_acc**2 / GRAVITY) ** 2
    put_vec(sums, (sums[0] + impact + 1e-12, sums[1] + dt * sums[0], sums[2] + 2.0 * dt * sums[1] + dt * dt * sums[0]))
    strider.gyr_doubt += gyr_doubt * dt
    per_signal = HELD_SHARE**2 * dt if held else 0.0
    tilt = GYR_NOISE**2 + (GYR_PER_RATE**2 + per_signal) * norm(gyr) ** 2 + GLITCH_S * gyr_doubt**2
    tilt += (strider.harshness * limb.gyr_per_roughness * rough_gyr) ** 2
    velocity = ACC_NOISE**2 + (ACC_PER_ACC**2 + per_signal) * norm(vec(strider.body.acceleration)) ** 2
    spread(strider.body, dt, dt * tilt, dt * velocity + impact)


@kernel
def _take_rest(strider: Record, time: float) -> None:
    body, limb = strider.body, strider.limb
    before, miss = pivot_velocity(body), norm(recent_pivot_velocity(body))
    density = REST_NOISE**2 + (limb.rest_per_rate * strider.rate) ** 2 + (REST_PER_ACC * strider.acceleration) ** 2
    if strider.rested_for > 0.0:
        density += (limb.rest_per_miss * miss) ** 2
    elif strider.swinging:
        _judge_landing(strider, miss)
    plant(body, density / strider.block_for)
    for row in range(2):
        put_vec(strider.pivot_velocity[row], add(vec(strider.pivot_velocity[row]), sub(pivot_velocity(body), before)))
    strider.rested_for += strider.block_for
    strider.block_for, strider.rested_at = 0.0, time


@kernel
def _judge_landing(strider: Record, miss: float) -> None:
    """Puts a velocity that is larger than expected down to the impact, and learns how harsh impacts are."""
    body, sums = strider.body, strider.impact
    expected = doubt(body, VELOCITY, 3)
    strider.unexplained = max(0.0, miss - expected)
    if miss > expected:
        blame(body, (miss**2 - expected**2) / 3.0, sums[1] / sums[0], sums[2] / sums[0])
    if miss > max(LOST_MISS * expected, LOST_SPEED):
        strider.lost = True
        forget(body.covariance, TILT, 2, FIRST_TILT_STD)
    factor = min(4.0, max(0.25, miss / (USUAL_MISS * expected))) ** HARSHNESS_GAIN
    strider.harshness = min(HARSHNESS_RANGE[1], max(HARSHNESS_RANGE[0], strider.harshness * factor))


@kernel
def _close(strider: Record) -> None:
    body, stride = strider.body, strider.stride
    moved, swing_s = pivot_travel(body), strider.landed_at - strider.lifted_at
    from_rest = not strider.lifted_at - strider.started_at < PATIENCE_S[1]  # it has a length, but no duration
    stride.start = strider.lifted_at - swing_s if from_rest else strider.started_at
    stride.end, stride.turn = strider.landed_at, heading_change(body)
    stride.length, stride.rise = math.hypot(moved[0], moved[1]), moved[2]
    drift = 0.5 * strider.unexplained * (stride.end - stride.start)  # if it grew evenly, as when a belt slows down
    floor = math.hypot(strider.limb.length_floor * stride.length, drift)
    stride.length_std = math.hypot(doubt(body, TRAVEL, 2) / math.sqrt(2.0), floor)
    stride.rise_std = math.hypot(doubt(body, TRAVEL + 2, 1), floor)
    up, lever = vec(body.orientation[2]), vec(body.lever)
    if strider.on_shank and strider.rested_for < 0.5 * strider.limb.block_s:  # too brief to tell rest from wobble
        strider.lost = True
    askew = strider.on_shank and angle_between(scale(lever, -1.0), up) > MOST_LEVER_TILT
    if askew or norm(lever) > LONGEST_LEVER or (strider.lost and not strider.proven):
        _assume_sensor(strider, up)
        strider.lost = True
    stride.status = FAULT if strider.gyr_doubt > MAX_GYR_DOUBT else SETTLING if strider.lost or from_rest else VALID
    strider.proven = strider.proven or stride.status == VALID
    if stride.status == VALID and strider.on_shank and _lever_std(body) > MOST_LEVER_STD * strider.limb.lever:
        stride.status = SETTLING  # the short rests of a brisk walk teach little about the lever
    sound = stride.status != FAULT and not strider.lost
    strider.started_at, strider.gyr_doubt = strider.landed_at if sound else math.nan, 0.0
    strider.patience = PATIENCE_S[1] if from_rest else min(PATIENCE_S[1], max(PATIENCE_S[0], stride.end - stride.start))
    clear_travel(body)


@kernel
def _lever_std(body: Record) -> float:
    """The standard deviation of the lever's length."""
    along, variance = unit(vec(body.lever)), 0.0
    for i in range(3):
        for j in range(3):
            variance += along[i] * body.covariance[LEVER + i, LEVER + j] * along[j]
    return math.sqrt(variance)
