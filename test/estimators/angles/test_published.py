"""What the five published methods have in common, on the simulated wearer."""

from functools import cache

import numpy as np
import pytest
from simulated import run

from gait_estimation.body.estimates import NO_DATA, VALID
from gait_estimation.body.rig import Rig
from gait_estimation.body.segments import ANGLE_INDEX, ANGLE_NAMES
from gait_estimation.estimators.angles import METHODS
from gait_estimation.simulation import simulate

KNEE = ["right_knee_flexion", "right_knee_adduction", "right_knee_rotation"]
GIVES = {
    "hinge": ["right_hip_flexion", "right_knee_flexion", "right_ankle_dorsiflexion"],
    "complementary": KNEE[:2],
    "pseudo-integrator": KNEE,
    "narx": KNEE,
    "propagation": list(ANGLE_NAMES[9:]),
}
SILENT = (26.0, 27.0)
each_method = pytest.mark.parametrize("method", GIVES)


@cache
def walk(method):
    """Randomly mounted sensors on one leg. The shank's falls silent for a second."""
    simulation = simulate("stand 2, walk 34", sensors=["pelvis", "right_thigh", "right_shank", "right_foot"])
    samples = [s for s in simulation.samples() if not (s.sensor == "right_shank" and SILENT[0] < s.time < SILENT[1])]
    return run(simulation, samples=samples, outputs=["angles"], angles=method)


@each_method
def test_it_gives_its_own_angles_and_no_others(method):
    result = walk(method)
    assert [name for i, name in enumerate(ANGLE_NAMES) if (result.status[:, i] != NO_DATA).any()] == GIVES[method]
    assert np.isfinite([result.angles, result.velocity, result.std]).all()


@each_method
def test_it_follows_the_truth_within_its_stated_doubt(method):
    result = walk(method)
    for name in GIVES[method]:
        i = ANGLE_INDEX[name]
        assert result.rmse_deg(name, remove_offset=True) < (3.0 if "flexion" in name else 4.0), name
        std = np.degrees(result.std[result.status[:, i] == VALID, i])
        assert np.mean(np.abs(result.error_deg(name)) < 2 * std) > 0.95, name


@each_method
def test_its_velocity_is_the_angles_rate(method):
    result, i = walk(method), ANGLE_INDEX[KNEE[0]]
    valid = result.status[:, i] == VALID
    truth = np.gradient(result.truth.angles[:, i], result.time)
    assert np.std((result.velocity[:, i] - truth)[valid]) < 0.1 * np.std(truth)


@each_method
def test_a_silent_sensor_is_no_data_and_then_recovers(method):
    result = walk(method)
    knee = result.status[:, ANGLE_INDEX[KNEE[0]]]
    assert (knee[(result.time > SILENT[0] + 0.1) & (result.time < SILENT[1])] == NO_DATA).all()
    assert (knee[(result.time > SILENT[1] + 4) & (result.time < 35)] == VALID).all()


@each_method
def test_nothing_is_valid_before_the_mounting_is_known(method):
    result = walk(method)
    assert not (result.status[result.time < 2] == VALID).any()


@each_method
def test_it_names_a_sensor_that_it_lacks(method):
    remarks = METHODS[method](Rig.from_dict({"sensors": {"right_thigh": {}, "right_foot": {}}})).remarks()
    assert "right_shank" in remarks[0]
    assert "right_knee" in remarks[0]
