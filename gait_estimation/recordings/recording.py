"""What every kind of recording offers."""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from pathlib import Path

from gait_estimation.body.rig import Rig, Sensor
from gait_estimation.body.samples import Sample
from gait_estimation.body.segments import SENSOR_NAMES

EXTENSIONS = frozenset({".csv", ".tsv", ".txt", ".gz", ".bag", ".mcap", ".db3", ".zstd"})


class Recording(ABC):
    path: Path
    rig: Rig  # the sensors that it holds, with the wearer and the methods of the rig that was given or stored
    origins: Mapping[str, str]  # for each sensor, the topic, file or columns that were taken for it

    @property
    def name(self) -> str:
        return recording_name(self.path)

    @abstractmethod
    def samples(self) -> Iterator[Sample]:
        """Reads the recording from its start, a piece at a time, in the order in which it was recorded."""

    @abstractmethod
    def share_read(self) -> float:
        """How far the latest `samples()` has come, from 0 to 1."""


def recording_name(path: Path) -> str:
    """The name without its extensions: `walk` for `walk.csv.gz`, but `walk_0.8` for `walk_0.8.csv`."""
    path = Path(os.path.abspath(path))
    while path.suffix.lower() in EXTENSIONS and path.stem.strip(". "):
        path = path.with_suffix("")
    return path.name.strip() or "recording"


def rig_of(held: Mapping[str, Sensor], given: Rig | None) -> Rig:
    """The rig that describes a recording's sensors. All other settings are those of the `given` rig."""
    sensors = {name: held[name] for name in SENSOR_NAMES if name in held}
    return Rig(sensors=sensors) if given is None else given.model_copy(update={"sensors": sensors})
