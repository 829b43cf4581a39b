"""Methods for walking speed, by the names that users give."""

from gait_estimation.estimators.method import SpeedMethod
from gait_estimation.estimators.speed.foot import FootSpeed

METHODS: dict[str, type[SpeedMethod]] = {"auto": FootSpeed, "foot": FootSpeed}
