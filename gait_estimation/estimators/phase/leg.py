"""What every phase method does for a leg: it follows the rhythm, and says why there is no phase when there is none."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

from gait_estimation.body.estimates import HEEL_STRIKE, TOE_OFF, GaitEvent, GaitPhase, Status
from gait_estimation.body.segments import SIDES
from gait_estimation.estimators.phase.rhythm import LIFT, OTHER_LIFT, OTHER_STRIKE, STRIKE, Rhythm
from gait_estimation.estimators.phase.sources import Sources

VALID, SETTLING, STANDING = Status.VALID, Status.SETTLING, Status.STANDING

STANDING_S = 2.0  # without a step of either leg
SLOWEST, FASTEST = 0.1, 2.5  # of the steady rate, while the phase takes up a correction


class LegPhase(ABC):
    def __init__(self, side: int, catch_up_s: float) -> None:
        self.side = side
        self.rhythm = Rhythm()
        self.strikes = 0
        self._name = SIDES[side]
        self._catch_up_s = catch_up_s
        self._last_step = -math.inf
        self._cycles = 0.0  # the phase, not wrapped
        self._count = 0
        self._time: float | None = None  # of the last phase, while it runs

    @abstractmethod
    def aim(self, time: float) -> tuple[float, float] | None:
        """The cycles since the last heel strike and their rate, while the wearer walks; None if they are not known."""

    def hear(self, events: Sequence[GaitEvent]) -> None:
        for event in events:
            if event.kind in (HEEL_STRIKE, TOE_OFF):
                self._last_step = event.time
                own, other = (STRIKE, OTHER_STRIKE) if event.kind == HEEL_STRIKE else (LIFT, OTHER_LIFT)
                self.rhythm.mark(own if event.side == self._name else other, event.time)
                self.strikes += event.side == self._name and own == STRIKE

    def step(self, time: float, source: Status, sources: Sources) -> GaitPhase:
        rhythm = self.rhythm
        if sources.halted:
            rhythm.end()
        elif source is not VALID:
            rhythm.interrupt()
        if sources.status[1 - self.side] is not VALID:
            rhythm.other_deadline = math.inf
        if time > rhythm.deadline or time > rhythm.other_deadline:
            rhythm.locked = False
        if source is VALID and rhythm.locked and (aim := self.aim(time)):
            return self._advance(time, *aim)
        self._time = None
        self.strikes = self._count = max(self._count, self.strikes)
        if source is VALID or source is SETTLING:
            idle = time - self._last_step > STANDING_S and (sources.still or source is VALID)
            source = STANDING if sources.halted or idle else SETTLING
        return GaitPhase(time, self._name, 0.0, 0.0, not rhythm.swinging, self._count, source)

    def _advance(self, time: float, share: float, rate: float) -> GaitPhase:
        """Runs toward the aim without a jump, and never backward."""
        if self._time is None:
            self._cycles = self.strikes + max(0.0, share)
        else:
            dt = time - self._time
            behind = self.strikes + share - self._cycles - rate * dt
            self._cycles += dt * min(max(rate + behind / (self._catch_up_s + dt), SLOWEST * rate), FASTEST * rate)
        self._time, self._count = time, int(self._cycles)
        stance = not self.rhythm.swinging
        return GaitPhase(time, self._name, self._cycles - self._count, rate, stance, self._count, VALID)
