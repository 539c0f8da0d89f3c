"""With the JIT off the same code runs as Python, where every index is checked."""

import json
import os
import subprocess
import sys

import numpy as np

import scm

SHORT = {"time.duration": 60, "time.average": [30, 60]}
RUNS = [
    ("tc-v18", "louis", SHORT),
    ("gabls1", "mynn25", SHORT),
    ("cbl-shear", "mynn3", SHORT),
    ("cbl-shear", "edmf-tke", SHORT),
    ("tc-v18", "edmf-tke-tc", SHORT | {"thermodynamics.mode": "nudged"}),
    ("eyewall", "mynn3-revised", SHORT),
    ("eyewall", "edmf-tke-hafs", SHORT),
]
NAMES = ("u", "v", "theta", "km")
SCRIPT = f"""
import json, sys, scm
print(json.dumps([[scm.run(*run).means[name].tolist() for name in {NAMES}] for run in {RUNS}]))
assert "numba" not in sys.modules
"""


def test_python_and_machine_code_agree():
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    finished = subprocess.run([sys.executable, "-c", SCRIPT], env=environment, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr
    for run, interpreted in zip(RUNS, json.loads(finished.stdout), strict=True):
        means = scm.run(*run).means
        for name, values in zip(NAMES, interpreted, strict=True):
            np.testing.assert_allclose(means[name], values, rtol=1e-7, atol=1e-9, err_msg=f"{run} {name}")
