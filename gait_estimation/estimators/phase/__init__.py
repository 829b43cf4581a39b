"""Methods for the gait phase, by the names that users give."""

from gait_estimation.estimators.method import PhaseMethod

METHODS: dict[str, type[PhaseMethod]] = {}
