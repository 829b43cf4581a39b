"""Time and memory of `gait estimate` on long recordings of seven IMUs at 200 Hz, with reading and writing.

    python benchmarks/long_recording.py                       6 and 60 minutes, as a table and as a bag
    python benchmarks/long_recording.py --minutes 1 3         a short try

The recordings are one minute of the simulated wearer, repeated. An hour needs 1 GB of free disk.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

RATE_HZ = 200
MINUTE = "stand 2, walk 56 speed=1.2, stand 2"
MAX_MEGABYTES = 500
MIN_TIMES_REAL = 30


class Cost(NamedTuple):
    cpu_s: float
    wall_s: float
    megabytes: float


def write_recording(path: Path, minutes: int) -> None:
    from gait_estimation.recordings import BagWriter, TableWriter
    from gait_estimation.simulation import simulate

    wearer = simulate(MINUTE, rate_hz=RATE_HZ)
    samples = [sample for sample in wearer.samples() if sample.time < 60 - 0.5 / RATE_HZ]
    with (TableWriter if path.suffix else BagWriter)(path, wearer.rig) as writer:
        for minute in range(minutes):
            for sample in samples:
                writer.write(sample._replace(time=round(sample.time + 60 * minute, 6)))


def measured(*arguments: object) -> Cost:
    start = time.monotonic()
    process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(map(str, arguments))} failed.")
    return Cost(usage.ru_utime + usage.ru_stime, time.monotonic() - start, usage.ru_maxrss / 1024)


def estimate(folder: Path, name: str, minutes: int) -> Cost:
    path = folder / f"{minutes}-{name}"
    if not path.exists():
        # In a process of its own, because a child's peak memory starts from its parent's.
        measured(__file__, "--write", path, "--minutes", minutes)
    return measured("-m", "gait_estimation", "estimate", path, "--out", folder / "out")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--minutes", type=int, nargs="+", default=[6, 60])
    parser.add_argument("--kinds", nargs="+", choices=["table", "bag"], default=["table", "bag"])
    parser.add_argument("--write", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.write:
        return write_recording(options.write, options.minutes[0])
    print(f"Aims for an hour: under {MAX_MEGABYTES} MB, and at least {MIN_TIMES_REAL} times real time.\n")
    print(
        "| Recording | Minutes | CPU, s | Wall, s | CPU for each minute, s | Times real time (CPU) | Peak memory, MB |"
    )
    print("|---|---|---|---|---|---|---|")
    for kind in options.kinds:
        with tempfile.TemporaryDirectory() as scratch:
            name = "walk.csv" if kind == "table" else "walk"
            estimate(Path(scratch), name, 1)  # fills the cache of compiled code
            for minutes in options.minutes:
                cpu_s, wall_s, megabytes = estimate(Path(scratch), name, minutes)
                print(
                    f"| {kind} | {minutes} | {cpu_s:.1f} | {wall_s:.1f} | {cpu_s / minutes:.2f} "
                    f"| {60 * minutes / cpu_s:.1f} | {megabytes:.0f} |",
                    flush=True,
                )
    return None


if __name__ == "__main__":
    main()
