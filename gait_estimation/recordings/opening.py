"""Finds out what kind of recording a path is, and opens it."""

import gzip
import os
from collections.abc import Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import IO

import numpy as np

from gait_estimation.body.errors import InputError
from gait_estimation.body.rig import Rig, Sensor
from gait_estimation.body.samples import Sample
from gait_estimation.body.segments import IMU_NAMES, INSOLE_NAMES
from gait_estimation.recordings.blocks import Block, Kind, interleaved
from gait_estimation.recordings.recording import Recording, rig_of


class _OwnTable(Recording):
    def __init__(self, path: Path, rig: Rig | None) -> None:
        self.path = path
        with self._open() as file:
            index = {name.strip(): i for i, name in enumerate(file.readline().split(","))}
        if "time" not in index:
            raise InputError(f"{path}: no time column.")
        self._time = index["time"]
        self._tracks: list[tuple[str, Kind, list[int]]] = []
        held = {}
        for name in IMU_NAMES:
            acc, gyr, mag = (
                [index[c] for a in "xyz" if (c := f"{name}_{q}_{a}") in index] for q in ("acc", "gyr", "mag")
            )
            if acc and (rig is None or name in rig.sensors):
                held[name] = Sensor(gyroscope=bool(gyr), magnetometer=bool(mag))
                if mag:
                    self._tracks.append((name, "mag", mag))
                self._tracks.append((name, "imu", acc + gyr))
        for name in INSOLE_NAMES:
            columns = [index.get(f"{name}_{q}", -1) for q in ("force", "cop_x", "cop_y")]
            columns += [i for c, i in index.items() if c.startswith(f"{name}_cell_")]
            if max(columns) >= 0 and (rig is None or name in rig.sensors):
                held[name] = Sensor()
                self._tracks.append((name, "insole", columns))
        if not held:
            raise InputError(f"{path}: no accelerometer or gyroscope columns.")
        self.rig, self.origins = rig_of(held, rig), {}

    def _open(self) -> IO[str]:
        return gzip.open(self.path, "rt") if self.path.suffix == ".gz" else open(self.path)

    def share_read(self) -> float:
        return 0.0

    def samples(self) -> Iterator[Sample]:
        with self._open() as file:
            file.readline()
            while lines := list(islice(file, 2000)):
                filled = [f"{line.rstrip()},".replace(",,", ",nan,").replace(",,", ",nan,") + "nan" for line in lines]
                rows = np.loadtxt(filled, delimiter=",", ndmin=2)
                yield from interleaved([Block(n, k, rows[:, self._time], rows[:, c]) for n, k, c in self._tracks])


def open_recording(
    path: str | os.PathLike[str],
    sensors: Mapping[str, str] | None = None,
    rate_hz: float | None = None,
    rig: Rig | None = None,
) -> Recording:
    return _OwnTable(Path(path), rig)
