"""Between the tracker's state and a `Mounting` that can be saved."""

import numpy as np

from gait_estimation.body.arrays import Floats, Record
from gait_estimation.body.mounting import SensorMounting, Triple
from gait_estimation.body.segments import PELVIS
from gait_estimation.estimators.mounting.postures import usual_lean
from gait_estimation.estimators.mounting.state import CHECK_S, IS_FOOT

GIVEN_AXIS_WEIGHT = 10.0  # rad²/s; as much as some seconds of walking
GIVEN_LEVER_S = 5.0
MAX_LEVER_M = 1.0


def restore(place: Record, linkage: Record, segment: int, saved: SensorMounting) -> None:
    u, _, v = np.linalg.svd(np.array(saved.rotation))
    place["rotation"] = forward, left, up = u @ v
    lean = usual_lean(segment)
    place["mean_up"] = place["recent_up"] = np.cos(lean) * up - np.sin(lean) * forward
    place["up"] = place["given_up"] = up
    place["left"] = place["recent_left"] = left
    place["scatter"] = GIVEN_AXIS_WEIGHT * np.outer(left, left)
    place["recent_scatter"] = 0.1 * place["scatter"]
    place["zero_std"] = place["given_std"] = saved.zero_std_rad
    place["twist_zero"] = saved.twist_zero_rad
    place["known"] = place["confirmed"] = place["loaded"] = 1
    place["unchecked"] = CHECK_S
    place["walked_for"] = place["twisted_for"] = GIVEN_LEVER_S
    place["declared"] = place["axis_given"] = saved.zero == "declared"
    linkage["bias"][segment] = saved.gyr_bias_rad_per_s
    if segment == PELVIS:
        place["moved_for"] = GIVEN_LEVER_S
        return
    if (segment - 1) % 3 == IS_FOOT:
        place["flat_up"] = place["recent_flat_up"] = up
        place["flat_steps"] = 3.0
    for end, lever in enumerate((saved.to_proximal_m, saved.to_distal_m)):
        if lever is not None and np.linalg.norm(lever) < MAX_LEVER_M and (segment - 1) % 3 + end < 3:
            place["lever"][end] = linkage["lever"][segment - 1 + end, 1 - end] = lever
            place["levered_for"][end] = GIVEN_LEVER_S
            linkage["lever_given"][segment - 1 + end, 1 - end] = 1


def describe(place: Record, gyr_bias: Floats) -> SensorMounting:
    to_proximal, to_distal = (
        _triple(lever) if seen > 1.0 else None for lever, seen in zip(place["lever"], place["levered_for"], strict=True)
    )
    forward, left, up = map(_triple, place["rotation"])
    return SensorMounting(
        rotation=(forward, left, up),
        zero="declared" if place["declared"] else "learnt",
        zero_std_rad=float(place["zero_std"]),
        twist_zero_rad=float(place["twist_zero"]),
        gyr_bias_rad_per_s=_triple(gyr_bias),
        to_proximal_m=to_proximal,
        to_distal_m=to_distal,
    )


def _triple(values: Floats) -> Triple:
    x, y, z = values.tolist()
    return x, y, z
