"""Columns in which other codes have lost momentum, heat or water, or misreported their fluxes."""

import numpy as np
import pytest

from scm.testing import PROPERTIES, simulate
from scm.testing.standard import DEPTH_COLUMNS, STANDARD_COLUMNS
from support.faults import HEATED, assert_sound, conservative, has_plumes, run_case, totals, with_plumes


def without_drag(scenario):
    """A warm sea that heats the air and does not slow it."""
    warm = {"surface.exchange_coefficient": 0.005, "surface.temperature": 306.0}
    return scenario.but(surface="slip", top=4500.0, depth=2000.0).case().with_overrides(warm)


def test_momentum_holds_without_drag_in_a_deep_column(scheme):
    run = run_case(conservative(with_plumes(scheme)), without_drag(HEATED.but(slowing=0.5, inflow=0.3)))
    assert run.model.column.density[-1] < 0.7 * run.model.column.density[0]
    assert run["vw_updraft"].any() == has_plumes(scheme)
    for name in ("u", "v"):
        assert np.abs(run[name][-1] - run[name][0]).max() > 0.01
        np.testing.assert_allclose(totals(run, name), totals(run, name)[0], rtol=1.0e-12)


def test_a_uniform_wind_stays_uniform_under_plumes(scheme):
    run = run_case(with_plumes(scheme), without_drag(HEATED))
    assert run["updraft_mass_flux"].any() == has_plumes(scheme)
    np.testing.assert_allclose(run["v"], HEATED.wind, rtol=1.0e-12)


def test_vapour_that_ends_at_a_face(scheme):
    stretched = HEATED.but(stretch=8.0, theta=305.0, steps=120)

    def moisten(model):
        model.column.qv = np.where(model.column.z < 300.0, 0.015, 0.0)

    for variant in (with_plumes(scheme), conservative(with_plumes(scheme))):
        run = run_case(variant, stretched.case(), moisten)
        assert run["qv"].min() >= 0.0
    assert run["updraft_mass_flux"].any() == has_plumes(scheme)
    assert np.count_nonzero(run["qv"][-1]) > np.count_nonzero(run["qv"][0])
    np.testing.assert_allclose(totals(run, "qv"), totals(run, "qv")[0], rtol=1.0e-12)


@pytest.mark.parametrize("column", STANDARD_COLUMNS, ids=lambda column: column.name)
def test_the_reported_terms_are_the_applied_ones(scheme, column):
    assert not PROPERTIES["budget"].examine(scheme, column.but(steps=200, fixed=False))


@pytest.mark.parametrize("scenario", DEPTH_COLUMNS, ids=lambda column: column.name)
def test_heat_and_height_at_the_limits_of_the_grid(scheme, scenario):
    assert_sound(scheme, scenario)
    run = simulate(conservative(scheme), scenario)
    column = run.model.column
    heating = column.dt * totals(run, "dissipative_heating")[1:].sum()
    supplied = column.density_face[0] * scenario.heat_flux * scenario.steps * scenario.step
    assert np.diff(totals(run, "theta")[[0, -1]])[0] - heating == pytest.approx(supplied, rel=1.0e-8)
    # A scheme that names this column in a quirk must have the fault, and any other must not.
    findings = PROPERTIES["pbl-height"].examine(scheme, scenario)
    assert bool(findings) == (f"pbl-height:{scenario.name}" in scheme.quirks())
