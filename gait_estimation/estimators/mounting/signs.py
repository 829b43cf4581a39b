"""Which end of each flexion axis points left.

The cues hold for walking forward. So a sign is `known` as soon as they are clear, which is soon enough to follow the
first steps, and `confirmed` once they have stayed clear through a whole stride that looks like walking.
"""

import math

from gait_estimation.body.arrays import Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import Mat, Vec, add, blend, cross, dot, mat, norm, put_vec, rotate, scale, vec
from gait_estimation.body.segments import DISTAL, JOINT_COUNT, PELVIS, PROXIMAL, SEGMENT_COUNT
from gait_estimation.estimators.linkage.joining import APART, ASSUMED, VERIFIED, set_joined
from gait_estimation.estimators.mounting.state import (
    IDLE_RATE,
    IS_SHANK,
    IS_THIGH,
    MOVING_RATE,
    PROVEN_S,
    SITTING,
)

CUE_MEMORY_S = 4.0
WOBBLE_S = 0.06  # quicker than this is flesh, not the leg
# How much travel, swing and the third cue count for a thigh, a shank and a foot
CUE_WEIGHTS = ((0.0, 0.85, 0.3), (0.35, 0.65, 0.0), (0.75, 0.0, 0.25))
CUE_FLOORS = (0.2, 0.0, 0.0)  # m/s; less travel than this tells little
CLEAR_VOTE = 0.2  # walking gives 0.3 to 0.8; an exercise that goes to and fro evenly gives about 0
CLEAR_FOR_S = 0.25
FULL_SWING = (0.25, 0.4, 0.4)  # rad each way, before a segment's cues count in full
WHOLE_RETURN = 0.75  # of the swing; by then the cues of an even movement have faded
PATIENCE_S = 15.0  # cues that stay clear for so long count even in a gait that looks like no other
PROMPT_S = 3.0  # a stride within this time from the first movement confirms; after other movements it takes several
SEVERAL = 2.5
LEAST_BEND = -0.03  # rad; even a stiff knee is no straighter in walking than in standing
PLANAR = 0.8  # in walking, at least this share of a shank's tilting is about its flexion axis


@kernel
def world_left(places: Record, linkage: Record, segment: int) -> Vec:
    return rotate(mat(linkage.orientation[segment]), vec(places[segment].left))


@kernel
def energy(scatter: Mat) -> float:
    return scatter[0][0] + scatter[1][1] + scatter[2][2]


@kernel
def gather_cues(place: Record, segment: int, travel: Vec, tilting: Vec, up: Vec, jolt: float, dt: float) -> None:
    """A leg goes forward quickly and waits for long, and swings forward quicker than it turns back.

    Thirdly, a thigh is forward when the jolt of landing comes, and a heel lifts further than the toes do.
    """
    kind, left = (segment - 1) % 3, vec(place.left)
    put_vec(place.smooth_tilting, blend(vec(place.smooth_tilting), tilting, dt / (dt + WOBBLE_S)))
    lean, weights = cross(up, vec(place.mean_up)), CUE_WEIGHTS[kind]
    if kind == IS_THIGH:  # the first steps are too gentle to tell
        lean, weights = scale(lean, -jolt), (weights[0], weights[1], weights[2] * min(1.0, place.moved_for / 5.0) ** 2)
    cues, keep = (travel, scale(vec(place.smooth_tilting), -1.0), lean), 1.0 - dt / CUE_MEMORY_S
    place.sign_score = 0.0
    for index in range(3):
        size = norm(cues[index])
        put_vec(place.cue[index], add(scale(vec(place.cue[index]), keep), scale(cues[index], dt * size**2)))
        place.cue_scale[index] = keep * place.cue_scale[index] + dt * max(size, CUE_FLOORS[index]) ** 3
        place.sign_score += weights[index] * dot(vec(place.cue[index]), left) / (place.cue_scale[index] + 1e-9)
    turned = dot(tilting, left) * dt
    place.returned = max(0.0, place.returned + turned)
    for way in range(2):
        place.run[way] = max(0.0, keep * place.run[way] + (turned if way else -turned))
        place.span[way] = max(keep * place.span[way], place.run[way])
        place.swung[way] += max(0.0, turned if way else -turned)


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
    if not place.confirmed and linkage.still_for[segment] > 1.0:
        place.known, place.voted_for, place.tried_for, place.returns = 0, 0.0, 0.0, 0.0
    if place.agreed_for > PROVEN_S or place.activity < MOVING_RATE**2:
        return
    place.tried_for += dt
    own = world_left(places, linkage, segment)
    vote, voters, led = 0.0, 0.0, False
    for other in range(1, SEGMENT_COUNT):
        if _top(linkage, other) == _top(linkage, segment) and places[other].moved_for > 0.0:
            same_leg = (other - 1) // 3 == (segment - 1) // 3
            weight = (0.1 + _trust(places[other], other)) * (0.5 if (other - 1) % 3 == IS_THIGH else 1.0)
            weight *= 1.0 if same_leg else 0.3
            parallel = dot(own, world_left(places, linkage, other))
            vote, voters = vote + weight * places[other].sign_score * parallel, voters + weight
            led = led or (same_leg and places[other].confirmed != 0 and parallel > 0.7)
    vote /= voters + 1e-9
    held = place.loaded != 0 and place.moved_for < PATIENCE_S  # a loaded sign outlasts a few steps backward
    place.doubted = held and vote * _trust(place, segment) < -CLEAR_VOTE and place.moved_for > 1.5
    if held and vote < CLEAR_VOTE:
        place.voted_for = 0.0
    elif vote < (-0.1 if place.known else 0.0):
        _turn_round(places, linkage, segment)
    elif vote * _trust(place, segment) > CLEAR_VOTE:
        place.voted_for += dt
        place.known |= place.voted_for > CLEAR_FOR_S
        strides = _count_returns(place)
        whole = led or strides >= (SEVERAL if place.tried_for > PROMPT_S else 0.5)
        if place.known and whole and _looks_like_walking(places, linkage, segment):
            place.confirmed = 1
    else:
        place.voted_for = place.returned = place.returns = 0.0
        if not place.confirmed and place.moved_for > 2.5:  # whatever this is, it tells nothing about walking
            place.known, place.windows, place.walked_for = 0, 0.0, min(place.walked_for, 0.3)


@kernel
def _count_returns(place: Record) -> float:
    """Counts a half when the segment has turned back through its whole swing, and a half when it has swung again."""
    share = place.returned / (max(place.span[0], place.span[1]) + 1e-9)
    if share > WHOLE_RETURN if place.returns % 1.0 == 0.0 else share < 1.0 - WHOLE_RETURN:
        place.returns += 0.5
    return place.returns


@kernel
def _looks_like_walking(places: Record, linkage: Record, segment: int) -> bool:
    """All of the leg moves, and in one plane. Compared with standing, its thigh is flexed and its knee bent."""
    thigh = segment - (segment - 1) % 3
    shank = thigh + IS_SHANK
    for other in range(thigh, thigh + 3):
        if linkage.age[other] >= 0.0 and places[other].activity < IDLE_RATE**2:
            return False
    if places[segment].voted_for > PATIENCE_S:
        return True
    scatter, left = mat(places[shank].recent_scatter), vec(places[shank].left)
    if linkage.age[shank] >= 0.0 and dot(left, rotate(scatter, left)) < PLANAR * energy(scatter):
        return False
    bend = 0.0
    for other in (thigh, shank):
        place = places[other]
        if linkage.age[other] < 0.0 or place.stood_for < 0.1:
            continue
        lean = math.asin(dot(cross(vec(place.mean_up), vec(place.standing_up)), vec(place.left)))
        if other == thigh and abs(lean) > SITTING:
            return True
        if _top(linkage, other) == _top(linkage, segment):  # its lean is judged by this segment's sign
            lean *= math.copysign(1.0, dot(world_left(places, linkage, other), world_left(places, linkage, segment)))
        elif not place.known:
            return False
        bend += -lean if other == thigh else lean
    return bend > LEAST_BEND


@kernel
def _turn_round(places: Record, linkage: Record, segment: int) -> None:
    place = places[segment]
    put_vec(place.left, scale(vec(place.left), -1.0))
    place.sign_score = -place.sign_score
    place.run[0], place.run[1], place.span[0], place.span[1] = place.run[1], place.run[0], place.span[1], place.span[0]
    place.revision += 1
    place.voted_for = place.returned = place.returns = 0.0
    place.agreed_for = place.windows = place.window = 0.0
    if place.confirmed or place.loaded:  # a pose that was declared before the first step holds for either sign
        place.given_std, place.declared = 0.0, 0
    for joint in range(JOINT_COUNT):  # what rested on the old sign goes with it
        if segment in (PROXIMAL[joint], DISTAL[joint]) and linkage.joined[joint] == ASSUMED:
            set_joined(linkage, joint, APART)
    if (segment - 1) % 3 == IS_THIGH and place.known and places[PELVIS].agreed_for < PROVEN_S:
        pelvis = places[PELVIS]
        pelvis.moved_for, pelvis.known, pelvis.confirmed = 0.0, 0, 0
    place.known = place.confirmed = place.axis_given = place.loaded = 0


@kernel
def check_signs(places: Record, linkage: Record, joint: int) -> None:
    """Flexion axes that point apart across a joint cannot both be right, so both go to the vote again."""
    above, below = PROXIMAL[joint], DISTAL[joint]
    apart = dot(world_left(places, linkage, above), world_left(places, linkage, below)) < -0.2
    if apart and places[above].known and places[below].known:
        for segment in (above, below):
            places[segment].confirmed, places[segment].agreed_for, places[segment].returns = 0, 0.0, 0.0
        if above == PELVIS:
            places[PELVIS].known, places[PELVIS].moved_for = 0, 0.0
