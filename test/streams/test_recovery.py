"""What troubled streams do to the angles, through the whole pipeline."""

import math
from functools import cache

import numpy as np
import pytest
from simulated import run

from gait_estimation.body.estimates import FAULT, NO_DATA, VALID
from gait_estimation.body.segments import ANGLE_INDEX
from gait_estimation.simulation import simulate

KNEE, ANKLE = ANGLE_INDEX["right_knee_flexion"], ANGLE_INDEX["right_ankle_dorsiflexion"]
THREE_STRIDES_S = 3.3


@cache
def wearer():
    return simulate("stand 1, walk 19", sensors=("right_thigh", "right_shank", "right_foot"), mounting="aligned")


@cache
def clean():
    return run(wearer(), outputs=["angles"])


def spoilt(spoil):
    samples = sorted(filter(None, map(spoil, wearer().samples())), key=lambda sample: sample.time)
    return run(wearer(), samples=samples, outputs=["angles"])


def assert_near_clean(result, after, degrees):
    later = (result.time > after) & (result.time < clean().time[-1])
    assert (result.status[later, KNEE] == VALID).all()
    difference = result.angles[later, KNEE] - np.interp(result.time[later], clean().time, clean().angles[:, KNEE])
    assert np.degrees(np.sqrt(np.mean(difference**2))) < degrees


@pytest.mark.parametrize("burst_s", [0.001, 0.016])
def test_stamps_that_are_arrival_times(burst_s):
    last = {}

    def arrive(sample):
        time = math.ceil(sample.time / burst_s) * burst_s
        time += max(0.1 - (time - 0.703) % 1.7, 0.0)
        last[sample.sensor] = max(time, last.get(sample.sensor, -1) + 5e-5)
        return sample._replace(time=last[sample.sensor])

    assert_near_clean(spoilt(arrive), 10, 0.5)


def test_lost_samples():
    rng = np.random.default_rng(0)
    assert_near_clean(spoilt(lambda sample: sample if rng.random() > 0.05 else None), 10, 0.4)


def test_a_silent_thigh_stops_the_knee_alone_and_it_recovers():
    result = spoilt(lambda sample: None if sample.sensor == "right_thigh" and 10 <= sample.time < 12 else sample)
    during = (result.time > 10.05) & (result.time < 12)
    assert (result.status[during, KNEE] == NO_DATA).all() and (result.status[during, ANKLE] == VALID).all()
    assert_near_clean(result, 12 + THREE_STRIDES_S, 2.0)


def test_a_clipping_gyroscope_is_a_fault_and_the_knee_recovers():
    def clip(sample):
        clips = sample.sensor == "right_shank" and 9 < sample.time < 13
        return sample._replace(gyr=np.clip(sample.gyr, -4.363, 4.363)) if clips else sample

    result = spoilt(clip)
    assert (result.status[(result.time > 10.3) & (result.time < 13), KNEE] == FAULT).all()
    assert_near_clean(result, 13 + THREE_STRIDES_S, 2.0)
