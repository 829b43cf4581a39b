"""Which way each segment points when the leg is straight and the foot flat.

Posture tells it roughly: how people stand, how they lean in walking, how straight a knee gets. The line between a
segment's two joints tells it whatever the posture, and so prevails where the two disagree. Each cue is an angle
forward of the present zero; their spread is the doubt about it.
"""

import math

from gait_estimation.body.arrays import Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import (
    Vec,
    across,
    add,
    angle_between,
    cross,
    levelled,
    norm,
    put_mat,
    put_vec,
    scale,
    sub,
    unit,
    vec,
)
from gait_estimation.body.segments import PELVIS, THIGH
from gait_estimation.estimators.mounting.postures import least_flexion, pitch, usual_lean
from gait_estimation.estimators.mounting.state import MOVING_RATE, PROVEN_S, SITTING

# rad; how much people differ in each cue
WALKING_STD, STANDING_STD, STRAIGHT_STD, LEVER_STD, FLAT_STD = 0.06, 0.05, 0.08, 0.055, 0.02
POSTURE_STD = 0.045  # of all of posture's cues together, which err together
STRAIGHTEST_FLEXION = -0.02  # rad, in walking; sensors on the skin overshoot a little before heel strike
OVERSTRETCHED = -0.35  # rad; no knee extends so far, so a sign must be wrong
UNKNOWN_STD, UNCHECKED_STD = 1.0, 0.2
AGREEING_STD = 0.09  # rad; a zero that is known this well shows that axes and signs are right
GLIDE_S = 0.4  # the zero follows its cues this slowly, so that angles do not jump


@kernel
def _cues(place: Record, segment: int) -> tuple[Vec, Vec]:
    """Walking, standing and a loaded zero: their angles, and their weights, which are 0 for one that is absent."""
    walking = pitch(place, vec(place.mean_up)) + usual_lean(segment)
    walking_variance = WALKING_STD**2 + ((0.02 if segment == PELVIS else 0.15) / (place.walked_for + 1e-6)) ** 2
    standing = pitch(place, vec(place.standing_up))
    if place.stood_for > 0.3:  # stairs, running and crouching move the walking posture far more than people differ
        walking_variance = max(walking_variance, (walking - standing) ** 2 - 2.0 * STANDING_STD**2)
    standing_weight = place.stood_for / (place.stood_for + 0.5) / STANDING_STD**2
    given_weight = 1.0 / place.given_std**2 if place.given_std > 0.0 else 0.0
    return (walking, standing, pitch(place, vec(place.given_up))), (
        1.0 / walking_variance,
        standing_weight,
        given_weight,
    )


@kernel
def _combined(angles: Vec, weights: Vec) -> tuple[float, float, float]:
    """The weighted mean, its variance, and the cues' own variance about it."""
    total = weights[0] + weights[1] + weights[2]
    mean = (weights[0] * angles[0] + weights[1] * angles[1] + weights[2] * angles[2]) / total
    spread = 0.0
    for index in range(3):
        spread += weights[index] * (angles[index] - mean) ** 2 / total
    return mean, 1.0 / total, spread


@kernel
def _with_levers(place: Record, angle: float, variance: float, spread: float) -> tuple[float, float]:
    """The zero and its standard deviation."""
    variance = max(variance, POSTURE_STD**2)
    seen = min(place.levered_for[0], place.levered_for[1])
    if seen == 0.0:
        return angle, math.sqrt(variance + 0.5 * spread)
    lever_variance = LEVER_STD**2 + (0.2 / seen) ** 2
    difference = pitch(place, sub(vec(place.lever[0]), vec(place.lever[1]))) - angle
    variance = max(variance + 0.5 * spread, difference**2 - 2.0 * lever_variance)
    share = variance / (variance + lever_variance)
    return angle + share * difference, math.sqrt(max(share * lever_variance, 0.6 * POSTURE_STD**2))


@kernel
def settle_leg(places: Record, linkage: Record, side: int, dt: float) -> None:
    upper, lower = THIGH[side], THIGH[side] + 1
    thigh, shank = places[upper], places[lower]
    for place in (thigh, shank):
        if (
            place.confirmed
            and place.stood_for > 0.0
            and angle_between(vec(place.mean_up), vec(place.standing_up)) > SITTING
        ):
            thigh.stood_for = shank.stood_for = places[PELVIS].stood_for = 0.0
    above, above_variance, above_spread = _combined(*_cues(thigh, upper))
    below, below_variance, below_spread = _combined(*_cues(shank, lower))
    windows = min(thigh.windows, shank.windows)
    if windows > 0.0:
        excess = least_flexion(thigh, shank) + below - above - STRAIGHTEST_FLEXION
        gain = excess / (above_variance + below_variance + STRAIGHT_STD**2 * (1.0 + 1.0 / windows))
        above, below = above + gain * above_variance, below - gain * below_variance
        above_spread, below_spread = above_spread + 0.1 * excess**2, below_spread + 0.1 * excess**2
    above, above_std = _with_levers(thigh, above, above_variance, above_spread)
    below, below_std = _with_levers(shank, below, below_variance, below_spread)
    if windows > 0.0 and least_flexion(thigh, shank) + below - above < OVERSTRETCHED:
        above_std = below_std = UNKNOWN_STD
    if thigh.known and shank.known and windows == 0.0 and thigh.stood_for == 0.0 and thigh.given_std == 0.0:
        above_std = below_std = UNCHECKED_STD  # nothing has shown yet that the wearer does not walk backward
    _move_zero(thigh, above, above_std, dt)
    _move_zero(shank, below, below_std, dt)
    _settle_foot(places[lower + 1], lower + 1, dt)


@kernel
def _settle_foot(foot: Record, segment: int, dt: float) -> None:
    if norm(vec(foot.flat_up)) == 0.0:
        _move_zero(foot, pitch(foot, vec(foot.mean_up)) + usual_lean(segment), 0.1 + 0.15 / (foot.moved_for + 0.2), dt)
    else:
        std = FLAT_STD + (0.03 if foot.given_std == 0.0 else 0.0) / (foot.flat_steps + 0.5)
        _move_zero(foot, pitch(foot, vec(foot.flat_up)), std, dt)


@kernel
def settle_pelvis(place: Record, dt: float) -> None:
    """Standing defines the pelvis's zero, and walking stands in for it."""
    angles, weights = _cues(place, PELVIS)
    angle, variance, spread = _combined(angles, (weights[0], 6.0 * weights[1], weights[2]))
    _move_zero(place, angle, math.sqrt(max(variance, 0.03**2) + 0.5 * spread), dt)


@kernel
def _move_zero(place: Record, angle: float, std: float, dt: float) -> None:
    """Builds the rotation from the flexion axis, the upright of the frontal plane, and the zero of flexion."""
    upright = vec(place.flat_up) if norm(vec(place.flat_up)) > 0.0 else vec(place.mean_up)
    if place.declared:
        up, std = vec(place.given_up), place.given_std
    elif not place.known:
        up = vec(place.standing_up) if place.stood_for > 0.0 and norm(vec(place.flat_up)) == 0.0 else upright
        std = UNKNOWN_STD
    else:
        if max(place.zero_std, std) < 1.5 * AGREEING_STD:
            angle *= dt / (dt + GLIDE_S)
        up = add(scale(vec(place.rotation[2]), math.cos(angle)), scale(vec(place.rotation[0]), math.sin(angle)))
        up = across(up, unit(across(vec(place.left), upright)))
    if norm(up) == 0.0:
        return
    up, left = unit(up), across(vec(place.left), unit(up))
    put_mat(place.rotation, (cross(unit(left), up), unit(left), up) if norm(left) > 0.1 else levelled(up))
    put_vec(place.up, up)
    place.zero_std = std = std if place.confirmed else max(std, UNCHECKED_STD)
    walking = place.activity > MOVING_RATE**2 and place.voted_for > 0.0 and place.suspicion == 0.0
    if walking and std < AGREEING_STD and place.agreed_for <= PROVEN_S:
        place.agreed_for += dt
