"""Whether a foot is on the ground, from an insole of any unit, gain and offset."""

import math

import numpy as np

from gait_estimation.body.arrays import Codes, Floats, Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.samples import COP_X, FIRST_CELL, FORCE, HELD, Frame
from gait_estimation.body.segments import INSOLE

UNKNOWN, LOADED, UNLOADED = range(3)

# Shares of the span from the unloaded level to the peak of recent steps.
TOUCH = 0.03  # a landing is dated where the load last passed this
LIFT = 0.07
LAND = 0.15  # above what laces and a bending sole press in swing
EARLY_LAND = 0.45  # before the swing has had its time, it takes more: curled toes press this hard
RESIDUE = 0.3  # a tight shoe still presses this hard when the foot has left the ground
FLAT = 0.02  # a load that falls by no more than this has found its floor
HIGHEST_FLOOR = 0.35  # an offset can jump by this much; a foot in two-legged standing bears more

EASED = 0.25  # of the steepest fall of the load: what is left is the shoe's own pressure
MIN_FALL = 2.0  # spans/s, at push-off; a shift of weight is slower
SLOPE_S = 0.01
EARLY_SWING = 0.7  # of the last swing
USUAL_SWING_S = 0.45
FLAT_S = 0.1
MIN_STANCE_S = MIN_SWING_S = 0.1  # shorter ones are bounces
FLOOR_RISE_S = 0.3  # how fast the unloaded level follows a creeping offset
LONGEST_SWING_S = 1.0  # later, the foot may be resting lightly, which must not pass for an offset
FIRST_RISE_S = 0.1  # the first landing is told from a shift of weight by how far it outruns a lag of this length
FIRST_RISE_N = 60.0
FIRST_RISE_NOISE = 12.0  # times the noise, for cells, whose unit is not known
NOISE_S = 1.0
SILENCE_S = 0.25  # after a longer silence, a change of contact may have been missed

STATE = np.dtype(
    [("contact", "i8"), ("known", "?")]
    + [
        (name, "f8")
        for name in (
            *("time", "age", "load", "step", "noise", "lagged", "floor", "span"),
            *("peak", "touch", "changed", "stance_s", "swing_s", "fall", "steepest", "low"),
            *("low_since", "centre", "first_centre", "roll"),
        )
    ],
    align=True,
)


class InsoleContact:
    """Follows both insoles. After `step`, each array holds a value per side, and is overwritten by the next."""

    def __init__(self) -> None:
        self._state = np.zeros(2, STATE)
        self._state["time"] = -np.inf
        self.contact = self._state["contact"]  # UNKNOWN (silent, faulty or not worn), LOADED or UNLOADED
        self.known = self._state["known"]  # a step has shown the levels; until then `contact` is a fair guess
        self.roll = self._state["roll"]  # how far the load moved toward the toes in the last stance, in soles
        self.changed_at = np.full(2, np.nan)  # when the foot landed or lifted, if this frame found that; else NaN

    def step(self, frame: Frame) -> bool:
        """Whether a foot was found to have landed or lifted."""
        return _step(self._state, self.changed_at, frame.insoles, frame.state, frame.time, frame.dt)


@kernel
def _step(states: Record, changed_at: Floats, insoles: Floats, sensors: Codes, time: float, dt: float) -> bool:
    news = False
    for side in range(2):
        s = states[side]
        changed_at[side] = math.nan
        load, centre = _load(insoles[side])
        if sensors[INSOLE[side]] > HELD or math.isnan(load):
            s.contact = UNKNOWN
            continue
        if time - s.time > SILENCE_S:
            _resume(s, load, time)
        elif s.contact == UNKNOWN:
            s.contact = LOADED if s.load > s.floor + LIFT * s.span else UNLOADED
        if not s.known:
            changed_at[side] = _first_landing(s, load, not math.isnan(insoles[side, FORCE]), time, dt)
        elif s.contact == LOADED:
            changed_at[side] = _lift(s, load, time, dt)
        else:
            changed_at[side] = _landing(s, load, time, dt)
        if s.contact == LOADED and load > s.floor + 2 * LAND * s.span:
            s.centre = centre
            if math.isnan(s.first_centre):
                s.first_centre = centre
        s.time, s.load = time, load
        news |= not math.isnan(changed_at[side])
    return news


@kernel
def _load(insole: Floats) -> tuple[float, float]:
    """The load, and where along the sole it acts: from the device's own figures, or else from the cells."""
    total = moment = 0.0
    count = 0
    while FIRST_CELL + count < len(insole) and not math.isnan(insole[FIRST_CELL + count]):
        total += insole[FIRST_CELL + count]
        moment += count * insole[FIRST_CELL + count]
        count += 1
    load = total if count and math.isnan(insole[FORCE]) else insole[FORCE]
    return load, moment / (total * (count - 1)) if math.isnan(insole[COP_X]) else insole[COP_X]


@kernel
def _resume(s: Record, load: float, time: float) -> None:
    if not s.known:
        s.floor = s.peak = load
    s.load = s.lagged = s.low = load
    s.time = s.touch = s.low_since = time
    s.changed, s.first_centre = time - MIN_STANCE_S, math.nan
    s.contact = LOADED if load > s.floor + LAND * s.span else UNLOADED


@kernel
def _first_landing(s: Record, load: float, in_newtons: bool, time: float, dt: float) -> float:
    s.age += dt
    s.noise += (abs(load - s.load - s.step) - s.noise) * min(1.0, dt / min(s.age, NOISE_S))
    s.step = load - s.load
    s.lagged += (load - s.lagged) * dt / (FIRST_RISE_S + dt)
    rise = load - s.lagged
    least = max(FIRST_RISE_N if in_newtons else FIRST_RISE_NOISE * s.noise, LAND * s.peak)
    if rise <= least * TOUCH / LAND:
        s.touch, s.low, s.peak = time, load, max(s.peak, load)
    s.contact = LOADED if load > max(s.peak / 3, FIRST_RISE_N if in_newtons else 0.0) else UNLOADED
    if rise <= least or s.low >= min(load, s.peak) / 2 or s.age < MIN_SWING_S:
        return math.nan
    s.known, s.floor, s.span, s.changed = True, s.low, max(s.peak, load) - s.low, -math.inf
    return _land(s, load, time)


@kernel
def _landing(s: Record, load: float, time: float, dt: float) -> float:
    if load < s.floor:
        s.floor = load
    elif time - s.changed < LONGEST_SWING_S and load < s.floor + LIFT * s.span:
        s.floor += (load - s.floor) * dt / (FLOOR_RISE_S + dt)
    touch = s.floor + TOUCH * s.span
    if load <= touch or load <= s.load:
        s.touch = time
    elif s.load <= touch:
        s.touch = s.time + (time - s.time) * (touch - s.load) / (load - s.load)
    share = EARLY_LAND if time - s.changed < EARLY_SWING * s.swing_s else LAND
    if load < s.floor + share * s.span or time - s.changed < MIN_SWING_S:
        return math.nan
    return _land(s, load, time)


@kernel
def _land(s: Record, load: float, time: float) -> float:
    s.swing_s, s.fall, s.steepest = min(s.touch - s.changed, USUAL_SWING_S), 0.0, 0.0
    s.contact, s.changed, s.first_centre = LOADED, s.touch, math.nan
    s.peak, s.low, s.low_since = load, load, time
    return s.changed


@kernel
def _lift(s: Record, load: float, time: float, dt: float) -> float:
    s.peak = max(s.peak, load)
    s.span = max(s.span, s.peak - s.floor)
    if abs(load - s.low) > FLAT * s.span:
        s.low, s.low_since = load, time
    s.fall += ((s.load - load) / s.span - s.fall * dt) / (SLOPE_S + dt)
    s.steepest = max(s.steepest * (1 - dt / FLOOR_RISE_S), s.fall)
    level = s.floor + LIFT * s.span
    if time - s.changed < MIN_STANCE_S:
        return math.nan
    if load < level:
        when = s.time + (time - s.time) * max(0.0, s.load - level) / max(s.load - load, 1e-30)
    elif (
        load < s.floor + RESIDUE * min(s.span, s.peak - s.floor) and max(s.fall, MIN_FALL * EASED) < EASED * s.steepest
    ):
        when, s.floor = time - SLOPE_S, load
    elif (
        time - s.low_since > FLAT_S
        and load < s.floor + HIGHEST_FLOOR * s.span
        and s.peak - load > s.span / 2
        and 0.75 * s.stance_s < s.low_since - s.changed < 1.5 * s.stance_s
    ):
        when, s.floor = s.low_since, load  # a lift at the usual time onto a higher floor: a cell has stuck
    else:
        return math.nan
    s.span = (s.span + s.peak - s.floor) / 2
    s.contact, s.stance_s, s.changed, s.touch = UNLOADED, when - s.changed, when, time
    s.roll = s.centre - s.first_centre
    return when
