"""The speed of a run, against its targets: `python benchmarks/speed.py`. Needs Linux or macOS.

Each figure is CPU time, the least of several runs. `--steps` measures the column steps alone.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import yardstick

import scm

FREE = {"thermodynamics.mode": "free"}
STEPS: list[tuple[str, str, dict[str, Any], float | None]] = [
    ("mynn3-revised", "tc-v35", {}, 11),
    ("edmf-tke-wind", "tc-v35", {}, 11),
    ("mynn3-revised", "tc-v18", FREE, 31),
    ("edmf-tke-wind", "tc-v18", FREE, None),
    ("constant-k", "tc-v35", {}, None),
]
COMPARISON = "run tc-v25 --scheme mynn3 --scheme mynn3-revised --out"


class Figure(NamedTuple):
    what: str
    value: float
    unit: str
    target: float | None = None


def run_seconds(case: str, scheme: str, overrides: dict[str, Any], repeats: int = 15) -> tuple[float, int]:
    """The time of a whole `scm.run`, set-up and output included, and its number of steps."""
    steps = scm.run(case, scheme, overrides).case.settings.time.steps
    times = []
    for _ in range(repeats):
        start = time.process_time()
        scm.run(case, scheme, overrides)
        times.append(time.process_time() - start)
    return min(times), steps


def step_figures() -> Iterator[Figure]:
    """The case as it stands, less the same run cut to one step, which is the set-up."""
    unit = yardstick.microseconds()
    yield Figure("a yardstick", unit, "us")
    for scheme, case, overrides, target in STEPS:
        whole, steps = run_seconds(case, scheme, overrides)
        set_up, _ = run_seconds(case, scheme, overrides | {"time.duration": 10, "time.average": [0, 10]})
        what = f"{scheme} on {case}{', free' if overrides else ''}"
        yield Figure(f"a step of {what}", (whole - set_up) / (steps - 1) * 1e6 / unit, "yardsticks", target)
        yield Figure("  the whole scm.run", whole * 1e3, "ms")


def scaling_figures() -> Iterator[Figure]:
    for scheme in ("mynn3-revised", "edmf-tke-wind"):
        base = run_seconds("tc-v35", scheme, {"grid.cells": 77})[0]
        for what, overrides in (
            ("levels", {"grid.cells": 770}),
            ("steps", {"grid.cells": 77, "time.step": 1}),
        ):
            ratio = run_seconds("tc-v35", scheme, overrides, repeats=5)[0] / base
            yield Figure(f"ten times the {what}, {scheme}", ratio, "times", 12)


def command_cost(arguments: list[str], **environment: str) -> tuple[float, float]:
    """The CPU seconds and the peak megabytes of one `scm` command."""
    # A child's peak memory starts from its parent's, so a small process stands between.
    script = (
        "import resource, subprocess, sys\n"
        "subprocess.run(sys.argv[1:], check=True, capture_output=True)\n"
        "usage = resource.getrusage(resource.RUSAGE_CHILDREN)\n"
        "print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss)"
    )
    command = [sys.executable, "-c", script, sys.executable, "-m", "scm", *arguments]
    seconds, peak = map(float, subprocess.check_output(command, env=os.environ | environment).split())
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def command_figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as scratch:
        for line, target in (("--help", 0.4), ("list", 0.4), ("run tc-v35 --json", 1.5), (COMPARISON, 3.0)):
            arguments = line.split() + [scratch] * line.endswith("--out")
            seconds, peak = min(command_cost(arguments) for _ in range(5))
            yield Figure(f"scm {line}", seconds, "s", target)
            if line.startswith("run"):
                yield Figure("  its peak memory", peak, "MB", 400)
        yield Figure(
            "the first run, compiling", command_cost(["run", "tc-v35"], SCM_CACHE_DIR=scratch)[0], "s", 40
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", action="store_true", help="measure the column steps alone")
    parts = [step_figures] if parser.parse_args().steps else [step_figures, scaling_figures, command_figures]
    for what, value, unit, target in (figure for part in parts for figure in part()):
        verdict = "" if target is None else f"target {target:g}: {'met' if value <= target else 'MISSED'}"
        print(f"{what:<64}{value:>8.2f} {unit:<11}{verdict}".rstrip(), flush=True)


if __name__ == "__main__":
    main()
