"""Measures one sensor's rate, loss and delay from its stamps."""

import math
from collections import deque
from dataclasses import dataclass
from statistics import median

SPAN_S = 0.5  # tallies are kept for spans of this length
SPANS = 6
STEPS = 25  # the usual step is the median of so many


@dataclass(slots=True)
class _Tally:
    start: float
    samples: int = 0
    lost: int = 0
    steps: int = 0
    stepped_s: float = 0.0
    delay_s: float = 0.0


class Meter:
    def __init__(self) -> None:
        self.samples = self.lost = 0
        self.last_stamp = self.last_arrival = -math.inf
        self.period = math.nan  # the usual step between samples, whatever is lost
        self._steps: list[float] = []
        self._tallies: deque[_Tally] = deque(maxlen=SPANS)
        self._running = False

    def restart(self) -> None:
        """After a reconnection. The pause is no loss, and the rate may be another."""
        self.period, self._running = math.nan, False
        self._steps.clear()
        self._tallies.clear()

    def count(self, stamp: float, arrival: float) -> None:
        if not self._tallies or arrival - self._tallies[-1].start >= SPAN_S:
            self._tallies.append(_Tally(arrival))
        tally, step = self._tallies[-1], stamp - self.last_stamp
        if self._running:
            tally.steps += 1
            tally.stepped_s += step
            if step > 1.6 * self.period:
                lost = round(step / self.period) - 1
                tally.lost += lost
                self.lost += lost
            self._steps.append(step)
            if len(self._steps) == STEPS:
                self.period = median(self._steps)
                self._steps.clear()
        tally.samples += 1
        tally.delay_s += arrival - stamp
        self.samples += 1
        self.last_stamp, self.last_arrival, self._running = stamp, arrival, True

    def recent(self, now: float) -> tuple[float, float, float]:
        """Rate (Hz), share lost and mean delay (s) of the last seconds."""
        tallies = [tally for tally in self._tallies if now - tally.start < SPAN_S * (SPANS + 1)]
        samples, lost = sum(tally.samples for tally in tallies), sum(tally.lost for tally in tallies)
        if not (stepped_s := sum(tally.stepped_s for tally in tallies)):
            return 0.0, 0.0, 0.0
        rate = sum(tally.steps for tally in tallies) / stepped_s
        return rate, lost / (samples + lost), sum(tally.delay_s for tally in tallies) / samples
