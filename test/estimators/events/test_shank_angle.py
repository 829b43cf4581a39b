import numpy as np
from simulated import run
from stepping import assert_same_steps, left, steps

from gait_estimation.body.estimates import HEEL_STRIKE
from gait_estimation.simulation import simulate


def test_events_lie_at_the_least_angle_and_the_least_velocity():
    wearer = simulate("stand 1, walk 10", sensors=["left_shank"])
    result = run(wearer, outputs=["phase"], events="shank-angle")
    assert_same_steps(result.events, left(wearer.events), 0.12, 4.0, 10.0)
    for event in steps(result.events, 4.0, 10.0):
        time = event.time + np.linspace(-0.1, 0.1, 201)
        angle = -np.arcsin(wearer.truth(time).orientation["left_shank"][:, 2, 0])
        signal = angle if event.kind == HEEL_STRIKE else -np.gradient(angle, time)
        assert abs(time[np.argmin(signal)] - event.time) < 0.02
    assert "right_shank" in " ".join(result.pipeline.remarks())
