"""Methods for joint angles, by the names that users give."""

from gait_estimation.estimators.angles.chain import Chain
from gait_estimation.estimators.angles.hinge import Hinge
from gait_estimation.estimators.angles.knee_filters.complementary import Complementary
from gait_estimation.estimators.angles.knee_filters.narx import Narx
from gait_estimation.estimators.angles.knee_filters.pseudo_integrator import PseudoIntegrator
from gait_estimation.estimators.angles.propagation.method import Propagation
from gait_estimation.estimators.method import AngleMethod

METHODS: dict[str, type[AngleMethod]] = {
    "chain": Chain,
    "hinge": Hinge,
    "complementary": Complementary,
    "pseudo-integrator": PseudoIntegrator,
    "narx": Narx,
    "propagation": Propagation,
}
