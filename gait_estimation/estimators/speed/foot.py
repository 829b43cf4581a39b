"""Stride length from a foot's IMU, by integrating from one rest on the ground to the next."""

import math
from collections.abc import Sequence

import numpy as np

from gait_estimation.body.arrays import Codes, Floats, Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.estimates import Status, WalkingSpeed
from gait_estimation.body.motion import Motion
from gait_estimation.body.rig import Rig
from gait_estimation.body.rotations import (
    UP,
    ZERO,
    add,
    compose,
    cross,
    from_rotation_vector,
    levelled,
    mat,
    norm,
    put_mat,
    put_vec,
    rotate,
    scale,
    sub,
    unit,
    vec,
)
from gait_estimation.body.samples import HELD, Frame
from gait_estimation.body.segments import FOOT, GRAVITY, SIDES
from gait_estimation.estimators.method import SpeedMethod

REST_RATE = 0.7  # rad/s; a foot on the ground turns more slowly
REST_ACC = 1.0  # m/s² from gravity
REST_S = 0.08
LEVELLING_S = 0.15
MIN_SWING_S = 0.25
MAX_STRIDE_S = 3.0

_FOOT = np.dtype(
    [("orientation", "f8", (3, 3)), ("velocity", "f8", 3), ("moved", "f8", 3), ("stride", "f8", 5), ("started", "?")]
    + [(name, "f8") for name in ("quiet_s", "moving_s", "start")],
    align=True,
)


@kernel
def _step(feet: Record, time: float, dt: float, accs: Floats, gyrs: Floats, state: Codes) -> int:
    finished = 0
    for side in range(2):
        foot, acc, gyr = feet[side], vec(accs[FOOT[side]]), vec(gyrs[FOOT[side]])
        if state[FOOT[side]] > HELD or not math.isfinite(norm(gyr)):
            foot.started, foot.quiet_s = False, 0.0
            continue
        foot.quiet_s = foot.quiet_s + dt if norm(gyr) < REST_RATE and abs(norm(acc) - GRAVITY) < REST_ACC else 0.0
        turn = compose(mat(foot.orientation), from_rotation_vector(scale(gyr, dt))) if foot.started else levelled(acc)
        velocity = add(vec(foot.velocity), scale(sub(rotate(turn, acc), scale(UP, GRAVITY)), dt))
        moved = add(vec(foot.moved), scale(velocity, dt))
        foot.moving_s += dt
        if foot.quiet_s >= REST_S:
            if foot.started and foot.moving_s > MIN_SWING_S:
                moved = sub(moved, scale(velocity, 0.5 * foot.moving_s))
                foot.stride[0], foot.stride[1], foot.stride[2] = foot.start, math.hypot(moved[0], moved[1]), moved[2]
                foot.stride[3] = 0.25 * norm(velocity) * foot.moving_s
                foot.start = time
                finished |= 1 << side
            elif not foot.started:
                foot.start = time
            turn = compose(from_rotation_vector(scale(cross(unit(rotate(turn, acc)), UP), dt / LEVELLING_S)), turn)
            velocity, moved, foot.moving_s, foot.started = ZERO, ZERO, 0.0, True
        put_mat(foot.orientation, turn)
        put_vec(foot.velocity, velocity)
        put_vec(foot.moved, moved)
    return finished


class FootSpeed(SpeedMethod):
    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._feet = np.zeros(2, _FOOT)

    def step(self, frame: Frame, motion: Motion) -> Sequence[WalkingSpeed]:
        finished = _step(self._feet, frame.time, frame.dt, frame.acc, frame.gyr, frame.state)
        if not finished:
            return ()
        strides, now = [], frame.time
        for side, name in enumerate(SIDES):
            start, length, rise, std, _ = self._feet["stride"][side].tolist()
            if finished >> side & 1 and (duration := now - start) < MAX_STRIDE_S:
                strides.append(
                    WalkingSpeed(start, now, now, name, length / duration, std / duration, length, rise, Status.VALID)
                )
        return strides
