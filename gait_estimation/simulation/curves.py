"""Curves through key frames, with a continuous acceleration."""

import math
from array import array

import numpy as np
from scipy.interpolate import PPoly

from gait_estimation.body.arrays import Floats

FREE = math.nan  # a rate or acceleration that the neighbouring keys decide


class Keys:
    """Key frames of one quantity, in any order. Of two at the same time, the later one counts."""

    def __init__(self) -> None:
        self._numbers = array("d")

    def add(self, time: float, value: float, rate: float = FREE, acceleration: float = FREE) -> None:
        self._numbers.extend((time, value, rate, acceleration))

    def hold(self, time: float, value: float = 0.0) -> None:
        self.add(time, value, 0.0, 0.0)

    def curve(self, *, overshoot: bool = False) -> "Curve":
        """Without `overshoot`, the curve turns round only at keys. Between two equal keys it is always level."""
        keys = np.array(self._numbers).reshape(-1, 4)[::-1]
        _, latest = np.unique(np.round(keys[:, 0], 6), return_index=True)
        if len(latest) < 2:
            value = keys[0, 1] if len(keys) else 0.0
            return Curve(np.array([0.0, 1.0]), np.full(2, value), np.zeros(2), np.zeros(2))
        time, value, rate, acceleration = keys[latest].T
        span = np.diff(time)
        slope = np.diff(value) / span
        before, after = slope[:-1], slope[1:]
        weight = span[1:] / (span[:-1] + span[1:])
        natural = weight * before + (1 - weight) * after
        if not overshoot:
            limit = 2 * np.minimum(np.abs(before), np.abs(after)) * (before * after > 0)
            natural = np.clip(natural, -limit, limit)
        moving = before * after != 0
        rate = np.where(np.isnan(rate), np.pad(natural * moving, 1), rate)
        # The accelerations that cubics would have on either side of each key
        arriving = ((2 * rate[:-1] + 4 * rate[1:] - 6 * slope) / span)[:-1]
        leaving = ((6 * slope - 4 * rate[:-1] - 2 * rate[1:]) / span)[1:]
        natural = (1 - weight) * arriving + weight * leaving
        acceleration = np.where(np.isnan(acceleration), np.pad(natural * moving, 1), acceleration)
        return Curve(time, value, rate, acceleration)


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


def soft_positive(value: Floats, width: Floats) -> Floats:
    """max(value, 0) with the corner rounded over ±width. It is never less than that."""
    x = np.clip(value / np.maximum(width, 1e-12), -1.0, 1.0)
    return np.maximum(value, 0.0) + width * ((3 + 6 * x**2 - x**4) / 16 - np.abs(x) / 2)


def around(time: Floats, step: float) -> Floats:
    """The times a step earlier, the times themselves, and a step later: what `derivatives` needs."""
    return np.concatenate([time - step, time, time + step])


def derivatives(values: Floats, step: float) -> tuple[Floats, Floats, Floats]:
    """Value, rate and acceleration, from values at the times that `around` gave."""
    before, now, after = np.split(values, 3)
    return now, (after - before) / (2 * step), (after - 2 * now + before) / step**2
