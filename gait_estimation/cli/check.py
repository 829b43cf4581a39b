"""`gait check`: what is wrong with the sensors, in a recording or before a trial."""

import logging
import math
import time
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gait_estimation.body.errors import InputError
from gait_estimation.body.text import printable
from gait_estimation.cli import options

if TYPE_CHECKING:
    from gait_estimation.cli.inspection import Inspection
    from gait_estimation.recordings.recording import Recording
    from gait_estimation.recordings.replay import Settings

RIG_SUFFIXES = (".yaml", ".yml")
CHECK_S, IDENTIFY_S = 5.0, 20.0
CONNECT_S = 5.0  # a device that is plugged in is configured and sending by then


def check(
    sources: Annotated[
        list[Path], typer.Argument(metavar="RIG | RECORDING...", help="A rig, whose devices are opened, or recordings.")
    ],
    rig: options.RigOption = None,
    sensor: options.SensorOption = None,
    rate: options.RateOption = None,
    seconds: Annotated[
        float | None,
        typer.Option(metavar="N", help=f"How long to listen to a rig: {CHECK_S:g} s, or {IDENTIFY_S:g} to identify."),
    ] = None,
    identify: Annotated[
        bool, typer.Option("--identify", help="Find from walking which sensor is on which segment, and write the rig.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Where --identify writes the rig. Default: over it, with a copy."),
    ] = None,
) -> None:
    """Print each sensor's rate, loss, delay and faults. Exits with 1 if there is a fault."""
    live = any(path.suffix.lower() in RIG_SUFFIXES and path.name != "metadata.yaml" for path in sources)
    if len(sources) > 1 and (live or identify):
        raise InputError("Name one rig, or recordings; and only one to identify. A recording's rig follows --rig.")
    if out and not identify:
        raise InputError("--out: only --identify writes a file.")
    if live and (rig or sensor or rate):
        raise InputError(f"{sources[0]}: is a rig, and --rig, --sensor and --rate are for recordings.")
    if seconds is not None and not (live and 1 <= seconds < math.inf):
        raise InputError(f"--seconds {seconds:g}: is for listening to a rig, for one second or more.")
    if live:
        inspection = _listen(sources[0], seconds or (IDENTIFY_S if identify else CHECK_S), identify)
        code = _identify(inspection, sources[0], None, sources[0], out) if identify else _show(inspection)
    elif identify:
        settings = options.replay_settings(rig, sensor, rate, None)
        recording, inspection = _replay(settings, sources[0], lambda _: None, identify=True)
        code = _identify(inspection, sources[0], recording, rig, out)
    else:
        code = _check_recordings(sources, options.replay_settings(rig, sensor, rate, None))
    raise typer.Exit(code)


def _say(lines: Iterable[str]) -> None:
    print("\n".join(map(printable, lines)), flush=True)


def _show(inspection: "Inspection") -> int:
    _say(inspection.report())
    return int(bool(inspection.faults()))


def _check_recordings(paths: list[Path], settings: "Settings") -> int:
    from gait_estimation.cli.batch import Batch

    batch, code = Batch(partial(_replay, settings), paths), 0
    for path, (recording, inspection) in batch:
        _say([str(path), *(recording.described() if any(recording.origins.values()) else ())])
        if not inspection.named:
            _say(["  Unnamed sensors are listed under free segments. Name them with --sensor, or use --identify."])
        code |= _show(inspection)
    return 2 if batch.failed else code


def _replay(
    settings: "Settings", path: Path, report: Callable[[float], None], identify: bool = False
) -> tuple["Recording", "Inspection"]:
    from gait_estimation.cli.inspection import Inspection
    from gait_estimation.recordings import open_recording

    recording = open_recording(path, settings.sensors, settings.rate_hz, settings.rig, anonymous=True, lenient=True)
    inspection, count = Inspection(recording.rig, identify=identify), 0
    inspection.named = _is_named(recording, settings)
    for count, sample in enumerate(recording.samples(), 1):
        inspection.push(sample)
        if count % 5000 == 0:
            report(recording.share_read())
    if not count:
        raise InputError(f"{path}: holds no complete reading of any sensor.")
    inspection.finish()
    return recording, inspection


def _is_named(recording: "Recording", settings: "Settings") -> bool:
    """Whether the recording or the options say which segment each sensor is on."""
    from gait_estimation.recordings import open_recording

    logging.disable()  # its warnings have been given
    try:
        plain = open_recording(recording.path, settings.sensors, settings.rate_hz, settings.rig, lenient=True)
    except InputError:
        return False
    finally:
        logging.disable(logging.NOTSET)
    return plain.origins == recording.origins


def _listen(path: Path, seconds: float, identify: bool) -> "Inspection":
    from gait_estimation.cli.inspection import Inspection
    from gait_estimation.cli.live import live_reader

    rig = options.load_checked_rig(path)
    inspection = Inspection(rig, identify=identify)
    with live_reader(rig) as read:
        unheard, deadline = set(rig.sensors), time.monotonic() + CONNECT_S
        while unheard and time.monotonic() < deadline:
            unheard -= {sample.sensor for sample in read(0.05)}
        _say([f"{path}: listening for {seconds:g} s. {'Walk' if identify else 'Walking shows most faults'}."])
        deadline = time.monotonic() + (seconds if unheard != set(rig.sensors) else 0.0)
        while time.monotonic() < deadline:
            samples, now = read(0.05), time.time()
            for sample in samples:
                inspection.push(sample, now)
        inspection.finish(read.statuses())
    return inspection


def _identify(
    inspection: "Inspection", source: Path, recording: "Recording | None", rig: Path | None, out: Path | None
) -> int:
    from gait_estimation.cli.renaming import rename_sensors

    if inspection.misleads():
        _say([*inspection.report(), "The sensors cannot be identified until this is mended."])
        return 1
    try:
        names, doubts = inspection.identifier.identify(any_segments=not inspection.named)
    except InputError as error:
        raise InputError(f"{source}: {error}") from error
    origins = {name: (recording and recording.origins.get(name)) or name for name in names}
    _say([*(f"  {new}: {_was(origins[old], new)}" for old, new in names.items()), *doubts])
    changed = any(old != new for old, new in names.items())
    if rig and doubts and changed and not out:
        _say([f"{rig} is left as it is. If these names are right, write them with --out FILE."])
        return 1
    if rig and inspection.named and (changed or out):
        _say(rename_sensors(rig, names, out or rig))
    elif out and recording:
        _say(_write_new_rig(recording, names, out))
    elif inspection.named and not changed:
        _say(["Every sensor has the right name."])
    else:
        _say(["Name them so with --sensor SEGMENT=TEXT, where TEXT is a part of the present name."])
    return 0


def _was(origin: str, name: str) -> str:
    return "as named" if origin == name else f"the sensor called {origin}"


def _write_new_rig(recording: "Recording", names: Mapping[str, str], out: Path) -> list[str]:
    from gait_estimation.body.rig import rig_text
    from gait_estimation.cli.renaming import write_rig

    sensors = {}
    for old, new in names.items():
        topic, *field = recording.origins[old].split(" and ")
        if not topic.startswith("/"):
            raise InputError(f"--out {out}: a rig names topics, and {recording.path} has none. Use --sensor instead.")
        topics = {"topic": topic, "mag_topic": field[0] if field else None}
        sensors[new] = recording.rig.sensors[old].model_copy(update=topics)
    return write_rig(rig_text(recording.rig.model_copy(update={"sensors": sensors})), out)
