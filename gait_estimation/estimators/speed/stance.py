"""When a foot or an ankle lifts, lands and rests, told without knowing how the sensor is mounted."""

import math

from gait_estimation.body.arrays import Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import UP, across, blend, cross, dot, mat, norm, put_vec, rotate, sub, unit, vec
from gait_estimation.body.segments import GRAVITY
from gait_estimation.estimators.speed.strapdown import TILT, VELOCITY, doubt, pivot_velocity

LIFT_SPEED = 0.4  # m/s; a foot reaches twice that in a walk at 0.25 m/s
LANDING_SHARE = 0.35  # of its peak speed, below which a pivot has landed
HITCH_S = 0.3  # a swing may falter for this long and go on
SWING_RATE = 0.5  # rad/s
CLEAR_SWING = 0.15  # rad; a stiff or dragged leg may swing less
QUIET_S = 0.08
REST_SPEED = 0.1  # m/s
SURE_FOOT_S, SURE_SHANK_S = 0.15, 0.3  # a limb that is quiet for this long rests, whatever its velocity seems
STILL_RATE = 0.3  # rad/s; a slow, flat foot turns faster in mid-swing, and so does a shank whose heel rises

# A shank never stops. Its ankle rests around mid-stance: after the loading has died away, and before the heel rises.
MID_STANCE = (0.23, 0.33)  # of a stride
SLOW_SHANK_RATE = 1.1  # rad/s; a shank that is quiet and slower than this rests outside that span too
HEEL_RISE = 0.48  # of a stride; a heel may creep up from here on
PUSH_OFF_ACC = 8.0  # m/s²; an ankle that exceeds it in that span is running, and does not rest
STRIDE_PER_SWING = 2.6  # at most, in walking; from lifting to landing
SHORTEST_STRIDE_S = 0.6


@kernel
def watch(strider: Record, time: float, dt: float) -> None:
    """Follows the pivot's motion, and notes when it lifts and lands."""
    body, limb = strider.body, strider.limb
    share = dt / (dt + limb.smoothing_s)
    once = blend(vec(strider.pivot_velocity[0]), pivot_velocity(body), share)
    twice = blend(vec(strider.pivot_velocity[1]), once, share)
    put_vec(strider.pivot_velocity[0], once)
    put_vec(strider.pivot_velocity[1], twice)
    strider.speed, strider.acceleration = norm(once), norm(sub(once, twice)) / limb.smoothing_s
    rate = sub(vec(strider.smooth_gyr), vec(body.gyr_bias))
    if strider.on_shank:
        strider.rate = norm(across(rate, vec(body.orientation[2])))
        excess = strider.acceleration - GRAVITY * doubt(body, TILT, 2)
    else:
        strider.rate = norm(rate)
        excess = max(
            abs(norm(vec(strider.smooth_acc)) - GRAVITY), strider.acceleration - 4.0 * GRAVITY * doubt(body, TILT, 2)
        )
    strider.quiet_for = strider.quiet_for + dt if strider.rate < limb.rest_rate and excess < limb.rest_acc else 0.0
    if strider.block_for > 0.0:
        return
    if not strider.swinging and strider.speed > LIFT_SPEED and strider.quiet_for == 0.0:
        _lift(strider, time)
    if strider.swinging and strider.rested_for == 0.0:
        _follow_swing(strider, time, dt)


@kernel
def rests(strider: Record, time: float) -> bool:
    body = strider.body
    allowed = REST_SPEED + 3.0 * doubt(body, VELOCITY, 3)
    sure = (
        strider.quiet_for > SURE_SHANK_S
        if strider.on_shank
        else strider.quiet_for > SURE_FOOT_S and strider.rate < STILL_RATE
    )
    slow = strider.speed < allowed or sure
    late = strider.on_shank and not strider.swinging and _phase(strider, time) > HEEL_RISE
    if strider.quiet_for >= QUIET_S and strider.rate < (STILL_RATE if late else SLOW_SHANK_RATE) and slow:
        return True
    return bool(
        strider.on_shank
        and MID_STANCE[0] < _phase(strider, time) < MID_STANCE[1]
        and strider.rate < strider.limb.rest_rate
        and strider.acceleration < PUSH_OFF_ACC
        and (strider.swung > CLEAR_SWING or strider.quiet_for > 0.0)
    )


@kernel
def has_rested(strider: Record, time: float) -> bool:
    """Whether this rest has told all that it will about the stride before it."""
    if strider.rested_for == 0.0 or strider.block_for > 0.0:
        return False
    over = _phase(strider, time) > MID_STANCE[1] and (strider.on_shank or strider.quiet_for == 0.0)
    return bool(over or strider.rested_for >= strider.limb.close_s)


@kernel
def _phase(strider: Record, time: float) -> float:
    return float((time - strider.landed_at) / strider.period)


@kernel
def _lift(strider: Record, time: float) -> None:
    strider.swinging, strider.lost = True, False
    strider.lifted_at = strider.swung_at = strider.landed_at = time
    strider.peak_speed = strider.swung = strider.rested_for = 0.0
    put_vec(strider.impact, (0.0, 0.0, 0.0))


@kernel
def _follow_swing(strider: Record, time: float, dt: float) -> None:
    """Keeps `landed_at` at the present for as long as the swing lasts."""
    body, waited = strider.body, time - strider.landed_at
    unbroken = waited < 1.5 * dt
    velocity = pivot_velocity(body)
    speed = math.hypot(velocity[0], velocity[1])
    faster = speed > strider.peak_speed and waited < HITCH_S and strider.quiet_for == 0.0
    if unbroken or faster:
        strider.peak_speed = max(strider.peak_speed, speed)
    moving = faster or (unbroken and speed > LANDING_SHARE * strider.peak_speed)
    if strider.on_shank:
        rate = rotate(mat(body.orientation), vec(strider.smooth_gyr))
        swing_rate = dot(rate, unit(cross(vec(body.travel), UP)))
        if swing_rate > SWING_RATE and (unbroken or strider.swung < 2.0 * CLEAR_SWING):
            strider.swung += swing_rate * dt
            strider.swung_at, moving = time, True
        elif strider.swung > CLEAR_SWING:  # the end of that swing is a sharper mark than a velocity that is in doubt
            gliding = speed > LANDING_SHARE * strider.peak_speed + doubt(body, VELOCITY, 3)
            moving = unbroken and gliding and time - strider.swung_at < 0.6 * (strider.swung_at - strider.lifted_at)
    if moving:
        strider.landed_at = time
        period = STRIDE_PER_SWING * (time - strider.lifted_at)
        known = time - strider.started_at
        strider.period = max(SHORTEST_STRIDE_S, known if known < period else 0.8 * period)
