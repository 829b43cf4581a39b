"""Lift and landing of a foot or a shank, from its forward speed, its rate of pitch and the jolt of the ground.

The speed over the ground says that a step is a forward step; the rest says when it began and ended. A positive rate
tips the toes down and the knee forward.
"""

import math

import numpy as np

from gait_estimation.body.arrays import Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import UP, Mat, Vec, cross, dot, rotate, unit
from gait_estimation.body.segments import GRAVITY

NOTHING, LIFTED, LANDED = range(3)

SMOOTH_S = 0.005  # makes fast, noisy and repeated readings alike; its delay is taken off each event
MIN_SPEED = 0.3  # m/s; a paretic foot in the slowest walk exceeds it
LIFT_SPEED = 0.35  # of the last swing's peak; the speed errs by less, even after a hard landing
PACE_S = 2.0  # the memory of that peak
START_SPEED = 0.1  # m/s; the foot has begun to move
SHANK_LEVER, FOOT_LEVER = 0.2, 0.05  # m; a usual height of the sensor above what it rolls on in stance
SHANK_REST_RATE, FOOT_REST_RATE = 1.0, 0.4  # rad/s, and
REST_ACC = 1.2  # m/s²: the size of the motion that a planted segment still shows
REST_PULL = 40.0  # 1/s; how fast rest brings the speed to zero
LEAK = 0.3  # 1/s; bounds the speed's drift where there is no rest
ACTIVITY_S = 0.05  # bridges the calm instant in the middle of a slow swing
PLANTED_S = (0.04, 0.15)  # after a landing the foot is surely down for this time, even in running
REST_S = 0.2  # a segment that is calm for this long has landed, whatever its speed seems to be
SETTLE_S = 0.5  # and for this time while it grows ever calmer: a brisk foot never quite rests
MAX_ACTIVITY = 30.0  # times that of rest; an impact must not be remembered for long
TRAVEL_S = 0.5  # the memory of which way the leg has been going
TOES_UP = 0.1  # rad above level; a foot that goes forward like this is stepping, however short the step
MIN_TRAVEL = 0.06  # m, forward within that memory; a heel that rises on the spot moves its sensor less
RAISED, RAISED_SPEED = 0.6, -0.2  # sine of the tilt, and m/s: a leg that is tipped so far and goes backward is raised
LOWERING = 3.0  # times that backward speed; a knee that only straightens again is slower than this
RAISED_S = 3.0  # the memory of it
PUSH_OFF_S = 0.4  # the memory of the push-off's peak rate
MIN_PUSH_OFF = 0.5  # rad/s
UNLOAD_S = 0.1  # a foot with no push-off is raised up to this long before it moves forward
LIFT_SHARE = 0.63  # of that peak: the rate collapses as the toes lose the ground
FOOT_LANDING_SPEED, SHANK_LANDING_SPEED = 0.4, 0.5  # of the swing's peak speed; a faster leg is still in the air
HALTED_SPEED = 0.1  # of the same; a foot can now land with its toes still rising, as on stairs
DRAWN_BACK = 0.35  # m/s; a foot in the air does not go backward this fast
JOLT_S = 0.015  # a jolt is the rise of the upward acceleration within about this time; the swing's own is slower
FOOT_JOLT, SHANK_JOLT = 3.0, 0.7  # m/s²: it has begun
HARD_FOOT_JOLT, HARD_SHANK_JOLT = 6.0, 1.5  # m/s²: it can only be the ground
ONSET_S = 0.03  # a jolt that began earlier than this before another sign of landing is not the landing's
MIN_SLAP = 1.0  # rad/s; only the ground brings the toes down faster than this and than the swing has raised them
BRAKING_SHARE = 0.25  # of the foot's peak braking: it ends as the heel meets the ground
RETRACTION_SHARE = 0.3  # of the shank's peak angular acceleration backward, which the ground ends too
JOLT_WAIT_S = 0.12  # after the retraction; a soft landing has no jolt
MIN_LENGTH = 0.1  # m; a shorter swing has not ended before its usual time, and is a shuffle if it ends then
MIN_SWING_S, USUAL_SWING_S, MAX_SWING_S = 0.15, 0.4, 2.0

SWING = np.dtype(
    [("swinging", "?"), ("armed", "?"), ("shuffling", "?"), ("reaching", "?"), ("grounded", "?")]
    + [
        (name, "f8")
        for name in (
            *("time", "event", "landed", "lifted", "rate", "forward", "upward", "velocity"),
            *("speed", "activity", "travel", "moving_since", "push_off", "push_off_at", "lift", "top_speed"),
            *("top_rate", "effort", "top_effort", "jolt", "eased_at", "jolted_at", "calmest", "length"),
            *("sideways", "active_at", "rested_at", "backward", "lowering"),
        )
    ],
    align=True,
)


@kernel
def restart_swing(s: Record, time: float) -> None:
    s.swinging = s.armed = s.shuffling = s.grounded = False
    s.velocity = s.sideways = s.travel = s.push_off = s.activity = s.rate = s.forward = s.upward = s.jolt = 0.0
    s.time = s.moving_since = s.rested_at = s.active_at = time
    s.backward = s.lowering = 0.0
    s.landed = s.lift = -math.inf


@kernel
def follow_swing(s: Record, is_foot: bool, time: float, gyr: Vec, acc: Vec, orientation: Mat) -> int:
    """Takes one reading. If it gives LIFTED or LANDED, `s.event` is when that happened."""
    dt = max(time - s.time, 1e-6)
    before = (s.rate, s.jolt)
    _move(s, is_foot, time, dt, gyr, acc, orientation)
    s.time = time
    toes_up = is_foot and orientation[2][0] > TOES_UP and s.rate < 0
    if not s.swinging:
        return _lift(s, time - SMOOTH_S, dt, before[0], toes_up)
    s.top_speed, s.top_rate = max(s.top_speed, s.speed), min(s.top_rate, s.rate)
    s.length += s.speed * dt
    s.reaching |= toes_up and s.speed > START_SPEED
    if s.shuffling and (s.length > MIN_LENGTH or s.reaching):
        s.shuffling, s.event = False, s.lifted
        return LIFTED
    if is_foot:
        return _foot_landing(s, time - SMOOTH_S, dt, before[1])
    return _shank_landing(s, time - SMOOTH_S, dt, before[0], before[1])


@kernel
def _move(s: Record, is_foot: bool, time: float, dt: float, gyr: Vec, acc: Vec, orientation: Mat) -> None:
    """Follows the forward speed of the point on which the segment rolls in stance, against the ground or the belt."""
    level = rotate(orientation, acc)
    ahead = unit(cross(rotate(orientation, (0.0, 1.0, 0.0)), UP))
    forward, upward = dot(level, ahead), level[2] - GRAVITY
    share = dt / (SMOOTH_S + dt)
    s.rate += share * (gyr[1] - s.rate)
    s.forward += share * (forward - s.forward)
    rise = share * (upward - s.upward)
    s.upward += rise
    s.jolt = max(0.0, s.jolt + rise) * JOLT_S / (JOLT_S + dt)

    lever, rest_rate = (FOOT_LEVER, FOOT_REST_RATE) if is_foot else (SHANK_LEVER, SHANK_REST_RATE)
    activity = min(MAX_ACTIVITY, dot(gyr, gyr) / rest_rate**2 + (s.forward**2 + s.upward**2) / REST_ACC**2)
    s.activity += (activity - s.activity) * dt / (ACTIVITY_S + dt)
    if activity > 1.0:
        s.active_at = time
    if s.activity < 1.0:
        s.rested_at = time
    rest = 0.0 if s.swinging else math.exp(-max(activity, s.activity))
    if not s.swinging and time - s.landed < SETTLE_S:
        if s.activity < s.calmest or PLANTED_S[0] < time - s.landed < PLANTED_S[1]:
            rest = 1.0
        if s.activity < s.calmest:
            s.calmest, s.push_off = s.activity, 0.0
    rolling = lever * s.rate * orientation[2][2]
    # The velocity is kept along and across the segment's own heading, as the level frame's heading can jump.
    turned = (gyr[0] * orientation[2][0] + gyr[2] * orientation[2][2]) * dt / max(0.5, 1 - orientation[2][1] ** 2)
    kept = math.exp(-dt * (LEAK + REST_PULL * rest))
    s.speed = (s.velocity + s.forward * dt + turned * s.sideways - rolling) * kept
    s.sideways = (s.sideways + cross(ahead, level)[2] * dt - turned * s.velocity) * kept
    s.velocity = s.speed + rolling
    s.travel += (s.speed - s.travel / TRAVEL_S) * dt
    s.grounded |= s.landed > -math.inf or time - s.active_at > SETTLE_S  # else the speed may have begun in mid-swing
    if s.speed > START_SPEED or s.activity < 1.0:
        s.backward = 0.0
    s.backward = min(s.backward, s.speed)
    s.lowering *= math.exp(-dt / RAISED_S) if time - s.active_at < RAISED_S / 3 else 0.0
    raised = orientation[2][0] < -RAISED and s.speed < 0.0 and s.backward < RAISED_SPEED
    if raised and s.grounded and not s.swinging:
        s.lowering = max(s.lowering, -LOWERING * s.backward)


@kernel
def _passed(time: float, dt: float, before: float, now: float, level: float) -> float:
    """When, within the last step, a signal passed a level."""
    return time - dt * min(1.0, max(0.0, (now - level) / (now - before))) if now != before else time


@kernel
def _lift(s: Record, time: float, dt: float, rate_before: float, toes_up: bool) -> int:
    if s.speed < START_SPEED:
        s.armed, s.moving_since = time - s.landed > PLANTED_S[0], time
    fading = math.exp((s.push_off_at - time) / PUSH_OFF_S) if s.lift > s.push_off_at else 1.0
    if s.rate > s.push_off * fading:
        s.push_off, s.push_off_at, s.lift = s.rate, time, -math.inf
    elif s.rate < LIFT_SHARE * s.push_off and s.lift < s.push_off_at:
        s.lift = _passed(time, dt, rate_before, s.rate, LIFT_SHARE * s.push_off)
    least = max(MIN_SPEED, LIFT_SPEED * s.top_speed * math.exp((s.landed - time) / PACE_S))
    stepping = s.speed > least and s.travel > MIN_TRAVEL
    if (
        not s.armed
        or (s.lowering > 0.0 and s.speed < s.lowering)
        or not (stepping or (toes_up and s.speed > least / 2 and s.travel > 0))
    ):
        return NOTHING
    if s.push_off > MIN_PUSH_OFF and s.lift > s.moving_since - MIN_SWING_S:
        s.event = s.lift
    elif s.rate < 0:
        s.event = min(
            s.moving_since, max(s.rested_at, s.moving_since - UNLOAD_S)
        )  # a leg that is lifted without a push-off
    else:
        return NOTHING
    s.lowering = 0.0
    s.swinging, s.reaching, s.lifted, s.top_speed = True, False, s.event, s.speed
    s.top_rate = s.effort = s.top_effort = s.length = 0.0
    s.eased_at, s.jolted_at = math.inf, -math.inf
    return NOTHING if s.shuffling else LIFTED


@kernel
def _foot_landing(s: Record, time: float, dt: float, jolt_before: float) -> int:
    """Once the foot is slow and its toes fall: a hard jolt, a slap, a pull backward or the end of braking shows it."""
    ready = s.speed < (FOOT_LANDING_SPEED if s.rate > 0 else HALTED_SPEED) * s.top_speed
    when = math.inf
    if _watch(s, time, dt, ready, -s.forward, BRAKING_SHARE, jolt_before, FOOT_JOLT):
        drawn_back = s.rate > 0 and s.speed < -DRAWN_BACK
        when = time if drawn_back or s.jolt > HARD_FOOT_JOLT or s.rate > max(MIN_SLAP, -s.top_rate) else s.eased_at
        if when - s.jolted_at < ONSET_S:
            when = min(when, s.jolted_at)
    return _land(s, time, when)


@kernel
def _shank_landing(s: Record, time: float, dt: float, rate_before: float, jolt_before: float) -> int:
    """Once the shank is slow and swings back: at a hard jolt, or when a soft one has come and retraction has eased."""
    ready = s.speed < SHANK_LANDING_SPEED * s.top_speed and s.rate > 0.1 * s.top_rate
    when = math.inf
    if _watch(s, time, dt, ready, (s.rate - rate_before) / dt, RETRACTION_SHARE, jolt_before, SHANK_JOLT):
        if s.rate > 0 and s.jolt > HARD_SHANK_JOLT:
            when = max(s.jolted_at, time - JOLT_S)
        elif s.jolted_at > s.eased_at - ONSET_S:
            when = max(s.eased_at, s.jolted_at)
        elif time - s.eased_at > JOLT_WAIT_S:
            when = s.eased_at
    return _land(s, time, when)


@kernel
def _watch(
    s: Record, time: float, dt: float, ready: bool, effort: float, share: float, jolt_before: float, jolt: float
) -> bool:
    """Notes when the effort that halts the leg has eased, and when the last jolt began. Whether the leg can land."""
    before, s.effort = s.effort, effort
    s.top_effort = max(s.top_effort, effort) if s.speed < s.top_speed else 0.0
    if jolt_before <= jolt < s.jolt:
        s.jolted_at = _passed(time, dt, jolt_before, s.jolt, jolt)
    if not ready or time - s.lifted < (MIN_SWING_S if s.length > MIN_LENGTH else USUAL_SWING_S):
        s.jolted_at = max(s.jolted_at, time) if s.jolt > jolt else s.jolted_at
        return False
    if effort < share * s.top_effort:
        s.eased_at = min(s.eased_at, _passed(time, dt, before, effort, share * s.top_effort))
    return True


@kernel
def _land(s: Record, time: float, when: float) -> int:
    if time - max(s.active_at, s.lifted + MIN_SWING_S) > REST_S:
        when = min(when, time - REST_S)
    if when > time and time - s.lifted < MAX_SWING_S:
        return NOTHING
    s.event = s.landed = min(when, time)
    s.swinging, s.armed, s.push_off, s.calmest = False, False, 0.0, math.inf
    announced, s.shuffling = not s.shuffling, s.length < MIN_LENGTH and not s.reaching
    return LANDED if announced else NOTHING
