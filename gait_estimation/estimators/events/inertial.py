"""Runs a step detector on each IMU of the legs, and lets it catch up on the steps that taught the mounting."""

import numpy as np

from gait_estimation.body.arrays import Codes, Floats, Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.estimates import SETTLING, VALID
from gait_estimation.body.motion import Motion
from gait_estimation.body.rotations import dot, mat, vec
from gait_estimation.body.samples import Frame
from gait_estimation.body.segments import FOOT, SEGMENT_COUNT, THIGH
from gait_estimation.estimators.events.history import ROWS, TIME, new_history, recall, remember
from gait_estimation.estimators.events.swing import NOTHING, SWING, follow_swing, restart_swing
from gait_estimation.estimators.events.thigh import THIGH_SWING, follow_thigh, restart_thigh

LOOK_BACK_S = 4.0  # a step that is older when the mounting becomes known is left out
CATCH_UP = 24  # old readings per segment and frame
BRIDGE_S = 0.25  # a detector carries on over a shorter silence
MAX_DOUBT = 1.0  # rad/s; a reading that may be further off is passed over

CURSOR = np.dtype([("written", "i8"), ("read", "i8"), ("time", "f8"), ("forward", "f8", 3), ("sound", "?")], align=True)


class InertialSteps:
    """After `step`, each array holds a value per segment, and is overwritten by the next."""

    def __init__(self) -> None:
        self._history = new_history()
        self._cursors = np.zeros(SEGMENT_COUNT, CURSOR)
        self._cursors["time"] = -np.inf
        self._swings = np.zeros(SEGMENT_COUNT, SWING)
        self._thighs = np.zeros(SEGMENT_COUNT, THIGH_SWING)
        self.sound = self._cursors["sound"]  # the sensor is heard, and its mounting known
        self.found = np.zeros((SEGMENT_COUNT, 2))  # NOTHING, LIFTED or LANDED, and when

    def step(self, frame: Frame, motion: Motion) -> bool:
        """Whether any segment found a lift or a landing."""
        return _step(
            self._history,
            self._cursors,
            self._swings,
            self._thighs,
            self.found,
            frame.time,
            frame.gyr_doubt,
            motion.status,
            motion.gyr,
            motion.acc,
            motion.orientation,
            motion.mounting,
        )


@kernel
def _step(
    history: Floats,
    cursors: Record,
    swings: Record,
    thighs: Record,
    found: Floats,
    time: float,
    doubt: Floats,
    status: Codes,
    gyr: Floats,
    acc: Floats,
    orientation: Floats,
    mounting: Floats,
) -> bool:
    news = False
    for i in range(1, SEGMENT_COUNT):
        cursor, axes = cursors[i], mat(mounting[i])
        found[i, 0] = NOTHING
        cursor.sound = status[i] == VALID and doubt[i] < MAX_DOUBT
        if (status[i] == VALID or status[i] == SETTLING) and doubt[i] < MAX_DOUBT:
            remember(history[i, cursor.written % ROWS], time, vec(gyr[i]), vec(acc[i]), mat(orientation[i]), axes)
            cursor.written += 1
            cursor.read = max(cursor.read, cursor.written - ROWS)
            while history[i, cursor.read % ROWS, TIME] < time - LOOK_BACK_S:
                cursor.read += 1
        if not cursor.sound:
            continue
        if dot(vec(cursor.forward), axes[0]) < 0.9:
            cursor.time = -np.inf
        cursor.forward[0], cursor.forward[1], cursor.forward[2] = axes[0]
        is_thigh = i == THIGH[0] or i == THIGH[1]
        for _ in range(min(CATCH_UP, cursor.written - cursor.read)):
            row = history[i, cursor.read % ROWS]
            then = row[TIME]
            if then - cursor.time > BRIDGE_S:
                restart_swing(swings[i], then)
                restart_thigh(thighs[i], then)
            cursor.read, cursor.time = cursor.read + 1, then
            w, a, r = recall(row, axes)
            if is_thigh:
                kind = follow_thigh(thighs[i], then, w, a, r)
            else:
                kind = follow_swing(swings[i], i == FOOT[0] or i == FOOT[1], then, w, a, r)
            if kind != NOTHING:
                found[i, 0], found[i, 1] = kind, thighs[i].event if is_thigh else swings[i].event
                news = True
                break
    return news
