"""The layout of Industrial I/O's scans, which each chip describes in sysfs."""

import math
import re
from typing import Literal, NamedTuple

from gait_estimation.drivers.iio_sysfs import Chip
from gait_estimation.drivers.parser import DEGREE, GAUSS, STANDARD_GRAVITY, Parser, Reading, scaled

ACC, GYR, FIELD, TIME = "in_accel", "in_anglvel", "in_magn", "in_timestamp"
WANTED_RANGES = {ACC: 16 * STANDARD_GRAVITY, GYR: 2000 * DEGREE}  # what a foot reaches
_TYPE = re.compile(r"(be|le):([su])(\d+)/(8|16|32|64)(?:X(\d+))?>>(\d+)")


class Channel(NamedTuple):
    name: str
    order: Literal["big", "little"]
    signed: bool
    bits: int
    size: int  # bytes
    repeat: int
    shift: int
    scale: float
    offset: float

    @classmethod
    def of(cls, name: str, type_text: str, scale: float = 1.0, offset: float = 0.0) -> "Channel":
        if not (match := _TYPE.fullmatch(type_text)) or not 0 < int(match[3]) <= 64:
            raise ValueError(f"{name} has the unknown type {type_text!r}")
        bits, storage, repeat, shift = (int(number or 1) for number in match.groups()[2:])
        order: Literal["big", "little"] = "big" if match[1] == "be" else "little"
        return cls(name, order, match[2] == "s", bits, storage // 8, max(repeat, 1), shift, scale, offset)

    def raw(self, data: bytes | bytearray) -> int:
        value = int.from_bytes(data, self.order) >> self.shift & (1 << self.bits) - 1
        return value - (1 << self.bits) if self.signed and value >> self.bits - 1 else value


class ScanParser(Parser):
    """The kernel hands out whole scans with no marks between them. `channels` are all enabled ones, by index."""

    def __init__(self, channels: list[Channel]) -> None:
        super().__init__()
        self._places, end = [], 0
        for channel in channels:
            width = channel.size * channel.repeat
            start = end + -end % width
            self._places.append((channel, start))
            end = start + width
        self.size = end + -end % max(channel.size * channel.repeat for channel in channels) if channels else 1

    def feed(self, data: bytes) -> list[Reading]:
        self.buffer += data
        count = len(self.buffer) // self.size
        readings = [self._decode(self.buffer[i * self.size : (i + 1) * self.size]) for i in range(count)]
        del self.buffer[: count * self.size]
        self.packets += count
        return readings

    def _decode(self, scan: bytearray) -> Reading:
        values, clipped = {}, False
        for channel, start in self._places:
            raw = channel.raw(scan[start : start + channel.size])
            values[channel.name] = (raw + channel.offset) * channel.scale
            clipped |= channel.signed and channel.name[:-2] in WANTED_RANGES and abs(raw) + 2 >= 1 << channel.bits - 1
        acc, gyr, field = (
            scaled([values[f"{kind}_{axis}"] for axis in "xyz"], unit) if f"{kind}_z" in values else None
            for kind, unit in ((ACC, 1.0), (GYR, 1.0), (FIELD, GAUSS))
        )
        return Reading(values.get(TIME, math.nan) / 1e9, acc, gyr, field, clipped)


def _channel(chip: Chip, name: str) -> Channel:
    scale, offset = (chip.get(f"{name}_{what}", f"{name[:-2]}_{what}") for what in ("scale", "offset"))
    if not scale and name != TIME:
        raise ValueError(f"{name} has no scale")
    return Channel.of(name, chip.get(f"{chip.elements}/{name}_type"), float(scale or 1), float(offset or 0))


def enabled_channels(chip: Chip) -> list[Channel]:
    """In the order in which a scan holds them."""
    names = [name for name in chip.channels() if chip.get(f"{chip.elements}/{name}_en") == "1"]
    names.sort(key=lambda name: int(chip.get(f"{chip.elements}/{name}_index")))
    return [_channel(chip, name) for name in names]
