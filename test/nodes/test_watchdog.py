from gait_estimation.nodes.watchdog import Watchdog

NOW = 1.7e9


def admits(watchdog, stamp, steady, wall=None, **flags):
    watchdog.heard_at = steady
    return watchdog.admits(stamp, NOW + steady if wall is None else wall, steady, **flags)


def test_old_data_is_not_admitted_from_the_first_frame_on():
    watchdog = Watchdog(0.05, 0.05)
    assert not any(admits(watchdog, NOW + step / 100 - 2, step / 100) for step in range(60_000))
    assert admits(watchdog, NOW + 599.91, 600)


def test_replayed_stamps_and_no_limit_pass():
    assert admits(Watchdog(0.05, 0.05), NOW - 5, 0, replayed=True)
    assert admits(Watchdog(0.05, 0.0), NOW - 5, 0)


def test_a_backlog_shows_on_a_slow_clock_of_the_device():
    watchdog = Watchdog(0.05, 0.05)
    assert all(admits(watchdog, 100 + 0.99 * step / 100, step / 100) for step in range(6000))
    assert watchdog.on_other_clock
    assert not admits(watchdog, 100 + 0.99 * 60, 61)
    assert admits(watchdog, 100 + 0.99 * 61, 61)


def test_a_backlog_shows_when_the_sensors_clock_is_ahead():
    watchdog = Watchdog(0.05, 0.05)
    assert admits(watchdog, NOW + 3, 0)
    assert not admits(watchdog, NOW + 3.01, 1)


def test_setting_the_computers_clock_is_no_delay():
    watchdog = Watchdog(0.05, 0.05)
    assert admits(watchdog, NOW, 0)
    assert admits(watchdog, NOW + 0.01, 0.01, wall=NOW + 86_400)


def test_starves_in_silence_and_on_samples_that_make_no_frame():
    watchdog = Watchdog(0.05, 0.05)
    assert watchdog.is_starved(0)
    admits(watchdog, NOW, 0)
    assert not watchdog.is_starved(0.04)
    assert watchdog.is_starved(0.06)
    watchdog.heard_at = 0.08
    assert not watchdog.is_starved(0.08)
    assert watchdog.is_starved(0.11)
