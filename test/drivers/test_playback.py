import math

import pytest

from gait_estimation.body.samples import ImuSample, InsoleSample
from gait_estimation.drivers.playback import Playback


def test_it_leads_in_interpolates_leaves_gaps_silent_and_loops():
    rows = [(10.0, 1), (10.1, math.nan), (10.2, 3), (14.0, 5)]
    playback = Playback([ImuSample("pelvis", time, (value, 0, 0)) for time, value in rows], lead_in_s=1.0)
    assert [playback.imu("pelvis", time)[0][0] for time in (0.5, 1.1, 5.1)] == pytest.approx([1, 2, 2])
    assert [playback.has("pelvis", time) for time in (0.5, 1.1, 3.0)] == [True, True, False]


def test_an_insole_gets_the_force_or_the_cells_that_it_lacks():
    playback = Playback([InsoleSample("left_insole", 0, cells=(2, 1)), InsoleSample("right_insole", 0, 600, (0.3, 0))])
    assert playback.insole("left_insole", 0, 2)[2] == pytest.approx([500, 250])
    heel, toe = playback.insole("right_insole", 0, 2)[2]
    assert (heel + toe, toe > 10 * heel) == (pytest.approx(600), True)
