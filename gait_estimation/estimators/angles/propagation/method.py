"""The recursion over the seven filters: see docs/methods/propagation.md."""

import math

import numpy as np

from gait_estimation.body.arrays import Codes, Flags, Floats, Ints, Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.estimates import NO_DATA, SETTLING, VALID, JointAngles
from gait_estimation.body.motion import Motion
from gait_estimation.body.rig import Rig
from gait_estimation.body.rotations import (
    ZERO,
    Vec,
    add,
    compose,
    dot,
    from_rotation_vector,
    levelled,
    mat,
    norm,
    rotate,
    rotate_back,
    transpose,
    vec,
)
from gait_estimation.body.samples import Frame
from gait_estimation.body.segments import (
    ANGLE_SIGNS,
    ANKLE,
    DISTAL,
    FOOT,
    GRAVITY,
    INSOLE_NAMES,
    JOINT_COUNT,
    JOINT_NAMES,
    PELVIS,
    PROXIMAL,
    SEGMENT_COUNT,
    SEGMENT_NAMES,
    SHANK,
    THIGH,
    TRANSVERSE,
)
from gait_estimation.estimators.angles.gravity import Gravity
from gait_estimation.estimators.angles.joints import put_joint, worse
from gait_estimation.estimators.angles.needs import lacking
from gait_estimation.estimators.angles.propagation.compass import COMPASS, read_compass
from gait_estimation.estimators.angles.propagation.segment import (
    HEADING,
    SEGMENT,
    correct,
    follow_joint,
    force_at,
    match_force,
    match_heading,
    predict,
    start,
    tilt_variance,
)
from gait_estimation.estimators.angles.propagation.support import (
    BORNE,
    LANDED_S,
    SUPPORT,
    follow_foot,
    hand_over,
    watch_flight,
)
from gait_estimation.estimators.angles.trust import withhold
from gait_estimation.estimators.events.contact import UNLOADED, InsoleContact
from gait_estimation.estimators.linkage.constraints import heading_between
from gait_estimation.estimators.method import AngleMethod

# From the left foot to the right: the segments, and the joint that follows each.
CHAIN = (3, 2, 1, 0, 4, 5, 6)
LINKS = (2, 1, 0, 3, 4, 5)
PLACE = tuple(map(CHAIN.index, range(SEGMENT_COUNT)))

AT_REST = (0.0, 0.0, GRAVITY)

# Errors of the measurements, as densities: the standard deviation of a second's mean.
SOLE_ERROR = 0.03  # m/s² √s
SOLE_ERROR_PER_RATE = 0.1  # m/s √s; a rolling foot bends
JOINT_ERROR = 0.15  # m/s² √s
JOINT_ERROR_PER_RATE = 0.1  # m/s √s; skin moves, and the lever arms are not exact
COMPASS_ERROR = 0.1  # rad √s
AXIS_ERROR = (0.2, 0.1, 0.2)  # rad √s; how far the flexion axes part at hip, knee and ankle
MAX_AXIS_RISE = 0.7  # sine; a more upright axis has no heading

MAX_UNREACHED_S = 2.5  # the slowest stride's swing, with one foot's IMU
MAX_DEPARTURE = math.radians(20)  # from gravity's own estimate; beyond it a filter has lost its segment
MAX_TILT_STD = math.radians(5)
MODEL_STD = (math.radians(2.5), math.radians(4.0), math.radians(6.0))  # skin, and crosstalk between the planes


class Propagation(AngleMethod):
    def __init__(self, rig: Rig, *, carries: bool = True) -> None:
        """Without `carries` the filters take the accelerometer for gravity: the baseline of the benchmark."""
        super().__init__(rig)
        self._carries = carries
        self._gravity, self._insoles = Gravity(), InsoleContact()
        self._segments = np.zeros(SEGMENT_COUNT, SEGMENT)
        self._compass = np.zeros(1, COMPASS)
        self._support = np.zeros(1, SUPPORT)
        self._support["height"], self._support["since_flight"] = rig.wearer.height_m, math.inf
        worn = [rig.has_imu(SEGMENT_NAMES[i]) for i in CHAIN]
        places = [LINKS.index(joint) for joint in range(JOINT_COUNT)]
        self._reachable = np.array([all(worn[: place + 2]) or all(worn[place:]) for place in places])

    def remarks(self) -> list[str]:
        rig, name = self.rig, "angles 'propagation'"
        worn = [rig.has_imu(segment) for segment in SEGMENT_NAMES]
        remarks = lacking(rig, "propagation", range(SEGMENT_COUNT))
        ends = zip(JOINT_NAMES, PROXIMAL, DISTAL, self._reachable, strict=True)
        if cut_off := [
            joint for joint, above, below, reachable in ends if worn[above] and worn[below] and not reachable
        ]:
            remarks.append(f"{name} needs an unbroken chain of IMUs from a foot, and has none to {', '.join(cut_off)}.")
        if not self._reachable.any():
            return remarks
        bare = [
            insole for insole, foot in zip(INSOLE_NAMES, FOOT, strict=True) if worn[foot] and insole not in rig.sensors
        ]
        contact = f"lacks {', '.join(bare)}, and takes contact there from the foot's IMU"
        remarks.append(f"{name} {contact if bare else 'takes contact from the insoles'}.")
        imus = [imu for imu in (*SEGMENT_NAMES, "trunk") if imu in rig.sensors and rig.has_imu(imu)]
        blind = [imu for imu in imus if not rig.sensors[imu].magnetometer and (imu != "trunk" or "pelvis" not in imus)]
        heading = f"lacks a magnetometer on {', '.join(blind)}, and holds heading there by the joint axes"
        return [*remarks, f"{name} {heading if blind else 'holds heading by the magnetometers'}."]

    def step(self, frame: Frame, motion: Motion) -> JointAngles:
        segments, support, dt = self._segments, self._support, frame.dt
        sensors = self._gravity.step(frame, motion)
        self._insoles.step(frame)
        _advance(segments, sensors, motion.mounting, motion.revision, motion.lever, self._carries, dt)
        _find_support(support, segments, sensors, motion.mounting, self._insoles.contact, frame.insoles, dt)
        _carry(
            segments, support, self._compass, motion.mounting, motion.lever, frame.mag, motion.sensor, self._carries, dt
        )
        out = JointAngles.unknown(frame.time)
        _report(
            segments, sensors, support, self._reachable, motion.mounting, motion.zero_std, motion.twist_zero,
            out.angle, out.velocity, out.std, out.status,
        )  # fmt: skip
        withhold(out.status, motion.zero_std, motion.joint_std)
        return out


@kernel
def _end(segment: int, joint: int) -> int:
    """Which of a segment's two `joints` this is: the one above is 0, and the pelvis has the left hip there."""
    return joint // 3 if segment == PELVIS else int(PROXIMAL[joint] == segment)


@kernel
def _left(segments: Record, mounting: Floats, i: int) -> Vec:
    return rotate(mat(segments[i].orientation), vec(mounting[i, 1]))


@kernel
def _advance(
    segments: Record, sensors: Record, mounting: Floats, revision: Ints, lever: Floats, carries: bool, dt: float
) -> None:
    for i in range(SEGMENT_COUNT):
        segment, sensor = segments[i], sensors[i]
        lost = dot(vec(segment.orientation[2]), vec(sensor.up)) < math.cos(MAX_DEPARTURE)
        if sensor.status != VALID or segment.revision != revision[i] or lost:
            segment.running, segment.revision = 0, revision[i]
    for i in range(SEGMENT_COUNT):
        segment, sensor = segments[i], sensors[i]
        if sensor.status == VALID or sensor.status == SETTLING:
            if not segment.running:
                _start(segments, sensors, mounting, i)
            else:
                predict(segment, vec(sensor.gyr), vec(sensor.acc), sensor.doubt, dt)
    for joint in range(JOINT_COUNT):
        for side in range(2):
            i = DISTAL[joint] if side else PROXIMAL[joint]
            if segments[i].running:
                follow_joint(segments[i], _end(i, joint), vec(lever[joint, side]) if carries else ZERO, dt)


@kernel
def _start(segments: Record, sensors: Record, mounting: Floats, i: int) -> None:
    """The paper starts from a standstill. Here a segment takes its tilt from gravity, and its heading from the rest."""
    sensor, wanted = sensors[i], (0.0, 1.0, 0.0)
    nearest = SEGMENT_COUNT
    for other in range(SEGMENT_COUNT):
        distance = abs(PLACE[other] - PLACE[i])
        if segments[other].running and distance < nearest:
            nearest, wanted = distance, _left(segments, mounting, other)
    level = levelled(vec(sensor.up))
    turn = heading_between(wanted, rotate(level, vec(mounting[i, 1])))
    start(
        segments[i],
        compose(from_rotation_vector((0.0, 0.0, turn)), level),
        sensor.std,
        vec(sensor.gyr),
        vec(sensor.acc),
    )
    segments[i].running = sensor.status == VALID


@kernel
def _find_support(
    supports: Record, segments: Record, sensors: Record, mounting: Floats, contact: Ints, insoles: Floats, dt: float
) -> None:
    support = supports[0]
    for side in range(2):
        sensor, axes = sensors[FOOT[side]], mat(mounting[FOOT[side]])
        if segments[FOOT[side]].running:
            gyr, acc, up = rotate(axes, vec(sensor.gyr)), rotate(axes, vec(sensor.acc)), rotate(axes, vec(sensor.up))
            follow_foot(support, side, contact[side], insoles[side], gyr, acc, up, dt)
        else:
            support.grounded[side], support.flat_s[side] = False, 0.0
    hand_over(support)
    hip_force = math.inf
    for i in (SHANK[0], SHANK[1], THIGH[0], THIGH[1], PELVIS):  # the last that runs is the most central
        if segments[i].running:
            hip_force = norm(vec(segments[i].joints[0]))
    borne = hip_force > BORNE and (segments[PELVIS].running or segments[THIGH[0]].running or segments[THIGH[1]].running)
    watch_flight(support, contact[0] == UNLOADED and contact[1] == UNLOADED and not borne, hip_force, dt)


@kernel
def _carry(
    segments: Record, supports: Record, compasses: Record, mounting: Floats, lever: Floats, mag: Floats, rows: Ints,
    carries: bool, dt: float,
) -> None:  # fmt: skip
    support, compass = supports[0], compasses[0]
    read_compass(compass, segments, mag, rows, dt)
    # Where a missing sensor breaks the chain, the other foot carries what lies on its side of the break.
    for side in (support.side, 1 - support.side):
        foot = segments[FOOT[side]]
        if not support.grounded[side] or foot.unreached_s == 0.0:
            continue
        sole = add(vec(lever[3 * side + ANKLE, 1]), rotate_back(mat(mounting[FOOT[side]]), vec(support.point[side])))
        variance = SOLE_ERROR**2 + (SOLE_ERROR_PER_RATE * norm(vec(foot.rate))) ** 2
        match_force(foot, force_at(foot, sole if carries else ZERO), AT_REST, variance / dt)
        _hold_heading(segments, compass, mounting, FOOT[side], FOOT[side], 0.0, dt)
        correct(foot)
        for link in range(JOINT_COUNT):
            joint = LINKS[JOINT_COUNT - 1 - link if side else link]
            before = CHAIN[JOINT_COUNT - link if side else link]
            i = PROXIMAL[joint] + DISTAL[joint] - before
            segment = segments[i]
            if not segment.running:
                break
            handed = vec(segments[before].joints[_end(before, joint)]) if carries else AT_REST
            rates = norm(vec(segment.rate)) + norm(vec(segments[before].rate))
            variance = JOINT_ERROR**2 + (JOINT_ERROR_PER_RATE * rates) ** 2
            match_force(segment, vec(segment.joints[_end(i, joint)]), handed, variance / dt)
            _hold_heading(segments, compass, mounting, i, before, AXIS_ERROR[joint % 3], dt)
            correct(segment)


@kernel
def _hold_heading(
    segments: Record, compass: Record, mounting: Floats, i: int, before: int, axis_error: float, dt: float
) -> None:
    """By the segment's magnetometer; and by the flexion axis of the one before it, unless both have a sound field."""
    if math.isfinite(compass.turn[i]):
        match_heading(segments[i], compass.turn[i], COMPASS_ERROR**2 / dt)
    if before != i and not math.isfinite(compass.turn[i] + compass.turn[before]):
        axis, own = _left(segments, mounting, before), _left(segments, mounting, i)
        if max(abs(axis[2]), abs(own[2])) < MAX_AXIS_RISE:
            match_heading(segments[i], heading_between(axis, own), axis_error**2 / dt)


@kernel
def _report(
    segments: Record, sensors: Record, supports: Record, reachable: Flags, mounting: Floats, zero_std: Floats,
    twist_zero: Floats, angle: Floats, velocity: Floats, std: Floats, status: Codes,
) -> None:  # fmt: skip
    for joint in range(JOINT_COUNT):
        p, d = PROXIMAL[joint], DISTAL[joint]
        above, below = segments[p], segments[d]
        both = worse(sensors[p].status, sensors[d].status) if reachable[joint] else NO_DATA
        if both in (VALID, SETTLING):
            axes_above, axes_below = mat(mounting[p]), mat(mounting[d])
            put_joint(
                angle, velocity, joint,
                compose(mat(above.orientation), transpose(axes_above)),
                compose(mat(below.orientation), transpose(axes_below)),
                rotate(axes_above, vec(sensors[p].gyr)), rotate(axes_below, vec(sensors[d].gyr)),
            )  # fmt: skip
            angle[3 * joint + TRANSVERSE] -= ANGLE_SIGNS[3 * joint + TRANSVERSE] * twist_zero[joint]
            tilt = tilt_variance(above) + tilt_variance(below)
            heading = above.covariance[HEADING, HEADING] + below.covariance[HEADING, HEADING]
            for plane in range(3):
                own = heading if plane == 2 else tilt
                std[3 * joint + plane] = math.sqrt(own + MODEL_STD[plane] ** 2 + zero_std[p] ** 2 + zero_std[d] ** 2)
            if (
                max(above.unreached_s, below.unreached_s) > MAX_UNREACHED_S
                or supports[0].since_flight < LANDED_S
                or tilt > MAX_TILT_STD**2
            ):
                both = SETTLING
        for plane in range(3):
            status[3 * joint + plane] = both
