"""Noticing that a sensor no longer sits as it did, and starting again."""

from gait_estimation.body.arrays import Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import ZERO, across, norm, put_vec, sub, unit, vec
from gait_estimation.body.segments import DISTAL, JOINT_COUNT, PELVIS, PROXIMAL
from gait_estimation.estimators.linkage.joining import loosen_lever
from gait_estimation.estimators.mounting.axes import axis_shift
from gait_estimation.estimators.mounting.state import IS_FOOT, MOVING_RATE, PROVEN_S

SUSPECT_S = 1.0  # of evidence, and the segment's angles are no longer valid
SLIPPED_S = 2.5


@kernel
def watch_for_slip(places: Record, linkage: Record, segment: int, dt: float) -> int:
    place = places[segment]
    if place.activity < MOVING_RATE**2 or linkage.age[segment] < 1.0 or (place.agreed_for < PROVEN_S and place.given_std == 0.0):
        return 0
    place.evidence[0] = axis_shift(place)
    place.evidence[1] = place.evidence[2] = 0.0
    if segment != PELVIS:
        shift, usual = ZERO, ZERO
        for end in range(1 if (segment - 1) % 3 == IS_FOOT else 2):
            joint = segment - 1 + end
            if linkage.joined[joint] and place.levered_for[end] > 2.0:
                shift = sub(sub(vec(linkage.lever[joint, 1 - end]), vec(place.lever[end])), shift)
                usual = sub(vec(place.lever[end]), usual)
        place.evidence[1] = norm(across(shift, unit(usual))) / max(norm(usual), 0.2)
        if place.flat_steps > 2.0:
            place.evidence[2] = norm(sub(vec(place.recent_flat_up), vec(place.flat_up)))
    noise = linkage.noise
    shifted = noise.x1 < place.evidence[0] < 0.75 or place.evidence[1] > noise.x2 or place.evidence[2] > noise.x3
    place.suspicion = max(0.0, place.suspicion + (dt if shifted else -dt))
    if place.suspicion > SLIPPED_S:
        start_again(places, linkage, segment)
        return 1
    return 0


@kernel
def start_again(places: Record, linkage: Record, segment: int) -> None:
    """Forgets a sensor's place, but for what the last strides have shown."""
    place = places[segment]
    for i in range(3):
        for j in range(3):
            place.scatter[i, j] = place.recent_scatter[i, j]
    if norm(vec(place.recent_left)) > 0.5:
        put_vec(place.left, vec(place.recent_left))
    put_vec(place.mean_up, unit(vec(place.recent_up[1])))
    if place.flat_steps > 0.0:
        put_vec(place.flat_up, vec(place.recent_flat_up))
    place.moved_for, place.flat_steps = min(place.moved_for, 1.0), min(place.flat_steps, 0.5)
    place.known = place.declared = place.axis_given = place.unchecked = 0
    place.agreed_for = place.voted_for = place.suspicion = place.given_std = place.twist_zero = 0.0
    place.stood_for = place.windows = place.window = place.levered_for[0] = place.levered_for[1] = 0.0
    place.revision += 1
    for joint in range(JOINT_COUNT):
        if segment in (PROXIMAL[joint], DISTAL[joint]):
            loosen_lever(linkage, joint, int(segment == DISTAL[joint]), 0.04)
