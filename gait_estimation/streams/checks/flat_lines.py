"""Readings that stop changing: at the end of the range (clipping), or anywhere (a freeze)."""

import math

from gait_estimation.body.arrays import Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import Vec, norm
from gait_estimation.body.segments import GRAVITY
from gait_estimation.streams.checks.state import BRIEF_CLIPPING, CLIPPING, FROZEN, WARNING_HOLD_S, raise_trouble

LEAST_RANGE = (1.8 * GRAVITY, math.radians(110))  # chips go down to 2 g and 125 deg/s
BRIEF_S = (0.07, 0.035)  # an accelerometer's and a gyroscope's clipping at an impact is over by then
SHARP_ENTRY = (10.0, 2.0)  # per second, in units of the reading; a smooth peak that repeats a value is slower
CLIPPING_HOLD_S = 1.5  # to the next stride's swing, so that the status does not flicker
MOVING_RATE = 0.25  # rad/s; above any bias
FROZEN_S = 0.06  # all three axes, while it turns; longer than a repeated sample at 40 Hz
FROZEN_AT_REST_S = 0.25  # all six axes, while the wearer moves
STUCK_AXIS_S = 0.5
FROZEN_HOLD_S = 0.2


@kernel
def watch_flat_lines(watch: Record, acc: Vec, gyr: Vec, wearer_moves: bool, dt: float) -> float:
    """Gives the rad/s by which a clipped gyroscope is in doubt."""
    last, turning = watch.last, norm(gyr) > MOVING_RATE
    same_acc = acc[0] == last[0] and acc[1] == last[1] and acc[2] == last[2]
    same_gyr = gyr[0] == last[3] and gyr[1] == last[4] and gyr[2] == last[5]
    # Some gyroscopes read exactly zero at rest, and so does a perfect one.
    at_rest = same_acc and same_gyr and wearer_moves and norm(gyr) > 0.0
    pace = 1.0 if turning else FROZEN_S / FROZEN_AT_REST_S if at_rest else 0.0
    doubt = 0.0
    for part, (values, same) in enumerate(((acc, same_acc), (gyr, same_gyr))):
        watch.frozen_for[part] = watch.frozen_for[part] + pace * dt if same else 0.0
        if watch.frozen_for[part] > FROZEN_S:
            raise_trouble(watch, FROZEN, FROZEN_HOLD_S, part)
        for axis in range(3 if not same else 0):
            column, value = 3 * part + axis, values[axis]
            repeated = value == last[column] and value != 0.0
            watch.stuck_for[column] = watch.stuck_for[column] + dt * turning if repeated else 0.0
            if watch.stuck_for[column] > STUCK_AXIS_S:
                raise_trouble(watch, FROZEN, FROZEN_HOLD_S, part)
            if abs(value) < LEAST_RANGE[part]:
                watch.flat_for[column] = 0.0
            elif _is_clipped(watch, column, value, dt) and part == 1:
                doubt = max(doubt, 0.5 * watch.entry[column] * watch.flat_for[column])
    return doubt


@kernel
def _is_clipped(watch: Record, column: int, value: float, dt: float) -> bool:
    part, size = column // 3, abs(value)
    watch.peak[column] = max(watch.peak[column] * (1.0 - 0.1 * dt), size)
    if value != watch.last[column]:
        watch.flat_for[column], watch.entry[column] = 0.0, abs(value - watch.last[column]) / dt
        watch.entry[column] = max(watch.entry[column], abs(watch.slope[column]))
        return False
    watch.flat_for[column] += dt
    # A coarse sensor may repeat a value at a peak by chance, but not for long, nor at the same value as before.
    known = size == watch.limit[column]
    if not known and watch.flat_for[column] < 1.5 * dt:
        watch.limit[column] = size
        return False
    if not known or watch.entry[column] < SHARP_ENTRY[part] * 0.5 * size:
        return False
    figure = size if part else -size
    if watch.flat_for[column] > BRIEF_S[part]:
        raise_trouble(watch, CLIPPING, CLIPPING_HOLD_S, figure)
    elif watch.remaining[CLIPPING] > 0.0:
        watch.remaining[CLIPPING] = max(watch.remaining[CLIPPING], 2.0 * BRIEF_S[part])
    elif size > 0.9 * watch.peak[column]:
        raise_trouble(watch, BRIEF_CLIPPING, WARNING_HOLD_S, figure)
    return True
