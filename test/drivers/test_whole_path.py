"""From a wearer through emulators of three makes, their drivers and the pipeline."""

import math

import numpy as np
import pytest
from emulated import IMUS, Bench

from gait_estimation.body.estimates import VALID
from gait_estimation.body.rig import Rig
from gait_estimation.body.samples import ImuSample
from gait_estimation.body.segments import ANGLE_INDEX
from gait_estimation.pipeline import Pipeline
from gait_estimation.recordings import open_recording
from gait_estimation.simulation import simulate

MAKES = {"right_thigh": "xsens", "right_shank": "mip", "right_foot": "witmotion"}
FLEXIONS = [ANGLE_INDEX["right_knee_flexion"], ANGLE_INDEX["right_ankle_dorsiflexion"]]
LEAD_IN_S, WALK_S = 3.0, 12.0


def estimated(samples):
    rig = Rig.from_dict({"sensors": {name: {} for name in MAKES}, "timeout_s": 0.2})
    pipeline = Pipeline(rig, outputs=["angles"])
    frames = [estimates.angles for sample in samples for estimates in pipeline.push(sample)]
    angles = [np.where(frame.status == VALID, np.degrees(frame.angle), np.nan)[FLEXIONS] for frame in frames]
    return np.array([frame.time for frame in frames]), np.array(angles)


def differences_deg(samples, prepare=lambda bench: None, step_s=0.005):
    """Between the angles that come through the devices and the direct ones, where both are valid."""
    sensors = {name: IMUS[kind] for name, kind in MAKES.items()}
    with Bench(sensors, samples, step_s=step_s, lead_in_s=LEAD_IN_S) as bench:
        prepare(bench)
        received = [sample._replace(time=sample.time - LEAD_IN_S) for sample in bench.run(LEAD_IN_S + WALK_S - 0.1)]
    (time, angles), (direct_time, direct) = estimated(s for s in received if s.time > -0.005), estimated(samples)
    differences = angles - np.column_stack([np.interp(time, direct_time, column) for column in direct.T])
    assert np.isfinite(differences).mean() > 0.4
    return differences


def in_bursts_with_stalls(offset_s):
    def arrival(time):
        time = math.ceil((time + offset_s) / 0.016) * 0.016 - offset_s
        return time + max(0.1 - (time + offset_s) % 2, 0)

    return arrival


def test_a_real_recording_gives_the_angles_of_the_direct_estimate(shared):
    recorded = open_recording(shared / "recordings/pittsburgh-2/signals.csv.gz").samples()
    samples = [sample for sample in recorded if sample.sensor in MAKES and isinstance(sample, ImuSample)]
    samples = [sample._replace(time=sample.time - samples[0].time) for sample in samples[: int(300 * WALK_S)]]
    assert np.nanmax(np.abs(differences_deg(samples))) < 0.5


def test_bursts_and_stalls_leave_the_angles_alone():
    def prepare(bench):
        for index, wire in enumerate(bench.wires.values()):
            wire.arrival = in_bursts_with_stalls(0.501 * index)

    samples = list(simulate("stand 1, walk 12", sensors=MAKES).samples(0, WALK_S))
    assert np.sqrt(np.nanmean(differences_deg(samples, prepare, step_s=0.002) ** 2, axis=0)).max() < 0.5


def test_clocks_that_drift_wrap_and_restart_stay_aligned():
    kinds = {"pelvis": ("gx2", 0.01, 218.45), "trunk": ("xsens", -0.003, 2**32 / 1e4), "left_foot": ("mip", 1e-4, 15)}
    # The angular rate tells when each sample was taken.
    ramp = [ImuSample(name, time, (0, 0, 9.8), (time, 0, 0)) for time in np.arange(200) / 4 for name in kinds]
    with Bench({name: IMUS[kind] for name, (kind, _, _) in kinds.items()}, ramp, step_s=0.016) as bench:
        for name, (_, drift, wrap_s) in kinds.items():
            bench.emulators[name].drift = drift
            bench.emulators[name].power_on(0.0, clock=wrap_s - 15)
        samples = bench.run(10.0)
        bench.restart("left_foot")
        samples += bench.run(15.0)
        assert [driver.status()[0].reconnects for driver in bench.drivers.values()] == [0, 0, 1]
    for name in kinds:
        stamps, taken = np.array([(sample.time, sample.gyr[0]) for sample in samples if sample.sensor == name]).T
        assert np.all(np.diff(stamps) > 0)
        assert stamps[taken > 1] == pytest.approx(taken[taken > 1], abs=0.01)
        assert stamps[-1000:] == pytest.approx(taken[-1000:], abs=0.0025)  # bursts place a sample within 2 ms
