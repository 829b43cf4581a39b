"""The last seconds of each leg segment, kept in the sensor's axes so that they outlive a change of mounting."""

import numpy as np

from gait_estimation.body.arrays import Floats
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import Mat, Vec, compose, rotate, rotate_back, transpose
from gait_estimation.body.segments import SEGMENT_COUNT

ROWS = 2048  # 2 s at the highest rate
TIME, GYR, ACC, ORIENTATION, COLUMNS = 0, 1, 4, 7, 16


def new_history() -> Floats:
    return np.zeros((SEGMENT_COUNT, ROWS, COLUMNS))


@kernel
def remember(row: Floats, time: float, gyr: Vec, acc: Vec, orientation: Mat, mounting: Mat) -> None:
    row[TIME] = time
    to_level = compose(orientation, mounting)
    _put(row, GYR, rotate_back(mounting, gyr))
    _put(row, ACC, rotate_back(mounting, acc))
    for i in range(3):
        _put(row, ORIENTATION + 3 * i, to_level[i])


@kernel
def recall(row: Floats, mounting: Mat) -> tuple[Vec, Vec, Mat]:
    """The segment's rate, acceleration and orientation, by the mounting as it is known now."""
    to_level = (_get(row, ORIENTATION), _get(row, ORIENTATION + 3), _get(row, ORIENTATION + 6))
    return rotate(mounting, _get(row, GYR)), rotate(mounting, _get(row, ACC)), compose(to_level, transpose(mounting))


@kernel
def _put(row: Floats, column: int, v: Vec) -> None:
    row[column], row[column + 1], row[column + 2] = v


@kernel
def _get(row: Floats, column: int) -> Vec:
    return (row[column], row[column + 1], row[column + 2])
