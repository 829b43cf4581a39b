"""Turns streams of different rates into frames. It knows the samples' times and no other clock."""

import math
from collections.abc import Sequence
from struct import Struct

from gait_estimation.body.errors import InputError, unknown_name
from gait_estimation.body.rig import Rig
from gait_estimation.body.samples import (
    FIRST_CELL,
    FRESH,
    HELD,
    MAX_CELLS,
    SILENT,
    Frame,
    ImuSample,
    InsoleSample,
    Sample,
)
from gait_estimation.body.segments import IMU_COUNT, SENSOR_COUNT, SENSOR_INDEX, SENSOR_NAMES
from gait_estimation.streams.findings import Finding, Ledger
from gait_estimation.streams.stream import BLOCK, Stream

LOOK_AHEAD_S = 0.0249  # a frame uses no later sample: just under one step at 40 Hz
ROUNDING_S = 1e-6  # stamps this close are the same moment
_NO_GYROSCOPE = (math.nan,) * 3
_put_vector = Struct("3d").pack_into


class Synchroniser:
    def __init__(self, rig: Rig) -> None:
        self._rig, self._timeout = rig, rig.timeout_s + ROUNDING_S
        self._ledger = Ledger()
        self._pool: list[Frame] = []
        self._begin()
        self._after_rewind = False

    def push(self, sample: Sample) -> list[Frame]:
        """The frames that this sample completes. Their arrays are used again by the next call."""
        values: Sequence[float]
        if type(sample) is ImuSample:
            name, time, (ax, ay, az), gyr = sample
            stream = self._sensors.get(name)
            if not 0.0 < ax * ax + ay * ay + az * az < 1e18:
                return []
            if gyr is None:
                gx, gy, gz = _NO_GYROSCOPE
            else:
                gx, gy, gz = gyr
                if not gx * gx + gy * gy + gz * gz < 1e18:
                    return []
            values = (ax, ay, az, gx, gy, gz)
        elif type(sample) is InsoleSample:
            stream, time = self._sensors.get(sample.sensor), sample.time
            values = (sample.force, *sample.cop, *sample.cells[:MAX_CELLS])
        else:
            stream, time, values = self._magnetometers.get(sample[0]), sample[1], tuple(sample[2])  # type: ignore[arg-type]
        if stream is None:
            if sample[0] not in SENSOR_INDEX:
                raise InputError(unknown_name("sensor", sample[0], SENSOR_NAMES))
            return []
        step = time - stream.newest
        if 0.0 < step <= stream.longest_step:
            stream.queue.append((time, stream.period, values))
            stream.newest = time
            stream.steps.append(step)
            if len(stream.steps) == BLOCK:
                stream.measure()
        elif math.isfinite(time):
            stream.admit(time, values)
            if stream.rewound and stream.rewound[-1][0] - stream.rewound[0][0] > 2 * self._timeout:
                return self._rewind()
        if stream.newest > self._newest:
            self._newest = stream.newest
        return self._frames([])

    def flush(self) -> list[Frame]:
        """The frames that still wait for samples, at the end of a recording."""
        newest, self._newest = self._newest, math.inf
        frames = self._frames([])
        self._newest = newest
        return frames

    def findings(self) -> list[Finding]:
        return self._ledger.findings()

    def _begin(self) -> None:
        names = [name for name in SENSOR_NAMES if name in self._rig.sensors]
        self._sensors = {name: Stream(name, SENSOR_INDEX[name], self._timeout, self._ledger) for name in names}
        self._magnetometers = {
            name: Stream(name, SENSOR_COUNT + SENSOR_INDEX[name], self._timeout, self._ledger)
            for name in names
            if self._rig.sensors[name].magnetometer
        }
        self._streams = [*self._sensors.values(), *self._magnetometers.values()]
        self._newest = self._time = -math.inf

    def _rewind(self) -> list[Frame]:
        frames, old = self.flush(), self._streams
        self._begin()
        self._after_rewind = True
        for stream, earlier in zip(self._streams, old, strict=True):
            for reading in earlier.rewound:
                stream.admit(*reading)
            self._newest = max(self._newest, stream.newest)
        return self._frames(frames)

    def _known(self, stream: Stream, time: float) -> bool:
        return stream.newest >= time - ROUNDING_S or self._newest - self._timeout > time + LOOK_AHEAD_S

    def _frames(self, frames: list[Frame]) -> list[Frame]:
        while (time := self._next_time()) is not None:
            if not all(self._known(stream, time) for stream in self._streams if stream.awaited):
                break
            if len(frames) == len(self._pool):
                self._pool.append(Frame(0.0, 0.0))
            frames.append(self._fill(self._pool[len(frames)], time))
        return frames

    def _next_time(self) -> float | None:
        last = self._time
        awaited = [stream for stream in self._sensors.values() if stream.awaited]
        if not all(stream.queue or self._known(stream, last + self._timeout) for stream in awaited):
            return None
        heads = [stream.queue[0] for stream in awaited if stream.queue and stream.queue[0][0] <= last + self._timeout]
        if heads:
            period = min(head[1] for head in heads)
            leading = [head[0] for head in heads if head[1] < 1.2 * period]
            return leading[0] if leading[0] < last + 1.5 * period else min(leading)
        for stream in self._streams:
            while stream.queue and stream.queue[0][0] <= last:
                stream.before = stream.queue.popleft()
        first = min((stream.queue[0][0] for stream in self._sensors.values() if stream.queue), default=None)
        if first is None or not all(self._known(stream, first) for stream in self._streams):
            return None
        for stream in self._streams:
            stream.awaited, stream.awaited_since = True, first
        return first

    def _fill(self, frame: Frame, time: float) -> Frame:
        frame.time, frame.dt = time, time - self._time
        frame.after_gap = self._timeout < frame.dt < math.inf
        frame.after_rewind, self._after_rewind = self._after_rewind, False
        frame.state.fill(SILENT)
        frame.gyr_doubt.fill(0.0)
        frame.mag.fill(math.nan)
        for stream in self._streams:
            queue, row = stream.queue, stream.row
            while queue and queue[0][0] <= time + ROUNDING_S:
                stream.before = queue.popleft()
            then, _, values = stream.before
            if stream.awaited and time - then <= self._timeout:
                state = FRESH
                if time - then > ROUNDING_S:
                    if queue and queue[0][0] <= min(time + LOOK_AHEAD_S, then + self._timeout):
                        share = (time - then) / (queue[0][0] - then)
                        values = [a + share * (b - a) for a, b in zip(values, queue[0][2], strict=False)]
                    else:
                        state = HELD
                if row < IMU_COUNT:
                    _put_vector(frame.acc, 24 * row, *values[:3])
                    _put_vector(frame.gyr, 24 * row, *values[3:])
                elif row < SENSOR_COUNT:
                    frame.insoles[row - IMU_COUNT, FIRST_CELL:] = math.nan
                    frame.insoles[row - IMU_COUNT, : len(values)] = values
                else:
                    frame.mag[row - SENSOR_COUNT] = values
                    continue
                frame.state[row] = state
            elif time - stream.awaited_since > self._timeout:
                stream.awaited = False
            while stream.returns and stream.returns[0] + self._timeout < time:
                stream.returns.popleft()
                stream.awaited = True
        if frame.dt > self._timeout:
            frame.dt = min(self._timeout, *(s.before[1] for s in self._streams if s.before[0] >= time - ROUNDING_S))
        self._time = time
        return frame
