import numpy as np
import pytest

from gait_estimation.body.estimates import HEEL_STRIKE, KEY_POINTS, TOE_OFF, VALID, GaitEvent, JointAngles
from gait_estimation.body.segments import ANGLE_INDEX
from gait_estimation.estimators.events.key_points import KeyPoints

# One stride of 1 s with toe-off at 0.6 s, as straight lines between the key points: time and angle.
CURVES = {
    "left_hip_flexion": {"H1": (0, 0.4), "H2": (0.5, -0.2), "H3": (0.6, 0.0), "H4": (0.9, 0.5)},
    "left_knee_flexion": {"K1": (0, 0.1), "K2": (0.15, 0.3), "K3": (0.4, 0.05), "K4": (0.6, 0.7), "K5": (0.72, 1.1)},
    "left_ankle_dorsiflexion": {
        "A1": (0, 0),
        "A2": (0.06, -0.1),
        "A3": (0.45, 0.2),
        "A4": (0.64, -0.3),
        "A5": (0.85, 0.1),
    },
}
EVENTS = {1.0: HEEL_STRIKE, 1.6: TOE_OFF, 2.0: HEEL_STRIKE}
LATE_S = 0.03


def found(rate_hz, invalid=()):
    key_points, points = KeyPoints(), []
    for tick in range(round(2.1 * rate_hz)):
        angles = JointAngles.unknown(time := tick / rate_hz)
        for name, curve in CURVES.items():
            angles.angle[ANGLE_INDEX[name]] = np.interp(time, *zip(*curve.values(), strict=True), period=1.0)
            angles.status[ANGLE_INDEX[name]] = 0 if (name, tick) in invalid else VALID
        due = [(when, kind) for when, kind in EVENTS.items() if round((when + LATE_S) * rate_hz) == tick]
        points += key_points.step(angles, [GaitEvent(when, "left", kind, time) for when, kind in due])
    return {point.kind: point for point in points if point.time < 1.99}


@pytest.mark.parametrize("rate_hz", [100, 1000])
def test_finds_all_fourteen(rate_hz):
    points = found(rate_hz)
    assert set(points) == set(KEY_POINTS)
    for curve in CURVES.values():
        for name, (time, angle) in curve.items():
            assert (points[name].time - 1, points[name].angle) == pytest.approx((time, angle), abs=0.015)


def test_leaves_out_a_point_whose_window_was_not_valid_throughout():
    assert set(KEY_POINTS) - set(found(100, invalid={("left_knee_flexion", 190)})) == {"K5"}
