"""What the sensors behind the events say of each leg, whichever method makes a phase of them."""

from gait_estimation.body.estimates import FAULT, NO_DATA, SETTLING, VALID, Status
from gait_estimation.body.motion import Motion
from gait_estimation.body.rig import Rig
from gait_estimation.body.samples import FAULTY, HELD, Frame
from gait_estimation.body.segments import FOOT, INSOLE, SHANK, THIGH


class Sources:
    def __init__(self, rig: Rig) -> None:
        parts = {"shank-angle": (SHANK,), "insole": ()}.get(rig.estimators.events, (THIGH, SHANK, FOOT))
        self._segments = [[part[side] for part in parts] for side in range(2)]
        self._insoles = rig.estimators.events != "shank-angle"
        self._seen = b""
        self.status = [Status.NO_DATA, Status.NO_DATA]  # per side: the best of the sensors that find its steps
        self.still = False  # no sensor of the legs moves
        self.halted = False  # and a thigh or shank is among them: those never rest in walking, as a foot does

    def step(self, frame: Frame, motion: Motion) -> None:
        seen = motion.status.tobytes() + motion.still.tobytes() + frame.state.tobytes()
        if seen == self._seen:
            return
        self._seen = seen
        segments, still, sensors = motion.status.tolist(), motion.still.tolist(), frame.state.tolist()
        for side in range(2):
            found = [segments[segment] for segment in self._segments[side]]
            if self._insoles:
                insole = sensors[INSOLE[side]]
                found.append(VALID if insole <= HELD else FAULT if insole == FAULTY else NO_DATA)
            self.status[side] = Status(next((best for best in (VALID, SETTLING, FAULT) if best in found), NO_DATA))
        heard = [segment for segment in (*THIGH, *SHANK, *FOOT) if segments[segment] in (VALID, SETTLING)]
        self.still = bool(heard) and all(still[segment] for segment in heard)
        self.halted = self.still and any(segment not in FOOT for segment in heard)
