"""What the tests of events and phase share."""

import numpy as np

from gait_estimation.body.estimates import HEEL_STRIKE, TOE_OFF
from gait_estimation.body.segments import SIDES


def both(*parts):
    return [f"{side}_{part}" for side in SIDES for part in parts]


def steps(events, start=0.0, end=np.inf):
    return [event for event in events if event.kind in (HEEL_STRIKE, TOE_OFF) and start <= event.time < end]


def left(events):
    return [event for event in events if event.side == "left"]


def assert_same_steps(found, wanted, within_s, start=0.0, end=np.inf):
    """Each wanted step is found once, and nothing else."""
    assert len(steps(wanted, start, end)) >= 6
    for some, others in ((found, wanted), (wanted, found)):
        for step in steps(some, start, end):
            near = [e for e in others if (e.side, e.kind) == (step.side, step.kind) and abs(e.time - step.time) < 0.3]
            assert len(near) == 1 and abs(near[0].time - step.time) < within_s, f"{step} against {near}"
