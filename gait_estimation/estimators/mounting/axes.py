"""Each segment's flexion axis."""

from gait_estimation.body.arrays import Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import (
    UP,
    ZERO,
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
from gait_estimation.body.segments import PELVIS, THIGH
from gait_estimation.estimators.linkage.constraints import UNTOLD_S
from gait_estimation.estimators.mounting.signs import gather_cues, world_left
from gait_estimation.estimators.mounting.state import IS_FOOT, IS_THIGH, MEMORY_S, MOVING_RATE, PROVEN_S

ACTIVITY_S = 0.5
RECENT_S = 1.5  # a stride or more
UNPROVEN_MEMORY_S = 5.0  # what came before the walking is soon forgotten
USUAL_AXIS_SPREAD = 0.2  # rad; a recent axis further off than this belongs to some other movement
TRAVEL_WEIGHT = 0.3  # 1/m²; a foot that hardly pitches still travels forward
KNEE_WEIGHT = 100.0  # 1/s²; lets a knee that bends by 20° or more outweigh the thigh's own swing


@kernel
def is_moving(place: Record, linkage: Record, segment: int) -> bool:
    return place.activity > MOVING_RATE**2 and linkage.still_for[segment] < 0.2


@kernel
def nearness(difference: float, spread: float) -> float:
    """1 for no difference, a half at `spread`, and soon 0."""
    return 1.0 / (1.0 + (difference / spread) ** 4)


@kernel
def learn_axis(places: Record, linkage: Record, segment: int, dt: float) -> None:
    """Adds a step to the sums. Turning about the vertical is left out, so that turns do not hide the axis."""
    place, orientation = places[segment], mat(linkage.orientation[segment])
    tilting = across(vec(linkage.gyr[segment]), orientation[2])
    place.activity += (dot(tilting, tilting) - place.activity) * dt / (dt + ACTIVITY_S)
    if not is_moving(place, linkage, segment):
        return
    weight = dt * min(1.0, linkage.age[segment]) ** 2  # the first second's tilt is rough
    place.moved_for += weight
    relative = sub(vec(linkage.velocity[segment]), vec(linkage.mean_velocity[segment]))
    travel = rotate_back(orientation, cross(UP, relative))
    bend = _knee_bend(places, linkage, segment, dt)
    lasting, memory = weight, UNPROVEN_MEMORY_S if place.known else RECENT_S
    if place.agreed_for > PROVEN_S:
        lasting, memory = weight * nearness(axis_shift(place), USUAL_AXIS_SPREAD), MEMORY_S
    for i in range(3):
        for j in range(3):
            spread = tilting[i] * tilting[j] + TRAVEL_WEIGHT * travel[i] * travel[j] + KNEE_WEIGHT * bend[i] * bend[j]
            place.scatter[i, j] += lasting * (spread - place.scatter[i, j] / memory)
            place.recent_scatter[i, j] += weight * (spread - place.recent_scatter[i, j] / RECENT_S)
    # One round of the power iteration each
    left = vec(place.left) if norm(vec(place.left)) > 0.5 else tilting
    recent = vec(place.recent_left) if norm(vec(place.recent_left)) > 0.5 else left
    recent = unit(rotate(mat(place.recent_scatter), recent))
    put_vec(place.recent_left, recent if dot(recent, left) > 0.0 else scale(recent, -1.0))
    if not place.axis_given:
        put_vec(place.left, unit(rotate(mat(place.scatter), left)))
    if (segment - 1) % 3 == IS_FOOT and linkage.time - linkage.planted_at[segment] < UNTOLD_S:
        travel = rotate_back(orientation, cross(UP, vec(linkage.velocity[segment])))  # over the ground: only forward
    gather_cues(place, segment, travel, tilting, orientation[2], linkage.rough_acc[segment], weight)


@kernel
def _knee_bend(places: Record, linkage: Record, segment: int, dt: float) -> Vec:
    """A thigh also swings sideways in step with its flexion. The plane in which the knee bends shows its axis."""
    thigh, knee, shank = places[segment], segment, segment + 1
    if (segment - 1) % 3 != IS_THIGH or not (linkage.joined[knee] and places[shank].known):
        return ZERO
    along = rotate(mat(linkage.orientation[shank]), vec(places[shank].up))
    along = rotate_back(mat(linkage.orientation[segment]), along)
    mean = vec(thigh.mean_shank) if norm(vec(thigh.mean_shank)) > 0.5 else along
    put_vec(thigh.mean_shank, unit(blend(mean, along, dt / RECENT_S)))
    return scale(cross(mean, along), min(1.0, linkage.joined_for[knee] / RECENT_S))


@kernel
def axis_shift(place: Record) -> float:
    """The sine of the angle between the axis of the last strides and the usual one."""
    return norm(cross(vec(place.recent_left), vec(place.left)))


@kernel
def learn_pelvis_axis(places: Record, linkage: Record, dt: float) -> None:
    """The pelvis hardly tilts. Its left is the mean of the thighs', once the hips are joined."""
    place, total, count = places[PELVIS], ZERO, 0
    confirmed = places[THIGH[0]].confirmed or places[THIGH[1]].confirmed
    for side in range(2):
        thigh = places[THIGH[side]]
        usable = thigh.confirmed if confirmed else thigh.known
        if usable and linkage.joined[3 * side] and is_moving(thigh, linkage, THIGH[side]):
            total, count = add(total, world_left(places, linkage, THIGH[side])), count + 1
    place.activity = 1.0 if count else 0.0
    if count == 0:
        return
    left = unit(rotate_back(mat(linkage.orientation[PELVIS]), total))
    place.moved_for = place.moved_for + dt if confirmed or place.confirmed else min(place.moved_for + dt, 0.6)
    early = dt / (0.5 * place.moved_for + 0.5 * dt)  # the first headings are the worst, so they fade
    put_vec(place.recent_left, unit(blend(vec(place.recent_left), left, max(early, dt / RECENT_S))))
    if not place.axis_given:
        share = max(early, dt / MEMORY_S)
        if place.agreed_for > PROVEN_S:
            share *= nearness(axis_shift(place), USUAL_AXIS_SPREAD)
        put_vec(place.left, unit(blend(vec(place.left), left, share)))
    if place.moved_for > 0.3:
        place.known = 1
        place.confirmed |= confirmed and axis_shift(place) < USUAL_AXIS_SPREAD and dot(left, vec(place.left)) > 0.9
        place.voted_for += dt
