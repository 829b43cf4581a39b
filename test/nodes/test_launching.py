"""The launch files, under ROS's own `ros2 launch`."""

import os
import shutil
import signal
from pathlib import Path

import pytest
from probing import LEG, START_PATIENCE_S, Probe, new_namespace, running, time_of, write_rig

from gait_estimation.body.estimates import VALID
from gait_estimation.recordings import BagWriter
from gait_estimation.simulation import simulate

pytest.importorskip("launch_ros", reason="needs launch_ros, which only a ROS installation has")
if not (shutil.which("ros2") and shutil.which("gait") and "COLCON_PREFIX_PATH" in os.environ):
    pytest.skip("needs this package built with colcon, and its setup.bash sourced", allow_module_level=True)

LAUNCH = ("ros2", "launch", "gait_estimation")


@pytest.fixture(autouse=True)
def installed_code_only(dds, monkeypatch):
    checkout = str(Path(__file__).parents[2])
    folders = [folder for folder in os.environ["PYTHONPATH"].split(os.pathsep) if folder != checkout]
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(folders))


def test_live(tmp_path):
    rig, namespace = write_rig(tmp_path / "1: a.yaml", {n: {"driver": "simulated"} for n in LEG}), new_namespace()
    arguments = (f"rig:={rig}", f"namespace:={namespace}", "angles:=hinge", "predict_s:=0.02", "max_delay_s:=1")
    with Probe(namespace) as probe, running(*LAUNCH, "live.launch.py", *arguments, log=tmp_path / "log") as launch:
        probe.await_outputs()
        message = probe.await_knee(VALID)
        assert message.lead_time == 0.02 and not message.status[message.RIGHT_KNEE_ROTATION]
        os.killpg(launch.pid, signal.SIGINT)
        assert launch.wait(60) == 0
    assert (tmp_path / "log").read_text().count("process has finished cleanly") == 2


def test_replay(tmp_path):
    wearer, namespace = simulate("stand 1, walk 10", sensors=LEG), new_namespace()
    with BagWriter(tmp_path / "bag", wearer.rig) as bag:
        for sample in wearer.samples(0, 10):
            bag.write(sample)
    arguments = (f"recording:={tmp_path / 'bag'}", f"namespace:={namespace}", "rate:=10", "wait_for:=probe")
    with Probe(namespace) as probe, running(*LAUNCH, "replay.launch.py", *arguments, log=tmp_path / "log") as launch:
        assert launch.wait(START_PATIENCE_S) == 0
        probe.await_knee(VALID, since=0)
        assert [time_of(message) for message in probe.frames("joint_angles")] == [i / 100 for i in range(1, 1000)]
