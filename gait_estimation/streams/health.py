"""Judges each IMU's readings, in its own axes, and marks the frame. It needs no mounting and no estimate."""

import numpy as np

from gait_estimation.body.arrays import Codes, Floats, Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rig import Rig
from gait_estimation.body.rotations import ZERO, dot, norm, put_vec, scale, vec
from gait_estimation.body.samples import FAULTY, FRESH, HELD, Frame
from gait_estimation.body.segments import FOOT, IMU_COUNT, IMU_NAMES, PELVIS, SHANK, SHANK2, TRUNK
from gait_estimation.streams.checks.flat_lines import watch_flat_lines
from gait_estimation.streams.checks.glitches import mend_glitches, mend_wild_reading
from gait_estimation.streams.checks.handedness import compare_turns, follow_gravity, watch_signs
from gait_estimation.streams.checks.state import FAULTS, GLITCH, SIGN_CHOICES, TROUBLE_COUNT, WATCH
from gait_estimation.streams.checks.swaps import compare_segments, compare_sides, follow_power
from gait_estimation.streams.checks.units import watch_units
from gait_estimation.streams.checks.wording import KINDS, message
from gait_estimation.streams.findings import Finding, Ledger

BELOW_KNEE = SHANK + FOOT + SHANK2
WEARER_MOVES = 1.0  # rad/s at any sensor
MAX_FORCE = 150.0  # m/s² that one reading adds to a mean, so that a knock is soon forgotten


class SensorHealth:
    def __init__(self, rig: Rig) -> None:
        self._ledger = Ledger()
        self._watches = np.zeros(IMU_COUNT, WATCH)
        self._troubles, self._figures = self._watches["troubles"], self._watches["figure"]
        self._told = {row: 0 for row, name in enumerate(IMU_NAMES) if name in rig.sensors}

    def step(self, frame: Frame) -> None:
        """Marks the sensors that cannot be trusted in this frame, and replaces single wrong readings."""
        if _judge(self._watches, frame.dt, frame.after_gap, frame.acc, frame.gyr, frame.gyr_doubt, frame.state):
            self._tell(frame.time)

    def findings(self) -> list[Finding]:
        return self._ledger.findings()

    def _tell(self, time: float) -> None:
        for row, told in self._told.items():
            troubles = int(self._troubles[row])
            if troubles & FAULTS:
                troubles &= -troubles  # the first fault explains what follows it
            for trouble in range(TROUBLE_COUNT if troubles != told else 0):
                name, bit = IMU_NAMES[row], 1 << trouble
                if troubles & bit & ~told:
                    text = message(name, trouble, self._figures[row, trouble])
                    self._ledger.open(name, KINDS[trouble], "fault" if bit & FAULTS else "warning", text, time)
                elif told & bit & ~troubles:
                    self._ledger.close(name, KINDS[trouble], time)
            self._told[row] = troubles


@kernel
def _judge(watches: Record, dt: float, after_gap: bool, acc: Floats, gyr: Floats, doubt: Floats, states: Codes) -> bool:
    """Whether any sensor's troubles have changed."""
    wearer_moves = False
    for row in range(IMU_COUNT):
        wearer_moves |= states[row] <= HELD and watches[row].quick_rate > WEARER_MOVES
    for row in range(IMU_COUNT):
        watch = watches[row]
        if after_gap or states[row] > HELD:
            watch.age = 0.0
        if states[row] <= HELD:
            doubt[row] += _watch_sensor(watch, row, acc[row], gyr[row], states[row] == FRESH, wearer_moves, dt)
    compare_turns(watches)
    compare_segments(watches, dt)
    compare_sides(watches, dt)
    changed = False
    for row in range(IMU_COUNT):
        if states[row] <= HELD:
            changed |= _count_down(watches[row], dt)
            if watches[row].troubles & FAULTS:
                states[row] = FAULTY
    return changed


@kernel
def _watch_sensor(
    watch: Record, row: int, acc: Floats, gyr: Floats, fresh: bool, wearer_moves: bool, dt: float
) -> float:
    doubt = 0.0
    if watch.age == 0.0:
        _begin(watch)
    elif fresh and not mend_wild_reading(watch, acc, gyr):
        doubt = watch_flat_lines(watch, vec(acc), vec(gyr), wearer_moves, dt) + mend_glitches(watch, acc, gyr, dt)
    else:
        watch.smooth_count = 0
        put_vec(watch.jump, ZERO)
    watch.age += dt
    force, rate = scale(vec(acc), min(1.0, MAX_FORCE / norm(vec(acc)))), vec(gyr)
    follow_gravity(watch, force, rate, dt)
    watch_units(watch, force, rate, row != PELVIS and row != TRUNK, row in FOOT, dt)
    if dot(rate, rate) >= 0.0:
        watch_signs(watch, row in BELOW_KNEE, dt)
        follow_power(watch, dot(rate, rate), dt)
    for column, value in enumerate(vec(acc) + rate):
        watch.slope[column] = (value - watch.last[column]) / dt
        watch.last[column] = value
    return doubt


@kernel
def _begin(watch: Record) -> None:
    """Forgets the movement before a silence, and keeps the evidence."""
    watch.smooth_count = 0
    watch.turned = watch.sound_for = watch.astray_for = watch.remaining[GLITCH] = 0.0
    put_vec(watch.jump, ZERO)
    for choice in range(SIGN_CHOICES):
        put_vec(watch.velocity[choice], ZERO)


@kernel
def _count_down(watch: Record, dt: float) -> bool:
    before, troubles = watch.troubles, 0
    for trouble in range(TROUBLE_COUNT):
        if watch.remaining[trouble] > 0.0:
            troubles |= 1 << trouble
            watch.remaining[trouble] -= dt
    watch.astray_for = max(watch.astray_for - dt, 0.0)
    watch.troubles = troubles
    return troubles != before
