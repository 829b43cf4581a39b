"""Noticing that a sensor no longer sits as it did, and starting again."""

import math

from gait_estimation.body.arrays import Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import ZERO, across, mat, norm, put_mat, put_vec, sub, unit, vec
from gait_estimation.body.segments import DISTAL, JOINT_COUNT, PELVIS, PROXIMAL, SEGMENT_COUNT
from gait_estimation.estimators.linkage.joining import loosen_lever
from gait_estimation.estimators.mounting.axes import axis_shift
from gait_estimation.estimators.mounting.state import IS_FOOT, MOVING_RATE, PROVEN_S

# rad; more than a firmly strapped sensor shows in walking with turns
AXIS_SHIFT, FOOT_AXIS_SHIFT, LEVER_SHIFT, SOLE_SHIFT = 0.3, 0.35, 0.2, 0.17
SIDEWAYS = 0.75  # sine of the angle; a leg that swings so far from its usual plane is not walking
SHORTEST_LEVER = 0.2  # m; the direction of a shorter one is too noisy to count in full
SUSPECT_S = 1.0  # of evidence, and the segment's angles are no longer valid
SLIPPED_S = 2.5


@kernel
def watch_for_slip(places: Record, linkage: Record, segment: int, dt: float) -> int:
    """1 if the sensor has just been found to have slipped, else 0."""
    place = places[segment]
    settled = place.agreed_for > PROVEN_S or place.given_std > 0.0
    if not settled or place.activity < MOVING_RATE**2 or linkage.age[segment] < 1.0 or _sideways(places, segment):
        return 0
    axis, lever = axis_shift(place), _lever_shift(place, linkage, segment) / LEVER_SHIFT
    if segment != PELVIS and (segment - 1) % 3 == IS_FOOT:
        sole = norm(sub(vec(place.recent_flat_up), vec(place.flat_up))) / SOLE_SHIFT
        # A foot's axis wanders from step to step, so its evidence counts slowly.
        rate = 1.0 if math.hypot(sole, lever) > 1.0 else 0.2 if axis > FOOT_AXIS_SHIFT else -1.0
    else:
        rate = 1.0 if math.hypot(axis / AXIS_SHIFT, lever) > 1.0 else -1.0
    place.suspicion = max(0.0, place.suspicion + rate * dt)
    if place.suspicion < SLIPPED_S:
        return 0
    start_again(places, linkage, segment)
    return 1


@kernel
def _sideways(places: Record, segment: int) -> bool:
    """Whether the leg as a whole swings out of its plane. One sensor that does so alone has slipped."""
    count = 0
    for other in range(1, SEGMENT_COUNT):
        if segment == PELVIS or (other - 1) // 3 == (segment - 1) // 3:
            count += places[other].activity > MOVING_RATE**2 and axis_shift(places[other]) > SIDEWAYS
    return count > 1 or (count == 1 and places[segment].sign_score < 0.2)


@kernel
def _lever_shift(place: Record, linkage: Record, segment: int) -> float:
    """By how much the line between the segment's joints has turned in the sensor's axes."""
    shift, usual = ZERO, ZERO
    for end in range(2):
        joint = segment - 1 + end
        if place.levered_for[end] > 2.0 and linkage.joined[joint]:
            shift = sub(sub(vec(linkage.lever[joint, 1 - end]), vec(place.lever[end])), shift)
            usual = sub(vec(place.lever[end]), usual)
    return norm(across(shift, unit(usual))) / max(norm(usual), SHORTEST_LEVER)


@kernel
def start_again(places: Record, linkage: Record, segment: int) -> None:
    """Forgets a sensor's place, but for what the last strides have shown."""
    place = places[segment]
    put_mat(place.scatter, mat(place.recent_scatter))
    put_vec(place.left, vec(place.recent_left))
    put_vec(place.mean_up, unit(vec(place.recent_up[1])))
    if place.flat_steps > 0.0:
        put_vec(place.flat_up, vec(place.recent_flat_up))
    place.moved_for, place.flat_steps = min(place.moved_for, 1.0), min(place.flat_steps, 0.5)
    place.walked_for = min(place.walked_for, 1.0)
    place.known = place.confirmed = place.declared = place.axis_given = place.unchecked = place.doubted = 0
    place.agreed_for = place.voted_for = place.suspicion = place.given_std = place.twist_zero = 0.0
    place.stood_for = place.windows = place.window = place.levered_for[0] = place.levered_for[1] = 0.0
    place.revision += 1
    for joint in range(JOINT_COUNT):
        if segment in (PROXIMAL[joint], DISTAL[joint]):
            loosen_lever(linkage, joint, int(segment == DISTAL[joint]), 0.04)
            # The neighbour's evidence came from this sensor.
            places[PROXIMAL[joint]].suspicion = places[DISTAL[joint]].suspicion = 0.0
