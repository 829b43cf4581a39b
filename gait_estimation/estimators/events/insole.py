"""Heel strike and toe-off where an insole is loaded and unloaded (Šlajpah et al., CMPB 116, 2014)."""

import math
from collections.abc import Sequence

from gait_estimation.body.estimates import HEEL_STRIKE, TOE_OFF, GaitEvent
from gait_estimation.body.motion import Motion
from gait_estimation.body.rig import Rig
from gait_estimation.body.samples import Frame
from gait_estimation.body.segments import INSOLE_NAMES, SIDES
from gait_estimation.estimators.events.contact import LOADED, InsoleContact
from gait_estimation.estimators.method import EventMethod


class InsoleEvents(EventMethod):
    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._insoles = InsoleContact()

    def remarks(self) -> list[str]:
        lacking = [name for name in INSOLE_NAMES if name not in self.rig.sensors]
        return [f"events insole: there is no {name}, so that leg has no events." for name in lacking]

    def step(self, frame: Frame, motion: Motion) -> Sequence[GaitEvent]:
        if not self._insoles.step(frame):
            return ()
        return [
            GaitEvent(when, side, HEEL_STRIKE if contact == LOADED else TOE_OFF, frame.time)
            for side, when, contact in zip(SIDES, self._insoles.changed_at.tolist(), self._insoles.contact, strict=True)
            if not math.isnan(when)
        ]
