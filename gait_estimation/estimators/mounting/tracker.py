"""From frames to the segments' motion: the filter and the search for the mounting, each helping the other."""

import math

import numpy as np

from gait_estimation.body.arrays import Codes, Flags, Floats, Ints, Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.estimates import FAULT, NO_DATA, SETTLING, VALID
from gait_estimation.body.motion import Motion
from gait_estimation.body.mounting import Mounting, SensorMounting
from gait_estimation.body.rig import Rig
from gait_estimation.body.rotations import compose, dot, mat, put_mat, put_vec, rotate, transpose, vec
from gait_estimation.body.samples import FAULTY, HELD, Frame
from gait_estimation.body.segments import (
    DISTAL,
    FOOT,
    IMU_NAMES,
    JOINT_COUNT,
    PELVIS,
    PROXIMAL,
    SEGMENT_COUNT,
    SEGMENT_NAMES,
    TRUNK,
)
from gait_estimation.estimators.linkage.constraints import (
    FOOT_PERIOD_S,
    JOINT_PERIOD_S,
    PLANTED_S,
    SLOW_PERIOD_S,
    STILL_S,
    align_headings,
    heading_between,
    hold_in_place,
    join_segments,
    plant_foot,
)
from gait_estimation.estimators.linkage.joining import guess_levers, join, set_joined, sway_heading, watch_sway
from gait_estimation.estimators.linkage.kalman import advance, correct, relative_std
from gait_estimation.estimators.linkage.state import PER_SENSOR, new_linkage
from gait_estimation.estimators.linkage.strapdown import integrate, start
from gait_estimation.estimators.mounting.axes import learn_axis, learn_pelvis, settle_signs, world_left
from gait_estimation.estimators.mounting.state import PLACEMENT
from gait_estimation.estimators.mounting.zeros import update_rotation

CYCLE_S = 0.009  # faster sensors are integrated sample by sample, and corrected this often


class MountingTracker:
    def __init__(self, rig: Rig, mounting: Mounting | None = None) -> None:
        on_trunk = "pelvis" not in rig.sensors
        rows = [TRUNK if on_trunk else PELVIS, *range(1, SEGMENT_COUNT)]
        worn = [row if rig.has_imu(name) else -1 for row, name in zip(rows, SEGMENT_NAMES, strict=True)]
        self.slips: list[tuple[str, float]] = []
        self._motion = Motion(np.array(worn, np.int64))
        self._linkage = new_linkage(rig.wearer.height_m, on_trunk)
        self._places = np.zeros(SEGMENT_COUNT, PLACEMENT)

    def step(self, frame: Frame) -> Motion:
        m = self._motion
        _track(self._linkage, self._places, m.sensor, frame.dt, frame.acc, frame.gyr, frame.gyr_doubt, frame.state)
        _report(
            self._linkage,
            self._places,
            m.sensor,
            frame.state,
            m.status,
            m.gyr,
            m.acc,
            m.orientation,
            m.mounting,
            m.gyr_bias,
            m.zero_std,
            m.still,
            m.revision,
            m.joint_std,
        )
        return m

    def mounting(self) -> Mounting:
        return Mounting(
            sensors={
                IMU_NAMES[row]: SensorMounting(rotation=place["rotation"].tolist())
                for row, place in zip(self._motion.sensor, self._places, strict=True)
                if place["known"]
            }
        )


@kernel
def _track(
    linkages: Record, places: Record, rows: Ints, dt: float, acc: Floats, gyr: Floats, doubt: Floats, states: Codes
) -> None:
    linkage = linkages[0]
    linkage.time += dt
    linkage.elapsed += dt
    for segment in range(SEGMENT_COUNT):
        row = rows[segment]
        if row < 0 or states[row] > HELD or not math.isfinite(dot(vec(acc[row]), vec(gyr[row]))):
            if linkage.age[segment] >= 0.0:
                linkage.age[segment] = -1.0
                for joint in range(JOINT_COUNT):
                    if segment in (PROXIMAL[joint], DISTAL[joint]):
                        set_joined(linkage, joint, 0)
        elif linkage.age[segment] < 0.0:
            start(linkage, segment, vec(acc[row]), vec(gyr[row]), vec(places[segment].mean_up))
        else:
            integrate(linkage, segment, vec(acc[row]), vec(gyr[row]), doubt[row], dt)
    if linkage.elapsed < CYCLE_S:
        return
    elapsed = linkage.elapsed
    advance(linkage)
    _constrain(linkage, places)
    correct(linkage)
    for segment in range(SEGMENT_COUNT):
        if linkage.age[segment] >= 0.0:
            if segment == PELVIS:
                learn_pelvis(places, linkage, elapsed)
            else:
                learn_axis(places[segment], linkage, segment, elapsed)
    settle_signs(places, linkage)
    for segment in range(SEGMENT_COUNT):
        if linkage.age[segment] >= 0.0:
            update_rotation(places[segment], linkage, segment, elapsed)
    for joint in range(JOINT_COUNT):
        if min(linkage.age[PROXIMAL[joint]], linkage.age[DISTAL[joint]]) >= 0.0:
            _tend_joint(linkage, places, joint, elapsed)


@kernel
def _constrain(linkage: Record, places: Record) -> None:
    now = linkage.time
    for joint in range(JOINT_COUNT):
        if linkage.joined[joint] and now - linkage.joint_at[joint] >= JOINT_PERIOD_S:
            join_segments(linkage, joint)
    for foot in FOOT:
        if (
            linkage.age[foot] >= 0.0
            and linkage.planted_for[foot] > PLANTED_S
            and now - linkage.foot_at[foot] >= FOOT_PERIOD_S
            and linkage.noise.foot > 0
        ):
            plant_foot(linkage, foot)
    for segment in range(SEGMENT_COUNT):
        if linkage.age[segment] >= 0.0 and int(now / SLOW_PERIOD_S + segment / 7) != int(
            linkage.rest_at[segment] / SLOW_PERIOD_S + segment / 7
        ):
            hold_in_place(linkage, segment)
    for joint in range(JOINT_COUNT):
        above, below = PROXIMAL[joint], DISTAL[joint]
        due = int(0.5 * now / SLOW_PERIOD_S + joint / 6) != int(
            0.5 * linkage.heading_at[joint] / SLOW_PERIOD_S + joint / 6
        )
        if due and linkage.joined[joint] and places[above].known and places[below].known:
            align_headings(linkage, joint, world_left(places, linkage, above), world_left(places, linkage, below))


@kernel
def _tilt_std(linkage: Record, segment: int) -> float:
    first = PER_SENSOR * segment
    return math.sqrt(linkage.covariance[first, first] + linkage.covariance[first + 1, first + 1])


@kernel
def _tend_joint(linkage: Record, places: Record, joint: int, dt: float) -> None:
    above, below = PROXIMAL[joint], DISTAL[joint]
    if not linkage.lever_known[joint]:
        guess_levers(linkage, joint, vec(places[above].rotation[2]), vec(places[below].rotation[2]))
    watch_sway(linkage, joint, dt)
    heading, likeness, energy = sway_heading(linkage, joint)
    clear = (
        likeness > (0.5 if above == PELVIS else 0.7)
        and energy > (0.01 if above == PELVIS else 0.05)
        and linkage.joined_for[joint] > 0.5
    )
    if linkage.joined[joint]:
        if clear and abs(heading) > 1.2 and linkage.joined_for[joint] > 1.5:
            set_joined(linkage, joint, 0)
    elif max(_tilt_std(linkage, above), _tilt_std(linkage, below)) < 0.3:
        if places[above].known and places[below].known:
            join(
                linkage,
                joint,
                heading_between(world_left(places, linkage, above), world_left(places, linkage, below)),
                0.25,
            )
        elif clear:
            join(linkage, joint, heading, 0.5)


@kernel
def _report(
    linkages: Record,
    places: Record,
    rows: Ints,
    states: Codes,
    status: Codes,
    gyr: Floats,
    acc: Floats,
    orientation: Floats,
    mounting: Floats,
    bias: Floats,
    zero_std: Floats,
    still: Flags,
    revision: Ints,
    joint_std: Floats,
) -> None:
    linkage = linkages[0]
    for segment in range(SEGMENT_COUNT):
        place = places[segment]
        if linkage.age[segment] < 0.0:
            status[segment] = FAULT if rows[segment] >= 0 and states[rows[segment]] == FAULTY else NO_DATA
            still[segment] = False
            continue
        rotation = mat(place.rotation)
        if dot(rotation[2], rotation[2]) < 0.5:
            rotation = mat(linkage.orientation[segment])
        status[segment] = VALID if place.known else SETTLING
        put_vec(gyr[segment], rotate(rotation, vec(linkage.gyr[segment])))
        put_vec(acc[segment], rotate(rotation, vec(linkage.acc[segment])))
        put_mat(orientation[segment], compose(mat(linkage.orientation[segment]), transpose(rotation)))
        put_mat(mounting[segment], rotation)
        put_vec(bias[segment], vec(linkage.bias[segment]))
        zero_std[segment], revision[segment] = place.zero_std, place.revision
        still[segment] = linkage.still_for[segment] > STILL_S
    for joint in range(JOINT_COUNT):
        above, below = PROXIMAL[joint], DISTAL[joint]
        axes = transpose(mat(orientation[above]))
        for plane in range(3):
            joint_std[joint, plane] = (
                relative_std(linkage, above, below, axes[(1, 0, 2)[plane]]) if linkage.joined[joint] else math.inf
            )
