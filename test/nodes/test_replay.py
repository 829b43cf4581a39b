"""What comes over DDS is what `gait estimate` writes."""

import gzip
import itertools
import subprocess
import sys

import numpy as np
import pandas as pd
from probing import GAIT, START_PATIENCE_S, Probe, angles_deg, new_namespace, running, time_of, write_rig

from gait_estimation.body.estimates import VALID
from gait_estimation.body.segments import ANGLE_NAMES, SIDES
from gait_estimation.cli.main import main
from gait_estimation.nodes.encoding import EVENT_NUMBERS, SIDE_NUMBERS
from gait_estimation.recordings import TableWriter
from gait_estimation.simulation import simulate

WITHOUT_EVENTS_EXECUTOR = (
    "import sys; sys.modules['rclpy.experimental'] = None;"
    "from gait_estimation.nodes import process, spinning; assert not spinning.keeps_order(); process.main()"
)


def estimate(recording, out, *options):
    try:
        main(["estimate", str(recording), "--out", str(out), *options])
    except SystemExit as end:
        assert not end.code
    return {file.stem: pd.read_csv(file) for file in out.glob("*/*.csv")}


def assert_published(probe, tables, unfinished=0):
    """The tables' last frames may be `unfinished`: those that wait for a sample when the recording ends."""
    last = tables["angles"].time.iloc[-1 - unfinished] + 1e-6
    for topic in ("joint_angles", "left/phase", "right/phase"):
        probe.await_message(topic, lambda message: time_of(message) > last - 2e-6, since=0)

    def same(published, table, tolerance):
        assert len(table) and np.isfinite(table.to_numpy(float)[:, 1:]).any()
        np.testing.assert_allclose(np.array(published, float), table.to_numpy(float), atol=tolerance, rtol=0)

    def until_last(name, column="time"):
        return tables[name][tables[name][column] <= last]

    def frames(topic):
        return [message for message in probe.frames(topic) if time_of(message) <= last]

    angles = until_last("angles")[["time", *(f"{name}_deg" for name in ANGLE_NAMES)]]
    same(np.column_stack(angles_deg(frames("joint_angles"))), angles, 1e-4)
    phases = [[m.phase if m.status == VALID else np.nan for m in frames(f"{side}/phase")] for side in SIDES]
    same(np.transpose(phases), until_last("phase")[["left_phase", "right_phase"]], 1e-5)
    events = until_last("events", "detected")
    events = events.assign(side=events.side.map(SIDE_NUMBERS), event=events.event.map(EVENT_NUMBERS))
    heard = [(time_of(m), m.side, m.kind, time_of(m) + m.delay, np.degrees(m.angle)) for m in probe.messages("events")]
    same(
        [event for event in heard if event[3] <= last], events[["time", "side", "event", "detected", "angle_deg"]], 1e-4
    )
    strides = until_last("strides", "detected").dropna()[["end", "length_m", "speed_m_per_s", "rise_m"]]
    news = [m for m in probe.messages("walking_speed") if m.is_new and m.side and m.status == VALID]
    same([(time_of(m), m.length, m.speed, m.rise) for m in news if time_of(m) + m.delay <= last], strides, 1e-4)


def test_a_real_recording_through_separate_processes(dds, shared, tmp_path):
    recording, namespace = tmp_path / "walk.csv", new_namespace()
    with gzip.open(shared / "recordings/pittsburgh-2/signals.csv.gz", "rt") as whole:
        header, _, *rows = itertools.islice(whole, 1500)  # a stamp of zero could not be told from "no frame yet"
    recording.write_text("".join((header, *rows)))
    tables = estimate(recording, tmp_path / "out")
    command = ("play", recording, "--estimate", "--processes", "separate", "--rate", 20, "--wait-for", "probe")
    with Probe(namespace) as probe, running(*GAIT, *command, "--namespace", namespace, log=tmp_path / "log") as play:
        assert play.wait(START_PATIENCE_S) == 0
        assert_published(probe, tables)
    assert "Traceback" not in (tmp_path / "log").read_text()


def test_humbles_executor_with_methods_as_parameters(dds, tmp_path):
    wearer = simulate("walk 14", sensors=["right_thigh", "right_shank", "right_foot", "right_insole"])
    recording, namespace = tmp_path / "walk.csv", new_namespace()
    with TableWriter(recording, wearer.rig) as table:
        for sample in wearer.samples(0.01):
            table.write(sample)
    tables = estimate(recording, tmp_path / "out", "--angles", "hinge", "--events", "shank-angle")
    rig = write_rig(tmp_path / "rig.yaml", {name: {} for name in wearer.rig.sensors})
    parameters = ("-p", f"rig:={rig}", "-p", "angles:=hinge", "-p", "events:=shank-angle", "-r", f"__ns:=/{namespace}")
    nodes = (sys.executable, "-c", WITHOUT_EVENTS_EXECUTOR, "angles", "phase", "speed", "--ros-args", *parameters)
    with Probe(namespace) as probe, running(*nodes, log=tmp_path / "log") as estimators:
        probe.await_outputs()
        play = (*GAIT, "play", recording, "--rate", "20", "--namespace", namespace, "--wait-for", "angles")
        subprocess.run(play, check=True, timeout=START_PATIENCE_S)
        assert_published(probe, tables)
    assert estimators.returncode == 0
