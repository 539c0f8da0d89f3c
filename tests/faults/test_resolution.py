"""GABLS1 on ever finer grids, where some published closures zigzag."""

import numpy as np

import scm
from scm.testing import PROPERTIES
from scm.testing.numerics import zigzag_faces
from scm.testing.standard import FINE, STABLE

CELLS = (64, 128, 400)
CLOSE = 0.15  # m/s and K; turbulence changes the wind by 8 m/s and theta by 3 K


def test_gabls1_converges(scheme):
    # A first-order K from the old gradients needs a step that shrinks with the square of the cell.
    step = 0.25 if "asymptotic_length" in scheme.parameters() else 5.0
    results = [scm.run("gabls1", scheme, {"grid.cells": cells, "time.step": step}) for cells in CELLS]
    z, converged = results[0].output.z, []
    for name in ("u", "v", "theta"):
        coarse, middle, fine = (result.table[name].at(z) for result in results)
        far, near = (np.sqrt(np.mean((other - fine) ** 2)) for other in (coarse, middle))
        converged.append(near < min(max(far, 0.5 * CLOSE), CLOSE))
    # A scheme that does not converge must say so, and `scm check` must see it.
    findings = PROPERTIES["grid-convergence"].examine(scheme, STABLE)
    assert all(converged) == (not findings)
    assert all("Known quirk" in finding.excuse for finding in findings)


def test_a_zigzag_in_gabls1_is_reported(scheme):
    last = [scm.run("gabls1", scheme, {"grid.cells": cells}).output.history["km"][-1] for cells in CELLS]
    if any(zigzag_faces(km).size for km in last):
        findings = [
            found for column in (STABLE, FINE) for found in PROPERTIES["zigzag"].examine(scheme, column)
        ]
        assert findings
        assert all(finding.excuse for finding in findings)


def test_the_detector_tells_a_zigzag_from_a_peak_or_a_step():
    z = np.linspace(0.0, 1.0, 41)
    smooth = z * (1.0 - z) ** 2
    assert not zigzag_faces(smooth).size
    assert not zigzag_faces(np.where(z == 0.5, 3.0, 1.0) * smooth).size
    assert not zigzag_faces(np.where(z < 0.5, smooth, 0.0)).size
    smooth[10:20:2] *= 0.5
    assert set(range(10, 19)) <= set(zigzag_faces(smooth)) <= set(range(9, 20))
