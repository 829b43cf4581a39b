"""Files as users' software saved them."""

import numpy as np
import pandas as pd
import pytest
from exports import imu_rows

from gait_estimation import InputError
from gait_estimation.recordings import open_recording
from gait_estimation.recordings.opensim import model_named, read_mot
from gait_estimation.recordings.replay import Settings, replay
from gait_estimation.streams.summary import worded

TREADMILL = {"left_shank": "86", "right_shank": "95", "left_foot": "8E", "right_foot": "93", "pelvis": "91"}


@pytest.fixture
def formats(shared):
    return shared / "formats"


def run(path, **settings):
    recording, pipeline = Settings(**settings).open(path)
    return list(replay(recording, pipeline)), "\n".join(worded(pipeline.findings()))


def valid_degrees(estimates, name):
    return np.degrees([angle.angle for e in estimates if (angle := e.angles[name]).status.name == "VALID"])


def test_xsens_asks_for_the_rate_and_then_equals_the_table_of_the_same_walk(formats, shared):
    with pytest.raises(InputError, match="--rate HZ"):
        open_recording(formats / "xsens-mtmanager/treadmill")
    recording = open_recording(formats / "xsens-mtmanager/treadmill", TREADMILL, 100)
    same = pd.read_csv(shared / "recordings/nijmegen-2/signals.csv.gz", nrows=2000)
    for sensor in TREADMILL:
        np.testing.assert_allclose(imu_rows(recording, sensor), same.filter(regex=f"time|{sensor}"), atol=6e-4)


@pytest.mark.parametrize(
    ("pattern", "text", "count", "rate_hz"),
    [
        ("xsens-mtmanager/other/MT2022*", "MT", 5, 100),
        ("apdm/apdm_format7.csv", "Right Ankle", 3, 128),
        ("apdm/imuData01.csv", "Middle", 1024, 128),
        ("witmotion/*", "WT901", 399, 200),
        ("bags/sparkfun_razor.bag", "imu", 2144, 69),
        ("other/sensor-logger", "Gyroscope", 2705, 100),
        ("other/ngimu-sensors.csv", "ngimu", 532, 50),
    ],
)
def test_it_is_read_in_si_units_at_its_rate(pattern, text, count, rate_hz, formats):
    rows = imu_rows(open_recording(next(formats.glob(pattern)), {"right_shank": text}, 100))
    assert len(rows) == count
    assert np.percentile(1 / np.diff(rows[:, 0]), [20, 80]) == pytest.approx(rate_hz, rel=0.08)
    assert np.median(np.linalg.norm(rows[:, 1:4], axis=1)) == pytest.approx(9.81, rel=0.08)
    assert np.percentile(np.abs(rows[:, 4:]), 90) < 8


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        ("xsens-mtmanager/other/*sit_to_stand*", "no accelerometer or gyroscope columns"),
        ("movella-dot/LTibia*", 'choose the mode "Rate Quantities"'),
        ("other/sensorconnect.csv", "gravity removed"),
    ],
)
def test_a_useless_export_is_told_why(pattern, cause, formats):
    with pytest.raises(InputError, match=cause):
        open_recording(next(formats.glob(pattern)))


@pytest.mark.parametrize(
    ("folder", "sides"), [("movella-dot/knee", ["right"]), ("ximu3/logged_lower_body", ["left", "right"])]
)
def test_knee_angles_come_with_no_options(folder, sides, formats):
    estimates = run(formats / folder)[0][-900:]  # both end with a walk
    for side in sides:
        knee = valid_degrees(estimates, f"{side}_knee_flexion")
        assert len(knee) > 0.3 * len(estimates)
        assert -20 < np.percentile(knee, 5) < 20 and 40 < np.percentile(knee, 99) < 130


def test_moticon_gives_events_phase_and_speed(formats):
    estimates, _ = run(formats / "moticon/230927_102231.txt")
    for side in ("left", "right"):
        assert sum((v.side, v.kind) == (side, "heel_strike") for e in estimates for v in e.events) >= 4
        assert any(getattr(e, f"{side}_phase").status.name == "VALID" for e in estimates)
    speeds = [stride.speed for e in estimates for stride in e.strides if stride.status.name == "VALID"]
    assert 0.5 < np.median(speeds) < 2.2


def test_a_slow_ros1_bag_has_both_faults_named(formats):
    _, said = run(next(formats.glob("bags/walking_trial*")))
    assert "40 Hz is needed" in said and "rad/s" in said


def test_a_bag_without_stamps_or_gravity_has_its_three_faults_named(formats, caplog):
    _, said = run(formats / "bags/imu_recording", sensors={"right_shank": "imu"})
    assert "are zero" in caplog.text and "40 Hz is needed" in said and "gravity" in said


def test_opensims_own_files_have_opposite_knees(formats):
    motion = read_mot(formats / "opensim/subject01_walk1_ik.mot")
    assert motion.model.knee_sign == -1
    assert np.degrees(motion.angles["right_knee_flexion"][0]) == pytest.approx(55.246, abs=0.001)
    assert model_named(str(formats / "opensim/Rajagopal2015_opensense.osim")).knee_sign == 1
