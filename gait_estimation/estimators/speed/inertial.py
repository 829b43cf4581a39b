"""Speed from the IMUs on the feet, on the shanks, or on both."""

import math
from collections.abc import Sequence
from typing import ClassVar

from gait_estimation.body.arrays import Codes, Floats, Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.estimates import FAULT, NO_DATA, SETTLING, STANDING, WalkingSpeed
from gait_estimation.body.motion import Motion
from gait_estimation.body.rig import Rig
from gait_estimation.body.rotations import dot, vec
from gait_estimation.body.samples import FAULTY, HELD, Frame
from gait_estimation.body.segments import FOOT, IMU_NAMES, SHANK
from gait_estimation.estimators.method import SpeedMethod
from gait_estimation.estimators.speed.announcer import Announcer
from gait_estimation.estimators.speed.state import new_striders
from gait_estimation.estimators.speed.strider import advance, interrupt, stand
from gait_estimation.estimators.speed.strides import SAME_LANDING_S, Measured, combined, verdict

WAIT_S = 0.3  # for the leg's other sensor to close the same stride
RESTING_S = 0.3  # a limb that has rested this lately is not on the move


class InertialSpeed(SpeedMethod):
    """Each IMU measures by itself, so that one can fail, or contradict another."""

    ROWS: ClassVar[tuple[int, ...]] = (*FOOT, *SHANK)

    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        rows = [row for row in self.ROWS if rig.has_imu(IMU_NAMES[row])]
        self._sides = [_side(row) for row in rows]
        self._striders = new_striders(rows, rig.wearer.height_m)
        self._announcer = Announcer()
        self._waiting: dict[int, tuple[Measured, float]] = {}  # by side: a stride, and until when it waits
        self._announced = [-math.inf, -math.inf]  # the end of each side's last stride

    def remarks(self) -> list[str]:
        if self._sides:
            return []
        names = ", ".join(IMU_NAMES[row] for row in self.ROWS)
        return [f"Speed '{self.rig.estimators.speed}' needs an IMU on one of {names}. There will be no speed."]

    def step(self, frame: Frame, motion: Motion) -> Sequence[WalkingSpeed]:
        closed, state = _step(self._striders, frame.time, frame.dt, frame.acc, frame.gyr, frame.gyr_doubt, frame.state)
        strides = self._gather(closed, frame.time) if closed or self._waiting else ()
        return self._announcer.step(frame.time, state, strides)

    def _gather(self, closed: int, now: float) -> list[WalkingSpeed]:
        ready = []
        for index, side in enumerate(self._sides):
            if closed >> index & 1:
                stride = Measured(*self._striders["stride"][index].item())
                if side in self._waiting:
                    first = self._waiting.pop(side)[0]
                    ready.append(
                        (side, combined(first, stride) if abs(first.end - stride.end) < SAME_LANDING_S else stride)
                    )
                else:
                    self._waiting[side] = (stride, now + WAIT_S * (self._sides.count(side) - 1))
        for side in [side for side, (_, until) in self._waiting.items() if now >= until]:
            ready.append((side, self._waiting.pop(side)[0]))
        strides = []
        for side, stride in ready:
            if stride.end > self._announced[side] + SAME_LANDING_S:
                self._announced[side] = stride.end
                strides.append(verdict(stride, side, now))
        return strides


class FootSpeed(InertialSpeed):
    ROWS = FOOT


class ShankSpeed(InertialSpeed):
    ROWS = SHANK


@kernel
def _side(row: int) -> int:
    return int(row > FOOT[0])


@kernel
def _step(
    striders: Record, time: float, dt: float, accs: Floats, gyrs: Floats, doubts: Floats, states: Codes
) -> tuple[int, int]:
    """A bit for each strider that closed a stride, and the wearer's state as the Announcer takes it."""
    closed, failure = 0, NO_DATA
    for index in range(len(striders)):
        strider = striders[index]
        row = strider.row
        acc, gyr = vec(accs[row]), vec(gyrs[row])
        if states[row] > HELD or not math.isfinite(dot(acc, gyr)):
            interrupt(strider)
            strider.heard = False
            failure = FAULT if states[row] == FAULTY else failure
            continue
        if advance(strider, time, dt, acc, gyr, doubts[row], states[row] == HELD):
            closed |= 1 << index
    state = _state(striders, time, failure)
    if state == STANDING:
        for index in range(len(striders)):
            stand(striders[index])
    return closed, state


@kernel
def _state(striders: Record, time: float, failure: int) -> int:
    legs, landed_at, patience = 0, -math.inf, 0.0
    for index in range(len(striders)):  # feet come first, and speak for their leg: a shank also moves in a squat
        strider = striders[index]
        if strider.heard and not legs >> _side(strider.row) & 1:
            if strider.swinging or not strider.tracking or time - strider.rested_at > RESTING_S:
                return SETTLING
            legs |= 1 << _side(strider.row)
            landed_at, patience = max(landed_at, strider.landed_at), max(patience, strider.patience)
    if not legs:
        return failure
    # One leg alone rests for most of each stride; two rest together only briefly.
    return STANDING if time - landed_at > (0.5 * patience if legs == 3 else patience) else SETTLING
