"""Sends a recording of the right leg through emulators of three makes in real time, and compares the angles.

python benchmarks/devices.py RECORDING
"""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np

from gait_estimation.body.estimates import VALID
from gait_estimation.body.rig import Rig
from gait_estimation.body.samples import ImuSample
from gait_estimation.body.segments import ANGLE_NAMES
from gait_estimation.drivers import open_driver
from gait_estimation.drivers.emulation import Emulation
from gait_estimation.pipeline import Pipeline
from gait_estimation.recordings import open_recording

MAKES = {"right_thigh": "xsens", "right_shank": "microstrain", "right_foot": "witmotion"}
RIG = Rig.from_dict({"sensors": {name: {"driver": make, "port": name} for name, make in MAKES.items()}})
LEAD_IN_S, MAX_S = 4.0, 30.0


def estimated(samples):
    """Times, and angles in degrees that are NaN where not valid."""
    pipeline = Pipeline(RIG, outputs=["angles"])
    frames = [estimates.angles for sample in samples for estimates in pipeline.push(sample)]
    angles = [np.where(frame.status == VALID, np.degrees(frame.angle), np.nan) for frame in frames]
    return np.array([frame.time for frame in frames]), np.array(angles)


def received(emulation, name):
    """One driver's samples, on the recording's time."""
    start, samples = emulation.started + LEAD_IN_S, []
    with closing(open_driver(name, emulation.rig)) as driver:
        while time.time() < start + emulation.playback.duration_s - 0.1:
            samples += driver.read(0.1)
        (status,) = driver.status()
    print(f"{MAKES[name]:12} {status.rate_hz:.1f} Hz, {status.lost} lost, {1e3 * status.delay_s:.1f} ms of delay")
    return [sample._replace(time=sample.time - start) for sample in samples if sample.time > start - 0.005]


def main(path):
    samples = [s for s in open_recording(path).samples() if isinstance(s, ImuSample) and s.sensor in MAKES]
    first = samples[0].time
    samples = [sample._replace(time=sample.time - first) for sample in samples if sample.time < first + MAX_S]
    with Emulation(RIG, samples, lead_in_s=LEAD_IN_S) as emulation, ThreadPoolExecutor(len(MAKES)) as pool:
        streams = list(pool.map(lambda name: received(emulation, name), MAKES))
    times, angles = estimated(sorted((sample for stream in streams for sample in stream), key=lambda s: s.time))
    direct_times, direct = estimated(samples)
    for name, column, direct_column in zip(ANGLE_NAMES, angles.T, direct.T, strict=True):
        difference = column - np.interp(times, direct_times, direct_column)
        if len(difference := difference[np.isfinite(difference)]):
            rms, most = np.sqrt(np.mean(difference**2)), np.abs(difference).max()
            print(f"{name:26} RMS {rms:.2f}°, at most {most:.2f}°, over {len(difference)} of {len(times)} frames")


if __name__ == "__main__":
    main(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__)
