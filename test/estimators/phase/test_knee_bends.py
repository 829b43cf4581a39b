import pytest
from simulated import run

from gait_estimation import Status
from gait_estimation.simulation import simulate


@pytest.mark.parametrize("sensors", [["right_shank"], ["right_foot"], ["right_thigh", "right_shank", "right_foot"]])
def test_knee_bends_in_standing_give_no_phase(sensors):
    wearer = simulate("stand 1, walk 8, stand 1, flex 4 side=right, stand 1, walk 6", sensors=sensors, rate_hz=60)
    r, bends = run(wearer, outputs=["phase"]), wearer.periods[3]
    valid = r.phase_status[:, 1] == Status.VALID
    assert not valid[(r.time > bends.start) & (r.time < bends.end)].any()
    assert valid[r.time > bends.end].sum() > 150
