"""Cuts each shank's recent signals into strides, and measures each as soon as the filters have settled on it."""

import math
from collections.abc import Sequence

import numpy as np

from gait_estimation.body.arrays import Floats
from gait_estimation.body.estimates import Status, WalkingSpeed
from gait_estimation.body.motion import Motion
from gait_estimation.body.rig import Rig
from gait_estimation.body.samples import Frame
from gait_estimation.body.segments import SIDES
from gait_estimation.estimators.method import SpeedMethod
from gait_estimation.estimators.speed.announcer import Announcer
from gait_estimation.estimators.speed.two_accelerometers.alignment import LOWER, NORMAL, TANGENTIAL, UPPER, in_plane
from gait_estimation.estimators.speed.two_accelerometers.filters import LOW_PASS_HZ, STEP_S, low_pass
from gait_estimation.estimators.speed.two_accelerometers.history import HISTORY, latest, record
from gait_estimation.estimators.speed.two_accelerometers.mid_stance import (
    SHARP_HZ,
    height_above_ankle,
    mid_stance_speed,
)
from gait_estimation.estimators.speed.two_accelerometers.pendulum import Shank, displacement, filtered, next_mid_stance

PAPER_ADJUSTMENT = 0.15  # m/s
UPPER_SHARES = {"lower": 0.0, "average": 0.5, "upper": 1.0}
MARGIN = 70  # samples at either end of the history in which the high-pass has not settled
MID_SHANK = 0.123  # of the wearer's height above the ankle; where the paper puts the middle of its pair
HEIGHT_RANGE = (0.03, 0.45)  # m
HEIGHT_MEMORY = 20  # strides

# What the paper's inverted pendulum describes
DURATION_RANGE = (0.75, 3.0)  # s
SHORTEST_STRIDE = 0.4  # m
MOST_END_ANGLE = 0.3  # rad
LEAST_RIGIDITY = 0.5
STD = 0.08  # m/s; the paper's RMSE at its best
STD_PER_END_ANGLE = 0.8  # m/s/rad


def shank_motion(readings: Floats, separation: float, upper_share: float = 0.0) -> tuple[Floats, Shank]:
    """The signals in the shank's plane, unfiltered and filtered. Forward is the way of the quicker swing."""
    plane = in_plane(readings)
    shank = filtered(plane, separation, upper_share, LOW_PASS_HZ)
    if np.dot(shank.rate, shank.rate**2) < 0.0:
        plane[:, TANGENTIAL] *= -1.0
        shank = Shank(-shank.rate, -shank.tangential, shank.normal)
    return plane, shank


def _rigidity(plane: Floats, rate: Floats) -> float:
    """The correlation of the normal difference with the squared rate: near 1, or near -1 if the two are swapped."""
    pull = low_pass(plane[LOWER, NORMAL] - plane[UPPER, NORMAL], LOW_PASS_HZ)
    pull -= pull.mean()
    squared = rate**2
    squared -= squared.mean()
    return float(np.dot(pull, squared) / math.sqrt(np.dot(pull, pull) * np.dot(squared, squared) + 1e-12))


class _Leg:
    def __init__(self, rig: Rig, side: str) -> None:
        self._side, self._settings = side, rig.estimators
        self._share = UPPER_SHARES[rig.estimators.accelerometer]
        self._height = MID_SHANK * rig.wearer.height_m + (self._share - 0.5) * rig.estimators.separation_m
        self._heights_seen = 1
        self._cut = -math.inf  # the time of the last mid-stance

    def look(self, readings: Floats, newest: float, now: float) -> list[WalkingSpeed]:
        """The next stride, if it has settled. `newest` is the time of the last sample."""
        count = readings.shape[2]
        if count < 3 * MARGIN:
            return []
        plane, shank = shank_motion(readings, self._settings.separation_m, self._share)
        oldest = newest - STEP_S * (count - 1)
        follows = self._cut >= oldest + STEP_S * MARGIN
        start = round((self._cut - oldest) / STEP_S) if follows else MARGIN // 2
        end = next_mid_stance(shank.rate, start)
        while 0 < end <= MARGIN:
            end = next_mid_stance(shank.rate, end)
        if not 0 < end < count - MARGIN:
            return []
        began, self._cut = self._cut, oldest + STEP_S * end
        if not follows or self._cut - began > DURATION_RANGE[1]:
            return []
        speed, std, rise, status = self._measure(plane, shank, start, end)
        return [WalkingSpeed(began, self._cut, now, self._side, speed, std, speed * (self._cut - began), rise, status)]

    def _measure(self, plane: Floats, shank: Shank, start: int, end: int) -> tuple[float, float, float, Status]:
        duration, rigidity = STEP_S * (end - start), _rigidity(plane, shank.rate)
        forward, rise, end_angle = displacement(shank, start, end, 0.0)
        std = math.hypot(STD, STD_PER_END_ANGLE * end_angle)
        walked = duration > DURATION_RANGE[0] and forward > SHORTEST_STRIDE and abs(end_angle) < MOST_END_ANGLE
        if rigidity < LEAST_RIGIDITY or not walked:
            status = Status.FAULT if rigidity < -LEAST_RIGIDITY else Status.SETTLING
            return math.hypot(forward, rise) / duration, std, rise, status
        if self._settings.mid_stance_speed == "paper":
            return math.hypot(forward, rise) / duration + PAPER_ADJUSTMENT, std, rise, Status.VALID
        sharp = filtered(plane, self._settings.separation_m, self._share, SHARP_HZ)
        self._heights_seen = min(self._heights_seen + 1, HEIGHT_MEMORY)
        height = min(HEIGHT_RANGE[1], max(HEIGHT_RANGE[0], height_above_ankle(sharp, start, end)))
        self._height += (height - self._height) / self._heights_seen
        forward, rise, _ = displacement(shank, start, end, mid_stance_speed(shank, sharp, start, end, self._height))
        return math.hypot(forward, rise) / duration, std, rise, Status.VALID


class TwoAccelerometers(SpeedMethod):
    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._histories = np.zeros(2, HISTORY)
        self._legs = [_Leg(rig, side) for side in SIDES]
        self._announcer = Announcer()
        plane, shank = shank_motion(np.ones((2, 3, 3 * MARGIN)), 1.0)  # compiles what a stride needs
        displacement(shank, MARGIN, 2 * MARGIN, mid_stance_speed(shank, shank, MARGIN, 2 * MARGIN, 0.0))
        height_above_ankle(shank, next_mid_stance(shank.rate, 0) + MARGIN, 2 * MARGIN)
        _rigidity(plane, shank.rate)

    def remarks(self) -> list[str]:
        lacking = [
            [name for name in (f"{side}_shank", f"{side}_shank2") if name not in self.rig.sensors] for side in SIDES
        ]
        if not all(lacking):
            return []
        names = ", or ".join(" and ".join(names) for names in lacking)
        return [
            f"Speed 'two-accelerometers' needs two sensors on one shank, and lacks {names}. There will be no speed."
        ]

    def step(self, frame: Frame, motion: Motion) -> Sequence[WalkingSpeed]:
        due, state = record(self._histories, frame.dt, frame.acc, frame.state)
        strides: list[WalkingSpeed] = []
        for side in range(2 if due else 0):
            if due >> side & 1:
                history = self._histories[side]
                newest = frame.time - float(history["filled"]) - 0.5 * STEP_S
                strides += self._legs[side].look(latest(history), newest, frame.time)
        return self._announcer.step(frame.time, state, strides)
