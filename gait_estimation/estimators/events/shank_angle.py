"""Heel strike at the least shank angle, toe-off at its least velocity (Lora-Millan et al., IEEE Access 9, 2021)."""

from collections.abc import Sequence

from gait_estimation.body.estimates import HEEL_STRIKE, TOE_OFF, VALID, GaitEvent
from gait_estimation.body.motion import Motion
from gait_estimation.body.rig import Rig
from gait_estimation.body.samples import Frame
from gait_estimation.body.segments import SHANK, SIDES
from gait_estimation.estimators.method import EventMethod

MIN_SWING_RATE = 0.9  # rad/s; a shuffle at 0.3 m/s still exceeds it


class ShankAngleEvents(EventMethod):
    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._swinging = [False, False]
        self._least = [(0.0, 0.0), (0.0, 0.0)]

    def step(self, frame: Frame, motion: Motion) -> Sequence[GaitEvent]:
        events = []
        for side, name in enumerate(SIDES):
            rate, time = -float(motion.gyr[SHANK[side], 1]), frame.time
            if motion.status[SHANK[side]] != VALID:
                self._swinging[side], self._least[side] = False, (0.0, time)
            elif self._swinging[side]:
                if rate < 0:
                    self._swinging[side], self._least[side] = False, (0.0, time)
                    events.append(GaitEvent(time - frame.dt / 2, name, HEEL_STRIKE, time))
            elif rate > MIN_SWING_RATE:
                self._swinging[side] = True
                if self._least[side][0] < 0:
                    events.append(GaitEvent(self._least[side][1], name, TOE_OFF, time))
            elif rate < self._least[side][0] or time - self._least[side][1] > 0.3:
                self._least[side] = (rate, time)
        return events
