"""The default angles, on the simulated wearer."""

import numpy as np
import pytest
from simulated import run

from gait_estimation import ANGLE_NAMES, Status
from gait_estimation.simulation import SensorErrors, simulate

LEG = ("pelvis", "right_thigh", "right_shank", "right_foot")
FLEXIONS = ("right_hip_flexion", "right_knee_flexion", "right_ankle_dorsiflexion")
RIGHT, LEFT = slice(9, 18), slice(0, 9)


def angles(script, sensors=LEG, rate_hz=60, **options):
    return run(simulate(script, sensors=sensors, rate_hz=rate_hz, **options), outputs=["angles"])


@pytest.mark.parametrize(
    "activity",
    [
        "stairs 10, walk 3 turn_deg=180, stairs 10 rise=-0.17",
        "walk 12 turn_deg=720",
        "treadmill 12",
        "sit 2, squat 3",
        "jump 3, run 6",
        "backward 10, shuffle 5",
        "abduct 4 side=right, flex 4 side=right",
    ],
)
def test_no_activity_breaks_it(activity):
    r = angles(f"stand 2, walk 10, {activity}, walk 3")
    assert (r.status[r.time > 12, RIGHT] == Status.VALID).mean() > 0.95
    assert max(r.rmse_deg(name, after=12) for name in FLEXIONS) < 3.0
    assert max(r.rmse_deg(name, after=12, remove_offset=True) for name in ANGLE_NAMES[RIGHT]) < 3.0
    assert r.pipeline.findings() == []


def test_long_walking_squats_and_standing_do_not_drift():
    r = angles("stand 2, walk 900, squat 5, stand 120", rate_hz=40, errors=SensorErrors(gyr_bias=0.02))
    error = np.degrees(r.angles - r.truth.angles)[:, RIGHT]
    assert (r.status[r.time > 60, RIGHT] == Status.VALID).all()
    walking, standing = (r.time > 60) & (r.time < 900), r.time > r.time[-1] - 110
    for within in (walking, standing):
        per_minute = np.polyfit(r.time[within] / 60, error[within], 1)[0]
        assert np.abs(per_minute).max() < 0.1
    change = np.abs(error[standing].mean(axis=0) - error[walking].mean(axis=0))
    assert change[:-1].max() < 0.1 * r.time[-1] / 60, change
    assert change[-1] < 3.0  # a foot that stays put is taken to point as in walking, 2° from how this one stands


def test_heading_and_mounting_change_nothing():
    first = angles("stand 1, walk 12", errors=SensorErrors.none(), mounting="aligned")
    second = angles("stand 1, walk 12", errors=SensorErrors.none(), heading=2.0)
    late = first.time > 5
    assert (first.status[late, RIGHT] == Status.VALID).all()
    np.testing.assert_allclose(first.angles[late], second.angles[late], atol=np.radians(0.3))


def test_a_mirrored_walk_swaps_the_sides():
    script, errors = "stand 1, walk 12 turn_deg=90", SensorErrors.none()
    right = angles(script, errors=errors)
    left = angles(script, ("pelvis", "left_thigh", "left_shank", "left_foot"), errors=errors, mirrored=True)
    late = right.time > 5
    assert (left.status[late, LEFT] == Status.VALID).all()
    np.testing.assert_allclose(left.angles[late, LEFT], right.angles[late, RIGHT], atol=np.radians(0.5))


@pytest.mark.parametrize("seed", range(3))
def test_it_converges_in_mid_stride_with_biased_gyroscopes(seed):
    r = angles("walk 25", errors=SensorErrors(gyr_bias=np.radians(5)), start_s=4.0 + 0.3 * seed, seed=seed)
    assert (r.status[r.time > r.time[0] + 8, RIGHT] == Status.VALID).all()
    assert max(r.rmse_deg(name) for name in FLEXIONS) < 5.0


@pytest.mark.parametrize("rate_hz", [40, 1000])
def test_any_rate_serves(rate_hz):
    r = angles("stand 1, walk 8", LEG[1:], rate_hz=rate_hz)
    assert max(r.rmse_deg(name) for name in FLEXIONS[1:]) < 4.0


def test_velocities_and_deviations_are_true():
    r = angles("stand 1, walk 15", rate_hz=100)
    late = r.time > 5
    error = np.abs(r.angles - r.truth.angles)[late, RIGHT]
    assert (error < 2 * r.std[late, RIGHT]).mean() > 0.95
    assert np.degrees(r.std[late, 9::3]).max() < 6.0
    true_velocity = np.gradient(r.truth.angles, r.time, axis=0)
    assert np.sqrt(np.mean((r.velocity - true_velocity)[late, 9::3] ** 2)) < 0.25


def test_joints_without_sensors_have_no_data():
    r = angles("stand 1, walk 6", LEG[1:3])
    assert set(np.flatnonzero((r.status != Status.NO_DATA).any(axis=0))) == {12, 13, 14}


def test_sensors_that_stop_agreeing_are_not_valid():
    wearer = simulate("stand 1, walk 20", sensors=LEG, mounting="aligned")

    def spoilt(sample):
        # Fades in, so that only the filter can notice: the shank seems to turn, and does not.
        share = max(0.0, 1.0 - abs(sample.time - 10.0) / 0.2) if sample.sensor == "right_shank" else 0.0
        return sample._replace(gyr=np.add(sample.gyr, (0.0, 4.0 * share, 0.0)))

    r = run(wearer, samples=map(spoilt, wearer.samples()), outputs=["angles"])
    assert np.abs(r.error_deg("right_knee_flexion")).max() < 20.0
    assert (r.status[r.time > 15, 12] == Status.VALID).all()
