"""The base class for a device on a serial port."""

from os.path import expanduser, realpath
from typing import Any, ClassVar

from gait_estimation.drivers.device import DeviceDriver
from gait_estimation.drivers.links import DeviceError, Link, SerialLink
from gait_estimation.drivers.settings import SerialSettings, Settings


class SerialDriver(DeviceDriver):
    Settings: ClassVar[type[Settings]] = SerialSettings

    @classmethod
    def address(cls, settings: Any) -> str | None:
        return str(realpath(expanduser(settings.port)))

    def make_link(self) -> Link:
        return SerialLink(expanduser(self.options.port), self.options.baud)

    def no_answer(self, device: str) -> DeviceError:
        return DeviceError(
            f"No {device} answers on {self.link.name} at {self.link.baud} baud. Check its power, `port` and `baud`."
        )
