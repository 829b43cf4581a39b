"""Hip, knee and ankle flexion after Lora-Millan, Hidalgo and Rocon (2021): see docs/methods/hinge.md.

Each joint is a hinge with an extended Kalman filter of its own, over its angle, the bias of its rate, and the
direction of its axis in both sensors. The knee goes first, and lends its axis to the thigh's end of the hip and the
shank's end of the ankle.
"""

import math

import numpy as np

from gait_estimation.body.arrays import Codes, Floats, Ints, Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.estimates import FAULT, NO_DATA, VALID, JointAngles
from gait_estimation.body.motion import Motion
from gait_estimation.body.rig import Rig
from gait_estimation.body.rotations import Mat, Vec, add, cross, dot, put_vec, rotate, scale, unit, vec, wrapped
from gait_estimation.body.samples import Frame
from gait_estimation.body.segments import ANGLE_SIGNS, ANKLE, DISTAL, HIP, JOINT_COUNT, KNEE, PROXIMAL, SEGMENT_COUNT
from gait_estimation.estimators.angles.gravity import Gravity
from gait_estimation.estimators.angles.joints import worse
from gait_estimation.estimators.angles.kalman import STATES, forget, observe
from gait_estimation.estimators.angles.needs import lacking
from gait_estimation.estimators.angles.trust import withhold
from gait_estimation.estimators.method import AngleMethod

# The error state. Each end of the axis has two spherical coordinates: toward the segment's front, and toward its top.
ANGLE, BIAS, PROXIMAL_AXIS, DISTAL_AXIS = 0, 1, 2, 4

FIRST_AXIS_STD = math.radians(15)
FIRST_BIAS_STD = 0.003  # rad/s; what the mounting's estimate of the bias leaves
AXIS_WANDER = math.radians(0.3) ** 2  # rad²/s; straps creep
ANGLE_WANDER = math.radians(1.0) ** 2  # rad²/s
BIAS_WANDER = 1e-7  # (rad/s)²/s
MAX_AXIS_DEPARTURE = math.radians(45)  # from the mounting's; beyond it the filter has found a false minimum
MIN_CROSS_RATE = 0.05  # rad/s; below it the constraint has no slope but noise

# Errors of the constraints, as a standard deviation that lasts for ERROR_S. Tuples are for hip, knee and ankle.
ERROR_S = 0.3
RATE_ERROR = (1.0, 0.5, 1.0)  # rad/s; only the knee comes near to being a hinge
LEAN_ERROR = (0.15, 0.08, 0.15)  # of gravity's part along the axis
PITCH_ERROR = math.radians(1.5)
MODEL_STD = (math.radians(3.0), math.radians(2.5), math.radians(3.0))  # what a hinge cannot follow, and skin

JOINT = np.dtype(
    [
        ("running", "i8"),
        ("revision", "i8"),  # of the mounting, when the axes were last guessed from it
        ("angle", "f8"),  # rad, about the axis, which points left
        ("bias", "f8"),
        ("axes", "f8", (2, 3)),  # in the proximal and in the distal sensor
        ("error", "f8", STATES),
        ("covariance", "f8", (STATES, STATES)),
    ]
)


class Hinge(AngleMethod):
    def __init__(self, rig: Rig) -> None:
        super().__init__(rig)
        self._gravity = Gravity()
        self.joints = np.zeros(JOINT_COUNT, JOINT)
        self.joints["revision"] = -1

    def remarks(self) -> list[str]:
        return lacking(self.rig, "hinge", range(SEGMENT_COUNT))

    def step(self, frame: Frame, motion: Motion) -> JointAngles:
        segments = self._gravity.step(frame, motion)
        out = JointAngles.unknown(frame.time)
        _step(
            self.joints,
            segments,
            frame.dt,
            motion.mounting,
            motion.revision,
            motion.zero_std,
            out.angle,
            out.velocity,
            out.std,
            out.status,
        )
        withhold(out.status, motion.zero_std, motion.joint_std)
        return out


@kernel
def _step(
    joints: Record,
    segments: Record,
    dt: float,
    mounting: Floats,
    revision: Ints,
    zero_std: Floats,
    angle: Floats,
    velocity: Floats,
    std: Floats,
    status: Codes,
) -> None:
    for index in (KNEE, HIP, ANKLE, 3 + KNEE, 3 + HIP, 3 + ANKLE):
        joint, kind, p, d, out = joints[index], index % 3, PROXIMAL[index], DISTAL[index], 3 * index
        proximal, distal = segments[p], segments[d]
        status[out] = worse(proximal.status, distal.status)
        if status[out] == NO_DATA or status[out] == FAULT:
            joint.running = 0
            continue
        _guess_axes(joint, vec(mounting[p, 1]), vec(mounting[d, 1]), revision[p] + revision[d])
        if kind != KNEE:
            knee, end = joints[index - kind + KNEE], 1 if kind == HIP else 0
            shared = vec(knee.axes[1 - end]) if knee.running else vec(mounting[d if end else p, 1])
            _set_axis(joint, end, shared, 0.0)
        above, below = _axes(vec(joint.axes[0]), vec(mounting[p, 2])), _axes(vec(joint.axes[1]), vec(mounting[d, 2]))
        up_above, up_below = rotate(above, vec(proximal.up)), rotate(below, vec(distal.up))
        doubt = max(proximal.std, distal.std)
        if joint.running and status[out] == VALID:
            _predict(joint, dt, rotate(above, vec(proximal.mean_gyr)), rotate(below, vec(distal.mean_gyr)))
        else:
            joint.running, joint.angle = 1, wrapped(_pitch(up_below) - _pitch(up_above))
            forget(joint.covariance, ANGLE, doubt**2)
        rate_above, rate_below = rotate(above, vec(proximal.gyr)), rotate(below, vec(distal.gyr))
        _match_rates(joint, rate_above, rate_below, RATE_ERROR[kind] ** 2 * ERROR_S / dt)
        _match_gravity(joint, up_above, up_below, LEAN_ERROR[kind] ** 2 + (4 * doubt) ** 2, ERROR_S / dt)
        _correct(joint, above, below)

        angle[out] = ANGLE_SIGNS[out] * joint.angle
        velocity[out] = ANGLE_SIGNS[out] * (rate_below[1] - rate_above[1] - joint.bias)
        variance = joint.covariance[ANGLE, ANGLE] + MODEL_STD[kind] ** 2 + (0.5 * doubt) ** 2
        std[out] = math.sqrt(variance + zero_std[p] ** 2 + zero_std[d] ** 2)


@kernel
def _guess_axes(joint: Record, above: Vec, below: Vec, revision: int) -> None:
    """The constraints hold for either sign of each axis. The mounting's left settles which, as the first guess."""
    agreement = min(dot(vec(joint.axes[0]), above), dot(vec(joint.axes[1]), below))
    if revision != joint.revision or agreement < math.cos(MAX_AXIS_DEPARTURE):
        joint.revision, joint.running, joint.bias = revision, 0, 0.0
        forget(joint.covariance, BIAS, FIRST_BIAS_STD**2)
        _set_axis(joint, 0, above, FIRST_AXIS_STD**2)
        _set_axis(joint, 1, below, FIRST_AXIS_STD**2)


@kernel
def _set_axis(joint: Record, end: int, axis: Vec, variance: float) -> None:
    put_vec(joint.axes[end], axis)
    for state in range(PROXIMAL_AXIS + 2 * end, DISTAL_AXIS + 2 * end):
        forget(joint.covariance, state, variance)


@kernel
def _axes(axis: Vec, top: Vec) -> Mat:
    """A segment's front, its joint axis and its top, in the sensor. The mounting's top sets the angle's offset."""
    front = unit(cross(axis, top))
    return (front, axis, cross(front, axis))


@kernel
def _pitch(up: Vec) -> float:
    return math.atan2(-up[0], up[2])


@kernel
def _predict(joint: Record, dt: float, above: Vec, below: Vec) -> None:
    joint.angle = wrapped(joint.angle + dt * (below[1] - above[1] - joint.bias))
    slopes = (0.0, -dt, -dt * above[0], -dt * above[2], dt * below[0], dt * below[2])
    covariance = joint.covariance
    for i in range(STATES):
        for j in range(1, STATES):
            covariance[ANGLE, i] += slopes[j] * covariance[j, i]
    for i in range(STATES):
        for j in range(1, STATES):
            covariance[i, ANGLE] += slopes[j] * covariance[i, j]
    covariance[ANGLE, ANGLE] += ANGLE_WANDER * dt
    covariance[BIAS, BIAS] += BIAS_WANDER * dt
    for i in range(PROXIMAL_AXIS, STATES):
        if covariance[i, i] < FIRST_AXIS_STD**2:
            covariance[i, i] += AXIS_WANDER * dt


@kernel
def _match_rates(joint: Record, above: Vec, below: Vec, variance: float) -> None:
    """Across its axis, both sides of a hinge turn equally fast."""
    cross_above, cross_below = math.hypot(above[0], above[2]), math.hypot(below[0], below[2])
    a, b = above[1] / max(cross_above, MIN_CROSS_RATE), -below[1] / max(cross_below, MIN_CROSS_RATE)
    row = (0.0, 0.0, a * above[0], a * above[2], b * below[0], b * below[2])
    observe(joint.error, joint.covariance, row, cross_above - cross_below, variance)


@kernel
def _match_gravity(joint: Record, above: Vec, below: Vec, lean_variance: float, samples: float) -> None:
    """Both sensors see one gravity: its parts along the axis are equal, and those across it differ by the angle."""
    row = (0.0, 0.0, -above[0], -above[2], below[0], below[2])
    observe(joint.error, joint.covariance, row, above[1] - below[1], lean_variance * samples)
    across = max(1.0 - max(above[1] ** 2, below[1] ** 2), 1e-4)  # lying on one's side, gravity says nothing
    residual = wrapped(_pitch(below) - _pitch(above) - joint.angle)
    observe(joint.error, joint.covariance, (1.0, 0.0, 0.0, 0.0, 0.0, 0.0), residual, PITCH_ERROR**2 * samples / across)


@kernel
def _correct(joint: Record, above: Mat, below: Mat) -> None:
    error = joint.error
    joint.angle += error[ANGLE]
    joint.bias += error[BIAS]
    for end in range(2):
        front, axis, top = below if end else above
        state = PROXIMAL_AXIS + 2 * end
        put_vec(joint.axes[end], unit(add(axis, add(scale(front, error[state]), scale(top, error[state + 1])))))
    for i in range(STATES):
        error[i] = 0.0
