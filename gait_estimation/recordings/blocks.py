"""Arrays of readings, turned into samples at little cost for each."""

from collections.abc import Iterator, Sequence
from itertools import repeat
from typing import Any, Literal, NamedTuple

import numpy as np

from gait_estimation.body.arrays import Flags, Floats
from gait_estimation.body.samples import FIRST_CELL, ImuSample, InsoleSample, MagSample, Sample

Kind = Literal["imu", "mag", "insole"]


class Block(NamedTuple):
    """One sensor's readings in consecutive rows of a table. NaN stands for a blank cell."""

    sensor: str
    kind: Kind
    times: Floats
    values: Floats  # imu: acc, then gyr if there is one; insole: force, centre of pressure, cells


def interleaved(blocks: Sequence[Block]) -> Iterator[Sample]:
    """The samples of blocks that share their rows, row by row. A sensor whose cells are blank is left out."""
    present = np.column_stack([_present(block) for block in blocks])
    streams = [_samples(block, rows) for block, rows in zip(blocks, present.T, strict=True)]
    return map(next, map(streams.__getitem__, np.nonzero(present)[1].tolist()))


def _present(block: Block) -> Flags:
    known = ~np.isnan(block.values)
    return np.isfinite(block.times) & (known.any(axis=1) if block.kind == "insole" else known.all(axis=1))


def _samples(block: Block, rows: Flags) -> Iterator[Any]:
    times, columns = block.times[rows].tolist(), block.values[rows].T.tolist()

    def vectors(start: int, stop: int | None, absent: object = None) -> Iterator[Any]:
        return zip(*columns[start:stop], strict=True) if columns[start:stop] else repeat(absent)

    kind: type
    if block.kind == "imu":
        kind, fields = ImuSample, [vectors(0, 3), vectors(3, 6)]
    elif block.kind == "mag":
        kind, fields = MagSample, [vectors(0, 3)]
    else:
        kind, fields = InsoleSample, [iter(columns[0]), vectors(1, FIRST_CELL), vectors(FIRST_CELL, None, ())]
    # This is `kind._make` without its Python frame, which would double the cost of a sample.
    return map(tuple.__new__, repeat(kind), zip(repeat(block.sensor), times, *fields, strict=False))
