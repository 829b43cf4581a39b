"""One step of the tracker, compiled as a whole."""

import math

from gait_estimation.body.arrays import Codes, Floats, Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.estimates import FAULT, NO_DATA, SETTLING, VALID
from gait_estimation.body.rotations import ZERO, compose, dot, mat, put_mat, put_vec, rotate, transpose, vec
from gait_estimation.body.samples import FAULTY, HELD
from gait_estimation.body.segments import DISTAL, FOOT, JOINT_COUNT, PELVIS, PROXIMAL, SEGMENT_COUNT
from gait_estimation.estimators.linkage.constraints import (
    FOOT_PERIOD_S,
    JOINT_PERIOD_S,
    PLANTED_S,
    SLOW_PERIOD_S,
    UPSET_S,
    align_axes,
    hold_in_place,
    join_segments,
    plant_foot,
)
from gait_estimation.estimators.linkage.joining import APART, set_joined
from gait_estimation.estimators.linkage.kalman import advance, correct, relative_std
from gait_estimation.estimators.linkage.strapdown import STILL_S, integrate, start
from gait_estimation.estimators.mounting.axes import learn_axis, learn_pelvis_axis
from gait_estimation.estimators.mounting.joints import tend_joint
from gait_estimation.estimators.mounting.postures import (
    learn_levers,
    learn_postures,
    learn_straight_knee,
    learn_twist,
    walks_level,
)
from gait_estimation.estimators.mounting.signs import settle_sign
from gait_estimation.estimators.mounting.slips import check_loaded, is_suspect, watch_for_slip
from gait_estimation.estimators.mounting.state import MOVING_RATE
from gait_estimation.estimators.mounting.zeros import settle_leg, settle_pelvis

CYCLE_S = 0.009  # faster sensors are integrated sample by sample, and corrected this often
SPINE_STD = 0.085  # rad; how far the trunk leans against the pelvis that it stands in for
TRIAL_S = 0.15  # for which a joint must have been joined, so that a misfit would have shown
BRIEF_SILENCE_S = 0.3  # after one this short, the last tilt is a better guess than the usual one


@kernel
def track(
    linkages: Record, places: Record, reports: Record, dt: float, acc: Floats, gyr: Floats, doubt: Floats, states: Codes
) -> int:
    """Gives the segments whose sensors were found to have slipped, as bits."""
    linkage, report, slipped = linkages[0], reports[0], 0
    linkage.time += dt
    linkage.elapsed += dt
    for segment in range(SEGMENT_COUNT):
        row = report.sensor[segment]
        if row < 0 or states[row] > HELD or not math.isfinite(dot(vec(acc[row]), vec(gyr[row]))):
            _lose(linkage, segment, dt)
            report.status[segment] = FAULT if row >= 0 and states[row] == FAULTY else NO_DATA
        elif linkage.age[segment] < 0.0:
            brief = linkage.age[segment] > -BRIEF_SILENCE_S and report.status[segment] == NO_DATA
            guess = vec(linkage.orientation[segment, 2]) if brief else vec(places[segment].mean_up)
            start(linkage, segment, vec(acc[row]), vec(gyr[row]), guess)
        else:
            integrate(linkage, segment, vec(acc[row]), vec(gyr[row]), doubt[row], dt)
    if linkage.elapsed >= CYCLE_S:
        elapsed = linkage.elapsed
        advance(linkage)
        _constrain(linkage, places)
        correct(linkage)
        slipped = _learn(linkage, places, elapsed)
    _report_segments(linkage, places, report)
    _report_joints(linkage, places, report)
    return slipped


@kernel
def _lose(linkage: Record, segment: int, dt: float) -> None:
    if linkage.age[segment] >= 0.0:
        linkage.age[segment] = 0.0
        linkage.resting[segment] = 0
        for joint in range(JOINT_COUNT):
            if segment in (PROXIMAL[joint], DISTAL[joint]):
                set_joined(linkage, joint, APART)
                linkage.swayed_for[joint] = 0.0
    linkage.age[segment] -= dt


@kernel
def _due(now: float, last: float, period: float, turn: float) -> bool:
    """Once a period, at a different moment of it for each `turn`, which spreads the work over the steps."""
    return int(now / period + turn) != int(last / period + turn)


@kernel
def _constrain(linkage: Record, places: Record) -> None:
    now = linkage.time
    for joint in range(JOINT_COUNT):
        if linkage.joined[joint] and _due(now, linkage.joint_at[joint], JOINT_PERIOD_S, 0.25 + 0.5 * joint):
            join_segments(linkage, joint)
    for foot in FOOT:
        planted = linkage.age[foot] >= 0.0 and linkage.planted_for[foot] > PLANTED_S
        if planted and now - linkage.foot_at[foot] >= FOOT_PERIOD_S:
            plant_foot(linkage, foot)
    for segment in range(SEGMENT_COUNT):
        if linkage.age[segment] >= 0.0 and _due(now, linkage.rest_at[segment], SLOW_PERIOD_S, segment / SEGMENT_COUNT):
            hold_in_place(linkage, segment)
    for joint in range(JOINT_COUNT):
        above, below = PROXIMAL[joint], DISTAL[joint]
        known = linkage.joined[joint] and places[above].confirmed and places[below].confirmed
        if known and _due(now, linkage.heading_at[joint], SLOW_PERIOD_S, joint / JOINT_COUNT):
            left = rotate(mat(linkage.orientation[above]), vec(places[above].rotation[1]))
            distal = compose(mat(places[below].rotation), transpose(mat(linkage.orientation[below])))
            align_axes(linkage, joint, left, distal, places[below].twist_zero, walks_level(places, joint))


@kernel
def _learn(linkage: Record, places: Record, dt: float) -> int:
    slipped = 0
    for segment in range(SEGMENT_COUNT):
        if linkage.age[segment] < 0.0:
            continue
        place = places[segment]
        if segment == PELVIS:
            learn_pelvis_axis(places, linkage, dt)
        else:
            learn_axis(places, linkage, segment, dt)
            settle_sign(places, linkage, segment, dt)
            if place.activity > MOVING_RATE**2:
                learn_levers(place, linkage, segment, dt)
        learn_postures(places, linkage, segment, dt)
        slipped |= watch_for_slip(places, linkage, segment, dt) << segment
    check_loaded(places, linkage, dt)
    settle_pelvis(places[PELVIS], dt)
    for side in range(2):
        if min(linkage.age[3 * side + 1], linkage.age[3 * side + 2]) >= 0.0:
            learn_straight_knee(places, linkage, side, dt)
        settle_leg(places, linkage, side, dt)
    for joint in range(JOINT_COUNT):
        if min(linkage.age[PROXIMAL[joint]], linkage.age[DISTAL[joint]]) >= 0.0:
            tend_joint(linkage, places, joint, dt)
            if linkage.joined[joint] and PROXIMAL[joint] != PELVIS:  # the pelvis's axis is already the thighs' mean
                learn_twist(places, linkage, joint, dt)
    for segment in range(SEGMENT_COUNT):
        put_vec(linkage.gained[segment], ZERO)
    return slipped


@kernel
def _report_segments(linkage: Record, places: Record, report: Record) -> None:
    for segment in range(SEGMENT_COUNT):
        place = places[segment]
        report.still[segment] = linkage.age[segment] >= 0.0 and linkage.still_for[segment] > STILL_S
        if linkage.age[segment] < 0.0:
            continue
        rotation = mat(place.rotation)
        report.status[segment] = VALID if place.known and not is_suspect(place) else SETTLING
        put_vec(report.gyr[segment], rotate(rotation, vec(linkage.gyr[segment])))
        put_vec(report.acc[segment], rotate(rotation, vec(linkage.acc[segment])))
        put_mat(report.orientation[segment], compose(mat(linkage.orientation[segment]), transpose(rotation)))
        put_mat(report.mounting[segment], rotation)
        put_vec(report.gyr_bias[segment], vec(linkage.bias[segment]))
        report.zero_std[segment], report.revision[segment] = place.zero_std, place.revision
        if segment == PELVIS and linkage.on_trunk:
            report.zero_std[segment] = math.hypot(place.zero_std, SPINE_STD)


@kernel
def _report_joints(linkage: Record, places: Record, report: Record) -> None:
    for joint in range(JOINT_COUNT):
        above, below = PROXIMAL[joint], DISTAL[joint]
        forward, left, up = transpose(mat(report.orientation[above]))
        # An upset does not tell which of its two sensors is at fault, so the joints beside it are in doubt too.
        trusted, hip = linkage.joined[joint] != APART and linkage.joined_for[joint] > TRIAL_S, joint - joint % 3
        for other in range(max(hip, joint - 1), min(hip + 3, joint + 2)):
            trusted = trusted and linkage.upset[other] < UPSET_S
        for plane, axis in enumerate((left, forward, up)):
            report.joint_std[joint, plane] = relative_std(linkage, above, below, axis) if trusted else math.inf
        report.twist_zero[joint] = places[below].twist_zero
        for end in range(2):
            put_vec(report.lever[joint, end], vec(linkage.lever[joint, end]))
