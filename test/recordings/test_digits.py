import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gait_estimation.recordings.digits import csv_lines


def test_carries_signs_and_blanks():
    table = np.array([[1700000000.123456, -9.99996, np.nan], [0.0, -0.00001, -np.inf]])
    assert csv_lines(table, [6, 4, 3]) == "1700000000.123456,-10.0000,\n0.000000,0.0000,\n"


@given(st.floats(-9e14, 9e14), st.integers(1, 6))
def test_a_number_comes_back_to_its_last_decimal(value, decimals):
    text = csv_lines(np.array([[value]]), [decimals])
    assert len(text.strip().partition(".")[2]) == decimals
    assert abs(float(text) - value) <= 0.5 * 10**-decimals + 2 * np.spacing(abs(value))
