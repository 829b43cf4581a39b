"""Methods for the gait phase, by the names that users give."""

from gait_estimation.estimators.method import PhaseMethod
from gait_estimation.estimators.phase.auto import AutoPhase
from gait_estimation.estimators.phase.oscillator import OscillatorPhase

METHODS: dict[str, type[PhaseMethod]] = {"auto": AutoPhase, "oscillator": OscillatorPhase}
