"""Which end of each flexion axis points left."""

from gait_estimation.body.arrays import Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import Vec, add, cross, dot, mat, norm, put_vec, rotate, scale, vec
from gait_estimation.body.segments import DISTAL, JOINT_COUNT, PELVIS, PROXIMAL, SEGMENT_COUNT
from gait_estimation.estimators.linkage.joining import APART, VERIFIED, set_joined
from gait_estimation.estimators.mounting.state import IS_THIGH, MOVING_RATE, PROVEN_S

CUE_MEMORY_S = 6.0
# How much travel, swing and heel lift count for a thigh, a shank and a foot
CUE_WEIGHTS = ((0.35, 0.65, 0.0), (0.5, 0.5, 0.0), (0.75, 0.0, 0.25))
CLEAR_VOTE = 0.2  # walking gives 0.4 to 0.8; an exercise that goes to and fro evenly gives about 0
CLEAR_FOR_S = 0.25
FULL_SWING = (0.35, 0.6, 0.6)  # rad each way, before a segment's cues count in full


@kernel
def gather_cues(place: Record, segment: int, travel: Vec, tilting: Vec, up: Vec, weight: float) -> None:
    """A leg goes forward quickly and waits for long; it swings forward quicker than it turns back; a heel lifts far."""
    cues = (travel, scale(tilting, -1.0), cross(up, vec(place.mean_up)))
    keep, left, weights = 1.0 - weight / CUE_MEMORY_S, vec(place.left), CUE_WEIGHTS[(segment - 1) % 3]
    place.sign_score = 0.0
    for index in range(3):
        size = norm(cues[index])
        put_vec(place.cue[index], add(scale(vec(place.cue[index]), keep), scale(cues[index], weight * size**2)))
        place.cue_scale[index] = keep * place.cue_scale[index] + weight * size**3
        place.sign_score += weights[index] * dot(vec(place.cue[index]), left) / (place.cue_scale[index] + 1e-9)
    pitching = dot(tilting, left)
    place.swung[int(pitching > 0.0)] += abs(pitching) * weight


@kernel
def _trust(place: Record, segment: int) -> float:
    """From 0 to 1 as the segment swings to and fro."""
    return min(1.0, min(place.swung[0], place.swung[1]) / FULL_SWING[(segment - 1) % 3])


@kernel
def _top(linkage: Record, segment: int) -> int:
    """The topmost segment that verified joints lead to."""
    while segment != PELVIS and linkage.joined[segment - 1] == VERIFIED:
        segment = PROXIMAL[segment - 1]
    return segment


@kernel
def settle_sign(places: Record, linkage: Record, segment: int, dt: float) -> None:
    """Segments whose relative heading has been verified vote together. A proven sign stands: people walk backward."""
    place = places[segment]
    if place.agreed_for > PROVEN_S or place.activity < MOVING_RATE**2:
        return
    own = rotate(mat(linkage.orientation[segment]), vec(place.left))
    vote, voters = 0.0, 0.0
    for other in range(1, SEGMENT_COUNT):
        if _top(linkage, other) == _top(linkage, segment):
            weight = (0.1 + _trust(places[other], other)) * (0.5 if (other - 1) % 3 == IS_THIGH else 1.0)
            theirs = rotate(mat(linkage.orientation[other]), vec(places[other].left))
            vote += weight * places[other].sign_score * dot(own, theirs)
            voters += weight
    vote /= voters
    if vote < (-0.1 if place.known else 0.0) and (
        place.given_std == 0.0 or (_trust(place, segment) == 1.0 and place.moved_for > 3.0)
    ):
        _turn_round(places, linkage, segment)
    elif vote * _trust(place, segment) > CLEAR_VOTE:
        place.voted_for += dt
        if place.voted_for > CLEAR_FOR_S:
            place.known = 1
    else:
        place.voted_for = 0.0


@kernel
def _turn_round(places: Record, linkage: Record, segment: int) -> None:
    place = places[segment]
    put_vec(place.left, scale(vec(place.left), -1.0))
    place.sign_score = -place.sign_score
    place.revision += 1
    place.voted_for = place.agreed_for = place.windows = place.window = place.given_std = 0.0
    if place.known:  # what rested on the old sign goes with it
        for joint in range(JOINT_COUNT):
            if segment in (PROXIMAL[joint], DISTAL[joint]) and linkage.joined[joint] != VERIFIED:
                set_joined(linkage, joint, APART)
        if (segment - 1) % 3 == IS_THIGH and places[PELVIS].agreed_for < PROVEN_S:
            places[PELVIS].moved_for, places[PELVIS].known = 0.0, 0
    place.known = place.axis_given = 0
