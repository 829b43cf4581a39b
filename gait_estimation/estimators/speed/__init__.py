"""Methods for walking speed, by the names that users give."""

from gait_estimation.estimators.method import SpeedMethod
from gait_estimation.estimators.speed.inertial import FootSpeed, InertialSpeed, ShankSpeed
from gait_estimation.estimators.speed.two_accelerometers.method import TwoAccelerometers

METHODS: dict[str, type[SpeedMethod]] = {
    "auto": InertialSpeed,
    "foot": FootSpeed,
    "shank": ShankSpeed,
    "two-accelerometers": TwoAccelerometers,
}
