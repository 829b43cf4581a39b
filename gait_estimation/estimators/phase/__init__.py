"""Methods for the gait phase, by the names that users give."""

from gait_estimation.estimators.method import PhaseMethod
from gait_estimation.estimators.phase.auto import AutoPhase

METHODS: dict[str, type[PhaseMethod]] = {"auto": AutoPhase}
