"""The functional calibration of Tham et al.: a mounting from standing and two movements of each leg.

Standing gives each sensor's up, a lift of the straight leg to the side gives its forward, and bending the knee gives
its left. The two movements must be at right angles and agree on which way is forward, so each checks the other.
"""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gait_estimation.body.arrays import Floats
from gait_estimation.body.errors import InputError
from gait_estimation.body.estimates import NO_DATA, SETTLING
from gait_estimation.body.motion import Motion
from gait_estimation.body.mounting import Mounting, SensorMounting
from gait_estimation.body.rig import Rig
from gait_estimation.body.samples import HELD, Frame
from gait_estimation.body.segments import (
    FOOT,
    GRAVITY,
    IMU_NAMES,
    PELVIS,
    SEGMENT_COUNT,
    SEGMENT_NAMES,
    SHANK,
    SIDES,
    THIGH,
    TRUNK,
)
from gait_estimation.estimators.angles.gravity import Gravity

PERIOD_S = 0.019  # faster sensors are averaged over this
STAND_S = 1.5
STAND_RATE = 0.15  # rad/s, with the gyroscope's bias
STAND_SWAY = math.radians(2)  # RMS, of the direction of the acceleration
ZERO_STD = math.radians(1.5)  # how alike one person stands twice

STROKE_RATE = 0.1  # rad/s
NOTICED = math.radians(7)  # a smaller stroke is sway, or the other leg's doing
UPRIGHT = math.radians(12)
MIN_LIFT = math.radians(15)
MIN_BEND = math.radians(30)
MIN_BOW = math.radians(20)
MIN_LIFT_S = 0.35
MAX_JOLT = 5.0  # m/s² from gravity; a lift or bow is slower, and a step harder
FOLLOWS = 0.6  # a segment that turns this share of another's angle moves with it
RESTS = 0.4  # and one that turns less than this share is held still
MAX_SKEW = math.radians(30)  # between axes that should be one
REPEATS = 3


class Stroke(NamedTuple):
    """A turn one way. Arrays have a row per segment, in its sensor's axes."""

    turn: Floats  # rad, the sum of the rates
    scatter: Floats  # of the rates: its principal axis is the one about which they are greatest
    first_up: Floats
    last_up: Floats
    seconds: float
    jolt: float

    def size(self, segment: int) -> float:
        return float(np.linalg.norm(self.turn[segment]))


class Strokes:
    """Cuts one segment's movement into strokes, wherever it stops or turns back."""

    def __init__(self, segment: int) -> None:
        self._segment = segment
        self._open: Stroke | None = None

    def push(self, gyr: Floats, acc: Floats, up: Floats, dt: float) -> Stroke | None:
        rate, stroke, ended = gyr[self._segment], self._open, None
        moving = bool(np.linalg.norm(rate) > STROKE_RATE)
        if stroke and not (moving and rate @ stroke.turn[self._segment] > 0):
            stroke, ended = None, stroke
        if moving:
            stroke = stroke or Stroke(np.zeros_like(gyr), np.zeros((SEGMENT_COUNT, 3, 3)), up, up, 0.0, 0.0)
            jolt = max(stroke.jolt, abs(float(np.linalg.norm(acc[self._segment])) - GRAVITY))
            scatter = stroke.scatter + dt * gyr[:, :, None] * gyr[:, None, :]
            stroke = Stroke(stroke.turn + dt * gyr, scatter, stroke.first_up, up, stroke.seconds + dt, jolt)
        self._open = stroke
        return ended if ended and ended.size(self._segment) > NOTICED else None

    def drop(self) -> None:
        self._open = None


@dataclass
class Task:
    """One thing that the wearer is asked to do."""

    name: str
    instruction: str
    wanted: int = REPEATS
    optional: bool = False
    done: int = 0
    complaint: str = ""  # about the latest try that did not count

    def too_small(self, size: float, least: float) -> None:
        self.complaint = f"too small: {math.floor(math.degrees(size))}°, where {math.degrees(least):.0f}° are needed"


def _unit(vector: Floats) -> Floats:
    return vector / max(float(np.linalg.norm(vector)), 1e-12)


def _angle(a: Floats, b: Floats) -> float:
    return math.atan2(float(np.linalg.norm(np.cross(a, b))), float(a @ b))


def _level(vector: Floats, up: Floats) -> Floats:
    return _unit(vector - up * (vector @ up))


def _axis(strokes: Sequence[Stroke], segment: int, up: Floats, toward: Floats) -> Floats:
    """The level axis about which the segment turned fastest, with the sign of `toward`."""
    flatten = np.eye(3) - np.outer(up, up)
    scatter = np.sum([stroke.scatter[segment] for stroke in strokes], axis=0)
    axis: Floats = np.linalg.eigh(flatten @ scatter @ flatten)[1][:, -1]
    return axis if axis @ toward > 0 else -axis


class Leg:
    def __init__(self, side: int, worn: Sequence[int], up: Floats) -> None:
        self.segments = [i for i in (THIGH[side], SHANK[side], FOOT[side]) if i in worn]
        self._side, self._up = side, up
        self._top = self.segments[0]
        self._bent = next((i for i in self.segments if i != THIGH[side]), self._top)
        self._lifts: list[Stroke] = []
        self._bends: list[Stroke] = []
        self._lifting, self._bending = Strokes(self._top), Strokes(self._bent)
        self.strokes = (self._lifting, self._bending)
        name = SIDES[side]
        self.abduction = Task(
            f"{name} hip abduction", f"Lift the straight {name} leg out to the side and lower it, toes forward."
        )
        if self._bent == THIGH[side]:
            self.flexion = Task(f"{name} hip flexion", f"Lift the {name} knee forward and lower it.")
        else:
            posture = "Standing or seated" if self._top == THIGH[side] else "Standing"
            self.flexion = Task(
                f"{name} knee flexion", f"{posture}, bend and straighten the {name} knee, with the thigh still."
            )

    def push(self, gyr: Floats, acc: Floats, up: Floats, dt: float) -> None:
        lift, bend = self._lifting.push(gyr, acc, up, dt), self._bending.push(gyr, acc, up, dt)
        if lift and self.abduction.done < REPEATS and not self._bends:
            self._judge_lift(lift)
        if bend and self._lifts and self.flexion.done < REPEATS:
            self._judge_bend(bend)

    def left(self, segment: int) -> Floats:
        """The segment's left axis in its sensor."""
        up = self._up[segment]
        if segment == self._top or segment == self._bent:
            outward = self._lifts[0].turn[segment] * (1.0 if self._side == 0 else -1.0)
            left: Floats = np.cross(up, _axis(self._lifts, segment, up, outward))
        else:  # a foot may stay level in the lift, but goes with the shank in the bend
            left = self._bends[0].turn[segment] * (self._bends[0].turn[self._bent] @ self.left(self._bent))
        return _axis(self._bends, segment, up, left) if self._bends and segment >= self._bent else left

    def _judge_lift(self, lift: Stroke) -> None:
        top, up, task = self._top, self._up[self._top], self.abduction
        first, last = _angle(up, lift.first_up[top]), _angle(up, lift.last_up[top])
        if first > UPRIGHT or last < first + NOTICED:
            return
        if self._lifts and _angle(self._lifts[0].turn[top], lift.turn[top]) > MAX_SKEW:
            task.complaint = "not in the direction of the first lift"
        elif not FOLLOWS < lift.size(self._bent) / lift.size(top) < 1 / FOLLOWS:
            task.complaint = "the leg did not move as one: keep it straight"
        elif last < MIN_LIFT:
            task.too_small(last, MIN_LIFT)
        elif lift.jolt > MAX_JOLT or lift.seconds < MIN_LIFT_S:
            task.complaint = "too fast: take about a second for the lift"
        else:
            self._lifts.append(lift)
            task.done, task.complaint = len(self._lifts), ""

    def _judge_bend(self, bend: Stroke) -> None:
        bent, thigh, task = self._bent, THIGH[self._side], self.flexion
        left, size = self.left(bent), bend.size(bent)
        skew = math.acos(min(1.0, abs(float(left @ _level(bend.turn[bent], self._up[bent])))))
        knee_seen = bent != self._top and self._top == thigh
        if knee_seen and bend.size(thigh) > RESTS * size:
            if skew < MAX_SKEW:
                task.complaint = "the thigh moved too: hold it still"
        elif skew > MAX_SKEW:
            if size > MIN_BEND and knee_seen:
                self._lift_again("the lift was not at right angles to the knee's bend: lift to the side")
            elif skew < math.pi / 2 - MAX_SKEW:
                task.complaint = "not at right angles to the lift to the side"
        elif size < MIN_BEND:
            task.too_small(size, MIN_BEND)
        elif bend.size(self.segments[-1]) < FOLLOWS * size:
            task.complaint = "the foot did not move with the shank: let it leave the ground"
        elif self._flexion(bend.first_up) + self._flexion(bend.last_up) < 0:
            self._lift_again("the leg then seemed to bend the wrong way, as when left and right are swapped")
        elif self._flexion(bend.last_up) > self._flexion(bend.first_up):
            self._bends.append(bend)
            task.done, task.complaint = len(self._bends), ""

    def _flexion(self, up: Floats) -> float:
        """The knee's angle, with a segment that has no sensor taken to be upright."""
        total = 0.0
        for i in {self._bent, THIGH[self._side]}.intersection(self.segments):
            pitch = math.atan2(float(np.cross(up[i], self._up[i]) @ self.left(i)), float(up[i] @ self._up[i]))
            total += -pitch if i == THIGH[self._side] else pitch
        return total

    def _lift_again(self, why: str) -> None:
        if not self._bends:
            self._lifts.clear()
            self.abduction.done, self.abduction.complaint = 0, why


class Back:
    """The paper has no sensor here. A bow shows which way it faces."""

    def __init__(self, legs: Sequence[int], up: Floats) -> None:
        self._legs, self._up = legs, up[PELVIS]
        self._bows: list[Stroke] = []
        self.strokes = (Strokes(PELVIS),)
        self.bow = Task("bow", "Bow straight forward from the hips, and come up again.", wanted=1, optional=True)

    def push(self, gyr: Floats, acc: Floats, up: Floats, dt: float) -> None:
        bow = self.strokes[0].push(gyr, acc, up, dt)
        if not bow or self._bows or _angle(self._up, bow.first_up[PELVIS]) > UPRIGHT:
            return
        size = _angle(self._up, bow.last_up[PELVIS])
        if size < NOTICED or bow.jolt > MAX_JOLT or any(bow.size(i) > FOLLOWS * size for i in self._legs):
            return
        if size < MIN_BOW:
            self.bow.too_small(size, MIN_BOW)
        else:
            self._bows.append(bow)
            self.bow.done, self.bow.complaint = 1, ""

    def left(self, segment: int) -> Floats:
        return _axis(self._bows, segment, self._up, self._bows[0].turn[segment])


class Calibration:
    """Takes frames, and tells what the wearer should do next. The legs may come in either order."""

    def __init__(self, rig: Rig) -> None:
        rows = [PELVIS if "pelvis" in rig.sensors else TRUNK, *range(1, SEGMENT_COUNT)]
        self._worn = [i for i, name in enumerate(SEGMENT_NAMES) if rig.has_imu(name)]
        if not set(self._worn) - {PELVIS}:
            raise InputError(f"{rig.place('sensors')}: calibration needs an IMU on a thigh, a shank or a foot.")
        self._rows = np.array(rows, np.int64)
        self._motion, self._gravity = Motion(self._rows), Gravity()
        self._up = np.zeros((SEGMENT_COUNT, 3))
        self._window: deque[tuple[float, Floats]] = deque()
        self._sum, self._elapsed = np.zeros((2, SEGMENT_COUNT, 3)), 0.0
        self._legs = [Leg(side, self._worn, self._up) for side in range(2) if self._wears(side)]
        self._back = Back(self._worn[1:], self._up) if PELVIS in self._worn else None
        self._parts: list[Leg | Back] = [*self._legs, *filter(None, [self._back])]
        self.standing = Task("standing", "Stand upright and still, knees straight, feet parallel.", wanted=1)
        self.tasks = [self.standing, *(leg.abduction for leg in self._legs), *(leg.flexion for leg in self._legs)]
        if self._back:
            self.tasks.insert(1, self._back.bow)
        self.absent: list[str] = []  # sensors that the latest frame lacked

    @property
    def task(self) -> Task | None:
        """What is to be done next; None when all is done."""
        return next((task for task in self.tasks if task.done < task.wanted), None)

    def skip(self) -> bool:
        """Goes on to the next task if the present one has counted once, or can be done without."""
        task = self.task
        if task is None or not (task.done or task.optional):
            return False
        task.wanted = task.done
        return True

    def step(self, frame: Frame) -> None:
        rows, worn = self._rows, self._worn
        self.absent = [IMU_NAMES[rows[i]] for i in worn if frame.state[rows[i]] > HELD]
        if self.absent or frame.after_gap or frame.after_rewind:
            self._interrupt(frame)
            return
        self._motion.status[worn] = SETTLING
        sensors = self._gravity.step(frame, self._motion)
        self._sum[0] += frame.dt * sensors["gyr"]
        self._sum[1] += frame.dt * sensors["acc"]
        self._elapsed += frame.dt
        if self._elapsed < PERIOD_S:
            return
        mean, dt = self._sum / self._elapsed, self._elapsed
        self._sum[:], self._elapsed = 0.0, 0.0
        if not self.standing.done:
            self._stand(frame, mean)
        elif frame.gyr_doubt[rows[worn]].max() > STROKE_RATE:
            self._drop_strokes()
        else:
            for part in self._parts:
                part.push(mean[0], mean[1], sensors["up"].copy(), dt)

    def mounting(self) -> Mounting:
        """Raises InputError unless each leg's movements have counted at least once. The bow may be left out."""
        for task in self.tasks:
            if not (task.done or task.optional):
                raise InputError(f"{task.name}: {task.complaint or 'not found'}. {task.instruction}")
        lefts = {i: leg.left(i) for leg in self._legs for i in leg.segments}
        if self._back and self._back.bow.done:
            lefts[PELVIS] = self._back.left(PELVIS)
        return Mounting(
            sensors={
                IMU_NAMES[self._rows[i]]: SensorMounting(
                    rotation=np.array([np.cross(left, self._up[i]), left, self._up[i]]).tolist(),
                    zero="declared",
                    zero_std_rad=ZERO_STD,
                    gyr_bias_rad_per_s=self._motion.gyr_bias[i].tolist(),
                )
                for i, left in sorted(lefts.items())
            }
        )

    def _wears(self, side: int) -> bool:
        return bool({THIGH[side], SHANK[side], FOOT[side]}.intersection(self._worn))

    def _stand(self, frame: Frame, mean: Floats) -> None:
        window = self._window
        restless = [i for i in self._worn if np.linalg.norm(mean[0, i]) > STAND_RATE]
        if restless:
            self.standing.complaint = f"{IMU_NAMES[self._rows[restless[0]]]} was not still for {STAND_S:g} s"
            window.clear()
            return
        window.append((frame.time, mean))
        if frame.time - window[0][0] < STAND_S:
            return
        gyr, acc = np.stack([readings for _, readings in window], axis=1)
        window.popleft()
        for i in self._worn:
            name, size = IMU_NAMES[self._rows[i]], float(np.linalg.norm(acc[:, i].mean(axis=0)))
            if abs(size - GRAVITY) > 0.1 * GRAVITY:
                self.standing.complaint = f"{name} reads {size:.1f} m/s² at rest, not {GRAVITY}: run gait check"
                return
            if np.linalg.norm(acc[:, i].std(axis=0)) > STAND_SWAY * GRAVITY:
                self.standing.complaint = f"{name} was not still for {STAND_S:g} s"
                return
            self._up[i] = acc[:, i].mean(axis=0) / size
        self._motion.gyr_bias[:] = gyr.mean(axis=0)
        self.standing.done, self.standing.complaint = 1, ""
        self._interrupt(frame)  # gravity starts again, with the bias known

    def _interrupt(self, frame: Frame) -> None:
        self._motion.status[:] = NO_DATA
        self._gravity.step(frame, self._motion)
        self._window.clear()
        self._sum[:], self._elapsed = 0.0, 0.0
        self._drop_strokes()

    def _drop_strokes(self) -> None:
        for part in self._parts:
            for strokes in part.strokes:
                strokes.drop()
