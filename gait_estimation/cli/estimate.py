"""`gait estimate`: recordings in, tables of estimates out."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from gait_estimation.body.errors import InputError
from gait_estimation.cli import options


def estimate(
    recordings: options.RecordingsArgument,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Gets a folder of tables for each recording.")],
    rig: options.RigOption = None,
    angles: options.AnglesOption = None,
    events: options.EventsOption = None,
    phase: options.PhaseOption = None,
    speed: options.SpeedOption = None,
) -> None:
    """Estimate joint angles, gait phase, events and strides from recordings. Needs no ROS."""
    from gait_estimation.pipeline import Pipeline
    from gait_estimation.recordings import open_recording
    from gait_estimation.recordings.replay import replay
    from gait_estimation.recordings.results import ResultWriter

    methods = options.method_choices(angles=angles, events=events, phase=phase, speed=speed)
    given = options.load_checked_rig(rig, drivers=False, **methods) if rig else None
    failed = False
    for path in recordings:
        try:
            recording = open_recording(path, rig=given)
            pipeline = Pipeline(recording.rig.with_methods(**methods))
            with ResultWriter(out / recording.name) as writer:
                for estimates in replay(recording, pipeline):
                    writer.write(estimates)
        except InputError as error:
            print(error, file=sys.stderr)
            failed = True
    if failed:
        raise typer.Exit(2)
