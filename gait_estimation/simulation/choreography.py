"""From a script to its key frames."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from gait_estimation.body.segments import RIGHT
from gait_estimation.simulation import exercises
from gait_estimation.simulation.plan import Period, Plan
from gait_estimation.simulation.script import Activity, Backward, Run, Shuffle, Stairs, Walk
from gait_estimation.simulation.steps import TYPICAL_HEIGHT, steps_of
from gait_estimation.simulation.walking import Bout, vary


def _direction(activity: Activity) -> int:
    """Activities of one direction flow into each other; 0 is on the spot."""
    return isinstance(activity, Walk | Run | Shuffle | Stairs) - isinstance(activity, Backward)


def plan_script(script: Sequence[Activity], height_m: float, random: np.random.Generator, variation: float) -> Plan:
    plan = Plan(height_m)
    plan.rest()
    ends: dict[int, float] = {}
    for direction, group in groupby(enumerate(script), key=lambda numbered: _direction(numbered[1])):
        if direction:
            steps = steps_of(list(group), RIGHT, height_m / TYPICAL_HEIGHT)
            ends |= Bout(plan, RIGHT).perform([vary(step, random, variation) for step in steps])
            continue
        for index, activity in group:
            exercises.perform(plan, activity)
            ends[index] = plan.time
    plan.periods = [Period(activity.name, ends.get(i - 1, 0.0), ends[i]) for i, activity in enumerate(script)]
    return plan
