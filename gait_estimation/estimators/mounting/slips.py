"""Noticing that a sensor no longer sits as it did, and starting again."""

import math

from gait_estimation.body.arrays import Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import ZERO, across, mat, norm, put_mat, put_vec, rotate, sub, unit, vec
from gait_estimation.body.segments import DISTAL, JOINT_COUNT, PELVIS, PROXIMAL, SEGMENT_COUNT
from gait_estimation.estimators.linkage.joining import loosen_lever
from gait_estimation.estimators.mounting.axes import RECENT_S, axis_shift
from gait_estimation.estimators.mounting.signs import energy
from gait_estimation.estimators.mounting.state import CHECK_S, IDLE_RATE, IS_FOOT, MEMORY_S, MOVING_RATE, PROVEN_S

# rad; more than a firmly strapped sensor shows in walking with turns
AXIS_SHIFT, FOOT_AXIS_SHIFT, LEVER_SHIFT, SOLE_SHIFT = 0.3, 0.35, 0.2, 0.17
STEADY_AXIS = 0.15  # rad; a neighbour whose axis has shifted less shows that the leg walks as usual
BRISK = 0.35  # of the usual energy of tilting; a leg that is lifted sideways has far less
SHORTEST_LEVER = 0.2  # m; the direction of a shorter one is too noisy to count in full
SUSPECT_S = 1.0  # of evidence, and the segment's angles are no longer valid
SUSPECT_LOADED_S = 0.3  # the same, for a loaded mounting that walking has not yet borne out
SLIPPED_S = 2.5
# rad; how far a loaded mounting may have its segment lean, back and forward, and sideways, in standing or sitting
LEANS = ((-0.7, 0.7), (-1.9, 0.5), (-0.7, 0.8), (-0.5, 0.5))  # pelvis, thigh, shank, foot
SIDE_LEAN = 0.35


@kernel
def watch_for_slip(places: Record, linkage: Record, segment: int, dt: float) -> int:
    """1 if the sensor has just been found to have slipped, else 0."""
    place = places[segment]
    if not (place.agreed_for > PROVEN_S or place.loaded) or linkage.age[segment] < 1.0:
        return 0
    if place.activity < MOVING_RATE**2 or not _walks(places, linkage, segment):
        return 0
    axis, lever = axis_shift(place), _lever_shift(place, linkage, segment) / LEVER_SHIFT
    if segment != PELVIS and (segment - 1) % 3 == IS_FOOT:
        sole = norm(sub(vec(place.recent_flat_up), vec(place.flat_up))) / SOLE_SHIFT
        # A foot's axis wanders from step to step, so its evidence counts slowly.
        rate = 1.0 if math.hypot(sole, lever) > 1.0 else 0.2 if axis > FOOT_AXIS_SHIFT else -1.0
    else:
        rate = 1.0 if math.hypot(axis / AXIS_SHIFT, lever) > 1.0 else -1.0
    place.suspicion = max(0.0, place.suspicion + (1.0 if place.unchecked > 0.0 else rate) * dt)
    if place.suspicion < SLIPPED_S:
        return 0
    start_again(places, linkage, segment)
    return 1


@kernel
def is_suspect(place: Record) -> bool:
    limit = SUSPECT_S if place.agreed_for > PROVEN_S else SUSPECT_LOADED_S
    return place.unchecked > 0.0 or place.doubted != 0 or place.suspicion > limit


@kernel
def _walks(places: Record, linkage: Record, segment: int) -> bool:
    """Other movements turn a leg about other axes, and leave its lever arms undetermined."""
    if segment == PELVIS:
        return True
    place, steady, neighbours, shifted = places[segment], 0, 0, 0
    thigh = segment - (segment - 1) % 3
    for other in range(thigh, thigh + 3):
        if linkage.age[other] >= 0.0:
            if places[other].activity < IDLE_RATE**2:
                return False
            shifted += axis_shift(places[other]) > 2.0 * AXIS_SHIFT
            if other != segment:
                neighbours, steady = neighbours + 1, steady + (axis_shift(places[other]) < STEADY_AXIS)
    if place.agreed_for <= PROVEN_S:  # of a loaded mounting, no axis can be relied on
        return place.activity > 4.0 * MOVING_RATE**2 or abs(place.sign_score) > 0.3
    usual = energy(mat(place.scatter)) / min(place.moved_for, MEMORY_S)
    brisk = energy(mat(place.recent_scatter)) / RECENT_S > BRISK * usual
    return 0 < steady == neighbours or (brisk and shifted < 2)


@kernel
def check_loaded(places: Record, linkage: Record, dt: float) -> None:
    """Loaded mountings count once all of them give a pose that a person can sit or stand in."""
    fits = True
    for segment in range(SEGMENT_COUNT):
        if places[segment].unchecked > 0.0 and linkage.age[segment] >= 0.0:
            up = rotate(mat(places[segment].rotation), vec(linkage.orientation[segment, 2]))
            back, forward = LEANS[0 if segment == PELVIS else 1 + (segment - 1) % 3]
            stepping = places[segment].activity > MOVING_RATE**2 and segment != PELVIS
            lean = math.atan2(-up[0], up[2])
            fits = fits and abs(up[1]) < SIDE_LEAN and (back < lean < forward or (stepping and abs(lean) < 1.5))
    for segment in range(SEGMENT_COUNT):
        if places[segment].unchecked > 0.0 and linkage.age[segment] >= 0.0:
            places[segment].unchecked = max(0.0, places[segment].unchecked - dt) if fits else CHECK_S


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
    put_vec(place.flat_up, ZERO)
    place.moved_for, place.walked_for, place.flat_steps = min(place.moved_for, 1.0), 0.0, 0.0
    place.known = place.confirmed = place.declared = place.axis_given = place.doubted = place.loaded = 0
    place.unchecked, place.returns = 0.0, 1.0
    place.agreed_for = place.voted_for = place.suspicion = place.given_std = place.twist_zero = place.twisted_for = 0.0
    place.stood_for = place.windows = place.window = place.levered_for[0] = place.levered_for[1] = 0.0
    place.revision += 1
    for joint in range(JOINT_COUNT):
        if segment in (PROXIMAL[joint], DISTAL[joint]):
            loosen_lever(linkage, joint, int(segment == DISTAL[joint]), 0.04)
            # The neighbour's evidence came from this sensor.
            places[PROXIMAL[joint]].suspicion = places[DISTAL[joint]].suspicion = 0.0
