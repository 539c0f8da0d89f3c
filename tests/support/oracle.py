"""Read the numbers of the operational Fortran in tests/oracle."""

from pathlib import Path

import numpy as np
import pandas as pd

ORACLE = Path(__file__).parents[1] / "oracle"

# The whole runs of the Fortran: a hurricane case's grid and forcing on the analytic sounding.
WHOLE_RUN = {"thermodynamics.sounding": "target.csv", "time.duration": 21600, "time.average": [14400, 21600]}


def read_csv(name):
    return pd.read_csv(ORACLE / name, comment="#")


def read_snapshot(name):
    """One call of a scheme: its table, and the `name=value` pairs of its header lines by line."""
    header = {}
    for line in (ORACLE / name).read_text().splitlines():
        label, _, pairs = line.removeprefix("# ").partition(": ")
        if label in ("options", "surface", "results"):
            pairs = (pair.split("=") for pair in pairs.replace("=none", "=0").split())  # no zeta cut
            header[label] = {key: float(value) for key, value in pairs}
    return read_csv(name), header


def mismatch(ours, theirs, floor=1e-11):
    """The largest difference over the largest value. The floor is for columns of mere rounding noise."""
    ours, theirs = np.asarray(ours, dtype=float), np.asarray(theirs, dtype=float)
    assert ours.shape == theirs.shape
    return np.abs(ours - theirs).max() / max(np.abs(theirs).max(), floor)
