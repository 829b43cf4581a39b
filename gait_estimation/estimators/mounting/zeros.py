"""Which way each segment points when the leg is straight and the foot flat."""

from gait_estimation.body.arrays import Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import (
    across,
    add,
    blend,
    cross,
    from_rotation_vector,
    levelled,
    mat,
    norm,
    put_mat,
    put_vec,
    rotate,
    scale,
    unit,
    vec,
)
from gait_estimation.body.segments import PELVIS

USUAL_PITCH = (-0.12, 0.24, 0.2)


@kernel
def update_rotation(place: Record, linkage: Record, segment: int, dt: float) -> None:
    now = mat(linkage.orientation[segment])[2]
    if linkage.still_for[segment] > 0.4:
        place.stood_for += dt
        put_vec(place.standing_up, unit(blend(vec(place.standing_up), now, dt / min(place.stood_for, 2.0))))
    up, left = vec(place.mean_up), vec(place.left)
    if segment != PELVIS and segment % 3 == 0:
        if linkage.planted_for[segment] > 0.04 and linkage.age[segment] > 0.3:
            put_vec(place.flat_up, add(scale(vec(place.flat_up), 1.0 - dt / 20.0), scale(now, dt)))
        if norm(vec(place.flat_up)) > 0.0:
            up = unit(vec(place.flat_up))
    elif segment != PELVIS and place.known:
        up = rotate(from_rotation_vector(scale(left, USUAL_PITCH[(segment - 1) % 3])), up)
    elif place.stood_for > 0.0:
        up = vec(place.standing_up)
    left = across(left, up)
    if norm(left) > 0.1:
        left = unit(left)
        put_mat(place.rotation, (cross(left, up), left, up))
    else:
        put_mat(place.rotation, levelled(up))
    place.zero_std = 0.05
