"""The assistance in a plain loop, without ROS: python assistance_loop.py RIG SECONDS"""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing

from assistance import MAX_AGE_S, Assistance

from gait_estimation import Pipeline, Status, load_rig
from gait_estimation.drivers import devices, open_driver

PERIOD_S = 0.005


def torques(rig_file: str) -> Iterator[float]:
    rig = load_rig(rig_file)
    pipeline, assistance = Pipeline(rig, outputs=["phase"]), Assistance()
    with ExitStack() as stack:
        drivers = [stack.enter_context(closing(open_driver(device, rig))) for device in devices(rig)]
        while True:
            samples = sorted((sample for driver in drivers for sample in driver.read(0.0)), key=lambda s: s.time)
            for estimates in (estimates for sample in samples for estimates in pipeline.push(sample)):
                # The pipeline knows no clock but the samples', so judging their age is up to us.
                age, right = time.time() - estimates.time, estimates.right_phase
                valid = right.status == Status.VALID and age < MAX_AGE_S
                assistance.hear(right.phase, right.rate, valid, time.monotonic() - age)
            yield assistance.torque(time.monotonic(), PERIOD_S)
            time.sleep(PERIOD_S)


if __name__ == "__main__":
    for step, torque in zip(range(round(float(sys.argv[2]) / PERIOD_S)), torques(sys.argv[1]), strict=False):
        if step % 10 == 0:  # in place of a motor
            print(f"{torque:4.1f} N m {'#' * round(8 * torque)}", flush=True)
