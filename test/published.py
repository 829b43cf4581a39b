"""Holds what a graph published against what `gait estimate` writes."""

import numpy as np
import pandas as pd
from probing import angles_deg, time_of

from gait_estimation.body.estimates import VALID
from gait_estimation.body.segments import ANGLE_NAMES, SIDES
from gait_estimation.cli.main import main
from gait_estimation.nodes.encoding import EVENT_NUMBERS, SIDE_NUMBERS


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
