"""The CPU time of simulating 15 minutes of walking with seven IMUs at 100 Hz."""

import time

from gait_estimation.simulation import simulate

start = time.process_time()
simulation = simulate("walk 900")
count = sum(len(chunk.time) for chunk in simulation.chunks())
spent = time.process_time() - start
print(f"{count} frames in {spent:.1f} s of CPU time: {simulation.duration / spent:.0f} times as fast as the walk")
