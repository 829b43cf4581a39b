"""Values in time that may have holes."""

from typing import NamedTuple

import numpy as np

from gait_estimation.body.arrays import Floats, Ints

LONGEST_STEP_S = 0.05  # across which values are interpolated, unless the series is that slow throughout


class Series(NamedTuple):
    time: Floats  # s, rising
    values: Floats  # NaN where not valid

    def at(self, times: Floats) -> Floats:
        """NaN outside the series, in its gaps, and beside a value that is not valid."""
        if len(self.time) < 2:
            return np.full(np.shape(times), np.nan)
        after = np.clip(np.searchsorted(self.time, times), 1, len(self.time) - 1)
        values = np.interp(times, self.time, self.values, left=np.nan, right=np.nan)
        return np.where(self.time[after] - self.time[after - 1] < self.longest_step_s(), values, np.nan)

    def longest_step_s(self) -> float:
        return max(LONGEST_STEP_S, 1.5 * float(np.median(np.diff(self.time[:1000]))))

    def between(self, start: float, end: float) -> "Series":
        rows = slice(np.searchsorted(self.time, start), np.searchsorted(self.time, end, "right"))
        return Series(self.time[rows], self.values[rows])


def rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def correlation(first: Floats, second: Floats) -> float:
    """Pearson's r over the pairs that are known; NaN if either side is constant."""
    known = np.isfinite(first) & np.isfinite(second)
    if known.sum() < 3 or not np.ptp(first[known]) or not np.ptp(second[known]):
        return np.nan
    return float(np.corrcoef(first[known], second[known])[0, 1])


def nearest(moments: Floats, times: Floats) -> Ints:
    """For each time, the index of the nearest of the sorted `moments`, of which there must be some."""
    return np.searchsorted((moments[1:] + moments[:-1]) / 2, times)
