"""The measurement update that the published Kalman filters share: six error states, one scalar at a time."""

from typing import TypeAlias

from gait_estimation.body.arrays import Floats
from gait_estimation.body.compiled import kernel

STATES = 6
Row: TypeAlias = tuple[float, float, float, float, float, float]


@kernel
def observe(error: Floats, covariance: Floats, row: Row, residual: float, variance: float) -> None:
    """Adds to `error` what follows from the measurement `residual = row · error + noise`."""
    spread = (
        _times(covariance, 0, row),
        _times(covariance, 1, row),
        _times(covariance, 2, row),
        _times(covariance, 3, row),
        _times(covariance, 4, row),
        _times(covariance, 5, row),
    )
    for i in range(STATES):
        variance += row[i] * spread[i]
        residual -= row[i] * error[i]
    weight = 1.0 / variance
    for i in range(STATES):
        error[i] += spread[i] * weight * residual
        for j in range(i + 1):
            covariance[i, j] -= spread[i] * spread[j] * weight
            covariance[j, i] = covariance[i, j]


@kernel
def forget(covariance: Floats, state: int, variance: float) -> None:
    """Gives one state this variance, and no tie to the others."""
    for i in range(STATES):
        covariance[state, i] = covariance[i, state] = 0.0
    covariance[state, state] = variance


@kernel
def _times(covariance: Floats, i: int, row: Row) -> float:
    total = 0.0
    for j in range(STATES):
        total += covariance[i, j] * row[j]
    return total
