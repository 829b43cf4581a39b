"""Finds the sensors in a table, or in a folder of them."""

import logging
import os
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from gait_estimation.body.errors import InputError
from gait_estimation.body.segments import IMU_NAMES, INSOLE_NAMES, SIDES
from gait_estimation.body.text import shown
from gait_estimation.recordings.limits import MAX_FILES
from gait_estimation.recordings.naming import Candidate, segment_in, words
from gait_estimation.recordings.recording import recording_name
from gait_estimation.recordings.tables.cells import moment
from gait_estimation.recordings.tables.clock import align, find_clock
from gait_estimation.recordings.tables.columns import Column, owner_in_file_name, sensor_column
from gait_estimation.recordings.tables.makes import DOT, OTHER, make_of, stated
from gait_estimation.recordings.tables.signals import Signal, Source
from gait_estimation.recordings.tables.table import Table

log = logging.getLogger(__name__)

MAX_DEVICES = 32  # in one table
VECTORS = ("acc", "gyr", "mag")
_TABLE_NAME = re.compile(r"[^.~].*\.(csv|tsv|txt)(\.gz)?", re.IGNORECASE)
_DEVICE_COLUMN = r"(device|sensor|imu|node)(name|id|tag|label|address)?|segment|location|placement"


@dataclass(frozen=True, kw_only=True, eq=False)
class Unit(Candidate):
    """One sensor's signals, which may lie in several files."""

    signals: list[Signal]
    files: list[str]

    def of(self, quantity: str) -> list[Signal]:
        """The plainest first."""
        found = [signal for signal in self.signals if signal.quantity == quantity]
        return sorted(found, key=lambda signal: signal.columns[0].derived)


def find_sensors(path: Path, rate_hz: float | None) -> list[Unit]:
    sources = list(_sources(path, rate_hz))
    _share_clocks([source for source, _ in sources])
    units: dict[tuple[object, ...], Unit] = {}
    for source, columns in sources:
        file, device = source.table.path, source.device[1] if source.device else ""
        sides_with_insole = {column.owner for column in columns if column.quantity not in VECTORS} & set(SIDES)
        for column in columns:
            insole = column.quantity not in VECTORS
            # An insole's own IMU is named after its side alone.
            owner = f"{column.owner} foot" if column.owner in sides_with_insole and not insole else column.owner
            key = (file.parent, owner_in_file_name(recording_name(file)), device, owner, insole)
            if key not in units:
                title, names = _names(path, source.table, device, owner, column)
                units[key] = Unit(title=title, names=names, file=file, insole=insole, signals=[], files=[])
            _add(units[key].signals, source, column)
            if file.name not in units[key].files:
                units[key].files.append(file.name)
    found = [unit for unit in units.values() if unit.of("acc") or unit.of("gyr") or _is_insole(unit)]
    if not found:
        raise InputError(f"{path}: no accelerometer or gyroscope columns.")
    # The name of what holds several sensors, such as left_foot_drop.csv, says nothing about any one's segment.
    shared = Counter((unit.signals[0].source.table.path, unit.insole) for unit in found)
    return [
        replace(unit, names=[*unit.names, *_places(path, unit), *[path.name] * (len(found) == 1)])
        if shared[unit.signals[0].source.table.path, unit.insole] == 1
        else unit
        for unit in found
    ]


def _places(path: Path, unit: Unit) -> list[str]:
    folder = unit.signals[0].source.table.path.parent
    return [*unit.files, folder.name] if path.is_dir() and folder != path else unit.files


def _is_insole(unit: Unit) -> bool:
    """A lone `force` or `pressure_1` may be anything."""
    return unit.insole and (len(unit.signals) > 1 or any(segment_in(name, True)[0] for name in unit.names))


def _add(signals: list[Signal], source: Source, column: Column) -> None:
    for signal in signals:
        if (signal.source, signal.quantity, signal.columns[0].variant) == (source, column.quantity, column.variant):
            return signal.columns.append(column)
    return signals.append(Signal(source, [column]))


def _names(path: Path, table: Table, device: str, owner: str, column: Column) -> tuple[str, list[str]]:
    """A sensor's title, and what in its table may tell its segment."""
    parts = list(table.path.relative_to(path).parts) if path.is_dir() else [path.name]
    tag = stated(table, "device ?tag|device ?name")
    inner = [name for name in (device, owner.replace(" ", "_") if owner else "", tag) if name]
    title = ": ".join(["/".join(parts)] * (path.is_dir() or not (device or owner)) + inner)
    return title, [*inner, table.names[column.number]]


def _sources(path: Path, rate_hz: float | None) -> Iterator[tuple[Source, list[Column]]]:
    refusals, found = [], False
    for file in _files(path):
        try:
            table = Table(file)
        except InputError as error:
            refusals.append(error)
            continue
        make, stem = make_of(table), recording_name(file)
        columns = [column for number, name in enumerate(table.names) if (column := sensor_column(number, name, stem))]
        if not _has_raw_signals(columns, alone=not path.is_dir() or bool(make.advice)):
            if make is not OTHER or not path.is_dir():
                refusals.append(_no_signals(table, make.advice, columns))
            continue
        found, clock = True, find_clock(table, make, rate_hz)
        native = any(_is_native(table.names[column.number]) for column in columns)
        for device in [None] if native else _devices(table):
            yield Source(table, make, clock, native, device), columns
    if refusals and not found:
        raise refusals[0]
    for refusal in refusals:
        log.warning(f"{refusal} It is not used.")


def _has_raw_signals(columns: list[Column], alone: bool) -> bool:
    return any(column.variant != "free" and not (alone and column.quantity == "mag") for column in columns)


def _no_signals(table: Table, advice: str, columns: list[Column]) -> InputError:
    held = ", only acceleration with gravity removed" if any(column.quantity == "acc" for column in columns) else ""
    names = shown(", ".join(table.names))
    advice = advice or f'Name them as in "right_shank_acc_x" and "right_shank_gyr_x". It has: {names}.'
    return InputError(f"{table.path}: no accelerometer or gyroscope columns{held}. {advice}")


def _is_native(name: str) -> bool:
    pattern = rf"({'|'.join(IMU_NAMES)})_(acc|gyr)_[xyz]|({'|'.join(INSOLE_NAMES)})_\w+"
    return re.match(pattern, name.lower()) is not None


def _files(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    files: list[Path] = []
    for folder, folders, names in os.walk(path):
        folders[:] = [] if Path(folder) != path else [name for name in folders if not name.startswith((".", "__"))]
        files += (file for name in names if _TABLE_NAME.fullmatch(name) and (file := Path(folder, name)).is_file())
        if len(files) > MAX_FILES:
            raise InputError(f"{path}: over {MAX_FILES} tables, which is the limit. Name one recording's folder.")
    if not files:
        inner = min((folder for folder in path.glob("[!._]*") if folder.is_dir()), default=None)
        advice = f" If its folders are recordings, name them, such as {inner}." if inner else ""
        raise InputError(f"{path}: holds no bag, and no .csv, .tsv or .txt file.{advice}")
    return sorted(files)


def _devices(table: Table) -> list[tuple[int, str] | None]:
    column = next((n for n, name in enumerate(table.names) if re.fullmatch(_DEVICE_COLUMN, "".join(words(name)))), None)
    if column is None:
        return [None]
    seen: dict[str, int] = {}
    for _ in table.batches([column], {column: lambda cell: seen.setdefault(" ".join(cell.split()), len(seen))}):
        if len(seen) > MAX_DEVICES:
            raise InputError(f"{table.path}: {shown(table.names[column])} names over {MAX_DEVICES} devices.")
    return [(column, name) for name in seen] or [None]


def _share_clocks(sources: list[Source]) -> None:
    """DOT sensors that were not synchronised count from when each was switched on."""
    align([source.clock for source in sources])
    dots = [source for source in sources if source.make is DOT]
    if len(dots) < 2 or all(stated(dot.table, "SyncStatus").lower() in ("synced", "") for dot in dots):
        return
    cause = f"{dots[0].table.path.parent}: the sensors were not synchronised"
    try:
        for dot in dots:
            dot.clock.offset_s += moment(stated(dot.table, "StartTime")) - dot.clock.start_s
    except ValueError as error:
        raise InputError(f"{cause}, and state no start time. Synchronise them in the DOT app.") from error
    log.warning(
        f"{cause}, so they are aligned by their start times. An error of 20 ms in those costs up to 7° in a joint "
        "angle: synchronise them in the DOT app."
    )
