"""A phase-based assistance law with a watchdog. It shows the pattern, and is no tuned controller."""

import math

PEAK_NM = 5.0
ONSET, END = 0.30, 0.62  # of the gait cycle: a push that builds up in late stance, and is over at toe-off
MAX_AGE_S = 0.1  # without a valid phase for so long, there is no assistance
MAX_SLEW_NM_PER_S = 100.0  # neither a fault nor its end may jerk the leg


class Assistance:
    """Times are those of a steady clock. The estimator can die too, so silence counts as a fault."""

    def __init__(self) -> None:
        self._phase = self._rate = self._torque = 0.0
        self._valid_at = -math.inf

    def hear(self, phase: float, rate: float, valid: bool, now: float) -> None:
        self._phase, self._rate, self._valid_at = phase, rate, now if valid else -math.inf

    def torque(self, now: float, dt: float) -> float:
        wanted, age = 0.0, now - self._valid_at
        if age <= MAX_AGE_S:
            phase = (self._phase + self._rate * age) % 1.0  # this loop is faster than the sensors
            if ONSET < phase < END:
                wanted = PEAK_NM * math.sin(math.pi * (phase - ONSET) / (END - ONSET)) ** 2
        limit = MAX_SLEW_NM_PER_S * dt
        self._torque += min(max(wanted - self._torque, -limit), limit)
        return self._torque
