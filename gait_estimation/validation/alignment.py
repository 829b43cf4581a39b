"""Finds what to add to a reference's times to put them on the recording's clock."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import fft

from gait_estimation.body import estimates
from gait_estimation.body.arrays import Floats
from gait_estimation.validation.references.reference import HEEL_STRIKE, Reference
from gait_estimation.validation.series import nearest
from gait_estimation.validation.track import Track

STEP_S = 0.02  # of the search; a parabola through the best three places refines it
SEARCHED_S = 3600.0  # of either clock, from its start
LEAST_OVERLAP = 0.5  # of the most that any offset gives
LEAST_OVERLAP_S = 0.8  # about a stride
LEAST_FIT = 0.7
RIVAL_APART_S = 0.3  # nearer offsets are the same peak
RIVAL_MISFIT = 1.5  # times the best offset's; on a treadmill every stride is much like the next
LEAST_MISFIT = 1e-3  # smaller differences come from the grid
STRIKE_WIDTH_S, STRIKE_REACH_S = 0.06, 0.4


class Alignment(NamedTuple):
    offset_s: float
    fit: float  # the correlation at that offset
    fit_as_given: float  # and with no offset; 0 if the clocks do not overlap
    rival_s: float | None  # another offset that fits nearly as well
    basis: str


def find_offset(track: Track, reference: Reference) -> Alignment | None:
    """From the angles, whose sign plays no part, or else from the heel strikes. None if nothing fits."""
    (first, last), start = reference.span(), float(track.time[0])
    own_times = start + np.arange(0, min(track.time[-1] - start, SEARCHED_S), STEP_S)
    times = first + np.arange(0, min(last - first, SEARCHED_S), STEP_S)
    if min(len(own_times), len(times)) < 2:
        return None
    offsets = start - first + STEP_S * np.arange(1 - len(times), len(own_times))
    for basis, pairs in (("angles", _angles), ("heel strikes", _strikes)):
        fits = _fits(pairs(track, reference, own_times, times), len(offsets), signed=basis != "angles")
        if fits[best := int(fits.argmax())] >= LEAST_FIT:
            others = np.where(np.abs(offsets - offsets[best]) > RIVAL_APART_S, fits, 0.0)
            rival = int(others.argmax())
            (offset, fit), (rival_s, rival_fit) = (_peak(offsets, fits, index) for index in (best, rival))
            close = 1 - rival_fit < RIVAL_MISFIT * max(1 - fit, LEAST_MISFIT)
            as_given = float(np.interp(0.0, offsets, fits, left=0.0, right=0.0))
            return Alignment(round(offset, 4), fit, as_given, rival_s if close else None, basis)
    return None


def _angles(track: Track, reference: Reference, own_times: Floats, times: Floats) -> Iterator[tuple[Floats, Floats]]:
    names = [name for name in reference.angles if np.isfinite(track.angle(name).values).any()]
    for name in [name for name in names if "flexion" in name] or names:
        yield track.angle(name).at(own_times), reference.angles[name].at(times)


def _strikes(track: Track, reference: Reference, own_times: Floats, times: Floats) -> Iterator[tuple[Floats, Floats]]:
    """A bump at each strike. A reference need not list every stride, so it counts only near its own."""
    for side, cycles in reference.cycles.items():
        if len(found := track.events[side, estimates.HEEL_STRIKE][:, 0]) and len(cycles) > 2:
            own, listed = _distance(own_times, found), _distance(times, cycles[:, HEEL_STRIKE])
            listed[listed > STRIKE_REACH_S] = np.nan
            yield np.exp(-0.5 * (own / STRIKE_WIDTH_S) ** 2), np.exp(-0.5 * (listed / STRIKE_WIDTH_S) ** 2)


def _distance(times: Floats, moments: Floats) -> Floats:
    return np.abs(times - moments[nearest(moments, times)])


def _fits(pairs: Iterator[tuple[Floats, Floats]], count: int, signed: bool) -> Floats:
    """The correlation at every offset, over the samples that both know. Pairs that move more weigh more."""
    shared, scale, overlap = np.zeros((3, count))
    size = fft.next_fast_len(count, real=True)
    for pair in pairs:
        if not all(np.isfinite(values).any() for values in pair):
            continue
        centred = [values - np.nanmean(values) for values in (pair[0], pair[1][::-1])]
        own, other = ([fft.rfft(p, size) for p in np.nan_to_num([v * 0 + 1, v, v * v])] for v in centred)
        n, x, y, xx, yy, xy = (
            fft.irfft(own[i] * other[j], size)[:count] for i, j in ((0, 0), (1, 0), (0, 1), (2, 0), (0, 2), (1, 1))
        )
        covariance = xy - x * y / np.maximum(n, 1)
        shared += covariance if signed else np.abs(covariance)
        scale += np.sqrt(np.abs((xx - x * x / np.maximum(n, 1)) * (yy - y * y / np.maximum(n, 1))))
        overlap = np.maximum(overlap, n)
    # Two stretches of standing can correlate well by chance.
    enough = (overlap >= max(LEAST_OVERLAP * overlap.max(), LEAST_OVERLAP_S / STEP_S)) & (scale > 0.2 * scale.max())
    return np.divide(shared, scale, out=np.zeros(count), where=enough)


def _peak(offsets: Floats, fits: Floats, index: int) -> tuple[float, float]:
    before, top, after = np.pad(fits, 1)[index : index + 3]
    bend = before - 2 * top + after
    shift = (before - after) / (2 * bend) if bend < 0 < min(before, after) and top >= max(before, after) else 0.0
    return float(offsets[index] + shift * STEP_S), min(float(top - (before - after) * shift / 4), 1.0)
