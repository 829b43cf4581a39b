"""Where up is, in a sensor's axes, in the postures that tell something about its segment's zero."""

import math

from gait_estimation.body.arrays import Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import (
    ZERO,
    Vec,
    add,
    blend,
    dot,
    from_rotation_vector,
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
from gait_estimation.body.segments import DISTAL, PELVIS, PROXIMAL, SEGMENT_COUNT, THIGH
from gait_estimation.estimators.linkage.strapdown import tilt_std
from gait_estimation.estimators.mounting.axes import is_moving, nearness
from gait_estimation.estimators.mounting.state import IS_FOOT, MEMORY_S, MOVING_RATE, PROVEN_S

# rad; the mean forward lean, over a stride of level walking, of a pelvis, a thigh, a shank and a foot
USUAL_LEAN = (0.03, -0.135, 0.235, 0.2)
SMOOTHING_S = 0.8  # twice over, this leaves about 2° of a stride's swing
USUAL_POSTURE_SPREAD = 0.1  # rad; stairs, running and squats are further off
STANDING_SPREAD = 0.15  # rad; a pose further than this from the zero is no upright standing
STANDING_MEMORY_S = 20.0
KNEE_WINDOW_S = 1.6  # holds a moment of extension in all but the slowest walking
STRAIGHT_SPREAD = 0.09  # rad
TWIST_MEMORY_S = 20.0
LEVEL_SLOPE = 0.07
STEADY_TILT_STD = 0.05  # rad


@kernel
def usual_lean(segment: int) -> float:
    return USUAL_LEAN[0 if segment == PELVIS else 1 + (segment - 1) % 3]


@kernel
def pitch(place: Record, direction: Vec) -> float:
    """How far forward of the present zero a direction points."""
    return math.atan2(dot(direction, vec(place.rotation[0])), dot(direction, vec(place.rotation[2])))


@kernel
def learn_postures(places: Record, linkage: Record, segment: int, dt: float) -> None:
    place, now = places[segment], vec(linkage.orientation[segment, 2])
    if place.moved_for == 0.0 and not place.known:
        share = dt / min(linkage.age[segment] + dt, 1.0)
        put_vec(place.mean_up, unit(blend(vec(place.mean_up), now, share)))
        for stage in range(2):
            put_vec(place.recent_up[stage], vec(place.mean_up))
    elif is_moving(place, linkage, segment) or (segment == PELVIS and place.activity > 0.0):
        _learn_mean(place, segment, now, dt * min(1.0, linkage.age[segment]) ** 2)
    if segment != PELVIS and (segment - 1) % 3 == IS_FOOT:
        _learn_flat(place, linkage, segment, now, dt)
    if linkage.resting[segment] and linkage.age[segment] > 0.5:
        _learn_standing(places, linkage, segment, unit(vec(linkage.slow_acc[segment])), dt)


@kernel
def _learn_mean(place: Record, segment: int, now: Vec, dt: float) -> None:
    put_vec(place.recent_up[0], blend(vec(place.recent_up[0]), now, dt / SMOOTHING_S))
    put_vec(place.recent_up[1], blend(vec(place.recent_up[1]), vec(place.recent_up[0]), dt / SMOOTHING_S))
    mean, recent = vec(place.mean_up), unit(vec(place.recent_up[1]))
    if place.agreed_for > PROVEN_S or place.given_std > 0.0:
        expected = rotate(from_rotation_vector(scale(vec(place.left), -usual_lean(segment))), vec(place.up))
        astray, off = norm(sub(mean, expected)), norm(sub(recent, expected))
        weight = dt * nearness(min(norm(sub(recent, mean)), off), USUAL_POSTURE_SPREAD)
        if astray > 0.5 * USUAL_POSTURE_SPREAD + off:  # the mean began on stairs, say
            place.walked_for = min(place.walked_for, PROVEN_S)
        place.walked_for = min(place.walked_for + weight, MEMORY_S)
        put_vec(place.mean_up, unit(blend(mean, recent, weight / max(place.walked_for, PROVEN_S))))
    else:
        place.walked_for = min(place.walked_for + dt, 1.5 * PROVEN_S)
        put_vec(place.mean_up, unit(blend(mean, now, dt / (place.walked_for + 0.1))))


@kernel
def _learn_standing(places: Record, linkage: Record, segment: int, now: Vec, dt: float) -> None:
    place, weight = places[segment], dt
    for other in range(1, SEGMENT_COUNT):
        if linkage.age[other] >= 0.0 and (segment == PELVIS or (other - 1) // 3 == (segment - 1) // 3):
            if not linkage.resting[other]:
                return
            if places[other].confirmed and (segment != PELVIS or other in THIGH):
                off = norm(sub(vec(linkage.orientation[other, 2]), vec(places[other].up)))
                weight *= nearness(off, STANDING_SPREAD)
    if not place.confirmed:  # the last pose before the first step is the likeliest to be standing
        place.stood_for = min(place.stood_for, 1.0)
    place.stood_for = min(place.stood_for + weight, STANDING_MEMORY_S)
    put_vec(place.standing_up, unit(blend(vec(place.standing_up), now, weight / (place.stood_for + 1e-9))))


@kernel
def _learn_flat(place: Record, linkage: Record, foot: int, now: Vec, dt: float) -> None:
    """A foot's zero is its stance after a stride that neither rose nor fell."""
    if linkage.planted_for[foot] > 0.04:
        rate = norm(vec(linkage.smooth_gyr[foot]))
        weight = dt / (0.03 + rate**2) * nearness(tilt_std(linkage, foot), STEADY_TILT_STD)
        put_vec(place.step_up, add(scale(vec(place.step_up), 1.0 - dt), scale(now, weight)))
        if place.flat_steps == 0.0 and place.given_std == 0.0:
            put_vec(place.flat_up, unit(vec(place.step_up)))
        return
    if norm(vec(place.step_up)) > 0.0 and norm(vec(linkage.velocity[foot])) > 0.6:  # the stance is over
        length, stance = math.hypot(place.travel[0], place.travel[1]), unit(vec(place.step_up))
        level = nearness(place.travel[2], LEVEL_SLOPE * length + 0.02) * min(1.0, norm(vec(place.step_up)))
        if place.flat_steps == 0.0 or length > 0.2:
            recent = vec(place.recent_flat_up) if place.flat_steps else stance
            put_vec(place.recent_flat_up, unit(blend(recent, stance, 0.5 * level)))
            if place.agreed_for > PROVEN_S:
                level *= nearness(norm(sub(stance, vec(place.flat_up))), STANDING_SPREAD)
            place.flat_steps = min(place.flat_steps + level + 1e-3, MEMORY_S)
            put_vec(place.flat_up, unit(blend(vec(place.flat_up), stance, (level + 1e-3) / place.flat_steps)))
        put_vec(place.step_up, ZERO)
        put_vec(place.travel, ZERO)
        return
    if norm(vec(place.step_up)) == 0.0:
        put_vec(place.travel, add(vec(place.travel), scale(vec(linkage.velocity[foot]), dt)))


@kernel
def learn_straight_knee(places: Record, linkage: Record, side: int, dt: float) -> None:
    """Keeps the pose in which the knee is straightest. Windows in which it stays more bent than usual do not count."""
    upper, lower = THIGH[side], THIGH[side] + 1
    thigh, shank = places[upper], places[lower]
    steady = max(tilt_std(linkage, upper), tilt_std(linkage, lower)) < STEADY_TILT_STD
    steady = steady or (linkage.joined[upper] != 0 and linkage.joined_for[upper] > 0.5)
    if not (thigh.known and shank.known and steady and is_moving(shank, linkage, lower)):
        return
    above, below = vec(linkage.orientation[upper, 2]), vec(linkage.orientation[lower, 2])
    if thigh.window == 0.0 or _flexion(thigh, above, shank, below) < _least_in_window(thigh, shank):
        put_vec(thigh.straightest_up, above)
        put_vec(shank.straightest_up, below)
    thigh.window += dt
    if thigh.window < KNEE_WINDOW_S:
        return
    flexion = _least_in_window(thigh, shank)
    count = min(thigh.windows, shank.windows)
    usual = least_flexion(thigh, shank) if count else flexion
    weight = 1.0 if flexion < usual and count < 4.0 else nearness(flexion - usual, STRAIGHT_SPREAD)
    thigh.windows = shank.windows = min(count + weight, MEMORY_S / KNEE_WINDOW_S)
    thigh.window = 0.0
    # Only the difference matters, so the pose is kept with the thigh upright.
    mean = usual + (flexion - usual) * weight / thigh.windows
    put_vec(thigh.straight_up, vec(thigh.up))
    put_vec(shank.straight_up, rotate(from_rotation_vector(scale(vec(shank.rotation[1]), -mean)), vec(shank.up)))


@kernel
def least_flexion(thigh: Record, shank: Record) -> float:
    return _flexion(thigh, vec(thigh.straight_up), shank, vec(shank.straight_up))


@kernel
def _least_in_window(thigh: Record, shank: Record) -> float:
    return _flexion(thigh, vec(thigh.straightest_up), shank, vec(shank.straightest_up))


@kernel
def _flexion(thigh: Record, thigh_up: Vec, shank: Record, shank_up: Vec) -> float:
    """Of the knee, in the pose in which the two sensors have these ups."""
    return pitch(thigh, thigh_up) - pitch(shank, shank_up)


@kernel
def learn_levers(place: Record, linkage: Record, segment: int, dt: float) -> None:
    """Averages the filter's lever arms, which are quick and so a little noisy."""
    for end in range(1 if (segment - 1) % 3 == IS_FOOT else 2):
        joint = segment - 1 + end
        if linkage.joined[joint] and linkage.joined_for[joint] > 1.0:
            now = vec(linkage.lever[joint, 1 - end])
            weight = dt
            if place.agreed_for > PROVEN_S and place.levered_for[end] > PROVEN_S:
                weight *= nearness(norm(sub(now, vec(place.lever[end]))), 0.04)
            place.levered_for[end] += weight
            share = weight / min(0.4 * place.levered_for[end] + weight, MEMORY_S)  # the first values are the worst
            put_vec(
                place.lever[end], blend(vec(place.lever[end]), now, 1.0 if place.levered_for[end] == weight else share)
            )


@kernel
def walks_level(places: Record, joint: int) -> bool:
    """Whether the segment below a joint moves about its usual posture, or has none yet."""
    place = places[DISTAL[joint]]
    usual = norm(sub(vec(place.recent_up[1]), vec(place.mean_up))) < STANDING_SPREAD
    return place.activity > MOVING_RATE**2 and (usual or place.agreed_for < PROVEN_S)


@kernel
def learn_twist(places: Record, linkage: Record, joint: int, dt: float) -> None:
    """Unless a pose was declared, a joint's rotation counts from its mean in walking."""
    above, below = places[PROXIMAL[joint]], places[DISTAL[joint]]
    if below.declared or not (above.confirmed and below.confirmed and walks_level(places, joint)):
        return
    left = rotate(mat(linkage.orientation[PROXIMAL[joint]]), vec(above.rotation[1]))
    left = rotate(mat(below.rotation), rotate_back(mat(linkage.orientation[DISTAL[joint]]), left))
    below.twisted_for = min(below.twisted_for + dt, TWIST_MEMORY_S)
    below.twist_zero += (math.atan2(left[0], left[1]) - below.twist_zero) * dt / (below.twisted_for + 0.3)
