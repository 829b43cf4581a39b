"""Runs a simulated wearer through a pipeline, and collects arrays beside the truth."""

from dataclasses import dataclass

import numpy as np

from gait_estimation.body.estimates import VALID
from gait_estimation.body.segments import ANGLE_INDEX
from gait_estimation.pipeline import OUTPUTS, Pipeline
from gait_estimation.simulation import Truth


@dataclass
class Run:
    """A row for each frame. Angles are in radians; pairs of columns are left and right."""

    time: np.ndarray
    angles: np.ndarray
    velocity: np.ndarray
    std: np.ndarray
    status: np.ndarray
    phase: np.ndarray
    phase_status: np.ndarray
    events: list
    strides: list
    truth: Truth
    pipeline: Pipeline

    def error_deg(self, name, after=0.0):
        """Estimate minus truth of one angle, where it is valid."""
        i = ANGLE_INDEX[name]
        valid = (self.status[:, i] == VALID) & (self.time >= after)
        assert valid.any(), f"{name} is never valid after {after} s"
        return np.degrees(self.angles[valid, i] - self.truth.angles[valid, i])

    def rmse_deg(self, name, after=0.0, remove_offset=False):
        error = self.error_deg(name, after)
        return float(np.std(error) if remove_offset else np.sqrt(np.mean(error**2)))

    def phase_error(self, side):
        """In cycles, where the estimate is valid and the wearer is in a stride."""
        error = (self.phase[:, side] - self.truth.phase[:, side] + 0.5) % 1 - 0.5
        return error[(self.phase_status[:, side] == VALID) & np.isfinite(error)]


def run(simulation, *, samples=None, pipeline=None, outputs=OUTPUTS, **estimators):
    """`estimators` are keys of the rig's section of that name. `samples` replace the simulation's, to spoil them."""
    if pipeline is None:
        rig = simulation.rig
        rig = rig.model_copy(update={"estimators": rig.estimators.model_copy(update=estimators)})
        pipeline = Pipeline(rig, outputs=outputs)
    samples = simulation.samples() if samples is None else samples
    frames = [estimates for sample in samples for estimates in pipeline.push(sample)] + pipeline.flush()
    time = np.array([frame.time for frame in frames])
    return Run(
        time,
        *(np.array([getattr(frame.angles, key) for frame in frames]) for key in ("angle", "velocity", "std", "status")),
        np.array([(frame.left_phase.phase, frame.right_phase.phase) for frame in frames]),
        np.array([(frame.left_phase.status, frame.right_phase.status) for frame in frames]),
        [event for frame in frames for event in frame.events],
        [stride for frame in frames for stride in frame.strides],
        simulation.truth(time),
        pipeline,
    )
