import numpy as np
import pytest
from simulated import run

from gait_estimation.body.estimates import NO_DATA, STANDING, VALID
from gait_estimation.simulation import simulate

LEG = ["pelvis", "left_thigh", "left_shank", "left_foot", "left_insole"]


@pytest.mark.parametrize("joint", ["hip", "knee", "ankle"])
def test_locks_on_each_joint_and_stops_with_the_wearer(joint):
    wearer = simulate("stand 1, walk 16 speed=1.0 to_speed=1.3, stand 3", sensors=LEG)
    result = run(wearer, outputs=["phase"], phase="oscillator", oscillator_joint=joint)
    walking = (result.time > 9) & (result.time < 16)
    assert (result.phase_status[walking] == (VALID, NO_DATA)).all()
    error = (result.phase[walking, 0] - result.truth.phase[walking, 0] + 0.5) % 1 - 0.5
    assert np.sqrt(np.mean(error**2)) < 0.03
    assert (np.diff(result.phase[walking, 0]) % 1).max() < 0.03
    assert result.phase_status[-1, 0] == STANDING


def test_names_the_sensor_that_its_joint_lacks():
    result = run(simulate("stand 1, walk 5", sensors=LEG[1:]), outputs=["phase"], phase="oscillator")
    assert "pelvis" in " ".join(result.pipeline.remarks())
    assert (result.phase_status == NO_DATA).all()
