"""Sensors under each other's names, as walking shows them.

A shank swings faster and further than its thigh, just after it, and with its foot. A swinging leg turns inward.
"""

import math

from gait_estimation.body.arrays import Floats, Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.segments import FOOT, LEFT, RIGHT, SHANK, THIGH
from gait_estimation.streams.checks.state import (
    LEGS_SWAPPED,
    SEGMENTS_SWAPPED,
    SIDES_SWAPPED,
    is_sound_up_to,
    raise_trouble,
    share_of,
)

POWER_MEMORY_S = 1.5
SHANK_LAG_S = 0.15  # behind its thigh
WALKING_POWER = 1.0  # (rad/s)² of a shank in slow walking; squats and sitting down leave a shank far below it
SWINGING_POWER = 0.3  # of a thigh in slow walking
RUNNING_POWER, RUNNING_SHAKE = 6.0, 3.5  # of a thigh; in running its shank is fastest half a stride later
OUTSWING = 1.5  # in power; a shank has 2 to 4.5 times its thigh's in walking
STAIRS_OUTSWING = 2.3  # up a stair the thigh turns faster, but is flung about no more than the shank
FLUNG = 0.3  # m/s² of mean force
IN_STEP = 0.75  # squats and jumps turn a thigh faster than its shank too, but both at the same moments
STEPPING_SHAKE = 0.5  # m/s²; squats shake a leg less
OUTSWUNG_S = 1.0
TRUST_S = 20.0  # of walking in the right order outweighs as much of squatting
PAIRING_MEMORY_S = 8.0
ALTERNATING = 0.3  # a smaller contrast, as in a jump with both legs, tells nothing
MOST_SWING = 3.0  # times the mean power; the first step after standing would outweigh many
PAIRED_S = 2.5  # of contrast, before sides are judged
MISMATCH = -0.15  # a correlation; sound legs give 0.2 to 0.8
STRAIGHT = 0.3  # rad/s; a turn twists both legs its own way
LEGS_PAIRED_S = 5.0
OUTWARD = -0.12  # a correlation


@kernel
def follow_power(watch: Record, power: float, dt: float) -> None:
    watch.power = power
    watch.late_power += dt / (dt + SHANK_LAG_S) * (power - watch.late_power)
    share = share_of(dt, watch.age, POWER_MEMORY_S)
    watch.mean_power += share * (power - watch.mean_power)
    watch.mean_yaw_rate += share * (watch.yaw_rate - watch.mean_yaw_rate)


@kernel
def compare_segments(watches: Record, dt: float) -> None:
    for side in (LEFT, RIGHT):
        thigh, shank = watches[THIGH[side]], watches[SHANK[side]]
        if not (_can_tell(thigh, SEGMENTS_SWAPPED) and _can_tell(shank, SEGMENTS_SWAPPED)):
            continue
        _correlate(thigh.in_step, thigh.power, shank.power, dt / POWER_MEMORY_S)
        apart = _correlation(thigh.in_step) < IN_STEP
        travels = thigh.unrest[0] > OUTSWING * shank.unrest[0] and min(thigh.shake, shank.shake) > STEPPING_SHAKE
        upper, lower = thigh.mean_power, shank.mean_power
        needed = OUTSWING if thigh.mean_force > shank.mean_force + FLUNG else STAIRS_OUTSWING
        if upper > max(WALKING_POWER, needed * lower) and lower > SWINGING_POWER and apart and travels:
            thigh.outswung_for = min(thigh.outswung_for + dt, 3.0 * OUTSWUNG_S)
        elif upper > lower > SWINGING_POWER:
            thigh.outswung_for -= 0.3 * dt * (0.0 < thigh.outswung_for < OUTSWUNG_S)
        elif lower > max(WALKING_POWER, OUTSWING * upper):
            thigh.outswung_for = max(thigh.outswung_for - dt, -TRUST_S)
        if thigh.outswung_for > OUTSWUNG_S:
            raise_trouble(thigh, SEGMENTS_SWAPPED, math.inf, SHANK[side])
            raise_trouble(shank, SEGMENTS_SWAPPED, math.inf, THIGH[side])
        elif thigh.outswung_for < 0.0:
            thigh.remaining[SEGMENTS_SWAPPED] = shank.remaining[SEGMENTS_SWAPPED] = 0.0


@kernel
def compare_sides(watches: Record, dt: float) -> None:
    """Each pair's left-minus-right swing must go with that of the pair below it."""
    thighs, shanks, feet = (
        _contrast(watches, THIGH),
        _contrast(watches, SHANK),
        _contrast(watches, FOOT),
    )
    knees = _pairing(watches[THIGH[LEFT]], thighs, shanks, dt)
    ankles = _pairing(watches[FOOT[LEFT]], feet, shanks, dt)
    counted = watches[THIGH[LEFT]].paired_for, watches[FOOT[LEFT]].paired_for
    if 0.0 < min(counted) <= PAIRED_S and max(counted) < 2.0 * PAIRED_S:
        return  # the other joint will soon tell which pair it is
    knees_cross, ankles_cross = knees < MISMATCH, ankles < MISMATCH
    if knees_cross or ankles_cross:
        # With only two pairs, either may be the wrong one.
        _blame(watches, THIGH, knees_cross and not ankles_cross, ankles > 0.0)
        _blame(watches, FOOT, ankles_cross and not knees_cross, knees > 0.0)
        _blame(watches, SHANK, not (knees > 0.0 or ankles > 0.0), knees_cross and ankles_cross)
    elif (knees > 0.0 or ankles > 0.0) and not (knees < 0.0 or ankles < 0.0):
        for pair in (THIGH, SHANK, FOOT):
            _blame(watches, pair, False, True)
    _compare_legs(watches, dt)


@kernel
def _can_tell(watch: Record, trouble: int) -> bool:
    return is_sound_up_to(watch, trouble) and watch.age > 0.5 and watch.mean_power > 0.0


@kernel
def _contrast(watches: Record, pair: tuple[int, int]) -> float:
    """How much more the left one swings than the right one just now. NaN unless those that are heard swing."""
    contrast, count = 0.0, 0
    for side in (LEFT, RIGHT):
        watch = watches[pair[side]]
        if _can_tell(watch, SIDES_SWAPPED):
            if watch.mean_power < SWINGING_POWER or (pair == THIGH and _runs(watch)):
                return math.nan
            if pair == FOOT:  # on stairs it turns fastest at other times than its shank, but it rests as in walking
                swing = MOST_SWING * min(watch.power / WALKING_POWER, 1.0) - 1.0
            else:
                swing = min((watch.late_power if pair == THIGH else watch.power) / watch.mean_power, MOST_SWING)
            contrast += (1 - 2 * side) * (swing - 1.0)
            count += 1
    # A lone thigh turns nearly as fast in stance as in swing.
    return contrast if count > (pair == THIGH) else math.nan


@kernel
def _runs(thigh: Record) -> bool:
    return thigh.mean_power > RUNNING_POWER or thigh.shake > RUNNING_SHAKE


@kernel
def _correlate(sums: Floats, a: float, b: float, share: float) -> None:
    sums[0] += share * (a * b - sums[0])
    sums[1] += share * (a * a - sums[1])
    sums[2] += share * (b * b - sums[2])


@kernel
def _correlation(sums: Floats) -> float:
    return sums[0] / math.sqrt(sums[1] * sums[2])


@kernel
def _pairing(keeper: Record, a: float, b: float, dt: float) -> float:
    if abs(a) + abs(b) > 2.0 * ALTERNATING:
        _correlate(keeper.pairing, a, b, dt / PAIRING_MEMORY_S)
        keeper.paired_for += dt
    return _correlation(keeper.pairing) if keeper.paired_for > PAIRED_S else math.nan


@kernel
def _blame(watches: Record, pair: tuple[int, int], blamed: bool, sure: bool) -> None:
    for row in pair:
        raise_trouble(watches[row], SIDES_SWAPPED, math.inf if blamed else 0.0, 1.0 if sure else 0.0)


@kernel
def _compare_legs(watches: Record, dt: float) -> None:
    """Comparing the two sides cancels the wearer's own turning."""
    inward, count = 0.0, 0
    for pair in (THIGH, SHANK):
        left, right = watches[pair[LEFT]], watches[pair[RIGHT]]
        if _can_tell(left, LEGS_SWAPPED) and _can_tell(right, LEGS_SWAPPED):
            swing = _contrast(watches, pair)
            if abs(swing) > ALTERNATING and abs(left.mean_yaw_rate + right.mean_yaw_rate) < 2.0 * STRAIGHT:
                for watch in (left, right):
                    own = watch.late_power / watch.mean_power - 1.0
                    _correlate(watch.swing_yaw, own, watch.yaw_rate - watch.mean_yaw_rate, dt / PAIRING_MEMORY_S)
                right.paired_for += dt
            if right.paired_for > LEGS_PAIRED_S:
                inward += 0.5 * (_correlation(right.swing_yaw) - _correlation(left.swing_yaw))
                count += 1
    if count and (inward > 0.0 or inward < count * OUTWARD):
        for row in (THIGH[LEFT], THIGH[RIGHT], SHANK[LEFT], SHANK[RIGHT]):
            raise_trouble(watches[row], LEGS_SWAPPED, math.inf if inward < 0.0 else 0.0, 0.0)
