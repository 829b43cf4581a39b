"""Jumps in a gyroscope's readings that no limb can make.

A real jolt also shakes the accelerometer. A jump out of smooth movement that leaves it calm comes from the sensor.
"""

from gait_estimation.body.arrays import Floats, Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import ZERO, add, norm, put_vec, scale, sub, vec
from gait_estimation.streams.checks.state import GLITCH, SPIKES, WARNING_HOLD_S, raise_trouble

MIN_SPIKE = 1.0  # rad/s; a smaller one turns a segment by less than a degree
MIN_STEP = 1.5  # rad/s
OVER_ROUGHNESS = 9.0  # a jump is so many times larger than any of the four before it
CALM_ACC = 0.45  # m/s² of jump in the accelerometer for each rad/s; impacts bring several times as much
NEAR = 0.2  # share of the jump by which the next reading may miss the old level, or the new one
ASTRAY_S = 0.4  # the fault lasts so long, unless the readings jump back sooner
SETTLE_S = 0.02
WILD_ACC, WILD_RATE = 600.0, 125.0  # 32 g and 4000 deg/s on all three axes at once


@kernel
def mend_wild_reading(watch: Record, acc: Floats, gyr: Floats) -> bool:
    """Repeats the last reading in place of one beyond any range. Several in a row are a wrong unit, and stay."""
    was_wild, watch.wild = watch.wild, norm(vec(acc)) > WILD_ACC or norm(vec(gyr)) > WILD_RATE
    if was_wild or not watch.wild or norm(vec(watch.last[3:])) > 0.2 * WILD_RATE:
        return False
    put_vec(acc, vec(watch.last))
    put_vec(gyr, vec(watch.last[3:]))
    raise_trouble(watch, SPIKES, WARNING_HOLD_S, 0.0)
    return True


@kernel
def mend_glitches(watch: Record, acc: Floats, gyr: Floats, dt: float) -> float:
    """Replaces a reading that jumps by its prediction. Gives the rad/s by which the gyroscope is in doubt."""
    last, slope = watch.last, watch.slope
    expected = (last[3] + dt * slope[3], last[4] + dt * slope[4], last[5] + dt * slope[5])
    miss, jump = sub(vec(gyr), expected), vec(watch.jump)
    size, jumped = norm(miss), norm(jump)
    if jumped > 0.0:
        put_vec(watch.jump, ZERO)
        if size < NEAR * jumped:
            raise_trouble(watch, SPIKES, WARNING_HOLD_S, jumped)
            return 0.0
        watch.smooth_count = 0
        if jumped > MIN_STEP and norm(sub(miss, jump)) < NEAR * jumped:
            watch.astray_for = SETTLE_S if watch.astray_for > 0.0 else ASTRAY_S
            raise_trouble(watch, GLITCH, watch.astray_for, jumped)
        return NEAR * jumped
    roughness = watch.roughness
    watch.smooth_count += 1
    if (
        size > MIN_SPIKE
        and watch.smooth_count > len(roughness) + 2
        and size > OVER_ROUGHNESS * max(roughness[0], roughness[1], roughness[2], roughness[3])
        and norm(sub(vec(acc), add(vec(last), scale(vec(slope), dt)))) < CALM_ACC * size
    ):
        put_vec(watch.jump, miss)
        put_vec(gyr, expected)
    else:
        roughness[watch.smooth_count % len(roughness)] = size
    return 0.0
