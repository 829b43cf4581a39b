"""Home-made insoles: a microcontroller prints a line of numbers for each sample of its force-sensing resistors."""

import math
import re
from collections import Counter
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import Field

from gait_estimation.body.samples import MAX_CELLS, InsoleSample, Sample
from gait_estimation.body.segments import INSOLE_NAMES
from gait_estimation.drivers.device import Steps
from gait_estimation.drivers.emulator import Emulator
from gait_estimation.drivers.links import DeviceError
from gait_estimation.drivers.parser import LineParser, Parser, Reading
from gait_estimation.drivers.serial_driver import SerialDriver
from gait_estimation.drivers.settings import DEFAULT_RATE_HZ, SerialSettings

Column = Annotated[int, Field(ge=1, le=2 * MAX_CELLS + 1)]
Coordinate = Annotated[float, Field(ge=-0.5, le=0.5)]

TIME_UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6}
BOOT_S = 4.0  # many boards restart when their port is opened
SURVEY_S = 0.5  # lines are watched for this long to learn their form
SURVEY_LINES = 8
_SEPARATORS = re.compile(rb"\s*[,;]\s*|\s+")


class FsrParser(LineParser):
    def __init__(self, separator: str | None = None) -> None:
        super().__init__()
        self._separator = re.compile(re.escape(separator.encode())) if separator else _SEPARATORS
        self.count: int | None = None  # how many numbers a line has; any while that is unknown
        self.time_column, self.time_unit = 0, math.nan

    def decode(self, line: bytes) -> Reading | None:
        fields = self._separator.split(line.strip())
        # A line may end with a separator, and a number may have a label, as for Arduino's plotter: "heel:512".
        numbers = tuple(float(field.rpartition(b":")[2]) for field in (fields if fields[-1] else fields[:-1]))
        if not numbers or len(numbers) != (self.count or len(numbers)) or not all(map(math.isfinite, numbers)):
            raise ValueError
        return Reading(numbers[self.time_column] * self.time_unit, numbers=numbers)


class FsrSettings(SerialSettings):
    separator: str | None = Field(default=None, min_length=1)
    time_unit: Literal["auto", "none", "s", "ms", "us"] = "auto"
    time_column: Column = 1
    cells: tuple[Column, ...] | None = Field(default=None, min_length=1, max_length=MAX_CELLS)  # columns, heel first
    positions: tuple[tuple[Coordinate, Coordinate], ...] | None = Field(default=None, min_length=1)
    full_scale: float | None = Field(default=None, gt=0)
    inverted: bool = False  # readings fall under load


class Fsr(SerialDriver):
    Settings = FsrSettings
    SERVES = INSOLE_NAMES
    SHARED = True
    COMMON_KEYS = ("baud", "separator", "time_unit", "time_column")

    def complaint(self, name: str) -> str:
        options = self.settings[name]
        if len(self.sensors) > 1 and not options.cells:
            return "both insoles are on one port. Give each its columns, as in `cells: [2, 3]`."
        others = [cell for other in self.sensors if other != name for cell in self.settings[other].cells or ()]
        for cell in options.cells or ():
            if cell in others or options.cells.count(cell) > 1:
                return f"column {cell} is given twice in `cells`."
            if cell == options.time_column and options.time_unit in TIME_UNITS:
                return f"column {cell} holds the time, so it is no cell. Columns count from 1."
        if options.positions and options.cells and len(options.positions) != len(options.cells):
            return "`positions` needs one [x, y] for each of `cells`."
        return "`inverted` needs `full_scale`, such as 1023." if options.inverted and not options.full_scale else ""

    def make_parser(self) -> Parser:
        return FsrParser(self.options.separator)

    def configure(self) -> Steps[None]:
        """The board takes no commands, so this only learns what its lines hold."""
        options = self.options
        lines = yield from self._survey()
        count = Counter(len(numbers) for _, numbers in lines).most_common(1)[0][0]
        named = [cell for settings in self.settings.values() for cell in settings.cells or ()]
        if (last := max([options.time_column, *named])) > count:
            raise DeviceError(f"{self.link.name} prints {count} numbers a line, but the rig names column {last}.")
        times = [(arrival, numbers[options.time_column - 1]) for arrival, numbers in lines if len(numbers) == count]
        unit, seen = TIME_UNITS.get(options.time_unit), _unit_of(times)
        if unit and seen and seen != unit:
            raise DeviceError(f"{self.link.name} does not print its time in {options.time_unit}. Correct `time_unit`.")
        if options.time_unit == "auto" and count > 1 and options.time_column not in named:
            unit = seen
        rest = [column for column in range(1, count + 1) if not unit or column != options.time_column]
        self._cells = {name: settings.cells or rest[:MAX_CELLS] for name, settings in self.settings.items()}
        for name, cells in self._cells.items():
            if not cells or len(self.settings[name].positions or cells) != len(cells):
                raise DeviceError(f"{self.link.name} prints {len(cells)} cells a line. Check `cells` and `positions`.")
        self.parser.count, self.parser.time_column = count, options.time_column - 1
        self.parser.time_unit = unit or math.nan
        self.wraps_s, self.rate_hz = [2**32 * unit] if unit else None, options.rate_hz
        self.model = f"{count} numbers a line, {'with' if unit else 'without'} a clock"

    def _survey(self) -> Steps[list[tuple[float, tuple[float, ...]]]]:
        """Some lines with their arrival times."""
        lines: list[tuple[float, tuple[float, ...]]] = []
        deadline = self.now() + BOOT_S
        while self.now() < deadline:
            yield
            lines += [(self.now(), reading.numbers) for reading in self.readings]
            if len(lines) > SURVEY_LINES and lines[-1][0] - lines[1][0] > SURVEY_S:
                return lines[1:]  # the first may be the end of a line
        if self.parser.bad_bytes or self.parser.buffer:
            raise DeviceError(f"{self.link.name} prints no lines of numbers. Check `baud` and `separator`.")
        raise DeviceError(f"{self.link.name} prints nothing, or too little. Check the board's program and `port`.")

    def samples(self, reading: Reading, stamp: float) -> list[Sample]:
        samples: list[Sample] = []
        for name, options in self.settings.items():
            cells = [reading.numbers[column - 1] for column in self._cells[name]]
            if options.full_scale and not all(0 <= cell <= options.full_scale for cell in cells):
                self.notice("range", "Some cells read outside 0 to `full_scale`. Check `cells` and `full_scale`.")
                continue
            if options.inverted:
                cells = [options.full_scale - cell for cell in cells]
            cop = [math.nan, math.nan]
            if options.positions and (total := sum(cells)) > 0:
                placed = list(zip(cells, options.positions, strict=True))
                cop = [sum(cell * position[axis] for cell, position in placed) / total for axis in (0, 1)]
            samples.append(InsoleSample(name, stamp, cop=cop, cells=cells))
        return samples

    def silence_advice(self) -> str:
        return "Check the board's cable and program, and `time_unit`, `cells` and `full_scale`."

    @classmethod
    def emulator(cls, settings: dict[str, Any]) -> Emulator:
        return FsrEmulator(settings)


def _unit_of(times: list[tuple[float, float]]) -> float | None:
    """The unit in which a column, given with its arrival times, is a clock: it rises evenly, and as time does."""
    steps = sorted(later[1] - earlier[1] for earlier, later in pairwise(times))
    if len(steps) < 4 or not 0 < steps[-2] < 3 * steps[1]:  # all but a wrap or a hiccup
        return None
    ratio = sum(steps[1:-1]) / max(times[-1][0] - times[0][0], 1e-9)
    return next((unit for unit in TIME_UNITS.values() if 0.2 < ratio * unit < 10), None)


class FsrEmulator(Emulator):
    """Resistors in voltage dividers, whose readings flatten out under load."""

    HALF_SCALE_FORCE = 200.0  # N on a cell's part of the sole

    def reset(self) -> bytes:
        self.rate_hz, self.baud = self.options.rate_hz or DEFAULT_RATE_HZ, None
        return b"Insole ready\r\n"

    def packet(self, time: float, clock: float) -> bytes:
        first = self.options
        columns: dict[int, str] = {}
        if first.time_unit != "none":
            unit = TIME_UNITS.get(first.time_unit, 1e-3)
            columns[first.time_column] = f"{clock:.4f}" if unit == 1 else str(round(clock / unit) % 2**32)
        for name, options in self.settings.items():
            count = len(options.cells or options.positions or range(4))
            free = [column for column in range(1, count + 2) if column not in columns]
            full_scale = options.full_scale or 1023
            for column, force in zip(options.cells or free, self.playback.insole(name, time, count)[2], strict=False):
                share = force / (force + self.HALF_SCALE_FORCE)
                reading = full_scale * (1 - share if options.inverted else share)
                columns[column] = str(int(reading)) if full_scale > 100 else f"{reading:.3f}"
        fields = [columns.get(column, "0") for column in range(1, max(columns) + 1)]
        return (first.separator or ",").join(fields).encode() + b"\r\n"
