"""The time and memory of the default storm, against their targets: `python benchmarks/section.py`.

Needs Linux or macOS. The targets are in elapsed time on two cores, so the machine must be otherwise idle.
Each figure is for the whole command with its files and figures, once everything is compiled.
"""

import argparse
import tempfile
import time

from speed import command_cost

TARGET_SECONDS = {"louis": 20.0, "mynn3-revised": 60.0}
TARGET_MEGABYTES = 500.0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", type=int, nargs="+", default=[2, 1], help="default: 2 1")
    counts = parser.parse_args().threads
    print(f"{'scheme':<16}{'threads':>8}{'elapsed s':>11}{'CPU s':>8}{'peak MB':>9}")
    for scheme, target in TARGET_SECONDS.items():
        command_cost(["section", "--scheme", scheme, "--set", "time.duration=10"])  # compiles
        for threads in counts:
            with tempfile.TemporaryDirectory() as scratch:
                start = time.perf_counter()
                cpu, peak = command_cost(
                    ["section", "--scheme", scheme, f"--threads={threads}", "--out", scratch]
                )
                elapsed = time.perf_counter() - start
            met = "met" if elapsed < target and peak < TARGET_MEGABYTES else "MISSED"
            verdict = f"  target {target:g} s and {TARGET_MEGABYTES:g} MB: {met}" if threads == 2 else ""
            print(f"{scheme:<16}{threads:>8}{elapsed:>11.1f}{cpu:>8.1f}{peak:>9.0f}{verdict}", flush=True)


if __name__ == "__main__":
    main()
