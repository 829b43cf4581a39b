"""Judges each sensor's readings, in its own axes."""

from gait_estimation.body.rig import Rig
from gait_estimation.body.samples import Frame
from gait_estimation.streams.findings import Finding, Ledger

__all__ = ["Finding", "SensorHealth"]


class SensorHealth:
    def __init__(self, rig: Rig) -> None:
        self._ledger = Ledger()

    def step(self, frame: Frame) -> None:
        """Marks the sensors that cannot be trusted in this frame."""

    def findings(self) -> list[Finding]:
        return self._ledger.findings()
