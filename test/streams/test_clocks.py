import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gait_estimation.streams.clocks import DeviceClock, EvenClock

PERIOD = 0.01


def arrivals(taken, seed=0, burst_s=0.016, stall_s=0.1):
    """Through a USB adapter that delivers in bursts, to a computer that jitters, and stalls every 2 s."""
    rng = np.random.default_rng(seed)
    bursts = np.ceil(taken / burst_s + rng.random()).astype(int)
    sent = np.arange(bursts.max() + 1) * burst_s
    sent += rng.exponential(0.001, len(sent))
    stalled = (sent + 1) % 2 < stall_s
    sent[stalled] += stall_s - (sent[stalled] + 1) % 2
    arrived = np.maximum.accumulate(sent)[bursts]
    return arrived - (arrived - taken).min()


def batches(arrived):
    edges = [0, *(np.flatnonzero(np.diff(arrived)) + 1).tolist(), len(arrived)]
    return zip(edges, edges[1:], arrived[edges[:-1]].tolist(), strict=False)


def mapped(clock, readings, arrived):
    readings = readings.tolist()
    return np.array([stamp for a, b, arrival in batches(arrived) for stamp in clock.stamps(readings[a:b], arrival)])


def counted(clock, arrived):
    return np.array([stamp for a, b, arrival in batches(arrived) for stamp in clock.stamps(b - a, arrival)])


def test_a_wrapping_restarting_clock_that_drifts_stays_aligned_for_30_minutes():
    wrap = 2**32 / 19_660_800
    ticks = np.arange(90_000) * 2 * PERIOD
    taken = ticks / 1.01
    readings = np.where(ticks < 1000, ticks + 200, ticks - 1000) % wrap
    clock = DeviceClock([wrap])
    stamps = mapped(clock, readings, arrivals(taken, burst_s=0.097))
    kept = ~np.isnan(stamps)
    assert (clock.jumps, (~kept).sum()) == (1, 2)
    assert np.all(np.diff(stamps[kept]) > 0)
    assert np.nanmax(np.abs(stamps - taken)) < 2 * PERIOD  # one sample
    assert np.nanpercentile(np.abs(stamps - taken), 99) < 0.002
    assert clock.drift == pytest.approx(0.01, abs=1e-4)


@pytest.mark.parametrize("drift", [-0.01, -1e-4, 1e-4, 0.003, 0.01])
@pytest.mark.parametrize("has_clock", [True, False])
def test_bursts_and_stalls_leave_even_stamps(drift, has_clock):
    ticks = np.arange(7000) * PERIOD
    taken = ticks / (1 + drift)
    arrived = arrivals(taken)
    stamps = mapped(DeviceClock(), ticks + 5e4, arrived) if has_clock else counted(EvenClock(100), arrived)
    assert np.abs(stamps - taken).max() < PERIOD
    assert np.abs(stamps - taken)[500:].max() < 0.0025
    assert np.abs(np.diff(stamps)[500:] - PERIOD).max() < 0.002  # bursts of 16 ms place a sample within 2 ms


@pytest.mark.parametrize("wrap", [86400, 2**32 / 1e4])
def test_either_of_two_wraps_is_no_jump(wrap):
    taken = np.arange(300) * PERIOD
    stamps = mapped(DeviceClock([86400, 2**32 / 1e4]), (taken - 1.505) % wrap, taken)
    assert stamps == pytest.approx(taken, abs=1e-6)


@pytest.mark.parametrize("error", [-1e3, -0.02, 0.004, 0.015, 0.1, 1e9, math.nan])
def test_one_damaged_reading_bends_nothing(error):
    taken = np.arange(600) * PERIOD
    readings = taken.copy()
    readings[300] += error
    stamps = mapped(DeviceClock(), readings, taken)
    assert np.isnan(stamps).sum() <= 2
    assert np.nanmax(np.abs(stamps - taken)) < 0.001


def test_a_backlog_keeps_its_age():
    taken = np.arange(1000) * PERIOD
    arrived = np.where((taken > 4) & (taken < 7), 6.7 + (taken - 4) / 10, taken)
    assert mapped(DeviceClock(), taken, arrived) == pytest.approx(taken, abs=1e-4)
    assert counted(EvenClock(100), arrived) == pytest.approx(taken, abs=1e-4)


def test_a_burst_that_is_handed_over_sample_by_sample_is_no_loss():
    taken = np.arange(600) * PERIOD
    arrived = taken.copy()
    arrived[300] += 0.9 * PERIOD  # a slightly late one, and then a stall
    arrived[301:320] = taken[319]
    clock = EvenClock(100)
    stamps = np.array([clock.stamps(1, arrival)[0] for arrival in arrived.tolist()])
    assert stamps == pytest.approx(taken, abs=1e-4)


@pytest.mark.parametrize("lost", [1, 3, 20, 300])
def test_counted_stamps_leave_a_gap_for_lost_samples(lost):
    taken = np.delete(np.arange(1500) * PERIOD, np.arange(500, 500 + lost))
    stamps = counted(EvenClock(100), arrivals(taken, burst_s=0.001, stall_s=0))
    assert np.abs(stamps - taken)[530:].max() < 0.002


@pytest.mark.parametrize("named_hz", [None, 200, 50])
def test_an_unknown_or_wrong_rate_is_measured(named_hz):
    taken = np.arange(1500) / 94
    clock = EvenClock(named_hz)
    stamps = counted(clock, arrivals(taken))
    assert clock.rate_hz == pytest.approx(94, rel=0.002)
    assert np.all(np.diff(stamps) > 0)
    assert np.abs(stamps - taken)[700:].max() < 0.003


@given(st.lists(st.tuples(st.lists(st.floats(-1, 3) | st.floats(), max_size=6), st.floats(0, 1)), max_size=40))
def test_stamps_never_go_back(deliveries):
    device, even, now = DeviceClock([2.0]), EvenClock(), 0.0
    from_device, from_count = [], []
    for readings, wait in deliveries:
        now += wait
        from_device += [stamp for stamp in device.stamps(readings, now) if not math.isnan(stamp)]
        from_count += even.stamps(len(readings), now)
    for stamps in (from_device, from_count):
        assert np.all(np.isfinite(stamps))
        assert np.all(np.diff(stamps) > 0)
