"""The last seconds of each shank's two accelerometers, at an even rate."""

import math

import numpy as np

from gait_estimation.body.arrays import Codes, Floats, Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.estimates import FAULT, NO_DATA, SETTLING, STANDING
from gait_estimation.body.rotations import blend, dot, norm, put_vec, sub, vec
from gait_estimation.body.samples import FAULTY, HELD
from gait_estimation.body.segments import SHANK, SHANK2
from gait_estimation.estimators.speed.two_accelerometers.filters import STEP_S

LENGTH = 500  # samples; enough strides for a mean reading, and for the high-pass to settle
LOOK_EVERY = 12  # samples
STILL_ACC = 0.6  # m/s² from the recent mean
RECENT_S = 0.2
STANDING_S = 1.8  # a shank is still for less than this in the slowest walk

HISTORY = np.dtype(
    [
        ("ring", "f8", (2, 3, LENGTH)),  # by sensor and axis
        ("count", "i8"),  # of finished samples since the last gap
        ("filled", "f8"),  # s of the sample in hand
        ("recent", "f8", 3),
        ("still_for", "f8"),
    ],
    align=True,
)


@kernel
def record(histories: Record, dt: float, accs: Floats, states: Codes) -> tuple[int, int]:
    """A bit for each side that is due for a look, and the wearer's state as the Announcer takes it."""
    due, failure, heard, moving = 0, NO_DATA, False, False
    for side in range(2):
        history, lower, upper = histories[side], vec(accs[SHANK[side]]), vec(accs[SHANK2[side]])
        worst = max(states[SHANK[side]], states[SHANK2[side]])
        if worst > HELD or not math.isfinite(dot(lower, upper)):
            history.count, history.filled, history.still_for = 0, 0.0, 0.0
            failure = FAULT if worst == FAULTY else failure
            continue
        put_vec(history.recent, blend(vec(history.recent), lower, dt / (dt + RECENT_S)))
        history.still_for = history.still_for + dt if norm(sub(lower, vec(history.recent))) < STILL_ACC else 0.0
        heard, moving = True, moving or history.still_for < STANDING_S
        left = dt
        while left > 0.0:
            part, slot = min(left, STEP_S - history.filled), history.count % LENGTH
            history.filled += part
            left -= part
            for sensor, reading in enumerate((lower, upper)):
                mean = history.ring[sensor, :, slot]
                put_vec(mean, blend(vec(mean), reading, part / history.filled))
            if history.filled > STEP_S - 1e-9:
                history.count, history.filled = history.count + 1, 0.0
                if history.count % LOOK_EVERY == side * LOOK_EVERY // 2 and history.still_for < STANDING_S:
                    due |= 1 << side
    return due, SETTLING if moving else STANDING if heard else failure


def latest(history: Record) -> Floats:
    """The finished samples by (sensor, axis, sample), oldest first."""
    count = int(history["count"])
    return np.take(history["ring"], np.arange(max(0, count - LENGTH + 1), count), axis=2, mode="wrap")
