"""What is learnt of each sensor's place on its segment. Vectors are in the sensor's axes."""

import numpy as np

_VECTOR, _MATRIX = (3,), (3, 3)

PLACEMENT = np.dtype(
    [
        ("rotation", "f8", _MATRIX),  # the result: forward, left and up, as rows
        ("zero_std", "f8"),
        ("twist_zero", "f8"),  # rad; the third angle of the joint above, at its zero
        ("twisted_for", "f8"),  # s in that mean
        ("revision", "i8"),
        ("known", "i8"),  # flexion axis and sign are settled
        ("confirmed", "i8"),  # by a whole stride
        ("agreed_for", "f8"),  # s of walking in which all that is known of it agreed
        ("loaded", "i8"),
        ("unchecked", "f8"),  # s for which a loaded mounting must still be seen to fit
        ("doubted", "i8"),  # loaded, and the first steps speak against its sign
        # The flexion axis
        ("left", "f8", _VECTOR),
        ("scatter", "f8", _MATRIX),  # of the rate at which the sensor tilts
        ("recent_left", "f8", _VECTOR),
        ("recent_scatter", "f8", _MATRIX),
        ("mean_shank", "f8", _VECTOR),  # a thigh's: where the shank points, on average
        ("moved_for", "f8"),  # s of movement in these sums
        ("activity", "f8"),  # rad²/s², recent
        ("axis_given", "i8"),
        # Which end of it is left: third moments that point left, and the sums that scale them
        ("cue", "f8", (3, 3)),
        ("cue_scale", "f8", (3,)),
        ("sign_score", "f8"),
        ("swung", "f8", (2,)),  # rad, turned each way about it
        ("run", "f8", (2,)),  # rad, in the present swing each way
        ("span", "f8", (2,)),  # rad, in the longest recent one
        ("returned", "f8"),  # rad, turned back while the vote was clear
        ("returns", "f8"),  # in strides, while the vote was clear
        ("tried_for", "f8"),  # s of movement since the last pause, without a confirmed sign
        ("smooth_tilting", "f8", _VECTOR),
        ("voted_for", "f8"),  # s for which the leg's vote has been clear
        # The zero: where up is in various postures
        ("up", "f8", _VECTOR),  # the result
        ("recent_up", "f8", (2, 3)),  # after each of two smoothing stages
        ("mean_up", "f8", _VECTOR),  # in level walking
        ("walked_for", "f8"),  # s in that mean
        ("standing_up", "f8", _VECTOR),
        ("stood_for", "f8"),
        ("straight_up", "f8", _VECTOR),  # when the knee is straightest
        ("straightest_up", "f8", _VECTOR),  # the same, within the present window
        ("window", "f8"),  # s
        ("windows", "f8"),
        ("flat_up", "f8", _VECTOR),  # a foot's, on level ground
        ("flat_steps", "f8"),
        ("step_up", "f8", _VECTOR),  # summed over the present stance
        ("recent_flat_up", "f8", _VECTOR),
        ("travel", "f8", _VECTOR),  # m, in the world's axes, since the last stance
        ("given_up", "f8", _VECTOR),  # loaded or declared
        ("given_std", "f8"),
        ("declared", "i8"),
        ("lever", "f8", (2, 3)),  # to the joints above and below; the filter's, averaged
        ("levered_for", "f8", (2,)),
        # Slips
        ("suspicion", "f8"),  # s
    ],
    align=True,
)

MOVING_RATE = 0.35  # rad/s rms of tilting; a thigh exceeds it at 0.2 m/s
MEMORY_S = 60.0  # of movement; a still wearer forgets nothing
PROVEN_S = 4.0  # after this much agreement, other movements no longer overturn what walking has shown
SITTING = 0.75  # rad; a pose in which a thigh is this far from its walking posture is no standing
IDLE_RATE = 0.15  # rad/s rms; in walking, no segment of the leg tilts less
CHECK_S = 0.3
IS_THIGH, IS_SHANK, IS_FOOT = range(3)  # (segment - 1) % 3
