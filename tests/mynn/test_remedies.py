"""Our options against the zigzag, and for plumes under weak heating."""

import numpy as np
import pytest

import scm
from scm_schemes.mynn.constants import derive_closure
from scm_schemes.mynn.level25 import solve_closure
from scm_schemes.mynn.quasi_equilibrium import equilibrium_shear, free_convection_limit
from support.cases import weak_convection

LES_DEPTH = 1220.0  # m: of the lowest heat flux in the fourth hour of the DALES team's cblweak


@pytest.mark.parametrize(("b1", "prandtl"), [(24.0, 0.74), (14.0, 0.5), (26.0, 2.0)])
def test_at_the_equilibrium_shear_production_balances_dissipation(b1, prandtl):
    closure = derive_closure(b1, prandtl)
    limit = free_convection_limit(closure)
    assert equilibrium_shear(closure, limit) == pytest.approx(0.0, abs=1e-12)
    for gh in np.linspace(-1.0, 0.99 * limit, 30):
        gm = equilibrium_shear(closure, gh)
        sm, sh = solve_closure(closure, gm, gh)
        assert min(gm, sm, sh) > 0 and b1 * (sm * gm + sh * gh) == pytest.approx(1.0)


def teeth(result):
    """What Km falls and rises beyond its one peak, over that peak."""
    km = result.means["km"][1:-1]
    return (np.abs(np.diff(km)).sum() + km[0] + km[-1]) / (2 * km.max()) - 1


@pytest.mark.parametrize("case", ["tc-v18@2", "tc-v25@2", "gabls1"])
@pytest.mark.parametrize("scheme", ["mynn3", "mynn25-revised"])
def test_quasi_equilibrium_removes_the_zigzag_and_keeps_the_skill(case, scheme):
    published, cured = (scm.run(case, scheme, {"scheme.quasi_equilibrium": share}) for share in (0, 1))
    assert teeth(published) > 1 and teeth(cured) < 0.15
    assert any("zigzags" in note for note in published.notes)
    assert not any("zigzags" in note for note in cured.notes)
    assert cured.score < published.score + 0.01


def test_weak_heating_starts_plumes_only_with_the_trigger_at_the_surface():
    base, remedied = (
        scm.run(weak_convection(), "mynn3-revised", {"scheme.plume_trigger_depth": depth})
        for depth in (50, 0)
    )
    assert not base.means["updraft_active"] and base.diagnostics["pbl_height"] < 0.88 * LES_DEPTH
    assert remedied.means["updraft_active"] == 1
    assert remedied.diagnostics["pbl_height"] == pytest.approx(LES_DEPTH, rel=0.1)
