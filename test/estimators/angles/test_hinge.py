from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from gait_estimation.body.estimates import VALID
from gait_estimation.body.motion import Motion
from gait_estimation.body.segments import KNEE, SEGMENT_COUNT, SHANK, THIGH
from gait_estimation.estimators.angles.hinge import Hinge
from gait_estimation.simulation import simulate
from gait_estimation.streams.synchroniser import Synchroniser

NAMES, ROWS = ("left_thigh", "left_shank"), [THIGH[0], SHANK[0]]


def test_the_filter_finds_the_knee_axis_from_a_poor_first_guess():
    simulation = simulate("stand 1, walk 12, walk 8 turn_deg=360", sensors=NAMES)
    truth = np.array([simulation.mountings[name] for name in NAMES])
    motion = replace(Motion(np.arange(SEGMENT_COUNT)), zero_std=np.zeros(SEGMENT_COUNT))
    motion.status[ROWS] = VALID
    motion.joint_std[:] = 0.0
    motion.mounting[ROWS] = Rotation.from_euler("z", [[25], [-25]], degrees=True).as_matrix() @ truth
    motion.gyr_bias[ROWS] = [simulation.gyr_biases[name] for name in NAMES]
    hinge, synchroniser = Hinge(simulation.rig), Synchroniser(simulation.rig)
    for sample in simulation.samples():
        for frame in synchroniser.push(sample):
            hinge.step(frame, motion)
    errors = np.degrees(np.arccos(np.sum(hinge.joints["axes"][KNEE] * truth[:, 1], axis=1)))
    assert errors.max() < 10
