"""The default events: forward steps, from whichever insoles, feet, shanks and thighs are worn and sound."""

import math
from collections.abc import Sequence

from gait_estimation.body.estimates import HEEL_STRIKE, TOE_OFF, GaitEvent
from gait_estimation.body.motion import Motion
from gait_estimation.body.rig import Rig
from gait_estimation.body.samples import Frame
from gait_estimation.body.segments import INSOLE_NAMES, SEGMENT_NAMES, SIDES, THIGH
from gait_estimation.estimators.events.contact import LOADED, UNKNOWN, InsoleContact
from gait_estimation.estimators.events.inertial import InertialSteps
from gait_estimation.estimators.events.leg import ON_FOOT, ON_INSOLE, ON_SHANK, ON_THIGH, Leg
from gait_estimation.estimators.events.swing import LANDED
from gait_estimation.estimators.method import EventMethod

BACKWARD_ROLL = -0.2  # soles; a load that moves this far toward the heel in a stance is a backward step


class AutoEvents(EventMethod):
    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._imus = InertialSteps()
        self._insoles = InsoleContact() if any(name in rig.sensors for name in INSOLE_NAMES) else None
        self._legs = (Leg(SIDES[0]), Leg(SIDES[1]))

    def remarks(self) -> list[str]:
        if self._insoles or any(map(self.rig.has_imu, SEGMENT_NAMES[1:])):
            return []
        return ["events auto: there is no insole, and no gyroscope on a foot, shank or thigh, so there are no events."]

    def step(self, frame: Frame, motion: Motion) -> Sequence[GaitEvent]:
        imu_news = self._imus.step(frame, motion)
        insole_news = self._insoles is not None and self._insoles.step(frame)
        if not (imu_news or insole_news or self._legs[0].reports or self._legs[1].reports):
            return ()
        return self._leg_events(0, frame.time) + self._leg_events(1, frame.time)

    def _leg_events(self, side: int, now: float) -> list[GaitEvent]:
        leg, insoles, segments = self._legs[side], self._insoles, slice(THIGH[side], THIGH[side] + 3)
        heard = self._imus.sound[segments].tolist()
        sound = [witness for witness in (ON_THIGH, ON_SHANK, ON_FOOT) if heard[witness]]
        if insoles and insoles.contact[side] != UNKNOWN and insoles.known[side]:
            when, backward = float(insoles.changed_at[side]), not sound and insoles.roll[side] < BACKWARD_ROLL
            sound.append(ON_INSOLE)
            if not (math.isnan(when) or backward):
                leg.hear(ON_INSOLE, HEEL_STRIKE if insoles.contact[side] == LOADED else TOE_OFF, when, now, sound)
        for witness, (found, when) in enumerate(self._imus.found[segments].tolist()):
            if found:
                leg.hear(witness, HEEL_STRIKE if found == LANDED else TOE_OFF, when, now, sound)
        return leg.events(now, sound)
