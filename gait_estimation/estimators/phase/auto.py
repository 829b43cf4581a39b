"""The default phase: it runs smoothly toward the heel strike that the rhythm of both legs foretells."""

import math
from collections.abc import Sequence

from gait_estimation.body.estimates import HEEL_STRIKE, TOE_OFF, GaitEvent, GaitPhase, JointAngles, Status
from gait_estimation.body.motion import Motion
from gait_estimation.body.rig import Rig
from gait_estimation.body.samples import Frame
from gait_estimation.body.segments import SIDES
from gait_estimation.estimators.method import PhaseMethod
from gait_estimation.estimators.phase.rhythm import LIFT, OTHER_LIFT, OTHER_STRIKE, STRIKE, Rhythm
from gait_estimation.estimators.phase.sources import Sources

VALID, SETTLING, STANDING = Status.VALID, Status.SETTLING, Status.STANDING

CATCH_UP_S = 0.04  # how fast the phase takes up a correction
SLOWEST, FASTEST = 0.1, 2.5  # of the steady rate, while it does
OVERRUN = 0.03  # cycles; how far it runs past a heel strike that is not yet announced
STANDING_S = 2.0  # without a step


class AutoPhase(PhaseMethod):
    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._sources = Sources(rig)
        self._legs = (_LegPhase(SIDES[0]), _LegPhase(SIDES[1]))
        self._last_step = -math.inf

    def step(
        self, frame: Frame, motion: Motion, angles: JointAngles, events: Sequence[GaitEvent]
    ) -> tuple[GaitPhase, GaitPhase]:
        sources, (left, right), time = self._sources, self._legs, frame.time
        sources.step(frame, motion)
        for event in events:
            if event.kind in (HEEL_STRIKE, TOE_OFF):
                self._last_step = event.time
                left.hear(event)
                right.hear(event)
        idle = time - self._last_step > STANDING_S
        return left.step(time, sources.status[0], sources, idle), right.step(time, sources.status[1], sources, idle)


class _LegPhase:
    def __init__(self, side: str) -> None:
        self._side = side
        self._rhythm = Rhythm()
        self._strikes = 0
        self._cycles = 0.0  # the phase, not wrapped
        self._count = 0
        self._time: float | None = None  # of the last valid phase, while it runs

    def hear(self, event: GaitEvent) -> None:
        own, strike = event.side == self._side, event.kind == HEEL_STRIKE
        self._strikes += own and strike
        self._rhythm.mark((STRIKE if strike else LIFT) if own else (OTHER_STRIKE if strike else OTHER_LIFT), event.time)

    def step(self, time: float, source: Status, sources: Sources, idle: bool) -> GaitPhase:
        rhythm = self._rhythm
        if sources.halted:
            rhythm.end()
        elif source is not VALID:
            rhythm.interrupt()
        if time > rhythm.deadline:
            rhythm.locked = False
        if source is VALID and rhythm.locked:
            return self._advance(time)
        self._time, self._count = None, max(self._count, self._strikes)
        if source is VALID or source is SETTLING:
            source = STANDING if sources.halted or (idle and (sources.still or source is VALID)) else SETTLING
        return GaitPhase(time, self._side, 0.0, 0.0, not rhythm.swinging, self._count, source)

    def _advance(self, time: float) -> GaitPhase:
        rhythm = self._rhythm
        rate = 1 / (rhythm.next_strike - rhythm.strike)
        share = (time - rhythm.strike) * rate
        if self._time is None:
            self._strikes = max(self._strikes, self._count)
            self._cycles = self._strikes + min(share, 1 + OVERRUN)
        else:
            dt = time - self._time
            behind = self._strikes + min(share, 1 + OVERRUN) - self._cycles - rate * dt
            self._cycles += dt * min(max(rate + behind / (CATCH_UP_S + dt), SLOWEST * rate), FASTEST * rate)
        if share > 1 + OVERRUN:
            rate *= SLOWEST
        self._time, self._count = time, int(self._cycles)
        return GaitPhase(time, self._side, self._cycles - self._count, rate, not rhythm.swinging, self._count, VALID)
