"""Drivers on one computer and estimators on another: two network namespaces, joined by a veth pair."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
from probing import GAIT, KNEE, LEG, START_PATIENCE_S, running, wait_until, write_rig
from simulated import run

from gait_estimation.body.estimates import NO_DATA, VALID
from gait_estimation.body.rig import load_rig
from gait_estimation.drivers import open_driver
from gait_estimation.pipeline import Pipeline

ADDRESSES = ("192.0.2.1", "192.0.2.2")  # these exist in the two namespaces alone, which have no other link
HOST = "mount -t tmpfs tmpfs /dev/shm && ip link set lo up && echo up && exec sleep 900"
ECHO = f"""
import rclpy, time
from gait_estimation.msg import JointAngles
def show(m):
    print(time.time(), m.header.stamp.sec + m.header.stamp.nanosec / 1e9, m.angle[{KNEE}], m.status[{KNEE}], flush=True)
rclpy.init()
node = rclpy.create_node("echo")
node.create_subscription(JointAngles, "/gait/joint_angles", show, 1000)
rclpy.spin(node)
"""


@pytest.fixture
def computers(dds):
    """For each, the words that run a command on it."""
    if not all(map(shutil.which, ("ip", "nsenter", "unshare"))):
        pytest.skip("needs ip, nsenter and unshare: sudo apt install iproute2 util-linux")
    with ExitStack() as stack:
        hosts = []
        for _ in ADDRESSES:
            host = subprocess.Popen(["unshare", "--net", "--mount", "sh", "-c", HOST], stdout=subprocess.PIPE)
            stack.enter_context(host)
            stack.callback(host.kill)
            assert host.stdout.readline() == b"up\n"
            hosts.append(host.pid)
        pair = f"ip link add cable netns {hosts[0]} type veth peer name cable netns {hosts[1]}"
        subprocess.run(pair.split(), check=True)
        prefixes = []
        for pid, address, peer in zip(hosts, ADDRESSES, ADDRESSES[::-1], strict=True):
            prefix = ["nsenter", f"--target={pid}", "--net", "--mount", f"--wd={os.getcwd()}"]
            subprocess.run(
                [*prefix, "sh", "-c", f"ip addr add {address}/24 dev cable && ip link set cable up"], check=True
            )
            prefixes.append([*prefix, "env", f"ROS_STATIC_PEERS={peer}"])
        for prefix in prefixes:
            state = [*prefix, "ip", "link", "show", "cable"]
            wait_until(lambda state=state: b"state UP" in subprocess.check_output(state), "the cable was up")
        yield prefixes


def test_the_same_angles_over_a_link_and_after_a_cut(computers, tmp_path):
    if os.environ.get("ROS_DISTRO") == "humble":
        pytest.skip("Humble has no ROS_STATIC_PEERS")
    wearer, controller = computers
    sensors = {name: {"driver": "simulated", "script": "stand 1, walk 300"} for name in LEG}
    rig = write_rig(tmp_path / "rig.yaml", sensors, timeout_s=0.3)
    driver = ("right_thigh_driver", "--ros-args", "-p", f"rig:={rig}", "-p", "wait_for:=angles")

    def heard(since=0.0):
        """Columns of arrival, stamp, knee angle and status."""
        lines = Path(tmp_path / "echo").read_text().split("\n")[:-1]
        rows = np.array([line.split() for line in lines if line[:1].isdigit()], float).reshape(-1, 4)
        return rows[rows[:, 0] > since].T

    def cable(state):
        subprocess.run([*wearer, "ip", "link", "set", "cable", state], check=True)
        return time.time()

    with (
        running(*controller, sys.executable, "-c", ECHO, log=tmp_path / "echo", quiet=True),
        running(*controller, *GAIT, "run", rig, "--nodes", "estimators", "--max-delay", 0.3, log=tmp_path / "log"),
    ):
        wait_until(lambda: heard().size, "the estimators ran", START_PATIENCE_S)
        with running(*wearer, sys.executable, "-m", "gait_estimation.nodes", *driver, log=tmp_path / "driver.log"):
            wait_until(lambda: (heard()[3] == VALID).sum() > 100, "the knee was valid")
            _, stamps, angles, statuses = heard()
            cut = cable("down")
            time.sleep(2)
            arrivals, _, _, during = heard(cut + 1)
            mended = cable("up")
            wait_until(lambda: (heard(mended)[3] == VALID).sum() > 100, "it had recovered")
            _, later_stamps, later_angles, later_statuses = heard(mended)
    assert len(arrivals) > 10 and (during == NO_DATA).all()

    simulation, start = open_driver("right_thigh", load_rig(rig)).simulation, stamps[stamps > 0][0]
    samples = [s._replace(time=start + s.time) for s in simulation.samples(0, later_stamps[-1] - start + 1)]
    offline = run(simulation, samples=samples, pipeline=Pipeline(load_rig(rig)))

    def error_deg(stamps, angles, statuses):
        error = angles - np.interp(stamps, offline.time, offline.angles[:, KNEE])
        return np.degrees(np.abs(error[statuses == VALID]))

    assert error_deg(stamps, angles, statuses).max() < 0.01
    assert error_deg(later_stamps, later_angles, later_statuses).mean() < 3
