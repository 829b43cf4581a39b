"""MicroStrain IMUs. Their two protocols are in `mip` and `gx2`."""

from typing import Any, Literal

from pydantic import Field

from gait_estimation.drivers import gx2, mip
from gait_estimation.drivers.device import Steps
from gait_estimation.drivers.emulator import Emulator
from gait_estimation.drivers.parser import Parser
from gait_estimation.drivers.serial_driver import SerialDriver
from gait_estimation.drivers.settings import SerialSettings


class MicrostrainSettings(SerialSettings):
    rate_hz: float | None = Field(default=None, ge=10, le=1000)
    protocol: Literal["auto", "mip", "gx2"] = "auto"


class Microstrain(SerialDriver):
    Settings = MicrostrainSettings
    WRAPS_S = gx2.WRAPS_S

    def make_parser(self) -> Parser:
        return mip.MipParser()

    def configure(self) -> Steps[None]:
        # The older protocol goes first: a MIP device ignores it, but MIP's bytes are commands to an older one.
        protocol = self.options.protocol
        if protocol != "mip" and (yield from gx2.configure(self, wait_s=1.0 if protocol == "gx2" else 0.15)):
            return
        if protocol == "gx2" or not (yield from mip.configure(self)):
            raise self.no_answer("MicroStrain IMU")

    def stop(self) -> None:
        if isinstance(self.parser, gx2.Gx2Parser):
            self.link.write(gx2.STOP)

    @classmethod
    def emulator(cls, settings: dict[str, Any]) -> Emulator:
        older = any(options.protocol == "gx2" for options in settings.values())
        return gx2.Gx2Emulator(settings) if older else mip.MipEmulator(settings)
