import signal
import subprocess
import sys

import pytest
from exports import imu_rows
from mcap.reader import make_reader
from rosbags.highlevel import AnyReader

from gait_estimation import ImuSample, InputError, InsoleSample, MagSample, Rig
from gait_estimation.body.mounting import Mounting
from gait_estimation.recordings import BagWriter, open_recording

RIG = Rig.from_dict(
    {
        "wearer": {"height_m": 1.6},
        "sensors": {
            "right_shank": {"topic": "/unit7/data", "magnetometer": True},
            "right_shank2": {"gyroscope": False},
            "left_insole": {},
        },
        "estimators": {"angles": "hinge"},
    }
)
SAMPLES = [
    sample
    for time in (n / 100 for n in range(300))
    for sample in (
        MagSample("right_shank", time, (2e-5, 0.0, -4e-5)),
        ImuSample("right_shank", time, (time, 0.1, 9.8), (0.2, -time, 0.3)),
        ImuSample("right_shank2", time, (0.3, time, 9.7)),
        InsoleSample("left_insole", time, 700.0, (0.1, -0.2), (1.0, time)),
    )
]

RECORDER = """
import os, resource, signal, sys
from gait_estimation import ImuSample, InputError, Rig
from gait_estimation.recordings import BagWriter

if sys.argv[2] == "full":
    resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))
try:
    with BagWriter(sys.argv[1], Rig.from_dict({"sensors": {"right_shank": {}}}), live=True) as bag:
        for n in range(3020):
            bag.write(ImuSample("right_shank", n / 100, (n, 0, 9.8), (0, 1, 0)))
            if n % 50 == 49:
                bag.flush()
                print(n + 1, flush=True)
        os.kill(os.getpid(), signal.SIGKILL)
except InputError as error:
    sys.exit(str(error))
"""


def write(path, **options):
    with BagWriter(path, RIG, **options) as bag:
        for sample in SAMPLES:
            bag.write(sample)
    return path


def test_samples_rig_and_mounting_come_back(tmp_path, caplog):
    mounting = Mounting(sensors={"right_shank": {"rotation": ((0, 1, 0), (0, 0, 1), (1, 0, 0))}})
    recording = open_recording(write(tmp_path / "walk", mounting=mounting))
    assert list(recording.samples()) == SAMPLES
    assert (recording.rig.wearer, recording.rig.estimators) == (RIG.wearer, RIG.estimators)
    assert not recording.rig.sensors["right_shank2"].gyroscope
    assert recording.mounting == mounting
    assert not caplog.messages


def test_the_mcap_library_alone_opens_it_with_definitions_and_rig(tmp_path):
    with open(write(tmp_path / "walk") / "walk_0.mcap", "rb") as file:
        reader = make_reader(file, validate_crcs=True)
        found = [(channel.topic, schema) for schema, channel, _ in reader.iter_messages()]
        assert "height_m: 1.6" in next(reader.iter_metadata()).metadata["rig"]
    assert len(found) == len(SAMPLES)
    schema = dict(found)["/gait/left_insole/pressure"]
    assert schema.encoding == "ros2msg"
    assert b"float64[] cells" in schema.data and b"MSG: std_msgs/Header" in schema.data


def test_rosbags_decodes_it_from_its_own_definitions(tmp_path):
    with AnyReader([write(tmp_path / "walk")]) as reader:
        last = {c.topic: (data, c.msgtype) for c, _, data in reader.messages()}
        assert reader.deserialize(*last["/unit7/data"]).angular_velocity.y == -2.99
        assert list(reader.deserialize(*last["/gait/left_insole/pressure"]).cells) == [1.0, 2.99]


@pytest.mark.parametrize("end", ["killed", "full"])
def test_all_that_was_flushed_outlives_the_recorder(end, tmp_path, caplog):
    done = subprocess.run([sys.executable, "-c", RECORDER, tmp_path / "walk", end], capture_output=True, text=True)
    if end == "killed":
        assert done.returncode == -signal.SIGKILL
    else:
        assert done.stderr == f"{tmp_path}/walk: cannot be written: File too large.\n"
    rows, flushed = imu_rows(tmp_path / "walk"), int(done.stdout.split()[-1])
    assert len(rows) >= flushed > 100
    assert list(rows[:, 1]) == list(range(len(rows)))
    assert "is cut short" in caplog.text


def test_a_bag_that_is_not_live_appears_whole_or_not_at_all(tmp_path):
    with pytest.raises(KeyboardInterrupt), BagWriter(tmp_path / "walk", RIG) as bag:
        bag.write(SAMPLES[0])
        raise KeyboardInterrupt
    assert not list(tmp_path.iterdir())


def test_a_bag_is_never_written_over(tmp_path):
    with pytest.raises(InputError, match="exists already"):
        BagWriter(write(tmp_path / "walk"), RIG)
