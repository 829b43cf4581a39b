"""When the filter joins two sensors, and when it parts them again."""

from gait_estimation.body.arrays import Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import vec
from gait_estimation.body.segments import DISTAL, PELVIS, PROXIMAL
from gait_estimation.estimators.linkage.constraints import heading_between
from gait_estimation.estimators.linkage.joining import (
    APART,
    ASSUMED,
    VERIFIED,
    guess_levers,
    join,
    set_joined,
    sway_heading,
    watch_sway,
)
from gait_estimation.estimators.linkage.strapdown import tilt_std
from gait_estimation.estimators.mounting.axes import world_left
from gait_estimation.estimators.mounting.slips import start_again
from gait_estimation.estimators.mounting.state import PROVEN_S

MAX_TILT_STD = 0.3  # rad; beyond it the filter's linear errors mislead
# How alike the two sides' sway must be, and how strong in m²/s, to tell their headings: at a hip, and elsewhere
HIP_SWAY, LEG_SWAY = (0.5, 0.01), (0.7, 0.05)
AXES_STD, SWAY_STD = 0.2, 0.5  # rad; of a heading from each
CONTRARY = 1.2  # rad; sway that is this far off says that the joint was joined wrongly


@kernel
def tend_joint(linkage: Record, places: Record, joint: int, dt: float) -> None:
    above, below = PROXIMAL[joint], DISTAL[joint]
    if not linkage.lever_known[joint]:
        guess_levers(linkage, joint, vec(places[above].up), vec(places[below].up))
    watch_sway(linkage, joint, dt)
    heading, likeness, energy = sway_heading(linkage, joint)
    least_likeness, least_energy = HIP_SWAY if above == PELVIS else LEG_SWAY
    watched = linkage.joined_for[joint]
    clear = likeness > least_likeness and energy > least_energy and watched > 0.5
    if linkage.joined[joint]:
        if clear and watched > 1.5 and abs(heading) > CONTRARY:
            set_joined(linkage, joint, APART)
            for segment in (above, below):
                if places[segment].given_std > 0.0:
                    start_again(places, linkage, segment)
                places[segment].agreed_for = 0.0
        elif clear and watched > 2.0 and linkage.misfit[joint] < 1.0:
            linkage.joined[joint] = VERIFIED
    elif max(tilt_std(linkage, above), tilt_std(linkage, below)) < MAX_TILT_STD:
        by_axes = heading_between(world_left(places, linkage, above), world_left(places, linkage, below))
        if _trusted(places[above]) and _trusted(places[below]):
            join(linkage, joint, by_axes, AXES_STD, ASSUMED)
        elif clear:
            join(linkage, joint, heading, SWAY_STD, VERIFIED)
        elif places[above].known and places[below].known:
            join(linkage, joint, by_axes, AXES_STD, ASSUMED)


@kernel
def _trusted(place: Record) -> bool:
    return place.known and (place.agreed_for > PROVEN_S or place.given_std > 0.0)
