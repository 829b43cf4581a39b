"""How far estimates lie from a reference. An error is always the estimate less the reference."""

from collections.abc import Mapping

import numpy as np

from gait_estimation.body import estimates
from gait_estimation.body.arrays import Floats
from gait_estimation.validation.figures import Row
from gait_estimation.validation.gait import curves, cycle_times
from gait_estimation.validation.references.reference import HEEL_STRIKE, NEXT_HEEL_STRIKE, SPEED, TOE_OFF, Reference
from gait_estimation.validation.series import Series, correlation, nearest, rms
from gait_estimation.validation.track import Track

AGREEMENT_SDS = 1.96  # hold 95 % of normal errors
SHORTEST_DRIFT_S = 20.0  # over fewer strides, a slope tells of the strides and not of time
SETTLED_S = 1.0
MATCH_S = 0.2  # an event that is further off is missed
PHASE_SHARES = np.arange(0.005, 1, 0.01)
LEAST_COVERED = 0.6  # of a window, by strides
EVENT_COLUMNS = {estimates.HEEL_STRIKE: HEEL_STRIKE, estimates.TOE_OFF: TOE_OFF}


def score_angle(track: Track, reference: Reference, name: str, cycles: Floats) -> Row:
    side, _, what = name.partition("_")
    truth, estimate = reference.angles[name], track.angle(name)
    values = estimate.at(truth.time)
    valid = np.isfinite(values - truth.values)
    row: Row = {
        "what": what,
        "side": side,
        "valid_pct": 100 * valid.sum() / np.isfinite(truth.values).sum(),
        "settle_s": _time_to_settle(estimate),
        "reference_sd_deg": np.nanstd(truth.values),
    }
    if valid.sum() < 2:
        return row
    times, values, true = truth.time[valid], values[valid], truth.values[valid]
    error = values - true
    by_stride = curves(cycles, estimate, truth)
    ranges = np.ptp(by_stride, axis=2).mean(axis=1) if by_stride.size else (np.ptp(values), np.ptp(true))
    row |= _agreement(error, "deg") | {
        "centred_rmse_deg": error.std(),
        "p99_deg": np.percentile(np.abs(error - error.mean()), 99),
        "r": correlation(values, true),
        "range_deg": ranges[0],
        "reference_range_deg": ranges[1],
    }
    if np.ptp(times) >= SHORTEST_DRIFT_S:
        row["drift_deg_per_min"] = 60 * np.cov(times, error)[0, 1] / times.var(ddof=1)
    if name in reference.trusted_zeros:
        stated = track.std(name).at(times)
        row |= {"rmse_deg": rms(error), "stated_sd_deg": stated.mean()}
        row["within_2_sd_pct"] = 100 * np.mean(np.abs(error) < 2 * stated) if np.isfinite(stated).all() else np.nan
    return row


def _agreement(errors: Floats, unit: str) -> Row:
    bias, spread = errors.mean(), errors.std(ddof=1) if len(errors) > 1 else np.nan
    return {
        f"bias_{unit}": bias,
        f"precision_{unit}": spread,
        f"lower_limit_{unit}": bias - AGREEMENT_SDS * spread,
        f"upper_limit_{unit}": bias + AGREEMENT_SDS * spread,
    }


def _time_to_settle(estimate: Series) -> float:
    edges = np.flatnonzero(np.diff(np.isfinite(estimate.values), prepend=False, append=False))
    starts, ends = estimate.time[edges[::2]], estimate.time[edges[1::2] - 1]
    lasting = starts[ends - starts >= SETTLED_S]
    return lasting[0] - estimate.time[0] if len(lasting) else np.nan


def event_errors(track: Track, cycles: Mapping[str, Floats], kind: str) -> Floats:
    """A row for each of the reference's events that was found: its time, the error, and how much later it was known."""
    rows = [np.empty((0, 3))]
    for side, listed in cycles.items():
        if len(own := track.events[side, kind]):
            true = listed[:, EVENT_COLUMNS[kind]]
            late = own[nearest(own[:, 0], true)] - true[:, None]
            rows.append(np.column_stack([true, late])[np.abs(late[:, 0]) < MATCH_S])
    return np.concatenate(rows)


def score_events(track: Track, cycles: Mapping[str, Floats]) -> list[Row]:
    rows = []
    for kind, column in EVENT_COLUMNS.items():
        listed = {side: own[np.isfinite(own[:, column])] for side, own in cycles.items()}
        if not (wanted := sum(map(len, listed.values()))):
            continue
        _, errors, delays = 1e3 * event_errors(track, listed, kind).T
        extra = sum(_extra(track.events[side, kind][:, 0], own, column) for side, own in listed.items())
        row: Row = {"what": kind, "count": wanted, "found_pct": 100 * len(errors) / wanted}
        row["extra_pct"] = 100 * extra / wanted
        if len(errors):
            row |= {"bias_ms": errors.mean(), "scatter_ms": errors.std(), "rmse_ms": rms(errors)}
            row["delay_ms"] = np.median(delays)
        rows.append(row)
    return rows


def _extra(found: Floats, cycles: Floats, column: int) -> int:
    """Events beyond the one that a listed cycle, or the time round a listed event, should hold."""

    def count(starts: Floats, ends: Floats) -> Floats:
        return np.where(np.isfinite(ends), np.searchsorted(found, ends, "right") - np.searchsorted(found, starts), 0)

    near = count(cycles[:, column] - 2 * MATCH_S, cycles[:, column] + 2 * MATCH_S)
    within = count(cycles[:, HEEL_STRIKE] - MATCH_S, cycles[:, NEXT_HEEL_STRIKE] - MATCH_S)
    return int(np.maximum(np.maximum(near, within) - 1, 0).sum())


def phase_errors(track: Track, cycles: Mapping[str, Floats]) -> Floats:
    """In % of a cycle, by cycle and PHASE_SHARES."""
    phases = [track.phase_at(side, cycle_times(own, PHASE_SHARES)) for side, own in cycles.items()]
    return 100 * ((np.concatenate([np.empty((0, len(PHASE_SHARES))), *phases]) - PHASE_SHARES + 0.5) % 1 - 0.5)


def score_phase(track: Track, cycles: Mapping[str, Floats]) -> list[Row]:
    if not len(errors := phase_errors(track, cycles)):
        return []
    valid = errors[np.isfinite(errors)]
    row: Row = {"what": "phase", "count": len(errors), "valid_pct": 100 * valid.size / errors.size}
    if valid.size:
        row |= {"rmse_pct": rms(valid), "bias_pct": valid.mean(), "p99_pct": np.percentile(np.abs(valid), 99)}
    return [row]


def window_speeds(track: Track, windows: Floats) -> Floats:
    """A row for each window that strides cover: the reference's speed, the strides' mean and their spread."""
    starts, ends, speeds = (track.strides[key] for key in ("start", "end", "speed"))
    middles, rows = (starts + ends) / 2, []
    sorted_starts, sorted_ends = np.sort(starts), np.sort(ends)
    for start, end, true in windows:
        inside, times = (middles >= start) & (middles <= end), np.linspace(start, end, 50)
        covered = np.searchsorted(sorted_starts, times, "right") > np.searchsorted(sorted_ends, times)
        if inside.any() and covered.mean() >= LEAST_COVERED:
            rows.append((true, np.average(speeds[inside], weights=(ends - starts)[inside]), speeds[inside].std()))
    return np.reshape(rows, (-1, 3))


def score_speed(track: Track, windows: Floats) -> list[Row]:
    if not len(windows):
        return []
    true, speeds, spreads = window_speeds(track, windows).T
    row: Row = {"what": "speed", "count": len(windows), "valid_pct": 100 * len(true) / len(windows)}
    row["reference_m_per_s"] = windows[:, SPEED].mean()
    if len(true):
        row |= _agreement(speeds - true, "m_per_s")
        row |= {"rmse_m_per_s": rms(speeds - true), "stride_sd_m_per_s": spreads.mean()}
    return [row]
