"""What is learnt of each sensor's place on its segment. Vectors are in the sensor's axes."""

import numpy as np

PLACEMENT = np.dtype(
    [
        ("rotation", "f8", (3, 3)),  # the result: forward, left and up, as rows
        ("known", "i8"),  # flexion axis and sign are settled
        ("revision", "i8"),
        ("zero_std", "f8"),
        # The flexion axis
        ("left", "f8", (3,)),
        ("scatter", "f8", (3, 3)),  # of the rate at which the sensor tilts
        ("moved_for", "f8"),  # s of movement in these sums
        ("activity", "f8"),  # rad²/s², recent
        ("mean_up", "f8", (3,)),
        # Which end of it is left: third moments that point left, and the sums that scale them
        ("cue", "f8", (3, 3)),
        ("cue_scale", "f8", (3,)),
        ("sign_score", "f8"),
        ("swung", "f8", (2,)),  # rad, turned each way about it
        # The zero
        ("standing_up", "f8", (3,)),
        ("stood_for", "f8"),
        ("flat_up", "f8", (3,)),
    ],
    align=True,
)
