"""A quantity's columns in one table, with their unit settled."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NoReturn

import numpy as np

from gait_estimation.body.arrays import Floats
from gait_estimation.body.errors import InputError
from gait_estimation.body.text import shown
from gait_estimation.recordings.tables.bursts import evened, in_bursts
from gait_estimation.recordings.tables.clock import Clock
from gait_estimation.recordings.tables.columns import AXES, Column
from gait_estimation.recordings.tables.makes import Make
from gait_estimation.recordings.tables.table import Readers, Table
from gait_estimation.recordings.tables.units import in_si, known_units, unit_named

HEAD_ROWS = 2_000  # from which an accelerometer's unit is told
BRISK_RAD_PER_S = 15.0  # no segment turns this fast for a tenth of the time, even in running; in deg/s, all do
_GRAVITY_READS = {"g": (0.5, 1.7), "m/s²": (5.0, 17.0), "mg": (500.0, 1700.0)}
_FIELD_READS = {"T": 0.005, "a.u.": 5.0, "µT": 250.0, "mgauss": 5_000.0, "nT": np.inf}  # the Earth's, at most

Batch = tuple[Floats, Floats]  # times and values


@dataclass(eq=False)
class Source:
    """A table's rows; or those of one device, where a column says whose each row is."""

    table: Table
    make: Make
    clock: Clock
    native: bool  # it has our own column names, so its units are SI and its times are as they were live
    device: tuple[int, str] | None = None  # the column, and this device's name in it
    even_times: Floats | None = None

    def batches(self, columns: Sequence[int]) -> Iterator[Batch]:
        readers: Readers = {}
        if self.device:
            column, name = self.device
            columns, readers = [*columns, column], {column: lambda cell: float(cell.split() == name.split())}
        done = 0
        for times, rows in self.clock.timed(self.table, columns, readers):
            if self.device:
                times, rows = times[rows[:, -1] == 1], rows[rows[:, -1] == 1, :-1]
            if self.even_times is not None:
                # A row that other columns' cells made unreadable is not among these.
                times = self.even_times[done : done + len(times)]
                rows, done = rows[: len(times)], done + len(times)
            if len(times):
                yield times, rows

    def head(self, columns: Sequence[int]) -> Batch:
        """The first rows in which any of these columns is filled."""
        times, values = np.empty(0), np.empty((0, len(columns)))
        for more_times, more in self.batches(columns):
            filled = np.isfinite(more).any(axis=1)
            times, values = np.append(times, more_times[filled]), np.vstack([values, more[filled]])
            if len(times) >= HEAD_ROWS:
                break
        return times[:HEAD_ROWS], values[:HEAD_ROWS]

    def even_out(self, columns: Sequence[int]) -> None:
        """Replaces times that come in bursts."""
        if self.native:
            return
        times, values = self.head(columns)
        # Where sensors take turns at the rows, close times are no burst.
        if not in_bursts(times) or np.isfinite(values).mean() < 0.7:
            return
        times = np.concatenate([times for times, _ in self.batches(columns)])
        times[np.isfinite(times)] = evened(times[np.isfinite(times)])
        self.even_times = times


@dataclass(eq=False)
class Signal:
    source: Source
    columns: list[Column]
    unit: str = ""
    guessed: bool = False
    scale: Floats = field(default_factory=lambda: np.ones(3))

    @property
    def quantity(self) -> str:
        return self.columns[0].quantity

    @property
    def numbers(self) -> list[int]:
        return [column.number for column in self.columns]

    @property
    def header(self) -> str:
        return shown(self.source.table.names[self.columns[0].number])

    def batches(self) -> Iterator[Batch]:
        """Its rows that are filled, in SI."""
        for times, values in self.source.batches(self.numbers):
            filled = np.isfinite(times) & np.isfinite(values).all(axis=1)
            if filled.any():
                yield times[filled], values[filled] * self.scale

    def settle(self) -> None:
        """Orders a vector's columns, and finds its unit: from the header, the make, or else the values."""
        self.columns.sort(key=lambda column: column.part)
        parts = [column.part for column in self.columns]
        for axis in AXES:
            if parts.count(axis) != 1:
                self._refuse(f"has {parts.count(axis) or 'no'} {axis} column{'s' * (axis in parts)} beside it.")
        written = [self._written_unit(column) for column in self.columns]
        self.unit = next(filter(None, written), "") or self._usual_unit() or self._guess()
        self.scale = np.array([in_si(self.quantity, unit or self.unit) for unit in written])

    def set_unit(self, unit: str) -> None:
        self.unit, self.scale = unit, np.full(3, in_si(self.quantity, unit))

    def gravity(self) -> float:
        """The length of its usual mean over two seconds, in its own unit. Movement averages out; gravity does not."""
        times, values = self.source.head(self.numbers)
        filled = np.isfinite(values).all(axis=1) & values.any(axis=1) & np.isfinite(times)
        if not filled.any():
            return np.nan
        parts = np.array_split(values[filled], int(np.clip(np.ptp(times[filled]) / 2, 1, filled.sum())))
        return float(np.median([np.linalg.norm(part.mean(axis=0)) for part in parts]))

    def lacks_gravity(self) -> bool:
        unit = self._written_unit(self.columns[0]) or self._usual_unit()
        return self.gravity() * in_si("acc", unit or "g") < 0.3 * in_si("acc", "g")

    def _written_unit(self, column: Column) -> str:
        unit = unit_named(self.quantity, column.unit)
        if column.unit and not unit:
            self._refuse(f"is in an unknown unit. Convert it to one of {known_units(self.quantity)}.")
        return unit or ""

    def _usual_unit(self) -> str:
        if self.source.native:
            return {"acc": "m/s²", "gyr": "rad/s", "mag": "T"}[self.quantity]
        return self.source.make.units.get(self.quantity, "")

    def _guess(self) -> str:
        self.guessed = True
        if self.quantity == "gyr":
            for _, values in self.source.batches(self.numbers):
                rates = np.linalg.norm(values[np.isfinite(values).all(axis=1)], axis=1)
                brisk = np.percentile(rates, 90) if len(rates) else 0.0
                if brisk > 1500:
                    self._refuse("is too large for deg/s. If it is in raw counts, convert it.")
                if brisk > BRISK_RAD_PER_S:
                    return "deg/s"
            return "rad/s"
        size = self.gravity()
        if self.quantity == "mag":
            return next((unit for unit, most in _FIELD_READS.items() if size < most), "T")
        if np.isnan(size) or self.lacks_gravity():
            return "m/s²"
        fitting = [unit for unit, (least, most) in _GRAVITY_READS.items() if least < size < most]
        if not fitting:
            self._refuse(
                f"and its other axes read {size:.3g} on average, which is gravity in no unit that we know. Convert raw "
                f'counts, or name the unit in the header, as in "{self.header} (g)".'
            )
        return fitting[0]

    def _refuse(self, cause: str) -> NoReturn:
        raise InputError(f'{self.source.table.path}: "{self.header}" {cause}')


def joined(leader: Iterator[Batch], other: Iterator[Batch], longest_step_s: float = 0.1) -> Iterator[Batch]:
    """The other vector at the leader's times, followed by the leader's. It is blank across the other's gaps."""
    known_times, known = np.empty(0), np.empty((0, 3))
    for times, values in leader:
        while (not len(known_times) or known_times[-1] < times.max()) and (more := next(other, None)):
            keep = max(int(np.searchsorted(known_times, times.min())) - 1, 0)
            known_times, known = np.append(known_times[keep:], more[0]), np.vstack([known[keep:], more[1]])
        if len(known_times) < 2:
            return
        between = np.column_stack([np.interp(times, known_times, axis, np.nan, np.nan) for axis in known.T])
        after = np.clip(np.searchsorted(known_times, times), 1, len(known_times) - 1)
        between[known_times[after] - known_times[after - 1] > longest_step_s] = np.nan
        yield times, np.hstack([between, values])
