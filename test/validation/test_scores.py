import numpy as np
import pytest
from pytest import approx
from tracks import KNEE, reference, track

from gait_estimation.validation.gait import cycles_of, describe_gait
from gait_estimation.validation.scores import score_angle, score_events, score_phase, score_speed
from gait_estimation.validation.series import Series


def knee_row(estimates, truth=None):
    truth = truth or reference()
    return score_angle(estimates, truth, KNEE, truth.cycles["right"])


def test_an_offset_and_a_ripple_are_told_apart():
    row = knee_row(track(error=lambda time: 3 + 4 * np.sqrt(2) * np.sin(2 * np.pi * 7 * time)))
    expected = {"bias_deg": 3, "centred_rmse_deg": 4, "precision_deg": 4, "rmse_deg": 5, "valid_pct": 100}
    expected |= {"lower_limit_deg": 3 - 1.96 * 4, "upper_limit_deg": 3 + 1.96 * 4, "stated_sd_deg": 2}
    assert {key: row[key] for key in expected} == approx(expected, abs=0.01)
    assert row["r"] == approx(row["reference_sd_deg"] / np.hypot(row["reference_sd_deg"], 4), abs=0.002)
    assert row["range_deg"] > row["reference_range_deg"] + 4


def test_drift_is_in_degrees_a_minute_on_any_clock():
    estimates = track(error=lambda time: time / 30)
    estimates.time += 1.7e9
    assert knee_row(estimates, reference().shifted(1.7e9))["drift_deg_per_min"] == approx(2, abs=0.01)


def test_what_is_not_valid_lowers_the_share_and_is_no_error():
    row = knee_row(track(error=lambda time: np.where((time < 15) & (abs(time - 2) > 0.2), np.nan, 0)))
    assert (row["valid_pct"], row["rmse_deg"], row["settle_s"]) == approx((80, 0, 15), abs=0.02)


def test_holes_in_the_reference_cost_the_estimate_nothing():
    truth = reference()
    truth.angles[KNEE].values[1000:2000] = np.nan
    assert knee_row(track(), truth)["valid_pct"] == 100


@pytest.mark.parametrize("step", [0.01, 0.1])
def test_nothing_is_interpolated_across_a_gap(step):
    time = np.append(np.arange(0, 2, step), np.arange(3, 4, step))
    values = Series(time, time).at(np.array([-1, 1.234, 2.5, 5]))
    assert values == approx([np.nan, 1.234, np.nan, np.nan], nan_ok=True)


def test_late_missed_and_extra_events():
    estimates, cycles = track(late_s=0.03), {"right": reference().cycles["right"][:20]}
    found = estimates.events["right", "heel_strike"]
    found = np.insert(np.delete(found, [10, 11], axis=0), 13, found[14] + 0.5, axis=0)
    estimates.events["right", "heel_strike"] = found
    strike, lift = score_events(estimates, cycles)
    assert (strike["found_pct"], strike["extra_pct"], lift["found_pct"], lift["extra_pct"]) == (90, 5, 100, 0)
    assert (strike["bias_ms"], strike["scatter_ms"], strike["delay_ms"]) == approx((30, 0, 80), abs=0.1)


def test_the_phase_error_wraps():
    (row,) = score_phase(track(even=True, late_s=0.03), reference(even=True).cycles)
    assert (row["rmse_pct"], row["bias_pct"], row["valid_pct"]) == approx((3, -3, 100), abs=0.01)


def test_a_window_without_strides_is_not_valid():
    (row,) = score_speed(track(), np.array([[10, 20, 1.1], [20, 30, 1.1], [30, 40, 1.1], [54, 80, 1.1]]))
    assert (row["valid_pct"], row["bias_m_per_s"], row["rmse_m_per_s"]) == approx((75, 0.1, 0.1))


def test_the_gait_of_unequal_legs_and_a_missed_step():
    estimates = track(even=True)
    strikes = estimates.events["right", "heel_strike"]
    estimates.events["left", "heel_strike"] = np.delete(strikes, 20, axis=0) + 0.5
    estimates.events["left", "toe_off"] = strikes + 0.5 + 0.4
    rows = {row["what"]: row for row in describe_gait(estimates, cycles_of(estimates, 0, 60), 0, 60)}
    cadence, stance = rows["cadence_steps_per_min"], rows["stance_pct"]
    assert (cadence["left"], cadence["right"], cadence["right_strides"] - cadence["left_strides"]) == approx(
        (120, 120, 2)
    )
    assert (stance["left"], stance["right"], stance["symmetry_pct"]) == approx((40, 60, -40))
    assert rows["stride_length_m"]["right"] == approx(1.2)
    assert "symmetry_pct" not in rows["stride_length_m"]
