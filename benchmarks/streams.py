"""CPU time of the synchroniser and of sensor health for a frame of seven IMUs, beside vqf in the same run."""

import time
from collections.abc import Callable
from copy import deepcopy

import numpy as np
from vqf import VQF

from gait_estimation.body.segments import SEGMENT_NAMES
from gait_estimation.simulation import simulate
from gait_estimation.streams.health import SensorHealth
from gait_estimation.streams.synchroniser import Synchroniser

SECONDS, RATE_HZ, REPEATS = 20, 100, 7


def main() -> None:
    simulation = simulate(f"walk {SECONDS}", rate_hz=RATE_HZ)
    rig, samples = simulation.rig, list(simulation.samples())
    staggered = [sample._replace(time=sample.time + 0.001 * SEGMENT_NAMES.index(sample.sensor)) for sample in samples]
    arrays = [(np.array(sample.gyr), np.array(sample.acc)) for sample in samples]
    synchroniser = Synchroniser(rig)
    frames = [deepcopy(frame) for sample in samples for frame in synchroniser.push(sample)]

    def vqf() -> None:
        peer = VQF(1 / RATE_HZ)
        for gyr, acc in arrays:
            peer.update(gyr, acc)
            peer.getQuat6D()

    def each(call: Callable, items: list) -> None:
        for item in items:
            call(item)

    cases = {
        "seven vqf updates": vqf,
        "synchroniser, equal stamps": lambda: each(Synchroniser(rig).push, samples),
        "synchroniser, six interpolated": lambda: each(Synchroniser(rig).push, staggered),
        "sensor health": lambda: each(SensorHealth(rig).step, frames),
    }
    best = dict.fromkeys(cases, float("inf"))
    for _ in range(REPEATS):
        for name, case in cases.items():
            start = time.process_time()
            case()
            best[name] = min(best[name], time.process_time() - start)
    for name, seconds in best.items():
        print(f"{name:32}{1e6 * seconds / len(frames):6.1f} µs{seconds / best['seven vqf updates']:6.1f} x")


if __name__ == "__main__":
    main()
