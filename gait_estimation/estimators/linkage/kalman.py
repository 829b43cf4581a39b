"""The covariance algebra. It uses the zeros of the model, which makes it ten times quicker than dense matrices."""

import math

from gait_estimation.body.arrays import Floats, Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import (
    Mat,
    Vec,
    add,
    compose,
    cross,
    dot,
    from_rotation_vector,
    mat,
    orthonormal,
    put_mat,
    put_vec,
    rotate,
    scale,
    sub,
    vec,
)
from gait_estimation.body.segments import GRAVITY, JOINT_COUNT, SEGMENT_COUNT
from gait_estimation.estimators.linkage.noise import BIAS_SETTLED_S, BIAS_WALK, LEVER_WALK, OUTLIER
from gait_estimation.estimators.linkage.state import BIAS, LEVERS, PER_SENSOR, SIZE, SPEED, TURN


@kernel
def skew(v: Vec) -> Mat:
    """The matrix that takes the cross product of `v` with a vector."""
    return ((0.0, -v[2], v[1]), (v[2], 0.0, -v[0]), (-v[1], v[0], 0.0))


@kernel
def advance(state: Record) -> None:
    """Carries the covariance over the time that has elapsed."""
    covariance, dt = state.covariance, state.elapsed
    for segment in range(SEGMENT_COUNT):
        if state.age[segment] < 0.0:
            continue
        first = PER_SENSOR * segment
        orientation, velocity = mat(state.orientation[segment]), vec(state.velocity[segment])
        # The rows, then the columns within the sensor's own block; symmetry gives the other columns.
        _transit(covariance, first, 0, SIZE, orientation, velocity, dt)
        for row in range(first, first + PER_SENSOR):
            for column in range(first, row):
                covariance[row, column], covariance[column, row] = covariance[column, row], covariance[row, column]
        _transit(covariance, first, first, first + PER_SENSOR, orientation, velocity, dt)
        for column in range(SIZE):
            for row in range(first, first + BIAS):
                covariance[column, row] = covariance[row, column]
        _add_sensor_noise(state, segment)
    for index in range(LEVERS, LEVERS + 6 * JOINT_COUNT):
        if state.joined[(index - LEVERS) // 6]:
            covariance[index, index] += LEVER_WALK**2 * dt
    state.elapsed = 0.0


@kernel
def _transit(covariance: Floats, first: int, start: int, end: int, orientation: Mat, velocity: Vec, dt: float) -> None:
    turn_x, turn_y, turn_z = covariance[first], covariance[first + 1], covariance[first + 2]
    speed_x, speed_y, speed_z = covariance[first + 3], covariance[first + 4], covariance[first + 5]
    bias_x, bias_y, bias_z = covariance[first + 6], covariance[first + 7], covariance[first + 8]
    for column in range(start, end):
        drift = scale(rotate(orientation, (bias_x[column], bias_y[column], bias_z[column])), -dt)
        carried = cross(velocity, drift)
        speed_x[column] += carried[0] + GRAVITY * dt * turn_y[column]
        speed_y[column] += carried[1] - GRAVITY * dt * turn_x[column]
        speed_z[column] += carried[2]
        turn_x[column] += drift[0]
        turn_y[column] += drift[1]
        turn_z[column] += drift[2]


@kernel
def _add_sensor_noise(state: Record, segment: int) -> None:
    covariance, first, variance = state.covariance, PER_SENSOR * segment, state.turn_variance[segment]
    carry = skew(vec(state.velocity[segment]))
    twice = compose(carry, carry)
    for i in range(3):
        covariance[first + TURN + i, first + TURN + i] += variance
        covariance[first + SPEED + i, first + SPEED + i] += state.speed_variance[segment]
        covariance[first + BIAS + i, first + BIAS + i] += BIAS_WALK**2 * state.elapsed
        for j in range(3):
            covariance[first + SPEED + i, first + TURN + j] += variance * carry[i][j]
            covariance[first + TURN + j, first + SPEED + i] += variance * carry[i][j]
            covariance[first + SPEED + i, first + SPEED + j] -= variance * twice[i][j]
    state.turn_variance[segment] = state.speed_variance[segment] = 0.0


@kernel
def depends(state: Record, index: int, block: Mat, factor: float) -> None:
    """States how the next measurement changes with the three error states from `index` on."""
    for row in range(3):
        for column in range(3):
            state.jacobian[row, index + column] = factor * block[row][column]


@kernel
def measure(state: Record, residual: Vec, variance: float) -> float:
    """Uses a measurement of three values, and gives its squared residual over what was expected (3 on average).

    One that is far off counts for less, so that a knock or a slipping foot does no harm.
    """
    covariance, jacobian, work = state.covariance, state.jacobian, state.work
    a, b, c = work[0], work[1], work[2]
    for column in range(SIZE):
        a[column] = b[column] = c[column] = 0.0
    for index in range(SIZE):
        x, y, z = jacobian[0, index], jacobian[1, index], jacobian[2, index]
        if x != 0.0 or y != 0.0 or z != 0.0:
            residual = sub(residual, scale((x, y, z), state.error[index]))
            row = covariance[index]
            for column in range(SIZE):
                a[column] += x * row[column]
                b[column] += y * row[column]
                c[column] += z * row[column]
    aa = ba = bb = ca = cb = cc = 0.0
    for index in range(SIZE):
        x, y, z = jacobian[0, index], jacobian[1, index], jacobian[2, index]
        if x != 0.0 or y != 0.0 or z != 0.0:
            aa, ba, bb = aa + x * a[index], ba + y * a[index], bb + y * b[index]
            ca, cb, cc = ca + z * a[index], cb + z * b[index], cc + z * c[index]
            jacobian[0, index] = jacobian[1, index] = jacobian[2, index] = 0.0
    whiten = _whitening(aa + variance, ba, bb + variance, ca, cb, cc + variance)
    white = rotate(whiten, residual)
    misfit = white[0] ** 2 + white[1] ** 2 + white[2] ** 2
    if misfit > OUTLIER:
        variance *= misfit / OUTLIER
        whiten = _whitening(aa + variance, ba, bb + variance, ca, cb, cc + variance)
        white = rotate(whiten, residual)
    error = state.error
    for column in range(SIZE):
        x, y, z = rotate(whiten, (a[column], b[column], c[column]))
        a[column], b[column], c[column] = x, y, z
        error[column] += x * white[0] + y * white[1] + z * white[2]
    for index in range(SIZE):
        x, y, z = a[index], b[index], c[index]
        if x != 0.0 or y != 0.0 or z != 0.0:
            row = covariance[index]
            for column in range(SIZE):
                row[column] -= x * a[column] + y * b[column] + z * c[column]
    return misfit


@kernel
def _whitening(aa: float, ba: float, bb: float, ca: float, cb: float, cc: float) -> Mat:
    """The inverse of the Cholesky factor of a symmetric matrix, given by its lower triangle."""
    first = 1.0 / math.sqrt(aa)
    l_ba, l_ca = ba * first, ca * first
    second = 1.0 / math.sqrt(bb - l_ba**2)
    l_cb = (cb - l_ca * l_ba) * second
    third = 1.0 / math.sqrt(cc - l_ca**2 - l_cb**2)
    below = -l_ba * first * second
    return (
        (first, 0.0, 0.0),
        (below, second, 0.0),
        (-(l_ca * first + l_cb * below) * third, -l_cb * second * third, third),
    )


@kernel
def correct(state: Record) -> None:
    """Moves the error that the measurements have shown into the estimate."""
    error = state.error
    if state.time > BIAS_SETTLED_S:
        _keep_common_bias(state)
    for segment in range(SEGMENT_COUNT):
        first = PER_SENSOR * segment
        turn = from_rotation_vector((error[first + TURN], error[first + TURN + 1], error[first + TURN + 2]))
        put_mat(state.orientation[segment], orthonormal(compose(turn, mat(state.orientation[segment]))))
        speed = (error[first + SPEED], error[first + SPEED + 1], error[first + SPEED + 2])
        put_vec(state.velocity[segment], add(rotate(turn, vec(state.velocity[segment])), speed))
        for axis in range(3):
            state.bias[segment, axis] += error[first + BIAS + axis]
            state.gyr[segment, axis] -= error[first + BIAS + axis]
    for index in range(6 * JOINT_COUNT):
        state.lever[index // 6, index // 3 % 2, index % 3] += error[LEVERS + index]
    for index in range(SIZE):
        error[index] = 0.0


@kernel
def _keep_common_bias(state: Record) -> None:
    """A bias that turns a whole moving group about the vertical barely shows, and small errors would walk it away."""
    for group in range(SEGMENT_COUNT):
        total, count = 0.0, 0.0
        for segment in range(group, SEGMENT_COUNT):
            if state.group[segment] == group and state.age[segment] >= 0.0:
                first = PER_SENSOR * segment + BIAS
                total += dot(vec(state.orientation[segment, 2]), vec(state.error[first : first + 3]))
                count += math.inf if state.resting[segment] else 1.0  # a resting sensor does show it
        for segment in range(group, SEGMENT_COUNT):
            if state.group[segment] == group and state.age[segment] >= 0.0:
                for axis in range(3):
                    state.error[PER_SENSOR * segment + BIAS + axis] -= (
                        state.orientation[segment, 2, axis] * total / count
                    )


@kernel
def forget(state: Record, first: int, std: Vec) -> None:
    """Makes three error states independent of all others, with these standard deviations."""
    for axis in range(3):
        for other in range(SIZE):
            state.covariance[first + axis, other] = state.covariance[other, first + axis] = 0.0
        state.covariance[first + axis, first + axis] = std[axis] ** 2


@kernel
def loosen_group(state: Record, group: int, offset: int, std: float) -> None:
    """Adds a doubt that all of a group's sensors share to one error state of each."""
    for one in range(SEGMENT_COUNT):
        for other in range(SEGMENT_COUNT):
            if state.group[one] == group and state.group[other] == group:
                state.covariance[PER_SENSOR * one + offset, PER_SENSOR * other + offset] += std**2


@kernel
def move_group(state: Record, group: int, heading: float, velocity: Vec) -> None:
    """Turns a group about the vertical and adds a velocity. No sensor can tell either, so no information is lost."""
    turn = from_rotation_vector((0.0, 0.0, heading))
    for segment in range(SEGMENT_COUNT):
        if state.group[segment] == group:
            put_mat(state.orientation[segment], compose(turn, mat(state.orientation[segment])))
            put_vec(state.velocity[segment], add(rotate(turn, vec(state.velocity[segment])), velocity))
            put_vec(state.mean_velocity[segment], add(rotate(turn, vec(state.mean_velocity[segment])), velocity))
            first = PER_SENSOR * segment
            _transform(state.covariance, first + TURN, first + TURN, turn, 0.0)
            _transform(state.covariance, first + SPEED, first + SPEED, turn, 0.0)
            _transform(state.covariance, first + SPEED, first + TURN, skew(velocity), 1.0)


@kernel
def _transform(covariance: Floats, target: int, source: int, block: Mat, keep: float) -> None:
    """Replaces three error states by `keep` times themselves plus `block` times three others."""
    for other in range(SIZE):
        new = rotate(block, (covariance[source, other], covariance[source + 1, other], covariance[source + 2, other]))
        for axis in range(3):
            covariance[target + axis, other] = keep * covariance[target + axis, other] + new[axis]
    for other in range(SIZE):
        new = rotate(block, (covariance[other, source], covariance[other, source + 1], covariance[other, source + 2]))
        for axis in range(3):
            covariance[other, target + axis] = keep * covariance[other, target + axis] + new[axis]


@kernel
def relative_std(state: Record, one: int, other: int, axis: Vec) -> float:
    """The doubt, in rad, about how two sensors are turned against each other about a world axis."""
    covariance, a, b = state.covariance, PER_SENSOR * one + TURN, PER_SENSOR * other + TURN
    variance = 0.0
    for i in range(3):
        for j in range(3):
            both = covariance[a + i, a + j] + covariance[b + i, b + j] - 2.0 * covariance[a + i, b + j]
            variance += axis[i] * axis[j] * both
    return math.sqrt(max(variance, 0.0))
