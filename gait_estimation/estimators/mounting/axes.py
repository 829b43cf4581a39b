"""Each segment's flexion axis, and which end of it points left."""

from gait_estimation.body.arrays import Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import (
    UP,
    Vec,
    across,
    add,
    blend,
    cross,
    dot,
    mat,
    norm,
    put_vec,
    rotate,
    rotate_back,
    scale,
    sub,
    unit,
    vec,
)
from gait_estimation.body.segments import PELVIS, SEGMENT_COUNT, THIGH

MEMORY_S = 40.0  # of movement; a still wearer forgets nothing
MOVING_RATE = 0.35  # rad/s rms of tilting; a thigh exceeds it at 0.2 m/s
ACTIVITY_S = 0.5
TRAVEL, SWING, HEEL_LIFT = range(3)
# How much each cue counts for a thigh, a shank and a foot
CUE_WEIGHTS = ((1.0, 1.0, 0.0), (1.0, 0.5, 0.5), (1.0, 0.0, 0.5))


@kernel
def learn_axis(place: Record, linkage: Record, segment: int, dt: float) -> None:
    """Adds a step to the sums. Turning about the vertical is left out, so that turns do not hide the axis."""
    orientation = mat(linkage.orientation[segment])
    up = orientation[2]
    tilting = across(vec(linkage.gyr[segment]), up)
    place.activity += (dot(tilting, tilting) - place.activity) * dt / (dt + ACTIVITY_S)
    if place.activity < MOVING_RATE**2 or linkage.still_for[segment] > 0.2:
        if place.moved_for == 0.0:
            put_vec(place.mean_up, up)
        return
    weight = dt * min(1.0, linkage.age[segment]) ** 2  # the first second's tilt is rough
    place.moved_for += weight
    keep = 1.0 - weight / MEMORY_S
    put_vec(place.mean_up, unit(blend(vec(place.mean_up), up, weight / min(place.moved_for + 0.2, MEMORY_S))))
    relative = sub(vec(linkage.velocity[segment]), vec(linkage.mean_velocity[segment]))
    travel = rotate_back(orientation, cross(UP, relative))
    for row in range(3):
        for column in range(3):
            spread = tilting[row] * tilting[column] + 0.3 * travel[row] * travel[column]
            place.scatter[row, column] = keep * place.scatter[row, column] + weight * spread
    # A leg goes forward quickly and waits for long; it swings forward quicker than it turns back; its heel lifts far.
    cues = (travel, scale(tilting, -1.0), cross(up, vec(place.mean_up)))
    for index in range(3):
        size = norm(cues[index])
        put_vec(place.cue[index], add(scale(vec(place.cue[index]), keep), scale(cues[index], weight * size**2)))
        place.cue_scale[index] = keep * place.cue_scale[index] + weight * size**3
    left = vec(place.left) if norm(vec(place.left)) > 0.5 else tilting
    left = unit(rotate(mat(place.scatter), left))  # one round of the power iteration
    put_vec(place.left, left)
    pitching = dot(tilting, left)
    place.swung[int(pitching > 0.0)] += abs(pitching) * weight
    place.sign_score = 0.0
    weights = CUE_WEIGHTS[(segment - 1) % 3]
    for index in range(3):
        place.sign_score += weights[index] * dot(vec(place.cue[index]), left) / (place.cue_scale[index] + 1e-9)
    place.sign_score /= weights[0] + weights[1] + weights[2]


@kernel
def world_left(places: Record, linkage: Record, segment: int) -> Vec:
    return rotate(mat(linkage.orientation[segment]), vec(places[segment].left))


@kernel
def _trust(place: Record) -> float:
    """From 0 to 1 as the segment swings to and fro."""
    return min(1.0, min(place.swung[0], place.swung[1]) / 0.8)


@kernel
def settle_signs(places: Record, linkage: Record) -> None:
    """Joined segments share a heading, and so vote together on which way is left."""
    for segment in range(1, SEGMENT_COUNT):
        place = places[segment]
        if linkage.age[segment] < 0.0 or place.moved_for == 0.0:
            continue
        own, vote, voters = world_left(places, linkage, segment), 0.0, 0.0
        for other in range(1, SEGMENT_COUNT):
            if linkage.group[other] == linkage.group[segment] and (other - 1) // 3 == (segment - 1) // 3:
                weight = (0.1 + _trust(places[other])) * (0.5 if (other - 1) % 3 == 0 else 1.0)
                vote += weight * places[other].sign_score * dot(own, world_left(places, linkage, other))
                voters += weight
        vote /= voters
        if vote < (-0.1 if place.known else 0.0):
            put_vec(place.left, scale(vec(place.left), -1.0))
            place.sign_score = -place.sign_score
            place.revision += 1
            place.known = 0
        elif vote * _trust(place) > 0.15 and place.moved_for > 0.8:
            place.known = 1


@kernel
def learn_pelvis(places: Record, linkage: Record, dt: float) -> None:
    """The pelvis hardly tilts. Its left is the mean of the thighs', once the hips are joined."""
    place, orientation = places[PELVIS], mat(linkage.orientation[PELVIS])
    if place.moved_for == 0.0:
        put_vec(place.mean_up, unit(blend(vec(place.mean_up), orientation[2], dt / min(linkage.age[PELVIS] + dt, 1.0))))
    for side in range(2):
        thigh = places[THIGH[side]]
        if linkage.joined[3 * side] and thigh.known and thigh.activity > MOVING_RATE**2:
            weight = 0.5 * dt
            place.moved_for += weight
            share = weight / min(0.5 * place.moved_for + weight, MEMORY_S)
            left = rotate_back(orientation, world_left(places, linkage, THIGH[side]))
            put_vec(place.left, unit(blend(vec(place.left), left, share)))
            put_vec(
                place.mean_up,
                unit(blend(vec(place.mean_up), orientation[2], weight / min(place.moved_for + 0.5, MEMORY_S))),
            )
            place.known = place.moved_for > 0.3
