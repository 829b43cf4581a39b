"""IMU chips that a Linux kernel driver serves, through the buffered interface of Industrial I/O."""

from collections import deque
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import Field

from gait_estimation.drivers.device import DeviceDriver, Steps
from gait_estimation.drivers.emulator import Emulator
from gait_estimation.drivers.iio_emulator import IioEmulator
from gait_estimation.drivers.iio_scans import (
    ACC,
    FIELD,
    GYR,
    TIME,
    WANTED_RANGES,
    Channel,
    ScanParser,
    enabled_channels,
)
from gait_estimation.drivers.iio_sysfs import Chip, IioLink
from gait_estimation.drivers.links import DeviceError, Link
from gait_estimation.drivers.parser import Parser, Reading, printable
from gait_estimation.drivers.settings import DEFAULT_RATE_HZ, DeviceSettings

BUFFER_SCANS = 1024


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
        return enabled_channels(chip)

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
