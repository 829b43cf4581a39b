import subprocess
import sys

import numpy as np
import pytest
from simulated import run

from gait_estimation import InputError, Pipeline, Rig, Status
from gait_estimation.simulation import simulate


def test_outputs_that_are_left_out_do_not_change_the_others():
    wearer = simulate("stand 1, walk 8", sensors=["right_thigh", "right_shank", "right_foot"], rate_hz=60)
    whole, angles, phase, speed = (run(wearer), *(run(wearer, outputs=[one]) for one in ("angles", "phase", "speed")))
    assert whole.events and whole.strides
    np.testing.assert_array_equal(whole.angles, angles.angles)
    np.testing.assert_array_equal(whole.phase, phase.phase)
    assert (repr(whole.events), repr(whole.strides)) == (repr(phase.events), repr(speed.strides))
    assert (phase.status == Status.NO_DATA).all() and not angles.events and not angles.strides


def test_an_unknown_method_or_output_gets_a_suggestion():
    sensors = {"right_shank": {"topic": "/imu"}}
    with pytest.raises(InputError, match=r"estimators\.angles.*Did you mean 'chain'"):
        Pipeline(Rig.from_dict({"sensors": sensors, "estimators": {"angles": "chian"}}))
    with pytest.raises(InputError, match="Did you mean 'speed'"):
        Pipeline(Rig.from_dict({"sensors": sensors}), outputs=["sped"])


def test_the_core_imports_no_ros():
    code = "import sys; from gait_estimation import Pipeline; print(*(m for m in sys.modules if 'rclpy' in m))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "\n"
