"""Even times in place of times of arrival, which come in bursts."""

import math
from itertools import pairwise

import numpy as np

from gait_estimation.body.arrays import Floats

PAUSE_S = 0.25  # arrival times that fall behind by this much, and stay so, follow lost samples
EVENING_S = 2.0  # an even clock follows the arrival times' mean pace over this long


def in_bursts(times: Floats) -> bool:
    """Whether these are times of arrival, or too coarse, and so say little about when a sample was taken."""
    steps = np.diff(times[np.isfinite(times)])
    if len(steps) < 16:
        return False
    usual = np.median(np.convolve(steps, np.ones(16) / 16, "valid")) or steps.mean()
    return bool(usual > 0 and np.mean(steps < usual / 4) > 0.25)


def evened(arrivals: Floats) -> Floats:
    """Evenly spaced times that follow the arrivals, with a gap only where samples were lost."""
    # A sample was taken before any later one arrived, which removes stamps that are out of order.
    arrivals = np.minimum.accumulate(arrivals[::-1])[::-1]
    count = len(arrivals)
    span = max(min(count // 4, 200), 1)
    spans = arrivals[span:] - arrivals[:-span]
    period = spans[spans < np.median(spans) + PAUSE_S].mean() / span or np.ptp(arrivals) / (count - 1)
    width = max(round(EVENING_S / period), 16)
    late = arrivals - period * np.arange(count)
    pauses = [
        int(row)
        for row in np.flatnonzero(np.diff(arrivals) > PAUSE_S) + 1
        if late[row : row + width].min() - late[max(row - width, 0) : row].min() > PAUSE_S
    ]
    times = np.empty(count)
    for start, end in pairwise([0, *pauses, count]):
        blocks = np.array_split(np.arange(start, end), math.ceil((end - start) / width))
        knots = [block.mean() for block in blocks], [np.percentile(late[block], 2) for block in blocks]
        rows = np.arange(start, end)
        times[start:end] = period * rows + np.interp(rows, *knots)
    return times
