"""Methods for joint angles, by the names that users give."""

from gait_estimation.estimators.angles.chain import Chain
from gait_estimation.estimators.angles.hinge import Hinge
from gait_estimation.estimators.method import AngleMethod

METHODS: dict[str, type[AngleMethod]] = {"chain": Chain, "hinge": Hinge}
