"""Curves through key frames, with a continuous acceleration."""

import math
from array import array
from itertools import combinations_with_replacement

import numpy as np
from scipy.interpolate import PPoly
from scipy.linalg import solveh_banded

from gait_estimation.body.arrays import Floats

FREE = math.nan  # a rate or acceleration that the neighbouring keys decide
# The squared jerk of a quintic of unit duration, as a quadratic form in its change, and the rate and acceleration at
# its start and at its end
JERK_COST = np.array(
    [
        [720, -360, -60, -360, 60],
        [-360, 192, 36, 168, -24],
        [-60, 36, 9, 24, -3],
        [-360, 168, 24, 192, -36],
        [60, -24, -3, -36, 9],
    ]
)


class Keys:
    """Key frames of one quantity, in any order. Of two at the same time, the later one counts."""

    def __init__(self) -> None:
        self._numbers = array("d")

    def add(self, time: float, value: float, rate: float = FREE, acceleration: float = FREE) -> None:
        self._numbers.extend((time, value, rate, acceleration))

    def hold(self, time: float, value: float = 0.0) -> None:
        self.add(time, value, 0.0, 0.0)

    def curve(self, *, overshoot: bool = False) -> "Curve":
        """Without `overshoot`, a key beyond both its neighbours is a peak. Between equal keys the curve is level."""
        keys = np.array(self._numbers).reshape(-1, 4)[::-1]
        _, latest = np.unique(np.round(keys[:, 0], 6), return_index=True)
        if len(latest) < 2:
            value = keys[0, 1] if len(keys) else 0.0
            return Curve(np.array([0.0, 1.0]), np.full(2, value), np.zeros(2), np.zeros(2))
        time, value, rate, acceleration = keys[latest].T
        change = np.pad(np.diff(value), 1)
        turning = change[:-1] * change[1:]
        rate[np.isnan(rate) & ((turning == 0) if overshoot else (turning <= 0))] = 0.0
        acceleration[np.isnan(acceleration) & (turning == 0) & (rate == 0)] = 0.0
        return Curve(time, value, *_least_jerk(time, value, rate, acceleration))


def _least_jerk(time: Floats, value: Floats, rate: Floats, acceleration: Floats) -> tuple[Floats, Floats]:
    """Fills in the free rates and accelerations, so that the curve is as smooth as limbs move."""
    given = np.column_stack([rate, acceleration]).ravel()
    free = np.isnan(given)
    given[free] = 0.0
    span = np.diff(time)[:, None]
    index = 2 * np.arange(len(span))[:, None] + np.arange(4)
    scale = span ** np.array([1, 2, 1, 2])
    terms = np.column_stack([np.diff(value), given[index] * scale])
    gradient = np.bincount(index.ravel(), ((terms @ JERK_COST[:, 1:]) * scale / span**5).ravel())
    scale *= free[index] / span**2.5
    bands = np.zeros((4, len(given)))
    bands[0] = ~free
    for row, column in combinations_with_replacement(range(4), 2):
        bands[column - row, index[:, row]] += JERK_COST[row + 1, column + 1] * scale[:, row] * scale[:, column]
    given -= solveh_banded(bands, gradient * free, lower=True)
    return given[::2], given[1::2]


class Curve:
    """Quintics from key to key; constant before the first and after the last."""

    def __init__(self, time: Floats, value: Floats, rate: Floats, acceleration: Floats) -> None:
        span = np.diff(time)
        gap = (np.diff(value) - rate[:-1] * span) / span**2 - acceleration[:-1] / 2
        rate_gap = np.diff(rate) / span - acceleration[:-1]
        acceleration_gap = np.diff(acceleration) / 2
        coefficients = (
            (6 * gap - 3 * rate_gap + acceleration_gap) / span**3,
            (-15 * gap + 7 * rate_gap - 2 * acceleration_gap) / span**2,
            (10 * gap - 4 * rate_gap + acceleration_gap) / span,
            acceleration[:-1] / 2,
            rate[:-1],
            value[:-1],
        )
        self._pieces = PPoly(np.array(coefficients), time)

    def __call__(self, time: Floats, derivative: int = 0) -> Floats:
        return self._pieces(np.clip(time, self._pieces.x[0], self._pieces.x[-1]), derivative)


def ease(share: Floats) -> Floats:
    """From 0 to 1 as `share` goes from 0 to 1, at rest at both ends."""
    share = np.clip(share, 0.0, 1.0)
    return share**3 * (10 - 15 * share + 6 * share**2)


def around(time: Floats, step: float) -> Floats:
    """The times a step earlier, the times themselves, and a step later: what `derivatives` needs."""
    return np.concatenate([time - step, time, time + step])


def derivatives(values: Floats, step: float) -> tuple[Floats, Floats, Floats]:
    """Value, rate and acceleration, from values at the times that `around` gave."""
    before, now, after = np.split(values, 3)
    return now, (after - before) / (2 * step), (after - 2 * now + before) / step**2
