"""One sensor's samples on their way into frames: their stamps checked, their rate measured."""

import math
from collections import deque
from collections.abc import Sequence
from typing import TypeAlias

from gait_estimation.streams.findings import Ledger

# A reading: its time, the stream's usual step as known at that time, and the values.
Entry: TypeAlias = tuple[float, float, Sequence[float]]

NOTHING: Entry = (-math.inf, math.inf, ())
MAX_QUEUE = 8192  # readings; twice the longest time-out at 1000 Hz fits with room to spare
BLOCK = 64  # steps over which rate and loss are measured
REWIND_S = 0.5  # a stamp that goes back by more may begin a new pass; by less, it is a message out of order


class Stream:
    """What happens here depends on this stream's own samples alone, so the order among streams cannot change it."""

    def __init__(self, name: str, row: int, timeout: float, ledger: Ledger) -> None:
        self.name, self.row, self.timeout, self._ledger = name, row, timeout, ledger
        self.queue: deque[Entry] = deque(maxlen=MAX_QUEUE)  # readings that no frame has passed yet
        self.before = NOTHING  # the last one that a frame has passed
        self.awaited = False  # whether frames wait for it
        self.awaited_since = -math.inf
        self.returns: deque[float] = deque(maxlen=MAX_QUEUE)  # when it was heard again after each silence
        self.rewound: list[tuple[float, Sequence[float]]] = []  # what came since its stamps jumped back
        self.newest = -math.inf
        self.period = math.inf
        self.longest_step = 0.0  # up to which a reading is queued with no further thought
        self.steps: list[float] = []
        self._suspect: tuple[float, Sequence[float]] | None = None

    def admit(self, time: float, values: Sequence[float]) -> None:
        """Takes a reading whose stamp is not simply the next one."""
        suspect, self._suspect = self._suspect, None
        if suspect and time > suspect[0]:
            if self.period == math.inf:
                self.period = time - suspect[0]
            if time - suspect[0] <= self.timeout:
                self.returns.append(time)
            self._queue(*suspect)
        step = time - self.newest
        if step > self.timeout:
            self._suspect, self.longest_step = (time, values), 0.0
        elif step > 0:
            self.longest_step = self.timeout
            self.rewound.clear()
            self._queue(time, values)
        elif step < -REWIND_S:
            self.longest_step = 0.0
            self.rewound.append((time, values))

    def measure(self) -> None:
        self.period = sorted(self.steps)[len(self.steps) // 2]
        self.steps.clear()

    def _queue(self, time: float, values: Sequence[float]) -> None:
        self.queue.append((time, self.period, values))
        self.newest = time
