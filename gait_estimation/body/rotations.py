"""Vectors and rotations for compiled code.

A vector is a tuple of three floats and a matrix a tuple of three rows. Tuples stay in registers, where small arrays
would each cost an allocation.
"""

import math
from typing import TypeAlias

from gait_estimation.body.arrays import Floats
from gait_estimation.body.compiled import kernel

Vec: TypeAlias = tuple[float, float, float]
Mat: TypeAlias = tuple[Vec, Vec, Vec]

ZERO: Vec = (0.0, 0.0, 0.0)
UP: Vec = (0.0, 0.0, 1.0)
IDENTITY: Mat = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))


@kernel
def vec(array: Floats) -> Vec:
    return (array[0], array[1], array[2])


@kernel
def mat(array: Floats) -> Mat:
    return (
        (array[0, 0], array[0, 1], array[0, 2]),
        (array[1, 0], array[1, 1], array[1, 2]),
        (array[2, 0], array[2, 1], array[2, 2]),
    )


@kernel
def put_vec(array: Floats, v: Vec) -> None:
    array[0], array[1], array[2] = v


@kernel
def put_mat(array: Floats, m: Mat) -> None:
    array[0, 0], array[0, 1], array[0, 2] = m[0]
    array[1, 0], array[1, 1], array[1, 2] = m[1]
    array[2, 0], array[2, 1], array[2, 2] = m[2]


@kernel
def add(a: Vec, b: Vec) -> Vec:
    return (a[0] + b[0], a[1] + b[1], a[2] + b[2])


@kernel
def sub(a: Vec, b: Vec) -> Vec:
    return (a[0] - b[0], a[1] - b[1], a[2] - b[2])


@kernel
def scale(v: Vec, factor: float) -> Vec:
    return (v[0] * factor, v[1] * factor, v[2] * factor)


@kernel
def blend(a: Vec, b: Vec, share: float) -> Vec:
    """Moves `a` by `share` of the way to `b`."""
    return (a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1]), a[2] + share * (b[2] - a[2]))


@kernel
def dot(a: Vec, b: Vec) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel
def cross(a: Vec, b: Vec) -> Vec:
    return (a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0])


@kernel
def norm(v: Vec) -> float:
    return math.sqrt(dot(v, v))


@kernel
def unit(v: Vec) -> Vec:
    """The direction of `v`; zero stays zero."""
    return scale(v, 1.0 / max(norm(v), 1e-30))


@kernel
def across(v: Vec, axis: Vec) -> Vec:
    """The part of `v` at right angles to the unit vector `axis`."""
    return sub(v, scale(axis, dot(v, axis)))


@kernel
def angle_between(a: Vec, b: Vec) -> float:
    return math.atan2(norm(cross(a, b)), dot(a, b))


@kernel
def rotate(m: Mat, v: Vec) -> Vec:
    return (dot(m[0], v), dot(m[1], v), dot(m[2], v))


@kernel
def rotate_back(m: Mat, v: Vec) -> Vec:
    return add(add(scale(m[0], v[0]), scale(m[1], v[1])), scale(m[2], v[2]))


@kernel
def transpose(m: Mat) -> Mat:
    return ((m[0][0], m[1][0], m[2][0]), (m[0][1], m[1][1], m[2][1]), (m[0][2], m[1][2], m[2][2]))


@kernel
def compose(a: Mat, b: Mat) -> Mat:
    """The product a b."""
    return (rotate_back(b, a[0]), rotate_back(b, a[1]), rotate_back(b, a[2]))


@kernel
def from_rotation_vector(v: Vec) -> Mat:
    angle = norm(v)
    x, y, z = unit(v)
    s, c = math.sin(angle), math.cos(angle)
    k = 1.0 - c
    return (
        (c + k * x * x, k * x * y - s * z, k * x * z + s * y),
        (k * x * y + s * z, c + k * y * y, k * y * z - s * x),
        (k * x * z - s * y, k * y * z + s * x, c + k * z * z),
    )


@kernel
def orthonormal(m: Mat) -> Mat:
    """Removes the rounding errors that pile up in a rotation, keeping the direction of its last row."""
    z = unit(m[2])
    y = unit(across(m[1], z))
    return (cross(y, z), y, z)


@kernel
def levelled(up: Vec) -> Mat:
    """A rotation, of any heading, that turns `up` to +z."""
    z = unit(up) if norm(up) > 1e-9 else UP
    y = unit(across((0.0, 1.0, 0.0) if abs(z[1]) < 0.9 else (1.0, 0.0, 0.0), z))
    return (cross(y, z), y, z)


@kernel
def yxz_angles(m: Mat) -> Vec:
    """The intrinsic Y-X-Z angles of a rotation: the ISB's order for the joints of the leg."""
    return (math.atan2(m[0][2], m[2][2]), math.asin(min(1.0, max(-1.0, -m[1][2]))), math.atan2(m[1][0], m[1][1]))


@kernel
def yxz_rates(angles: Vec, rate: Vec) -> Vec:
    """How fast the Y-X-Z angles change, given the relative angular velocity in the proximal frame."""
    sin_a, cos_a = math.sin(angles[0]), math.cos(angles[0])
    rate_c = (sin_a * rate[0] + cos_a * rate[2]) / max(math.cos(angles[1]), 0.05)
    return (rate[1] + math.sin(angles[1]) * rate_c, cos_a * rate[0] - sin_a * rate[2], rate_c)


@kernel
def wrapped(angle: float) -> float:
    """The same angle within -π to π."""
    return (angle + math.pi) % (2.0 * math.pi) - math.pi
