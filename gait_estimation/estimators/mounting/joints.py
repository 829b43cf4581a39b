"""When the filter joins two sensors, and when it parts them again."""

from gait_estimation.body.arrays import Record
from gait_estimation.body.compiled import kernel
from gait_estimation.body.rotations import put_vec, vec
from gait_estimation.body.segments import DISTAL, PELVIS, PROXIMAL
from gait_estimation.estimators.linkage.constraints import heading_between
from gait_estimation.estimators.linkage.joining import ASSUMED, VERIFIED, join, undo_join
from gait_estimation.estimators.linkage.strapdown import tilt_std
from gait_estimation.estimators.linkage.sway import sway_heading, usual_lever, watch_sway
from gait_estimation.estimators.mounting.signs import check_signs, world_left
from gait_estimation.estimators.mounting.slips import start_again

MAX_TILT_STD = 0.3  # rad; beyond it the filter's linear errors mislead
# How alike the two sides' sway must be, and how strong in m²/s, to tell their headings: at a hip, and elsewhere
HIP_SWAY, LEG_SWAY = (0.5, 0.004), (0.6, 0.02)
AXES_STD, SWAY_STD = 0.2, 0.5  # rad; of a heading from each
AGREEING, CONTRARY = 0.8, 1.7  # rad; sway this near bears a joint out, and this far off says that it is wrong


@kernel
def tend_joint(linkage: Record, places: Record, joint: int, dt: float) -> None:
    above, below = PROXIMAL[joint], DISTAL[joint]
    for end in range(2):
        if not (linkage.lever_known[joint] or linkage.lever_given[joint, end]):
            put_vec(
                linkage.lever[joint, end], usual_lever(linkage, joint, end, vec(places[below if end else above].up))
            )
    watch_sway(linkage, joint, vec(places[above].up), vec(places[below].up), dt)
    linkage.joined_for[joint] += dt
    heading, likeness, energy = sway_heading(linkage, joint)
    least_likeness, least_energy = HIP_SWAY if above == PELVIS else LEG_SWAY
    clear = likeness > least_likeness and energy > least_energy and linkage.swayed_for[joint] > 0.6
    if linkage.joined[joint]:
        check_signs(places, linkage, joint)
        if clear and abs(heading) < AGREEING:
            linkage.joined[joint] = VERIFIED
        elif clear and abs(heading) > CONTRARY and linkage.swayed_for[joint] > 1.5:
            undo_join(linkage, joint)
            start_again(places, linkage, above)
            start_again(places, linkage, below)
    elif max(tilt_std(linkage, above), tilt_std(linkage, below)) < MAX_TILT_STD:
        if places[above].confirmed and places[below].confirmed:
            heading = heading_between(world_left(places, linkage, above), world_left(places, linkage, below))
            join(linkage, joint, heading, AXES_STD, ASSUMED)
        elif clear:
            join(linkage, joint, heading, SWAY_STD, VERIFIED)
