"""The rig: which sensors are worn, where their data comes from, and which methods run."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

import yaml
from pydantic import AfterValidator, BaseModel, ConfigDict, Field, PrivateAttr, ValidationError

from gait_estimation.body.errors import InputError, unknown_name
from gait_estimation.body.segments import SENSOR_NAMES

Model = TypeVar("Model", bound=BaseModel)


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Wearer(Section):
    name: str = "wearer"
    height_m: float = Field(default=1.75, ge=0.5, le=2.5)


class Sensor(Section):
    """With neither `topic` nor `driver`, its samples come from a player or from the user's own loop."""

    model_config = ConfigDict(extra="allow")  # further keys are the driver's, which checks them

    topic: str | None = None
    mag_topic: str | None = None
    driver: str | None = None
    rate_hz: float | None = Field(default=None, gt=0)
    gyroscope: bool = True
    magnetometer: bool = False


class Estimators(Section):
    angles: str = "chain"
    events: str = "auto"
    phase: str = "auto"
    speed: str = "auto"
    oscillator_joint: Literal["hip", "knee", "ankle"] = "hip"
    separation_m: float = Field(default=0.10, ge=0.02, le=0.5)  # between shank and shank2
    accelerometer: Literal["lower", "upper", "average"] = "lower"
    mid_stance_speed: Literal["estimated", "paper"] = "estimated"
    predict_s: float = Field(default=0.0, ge=0, le=0.2)


def _sensor_name(name: str) -> str:
    if name not in SENSOR_NAMES:
        raise ValueError(unknown_name("segment", name, SENSOR_NAMES))
    return name


class Rig(Section):
    version: Literal[1] = 1
    wearer: Wearer = Wearer()
    sensors: dict[Annotated[str, AfterValidator(_sensor_name)], Sensor] = Field(min_length=1)
    estimators: Estimators = Estimators()
    timeout_s: float = Field(default=0.05, gt=0, le=2)  # a sensor that is silent for longer is NO_DATA
    mounting: Path | None = None  # loaded at the start if it exists, and where the mounting is saved

    _source: str = PrivateAttr(default="rig")

    @classmethod
    def from_dict(cls, data: Any, source: str = "rig") -> "Rig":
        """The rig that a file of this content describes. `source` names it in errors."""
        rig = checked(cls, data, source)
        rig._source = source
        for name, sensor in rig.sensors.items():
            for key in sensor.model_extra or () if sensor.driver is None else ():
                raise InputError(f"{rig.place('sensors', name)}: {unknown_name('key', key, Sensor.model_fields)}")
        return rig

    def place(self, *keys: str) -> str:
        """Where a setting stands, to begin an error with."""
        return f"{self._source}: {'.'.join(keys)}"

    def with_methods(self, **methods: str | None) -> "Rig":
        """A copy in which the given `angles`, `events`, `phase` or `speed` replace the rig's; None leaves one."""
        chosen = {stage: name for stage, name in methods.items() if name}
        return self.model_copy(update={"estimators": self.estimators.model_copy(update=chosen)})

    def has_imu(self, name: str) -> bool:
        """Whether this segment has an accelerometer and a gyroscope. The trunk stands in for the pelvis."""
        if name == "pelvis" and name not in self.sensors:
            name = "trunk"
        return name in self.sensors and self.sensors[name].gyroscope


def checked(model: type[Model], data: Any, place: str) -> Model:
    """Validates a part of a rig, and words the first fault as one line."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        first = error.errors()[0]
        keys = [str(key) for key in first["loc"] if key != "[key]"]
        cause = first["msg"].removeprefix("Value error, ")
        if first["type"] == "extra_forbidden":
            section: Any = model
            for key in keys[:-1]:
                section = section.model_fields[key].annotation
            cause = unknown_name("key", keys.pop(), section.model_fields)
        raise InputError(": ".join(filter(None, (place, ".".join(keys), cause)))) from error


def load_rig(path: str | os.PathLike[str]) -> Rig:
    try:
        data = yaml.safe_load(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}.") from error
    except yaml.YAMLError as error:
        raise InputError(f"{path}: {' '.join(str(error).split())}") from error
    if isinstance(data, Mapping) and isinstance(data.get("mounting"), str):
        data = {**data, "mounting": Path(path).absolute().parent / Path(data["mounting"]).expanduser()}
    return Rig.from_dict(data, str(path))
