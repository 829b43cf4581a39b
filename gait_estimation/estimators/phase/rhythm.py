"""One leg's rhythm: from the events of both legs, when its next heel strike will come."""

import math

# The landmarks of a leg's cycle, and where they fall in it until the wearer has shown otherwise.
STRIKE, OTHER_LIFT, OTHER_STRIKE, LIFT = range(4)
USUAL_PLACES = (1.0, 0.13, 0.5, 0.63)

MIN_STRIDE_S, MAX_STRIDE_S = 0.45, 4.0
PLACE_GAIN = 0.25  # how much of each stride goes into the landmarks' places
PERIOD_GAIN = 0.4  # how much of a measured stride time goes into the period, over one cycle's landmarks, if it is
STEADY = 0.04  # off by much less than this share; a greater change is a new pace, and is taken nearly whole
CARRY = 0.4  # of a landmark's earliness or lateness, as a share: how much the rest of the cycle shows it too
OWN_TRUST = 1.0
OTHER_TRUST = 0.7
MAX_NUDGE = 0.08
ODD = 0.04
MAX_CHANGE = 1.6  # a stride that is longer or shorter than the last by this factor begins a new rhythm
GRACE, MAX_GRACE_S = 0.25, 0.45  # of a stride: a landmark that is later than this is a missed step
RESUME_S = 4.0  # a rhythm outlasts a silence of this length
SWING_SHARES = (0.15, 0.8)  # of a stride, from the slowest walk to a sprint


def _within(value: float, limit: float) -> float:
    return min(max(value, -limit), limit)


class Rhythm:
    def __init__(self) -> None:
        self.locked = False
        self.period = 1.0
        self.strike = -math.inf  # the last heel strike
        self.next_strike = math.inf
        self.deadline = -math.inf  # for the next landmark
        self.swinging = False
        self.places = list(USUAL_PLACES)
        self._times = [-math.inf] * 4
        self._strides = 0
        self._resume_until = -math.inf

    def lose(self) -> None:
        """The walk has ended: the next one needs a full stride."""
        self.locked, self._resume_until = False, -math.inf
        self._times = [-math.inf] * 4

    def interrupt(self, now: float) -> None:
        """The sensors are silent. If that is short, the leg's next event takes the rhythm up again."""
        if self.locked:
            self._resume_until = now + RESUME_S
        elif now > self._resume_until:
            self._times = [-math.inf] * 4

    def miss(self, now: float) -> None:
        """The deadline has passed."""
        self.locked = False
        if now < self._resume_until:
            self._times = [-math.inf] * 4

    def mark(self, landmark: int, time: float) -> None:
        measured, own = time - self._times[landmark], landmark in (STRIKE, LIFT)
        fits = self.locked and self.period / MAX_CHANGE < measured < self.period * MAX_CHANGE
        if fits:
            self._follow_pace(measured, time)
        if landmark == STRIKE:
            self._end_stride(time, measured, fits)
        elif landmark == LIFT and not self.locked and time < self._resume_until:
            self.locked, self.strike = True, time - self.places[LIFT] * self.period
            self.next_strike = self.strike + self.period
        elif landmark == LIFT and self.swinging:
            self.locked = False
        self._times[landmark] = time
        if own:
            self.swinging = landmark == LIFT
        if self.locked:
            self._expect(landmark, time)

    def _follow_pace(self, measured: float, time: float) -> None:
        landmarks = max(1, sum(time - seen < MAX_CHANGE * self.period for seen in self._times))
        change = measured / self.period - 1
        gain = PERIOD_GAIN + (1 - PERIOD_GAIN) * change**2 / (change**2 + (2 * STEADY) ** 2)
        self.period *= 1 + change * (1 - (1 - gain) ** (1 / landmarks))

    def _end_stride(self, time: float, duration: float, fits: bool) -> None:
        swing = time - self._times[LIFT]
        whole = MIN_STRIDE_S < duration < MAX_STRIDE_S and SWING_SHARES[0] < swing / duration < SWING_SHARES[1]
        if whole and (fits or self._times[STRIKE] > self._resume_until - RESUME_S or time > self._resume_until):
            if not fits:
                self.period, self._strides = duration, 0
            self._strides += 1
            gain = max(PLACE_GAIN, 1 / (self._strides + 1))
            for landmark in (OTHER_LIFT, OTHER_STRIKE, LIFT):
                if (place := (self._times[landmark] - self.strike) / duration) > 0:
                    change = place - self.places[landmark]
                    self.places[landmark] += gain * (_within(change, ODD) if self._strides > 2 else change)
            self.locked, self._resume_until = True, -math.inf
        else:
            self.locked = time < self._resume_until
        self.strike = time

    def _expect(self, landmark: int, time: float) -> None:
        place = self.places[landmark] % 1
        lateness = (time - self.strike) / self.period - place
        if abs(lateness) > GRACE:
            self.locked = landmark != LIFT  # the other leg may stumble, or its sensor; this leg's own lift must fit
            return
        pace = self.period * (1 + CARRY * lateness)
        foretold = time + (1 - place) * pace
        if landmark == STRIKE:
            self.next_strike = foretold
        elif landmark == LIFT:
            self.next_strike += OWN_TRUST * (foretold - self.next_strike)
        else:
            self.next_strike += OTHER_TRUST * _within(foretold - self.next_strike, MAX_NUDGE * self.period)
        awaited = 1.0 if self.swinging else self.places[LIFT]
        self.deadline = time + max(0.0, awaited - place) * pace + min(GRACE * self.period, MAX_GRACE_S)
