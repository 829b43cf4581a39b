"""References in tables: angles, gait cycles or speeds, told apart by their columns."""

import re
import unicodedata
from array import array
from collections.abc import Collection, Sequence
from pathlib import Path

import numpy as np

from gait_estimation.body.arrays import Floats
from gait_estimation.body.errors import InputError
from gait_estimation.body.segments import SIDES
from gait_estimation.body.text import shown
from gait_estimation.recordings.naming import listed, segment_in, words
from gait_estimation.recordings.tables.clock import find_clock
from gait_estimation.recordings.tables.columns import name_and_unit, trailing_unit
from gait_estimation.recordings.tables.makes import OTHER
from gait_estimation.recordings.tables.table import Table
from gait_estimation.recordings.tables.units import in_si, known_units, unit_named
from gait_estimation.validation.references.names import angles_of, described, guessed_unit, match_angles
from gait_estimation.validation.references.reference import END, HEEL_STRIKE, SPEED, START, Reading, Reference

LONGEST_STRIDE_S = 10.0
FASTEST_M_PER_S = 12.0
SPEED_WINDOW_S = 5.0  # a speed over time, as a treadmill logs it, is averaged over a few strides

_STRIKE = r"heelstrike|footstrike|initialcontact|heelcontact|hs|ic"
_CYCLE = (_STRIKE, r"toeoff|footoff|(final|terminal)contact|to", rf"next({_STRIKE})")
_SPEED = r"(?:walking|gait|belt|treadmill|mean|)(?:speed|velocity)(?:in)?(.*)"
_SPEED_UNITS = {r"(m(p|per)?s(ec)?1?)?": 1.0, r"km(p|per)?h|kph": 1 / 3.6, r"cm(per)?s": 0.01, r"mph": 0.44704}


def read_table(path: Path, reading: Reading, legs: Collection[str]) -> Reference:
    table = Table(path)
    if _time_column(table, _STRIKE) is not None:
        return _cycles(table, legs)
    reference = _angles(table, reading, legs)
    if speed := _speed_column(table):
        reference.add(_speeds(table, *speed, reading), path)
    if not reference:
        raise InputError(
            f"{path}: no angle, heel strike or speed is named in {listed(table.names)}. Name columns as in "
            '"right_knee_flexion_deg", "heel_strike" or "speed_m_per_s", or pick one with --joint ANGLE=TEXT.'
        )
    return reference


def _angles(table: Table, reading: Reading, legs: Collection[str]) -> Reference:
    if not (matches := match_angles(table.path, table.names, reading.joints, legs)):
        return Reference()
    columns = [match.column for match in matches.values()]
    time, rows = _timed(table, columns, reading)
    units = [_unit(table, column, "angle") for column in columns]
    guess = guessed_unit(rows[:, [not unit for unit in units]])
    rows *= [
        m.sign * np.degrees(in_si("angle", unit or guess)) for m, unit in zip(matches.values(), units, strict=True)
    ]
    reference = angles_of(table.path, time, dict(zip(matches, rows.T, strict=True)))
    held = {name: matches[name] for name in reference.angles}
    reference.origins.append(f"{table.path}: {described(held, table.names)}" + f"; taken as {guess}" * (not all(units)))
    return reference


def _cycles(table: Table, legs: Collection[str]) -> Reference:
    columns = [_time_column(table, pattern) for pattern in _CYCLE]
    held = [column for column in columns if column is not None]
    side = next((n for n, name in enumerate(table.names) if _bare(name) in ("side", "leg", "foot", "context")), None)
    if side is not None:
        rows = table.read([*held, side], {side: _side_number})
    elif len(legs) == 1:
        rows = np.insert(table.read(held), len(held), SIDES.index(next(iter(legs))), axis=1)
    else:
        raise InputError(f'{table.path}: has no column "side". Add one that says left or right.')
    cycles = np.full((len(rows), 3), np.nan)
    cycles[:, [column is not None for column in columns]] = _seconds(table, held, rows[:, :-1])
    after = cycles - cycles[:, [HEEL_STRIKE]]
    if (wrong := (after[:, 1:] <= 0).any(axis=1) | (after > LONGEST_STRIDE_S).any(axis=1)).any():
        raise InputError(
            f"{table.path}: the cycle from {cycles[wrong.argmax(), HEEL_STRIKE]:g} has a toe-off or a next heel strike "
            f'that is not within {LONGEST_STRIDE_S:g} s after it. Write seconds, or name the unit: "heel_strike (ms)".'
        )
    if (nameless := np.isfinite(cycles[:, HEEL_STRIKE]) & np.isnan(rows[:, -1])).any():
        raise InputError(f"{table.path}: the cycle from {cycles[nameless.argmax(), HEEL_STRIKE]:g} has no side.")
    reference = Reference()
    for index, name in enumerate(SIDES):
        if len(own := cycles[(rows[:, -1] == index) & np.isfinite(cycles[:, HEEL_STRIKE])]):
            reference.cycles[name] = own[np.unique(own[:, HEEL_STRIKE], return_index=True)[1]]
    if not reference:
        raise InputError(f"{table.path}: holds no heel strike.")
    counts = " and ".join(f"{len(own)} {name}" for name, own in reference.cycles.items())
    reference.origins.append(f"{table.path}: {counts} cycles")
    return reference


def _side_number(cell: str) -> int:
    """Raises ValueError for a cell that names no side, which the table then reports."""
    return SIDES.index(segment_in(unicodedata.normalize("NFKC", cell))[0] or "")


def _speed_column(table: Table) -> tuple[int, float] | None:
    """Its number, and what its unit is in m/s."""
    for column, name in enumerate(table.names):
        if found := re.fullmatch(_SPEED, "".join(words(name))):
            for unit, scale in _SPEED_UNITS.items():
                if re.fullmatch(unit, found[1]):
                    return column, scale
            if name_and_unit(name)[1]:
                raise InputError(f"{table.path}: {shown(name)}: unknown unit. Use m/s, cm/s, km/h or mph.")
    return None


def _speeds(table: Table, column: int, scale: float, reading: Reading) -> Reference:
    start, end = _time_column(table, "start|begin|from"), _time_column(table, "end|stop|to")
    if start is not None and end is not None:
        windows = table.read([start, end, column])
        windows[:, :SPEED] = _seconds(table, [start, end], windows[:, :SPEED])
    else:
        time, rows = _timed(table, [column], reading)
        windows = _averaged(time, rows[:, 0])
    windows = windows[np.isfinite(windows).all(axis=1)] * [1, 1, scale]
    if not len(windows):
        raise InputError(f"{table.path}: holds no speed with a start and an end.")
    for wrong, cause in (
        (windows[:, END] <= windows[:, START], "does not end after it starts."),
        (windows[:, SPEED] < 0, "has a speed below zero."),
        (windows[:, SPEED] > FASTEST_M_PER_S, 'is too fast for m/s. Name the unit, as in "speed (cm/s)".'),
    ):
        if wrong.any():
            raise InputError(f"{table.path}: the window from {windows[wrong.argmax(), START]:g} s {cause}")
    return Reference(speeds=windows, origins=[f"{table.path}: {len(windows)} windows of speed"])


def _averaged(time: Floats, speed: Floats) -> Floats:
    """Windows in which the wearer moves."""
    known = np.isfinite(time) & np.isfinite(speed)
    time, speed = time[known], speed[known]
    numbers = (time - time.min(initial=np.inf)) // SPEED_WINDOW_S
    rows = [(time[own].min(), time[own].max(), speed[own].mean()) for own in map(numbers.__eq__, np.unique(numbers))]
    windows = np.reshape(rows, (-1, 3))
    return windows[(windows[:, END] - windows[:, START] > SPEED_WINDOW_S / 2) & (windows[:, SPEED] != 0)]


def _timed(table: Table, columns: Sequence[int], reading: Reading) -> tuple[Floats, Floats]:
    try:
        clock = find_clock(table, OTHER, reading.rate_hz)
    except InputError as error:
        raise InputError(str(error).replace("--rate HZ", "--reference-rate HZ")) from error
    times, values = array("d"), array("f")  # an hour of 18 angles at 200 Hz takes 58 MB so
    for time, rows in clock.timed(table, columns, {}):
        times.frombytes(time.tobytes())
        values.frombytes(rows.astype(np.float32).tobytes())
    return np.asarray(times), np.asarray(values).reshape(-1, len(columns))


def _bare(name: str) -> str:
    return "".join(words(trailing_unit("time", name_and_unit(name)[0])[0]))


def _time_column(table: Table, pattern: str) -> int | None:
    return next((n for n, name in enumerate(table.names) if re.fullmatch(f"({pattern})(time)?", _bare(name))), None)


def _unit(table: Table, column: int, quantity: str) -> str | None:
    name = table.names[column]
    written = name_and_unit(name)[1] or trailing_unit(quantity, name)[1]
    if written and not unit_named(quantity, written):
        raise InputError(f"{table.path}: {shown(name)}: unknown unit {shown(written)!r}. Use {known_units(quantity)}.")
    return unit_named(quantity, written)


def _seconds(table: Table, columns: Sequence[int], values: Floats) -> Floats:
    return values * [in_si("time", _unit(table, column, "time") or "s") for column in columns]
