"""Angles and phase a set time ahead, to make up for the delay between a sensor and a motor."""

from dataclasses import replace

import numpy as np

from gait_estimation.body.estimates import Estimates, GaitPhase, JointAngles, Status

ACCELERATION_RMS = 30.0  # rad/s², of a joint in walking


class Predictor:
    def __init__(self, ahead_s: float) -> None:
        self._ahead_s = ahead_s

    def step(self, estimates: Estimates) -> Estimates:
        now, ahead = estimates.angles, self._ahead_s
        std = np.hypot(now.std, 0.5 * ACCELERATION_RMS * ahead**2)
        angles = JointAngles(now.time, now.angle + ahead * now.velocity, now.velocity, std, now.status)
        left, right = self._phase(estimates.left_phase), self._phase(estimates.right_phase)
        return replace(estimates, angles=angles, left_phase=left, right_phase=right)

    def _phase(self, now: GaitPhase) -> GaitPhase:
        if now.status != Status.VALID:
            return now
        strides, phase = divmod(now.phase + self._ahead_s * now.rate, 1.0)
        return replace(now, phase=phase, stride_count=now.stride_count + int(strides))
