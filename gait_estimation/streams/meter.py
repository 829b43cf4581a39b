"""A stream's rate and loss, from the steps between its stamps."""

import math
from collections import deque
from typing import NamedTuple

BLOCKS = 10  # of about half a second each, over which the figures are taken
BREAK_S = 1.0  # a longer step is a break in the recording, and no loss
SLOWED = 0.8  # a rate below this share of the stated or the earlier one counts as loss


class Figures(NamedTuple):
    rate_hz: float  # over the last seconds
    loss: float  # share of the samples that were missing or unusable in that time, 0 to 1
    samples: int  # this and the next two count from the start
    lost: int
    late: int  # came after their frame had left, or out of order


class Meter:
    def __init__(self, stated_hz: float | None) -> None:
        self.steps: list[float] = []  # since the last block
        self.rate_hz = self.loss = 0.0
        self.late = 0
        self._samples, self._lost = 0, 0.0
        self._full_hz = stated_hz or 0.0
        self._blocks: deque[tuple[float, int, float]] = deque(maxlen=BLOCKS)  # seconds, samples, lost ones

    @property
    def settled(self) -> bool:
        return len(self._blocks) >= 4

    def close_block(self, in_bursts: bool) -> float:
        """Takes the steps into the figures, and gives the usual one among them."""
        steps = sorted(self.steps)
        self._samples += len(steps)
        self.steps.clear()
        period = steps[len(steps) // 2]
        while steps[-1] > max(BREAK_S, 2 * period):
            steps.pop()
        span, lost = sum(steps), 0.0
        if not in_bursts and steps[-1] > 1.5 * period > 0:
            # Short steps count against long ones, so that jitter is no loss.
            lost = sum(round(step / period) - 1 for step in steps if not 0.5 * period < step < 1.5 * period)
        self._blocks.append((span, len(steps), lost))
        seconds, samples, missing = map(sum, zip(*self._blocks, strict=True))
        self.rate_hz = samples / seconds if seconds else 0.0
        if self.rate_hz < SLOWED * self._full_hz and self.settled:
            self.loss, lost = 1 - self.rate_hz / self._full_hz, span * self._full_hz - len(steps)
        else:
            self.loss = max(missing, 0) / (samples + max(missing, 0))
        if len(self._blocks) == BLOCKS and not self._full_hz:
            self._full_hz = self.rate_hz
        self._lost += lost
        if in_bursts or not period:
            return 1 / self.rate_hz if self.rate_hz else math.inf
        return period

    def figures(self) -> Figures:
        rate_hz = self.rate_hz or len(self.steps) / (sum(self.steps) or 1.0)
        return Figures(rate_hz, self.loss, self._samples + len(self.steps), max(round(self._lost), 0), self.late)
