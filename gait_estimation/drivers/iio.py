"""IMU chips that a Linux kernel driver serves, through the buffered interface of Industrial I/O."""

import math
import os
import re
import shutil
from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import Field

from gait_estimation.drivers.device import DEFAULT_RATE_HZ, DeviceDriver, DeviceSettings, Steps
from gait_estimation.drivers.emulator import Emulator, counts
from gait_estimation.drivers.iio_sysfs import DEVICES, Chip, IioLink
from gait_estimation.drivers.links import DeviceError, Link
from gait_estimation.drivers.parser import DEGREE, GAUSS, STANDARD_GRAVITY, Parser, Reading, printable, scaled
from gait_estimation.drivers.ports import Port

ACC, GYR, FIELD, TIME = "in_accel", "in_anglvel", "in_magn", "in_timestamp"
WANTED_RANGES = {ACC: 16 * STANDARD_GRAVITY, GYR: 2000 * DEGREE}  # what a foot reaches
BUFFER_SCANS = 1024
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


class IioSettings(DeviceSettings):
    device: str = Field(min_length=1)  # its name, label or bus address
    gyro_device: str | None = Field(default=None, min_length=1)  # where the kernel shows the gyroscope apart
    trigger: str | None = Field(default=None, min_length=1)
    root: Path = Path("/")  # holds sys/ and dev/


class Iio(DeviceDriver):
    Settings = IioSettings

    @classmethod
    def address(cls, settings: Any) -> str | None:
        return f"the IIO device {settings.device}" + (f" in {settings.root}" if settings.root != Path("/") else "")

    def make_link(self) -> Link:
        return IioLink(self.options.root, list(filter(None, (self.options.device, self.options.gyro_device))))

    def make_parser(self) -> Parser:
        self._parsers: list[ScanParser] = []
        self._unpaired: tuple[deque[Reading], ...] = (deque(maxlen=BUFFER_SCANS), deque(maxlen=BUFFER_SCANS))
        return ScanParser([])

    def configure(self) -> Steps[None]:
        options, chips = self.options, self.link.chips
        self.model = printable(chips[0].get("name"))
        kinds = [ACC, *[FIELD] * options.magnetometer]
        duties = [kinds, [GYR]] if options.gyro_device else [kinds + [GYR] * options.gyroscope]
        for chip in chips:
            chip.set(f"{chip.buffer}/enable", 0)
        yield  # what is left of an earlier run is read, and dropped
        try:
            parsers = [ScanParser(self._prepare(chip, duty)) for chip, duty in zip(chips, duties, strict=True)]
        except ValueError as error:
            raise DeviceError(f"{self.link.name} describes itself in an unknown way: {error}.") from error
        self.wraps_s = () if TIME in chips[-1].channels() else None
        for chip in chips:
            chip.set(f"{chip.buffer}/enable", 1)
        self._parsers = parsers

    def _prepare(self, chip: Chip, kinds: list[str]) -> list[Channel]:
        channels = chip.channels()
        wanted = [f"{kind}_{axis}" for kind in kinds for axis in "xyz"]
        for name in wanted:
            if name not in channels:
                cures = {GYR: "Name the gyroscope as `gyro_device`", FIELD: "Take `magnetometer` out of the rig"}
                advice = cures.get(name[:-2], "Check `device`, and that its interrupt line is wired")
                raise DeviceError(f"{chip.folder} has no buffered channel {name}. {advice}.")
        for kind in WANTED_RANGES.keys() & kinds:
            self._set_rate(chip, kind)
            self._set_range(chip, kind)
        if chip.first("current_timestamp_clock"):
            chip.set("current_timestamp_clock", "monotonic")
        for name in channels:
            chip.set(f"{chip.elements}/{name}_en", int(name in wanted or name == TIME))
        if self.options.trigger:
            chip.set("trigger/current_trigger", self.options.trigger)
        elif chip.first("trigger/current_trigger") and not chip.get("trigger/current_trigger"):
            with suppress(DeviceError):  # the name that kernel drivers give a chip's own data-ready trigger
                chip.set(
                    "trigger/current_trigger", f"{chip.get('name')}-dev{chip.folder.name.removeprefix('iio:device')}"
                )
        chip.set(f"{chip.buffer}/length", BUFFER_SCANS)
        if chip.first(f"{chip.buffer}/watermark"):
            chip.set(f"{chip.buffer}/watermark", 1)
        enabled = [name for name in channels if chip.get(f"{chip.elements}/{name}_en") == "1"]
        enabled.sort(key=lambda name: int(chip.get(f"{chip.elements}/{name}_index")))
        return [_channel(chip, name) for name in enabled]

    def _set_rate(self, chip: Chip, kind: str) -> None:
        wanted = self.options.rate_hz or DEFAULT_RATE_HZ
        if name := chip.first(f"{kind}_sampling_frequency", "sampling_frequency"):
            offered = chip.get(f"{name}_available", "sampling_frequency_available")
            choices = offered.split() if offered and "[" not in offered else [f"{wanted:g}"]  # "[" starts a range
            chip.set(name, min(choices, key=lambda choice: abs(float(choice) - wanted)))
            self.rate_hz = float(chip.get(name))

    def _set_range(self, chip: Chip, kind: str) -> None:
        """Takes the finest scale that reaches as far as a foot needs, or else the widest."""
        full = 1 << Channel.of(kind, chip.get(f"{chip.elements}/{kind}_x_type")).bits - 1
        offered = chip.get(f"{kind}_scale_available", f"{kind}_x_scale_available")
        if offered and "[" not in offered:
            choices = sorted(offered.split(), key=float)
            best = next((scale for scale in choices if float(scale) * full > 0.95 * WANTED_RANGES[kind]), choices[-1])
            for name in filter(chip.first, (f"{kind}_scale", *(f"{kind}_{axis}_scale" for axis in "xyz"))):
                chip.set(name, best)

    def decode(self, pieces: list[bytes]) -> list[Reading]:
        scans = [parser.feed(piece) for parser, piece in zip(self._parsers, pieces, strict=False)]
        if len(scans) < 2:
            return scans[0] if scans else []
        (accs, gyrs), readings = self._unpaired, []
        accs += scans[0]
        gyrs += scans[1]
        apart = 0.6 / (self.rate_hz or DEFAULT_RATE_HZ)
        while accs and gyrs:
            if abs(lead := accs[0].clock - gyrs[0].clock) > apart:
                (gyrs if lead > 0 else accs).popleft()
            else:
                acc, gyr = accs.popleft(), gyrs.popleft()
                readings.append(gyr._replace(acc=acc.acc, field=acc.field, clipped=acc.clipped or gyr.clipped))
        return readings

    def silence_advice(self) -> str:
        return "Check its interrupt line, or name a `trigger`."

    @classmethod
    def emulator(cls, settings: dict[str, Any]) -> Emulator:
        return IioEmulator(settings)


def _channel(chip: Chip, name: str) -> Channel:
    scale, offset = (chip.get(f"{name}_{what}", f"{name[:-2]}_{what}") for what in ("scale", "offset"))
    if not scale and name != TIME:
        raise ValueError(f"{name} has no scale")
    return Channel.of(name, chip.get(f"{chip.elements}/{name}_type"), float(scale or 1), float(offset or 0))


class IioEmulator(Emulator, Port):
    """A folder that looks like sysfs, with a named pipe for each character device. It is its own port."""

    SCALES = (
        (ACC, "0.000598 0.001196 0.002392 0.004785"),
        (GYR, "0.000133090 0.000266181 0.000532362 0.001064724"),
        (FIELD, "0.0015"),
    )
    newer_kernel = True

    def port(self, path: Path) -> Port:
        self._root, self.keys = path, {"root": str(path)}
        self._pipes: list[int] = []
        return self

    def plug(self) -> None:
        options = self.options
        duties = {options.device: [ACC, FIELD], options.gyro_device: [GYR]} if options.gyro_device else {}
        self._chips = []
        (self._root / "dev").mkdir(parents=True)
        for number, (name, kinds) in enumerate((duties or {options.device: [ACC, GYR, FIELD]}).items()):
            os.mkfifo(node := self._root / "dev" / f"iio:device{number}")
            self._pipes.append(os.open(node, os.O_RDWR | os.O_NONBLOCK))
            for file, text in self._files(name, kinds).items():
                (path := self._root / "new" / file).parent.mkdir(parents=True, exist_ok=True)
                path.write_text(f"{text}\n")
            (self._root / DEVICES).mkdir(parents=True, exist_ok=True)
            self._chips.append(Chip((self._root / "new").rename(self._root / DEVICES / node.name)))

    def _files(self, name: str, kinds: list[str]) -> dict[str, object]:
        buffer, elements = ("buffer0", "buffer0") if self.newer_kernel else ("buffer", "scan_elements")
        files: dict[str, object] = {"name": name, "current_timestamp_clock": "realtime", "trigger/current_trigger": ""}
        files |= {"sampling_frequency": 50, "sampling_frequency_available": "10 20 50 100 200 500"}
        files |= {f"{buffer}/enable": 0, f"{buffer}/length": 2, f"{buffer}/watermark": 1}
        for kind, scales in self.SCALES:
            if kind in kinds:
                files |= {f"{kind}_scale": scales.split()[0], f"{kind}_scale_available": scales}
        for index, channel in enumerate([*(f"{kind}_{axis}" for kind in kinds for axis in "xyz"), TIME]):
            form = "le:s64/64>>0" if channel == TIME else "be:s16/16>>0"
            files |= {
                f"{elements}/{channel}_{key}": text for key, text in (("en", 0), ("index", index), ("type", form))
            }
        return files

    def unplug(self) -> None:
        shutil.rmtree(self._root, ignore_errors=True)
        while self._pipes:
            os.close(self._pipes.pop())

    def reset(self) -> bytes:
        self.rate_hz, self._enabled_at = 0.0, 0
        for chip in self._chips:
            chip.set(f"{chip.buffer}/enable", 0)
        return b""

    def read(self) -> bytes:
        """Takes up the settings when the driver enables the last buffer."""
        last = self._chips[-1]
        changed = (last.folder / last.buffer / "enable").stat().st_mtime_ns
        if self.rate_hz and changed == self._enabled_at:
            return b""
        self.rate_hz, self._enabled_at = 0.0, changed
        with suppress(ValueError):  # the driver is in the middle of writing
            if last.get(f"{last.buffer}/enable") == "1":
                self._scans = [self._enabled(chip) for chip in self._chips]
                self.rate_hz = float(last.get("sampling_frequency"))
        return b""

    def _enabled(self, chip: Chip) -> list[Channel]:
        names = [name for name in chip.channels() if chip.get(f"{chip.elements}/{name}_en") == "1"]
        return [
            _channel(chip, name) for name in sorted(names, key=lambda n: int(chip.get(f"{chip.elements}/{n}_index")))
        ]

    def packet(self, time: float, clock: float) -> bytes:
        """One scan of each chip, each after a byte that gives its length."""
        acc, gyr = self.playback.imu(self.sensor, time)
        vectors = {ACC: acc, GYR: gyr, FIELD: scaled(self.playback.field(self.sensor, time), 1 / GAUSS)}
        data = b""
        for channels in self._scans:
            scan = b""
            for channel in channels:
                if channel.name == TIME:
                    raw = round(clock * 1e9)
                else:
                    raw = counts(vectors[channel.name[:-2]]["xyz".index(channel.name[-1])], channel.scale)
                scan += bytes(-len(scan) % channel.size) + raw.to_bytes(channel.size, channel.order, signed=True)
            data += bytes([len(scan)]) + scan
        return data

    def write(self, data: bytes) -> None:
        for pipe in self._pipes:
            with suppress(BlockingIOError):
                os.write(pipe, data[1 : 1 + data[0]])
            data = data[1 + data[0] :]
