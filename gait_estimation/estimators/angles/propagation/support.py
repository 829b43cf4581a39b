"""Which foot the chain starts from, at which point of its sole, and whether the body is in flight."""

import math

import numpy as np

from gait_estimation.body.arrays import Floats, Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.dimensions import ANKLE_HEIGHT, FOOT_WIDTH, HEEL_BEHIND, TOE_AHEAD
from gait_estimation.body.rotations import Vec, norm, put_vec
from gait_estimation.body.samples import COP_X, COP_Y
from gait_estimation.body.segments import GRAVITY
from gait_estimation.estimators.events.contact import LOADED, UNKNOWN

SOLE_LENGTH = 0.152  # of the wearer's height, as are the next two
SOLE_MIDDLE = 0.5 * (TOE_AHEAD - HEEL_BEHIND)
BALL_AHEAD = 0.08

# Contact without an insole: from foot-flat until the heel's rise slows down, which is toe-off.
FLAT_RATE = 1.0  # rad/s
FLAT_FORCE = 2.0  # m/s² from gravity
FLAT_S = 0.02
PUSH_RATE = 1.5  # rad/s; a heel that has risen this fast is pushing off
EASED = 0.9  # of the fastest rise
LIFT_FORCE = 12.0  # m/s² from gravity: a foot that is lifted without rolling
LIFT_RATE = 1.5  # rad/s, toes up or sideways

FALLING = 0.3 * GRAVITY  # walking never unloads the hips this far
BORNE = 0.5 * GRAVITY  # hips that are held up this much are not in flight, whatever the insoles say
FALLING_S = 0.03
AIRBORNE_S = 0.05  # two insoles date a hand-over this much apart
LANDED_S = 0.5  # after a flight; longer than a running step, so that running is never valid

SUPPORT = np.dtype(
    [
        ("side", "i8"),  # of the foot that the chain starts from
        ("grounded", "i8", 2),
        ("point", "f8", (2, 3)),  # m from each ankle to the point of the sole that is at rest, in the foot's axes
        ("flat_s", "f8", 2),
        ("fastest", "f8", 2),  # rad/s, of the heel's rise in this stance
        ("falling_s", "f8"),
        ("airborne_s", "f8"),
        ("since_flight", "f8"),
        ("height", "f8"),
    ],
    align=True,
)


@kernel
def follow_foot(
    support: Record, side: int, contact: int, insole: Floats, gyr: Vec, acc: Vec, up: Vec, dt: float
) -> None:
    """`gyr`, `acc` and `up` are in the foot's axes."""
    rate, excess = norm(gyr), abs(norm(acc) - GRAVITY)
    support.flat_s[side] = support.flat_s[side] + dt if rate < FLAT_RATE and excess < FLAT_FORCE else 0.0
    flat = support.flat_s[side] >= FLAT_S
    fastest = support.fastest[side] = 0.0 if flat else max(support.fastest[side], gyr[1])
    if contact != UNKNOWN:
        support.grounded[side] = contact == LOADED
    elif flat:
        support.grounded[side] = True
    elif (fastest > PUSH_RATE and gyr[1] < EASED * fastest) or rate - gyr[1] > LIFT_RATE or excess > LIFT_FORCE:
        support.grounded[side] = False
    if contact != UNKNOWN and math.isfinite(insole[COP_X]):
        forward = SOLE_MIDDLE + SOLE_LENGTH * insole[COP_X]
        left = FOOT_WIDTH * insole[COP_Y] if math.isfinite(insole[COP_Y]) else 0.0
    else:
        forward, left = -HEEL_BEHIND if up[0] > 0.05 else BALL_AHEAD, 0.0
    height = support.height
    put_vec(support.point[side], (forward * height, left * height, -ANKLE_HEIGHT * height))


@kernel
def hand_over(support: Record) -> None:
    """The chain turns round at the rear foot's toe-off, by when the front foot's impact has passed."""
    if not support.grounded[support.side] and support.grounded[1 - support.side]:
        support.side = 1 - support.side


@kernel
def watch_flight(support: Record, both_unloaded: bool, hip_force: float, dt: float) -> None:
    flat = max(support.flat_s[0], support.flat_s[1]) >= FLAT_S  # going downstairs nearly unloads a standing foot
    grounded = flat or support.grounded[0] or support.grounded[1]
    support.airborne_s = support.airborne_s + dt if both_unloaded and not grounded else 0.0
    support.falling_s = support.falling_s + dt if hip_force < FALLING and not grounded else 0.0
    flying = support.airborne_s > AIRBORNE_S or support.falling_s > FALLING_S
    support.since_flight = 0.0 if flying else support.since_flight + dt
