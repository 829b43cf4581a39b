import math

import numpy as np
import pytest
from simulated import run
from stepping import assert_same_steps, both, steps

from gait_estimation.simulation import simulate

WEIGHT = 730.0  # N


@pytest.fixture(scope="module")
def wearer():
    return simulate("stand 1, walk 16", sensors=both("insole"))


def events(wearer, spoil=lambda sample: sample):
    return run(wearer, samples=map(spoil, wearer.samples()), outputs=["phase"], events="insole").events


def raw(sample, cells):
    return sample._replace(force=math.nan, cop=(math.nan, math.nan), cells=cells)


def creeping(sample):
    return sample._replace(force=sample.force + 0.15 * WEIGHT * min(1.0, sample.time / 14))


def fading(sample):
    return sample._replace(force=sample.force * (0.7 if sample.time > 8 else 1.0))


def counts(sample):
    return raw(sample, np.round(3.1 * np.array(sample.cells)) + 10)


def test_finds_every_step(wearer):
    assert_same_steps(events(wearer), wearer.events, 0.04, 4.0, 16.0)


@pytest.mark.parametrize("spoil", [creeping, fading, counts])
def test_finds_the_same_steps_in_a_worn_or_raw_insole(wearer, spoil):
    assert_same_steps(events(wearer, spoil), events(wearer), 0.08, 4.0, 16.0)


def test_finds_the_same_steps_when_a_cell_sticks_under_load(wearer):
    held = {}

    def stuck(sample):
        cells = np.array(sample.cells)
        if sample.time > 8 and cells[0] > 0.2 * WEIGHT:
            held.setdefault(sample.sensor, 0.2 * WEIGHT)
        cells[0] = held.get(sample.sensor, cells[0])
        return raw(sample, cells)

    assert_same_steps(events(wearer, stuck), events(wearer), 0.08, 4.0, 16.0)
    assert len(held) == 2


def test_a_shift_of_weight_is_no_step():
    def swaying(sample):
        return sample._replace(force=WEIGHT * (0.5 + 0.3 * math.sin(2 * sample.time)))

    assert not steps(events(simulate("stand 8", sensors=["left_insole"]), swaying))


def test_names_a_missing_insole():
    pipeline = run(simulate("stand 1", sensors=["left_insole"]), outputs=["phase"], events="insole").pipeline
    assert "right_insole" in " ".join(pipeline.remarks())
