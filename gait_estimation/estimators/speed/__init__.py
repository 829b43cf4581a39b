"""Methods for walking speed, by the names that users give."""

from gait_estimation.estimators.method import SpeedMethod
from gait_estimation.estimators.speed.inertial import FootSpeed, InertialSpeed, ShankSpeed

METHODS: dict[str, type[SpeedMethod]] = {"auto": InertialSpeed, "foot": FootSpeed, "shank": ShankSpeed}
