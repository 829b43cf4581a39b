import numpy as np

from gait_estimation.body.estimates import NO_DATA, VALID
from gait_estimation.body.segments import SEGMENT_NAMES
from gait_estimation.nodes.watchdog import Watchdog
from gait_estimation.pipeline import Pipeline
from gait_estimation.simulation import simulate

NOW = 1.7e9


def admits(watchdog, stamp, steady, wall=None, **flags):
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


def test_a_silent_sensors_joint_is_no_data_from_the_time_out_on():
    wearer, watchdog, last_heard = simulate("stand 2, walk 14", sensors=SEGMENT_NAMES[4:]), Watchdog(0.05, 0.05), 12.0
    pipeline, sent = Pipeline(wearer.rig), []  # when, and the knee's and the ankle's status
    for sample in wearer.samples(0, 12.5):
        now = sample.time
        if sample.sensor == "right_foot" and now > last_heard:
            continue
        watchdog.heard[sample.sensor] = (now, NOW + now)
        for estimates in pipeline.push(sample._replace(time=NOW + now)):
            assert admits(watchdog, estimates.time, now)
            angles = watchdog.without_silent(estimates, now).angles
            sent.append((now, angles["right_knee_flexion"].status, angles["right_ankle_dorsiflexion"].status))
        if watchdog.is_starved(now):
            sent.append((now, NO_DATA, NO_DATA))
    times, knee, ankle = np.transpose(sent)
    assert ankle[times == last_heard] == VALID and not ankle[times > last_heard + 0.051].any()
    assert (knee[times > last_heard + 0.091] == VALID).all()
    assert np.diff(times).max() < 0.061
