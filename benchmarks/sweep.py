"""Measure `scm sweep` as a user runs it: python benchmarks/sweep.py [speed] [memory]

speed   The sweep's overhead, runs a second on one core, and two workers against one. Use an idle machine.
memory  The largest process, from 1,000 to 100,000 very short runs.

Linux and macOS only, as it asks the system what each command used.
"""

import argparse
import csv
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

CASE = "tc-v35"
KEY, RANGE = "scheme.alpha1", "0.08:0.3"
SHORT = ("--scheme", "louis", "--set", "time.step=400", "--vary", "scheme.asymptotic_length")
# The same runs with no sweep round them: nothing but the integration and the score is timed.
BARE_LOOP = """
import sys, time
from scm.result.run import execute, resolve
case, scheme = resolve(sys.argv[1], "mynn3-revised")
execute(case, scheme, history=False)
schemes = [scheme.with_values({"alpha1": float(value)}) for value in sys.stdin.read().split()]
wall, cpu = time.perf_counter(), time.process_time()
for each in schemes:
    execute(case, each, history=False).score
print(time.perf_counter() - wall, time.process_time() - cpu)
"""


class Used(NamedTuple):
    wall: float  # s, from the command's start to its end, figures included
    cpu: float  # s, of all its processes
    megabytes: float  # of its largest process


def sweep(folder: Path, *options: object) -> Used:
    command = [sys.executable, "-m", "scm", "sweep", "--case", CASE, "--out", folder, *options]
    start = time.perf_counter()
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(list(map(str, command)), stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            sys.exit(log.read())
    unit = 1e-6 if sys.platform == "darwin" else 1024e-6
    return Used(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit)


def speed(folder: Path, runs: int) -> None:
    sweep(folder / "warm", "--vary", f"{KEY}={RANGE}:2")
    fixed = sweep(folder / "tiny", "--vary", f"{KEY}={RANGE}:2")
    one, two = (sweep(folder / str(n), "--vary", f"{KEY}={RANGE}:{runs}", "--workers", n) for n in (1, 2))
    with (folder / "1" / "results.csv").open() as file:
        values = " ".join(row[KEY] for row in csv.DictReader(file))
    bare = subprocess.check_output([sys.executable, "-c", BARE_LOOP, CASE], input=values, text=True)
    wall, cpu = map(float, bare.split())
    print(f"{runs:,} runs of mynn3-revised on {CASE}; whole commands, with their start and their figures")
    print(f"{'':24}{'wall s':>8}{'CPU s':>8}{'runs/s':>8}")
    for name, used in (("bare loop", (wall, cpu)), ("sweep, 1 worker", one), ("sweep, 2 workers", two)):
        print(f"{name:24}{used[0]:8.1f}{used[1]:8.1f}{runs / used[0]:8.1f}")
    print(f"overhead: {one.wall / wall - 1:.1%} of wall time, {one.cpu / cpu - 1:.1%} of CPU time")
    print(f"of that, {fixed.cpu:.1f} s ({fixed.cpu / cpu:.1%}) is the same for any number of runs")
    print(f"two workers against one: {one.wall / two.wall:.2f} times")


def memory(folder: Path, sizes: list[int]) -> None:
    print(f"Sobol samples of louis on {CASE} in 54 steps, with kept profiles")
    print(f"{'runs':>8}{'largest process, MB':>22}{'CPU s':>8}")
    for runs in sizes:
        used = sweep(folder / f"memory-{runs}", *SHORT, "--samples", runs, "--keep-profiles")
        print(f"{runs:8,}{used.megabytes:22.0f}{used.cpu:8.1f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="speed|memory", help="default: both")
    parser.add_argument("--runs", type=int, default=3000, help="for speed")
    parser.add_argument("--sizes", type=int, nargs="+", default=[1000, 10_000, 100_000], help="for memory")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - {"speed", "memory"}:
        parser.error(f"there is no part called {unknown.pop()}")
    with tempfile.TemporaryDirectory() as folder:
        if "speed" in arguments.parts or not arguments.parts:
            speed(Path(folder), arguments.runs)
        if "memory" in arguments.parts or not arguments.parts:
            memory(Path(folder), arguments.sizes)


if __name__ == "__main__":
    main()
