"""Methods for walking speed, by the names that users give."""

from gait_estimation.estimators.method import SpeedMethod

METHODS: dict[str, type[SpeedMethod]] = {}
