"""The default phase."""

import math
from collections.abc import Sequence

from gait_estimation.body.estimates import HEEL_STRIKE, GaitEvent, GaitPhase, JointAngles, Status
from gait_estimation.body.motion import Motion
from gait_estimation.body.rig import Rig
from gait_estimation.body.samples import Frame
from gait_estimation.body.segments import SIDES
from gait_estimation.estimators.method import PhaseMethod

MAX_STRIDE_S = 3.5


class AutoPhase(PhaseMethod):
    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._strikes = dict.fromkeys(SIDES, (-math.inf, math.inf, 0))

    def step(
        self, frame: Frame, motion: Motion, angles: JointAngles, events: Sequence[GaitEvent]
    ) -> tuple[GaitPhase, GaitPhase]:
        for event in events:
            if event.kind == HEEL_STRIKE:
                last, _, count = self._strikes[event.side]
                self._strikes[event.side] = (event.time, event.time - last, count + 1)
        return self._phase(frame.time, "left"), self._phase(frame.time, "right")

    def _phase(self, time: float, side: str) -> GaitPhase:
        last, period, count = self._strikes[side]
        if not 0 < period < MAX_STRIDE_S or time - last > 1.2 * period:
            return GaitPhase(time, side, stride_count=count, status=Status.SETTLING)
        phase = min((time - last) / period, 0.999)
        return GaitPhase(time, side, phase, 1 / period, phase < 0.62, count, Status.VALID)
