"""Calm air and vanishing fluxes, where other codes have divided by zero or failed to converge."""

import numpy as np
import pytest

from scm.physics.surface import MAX_ZETA
from scm.testing import PROPERTIES, Scenario, simulate
from scm.testing.standard import NEUTRAL
from support.faults import HEATED, assert_sound, has_plumes

CALM = Scenario(cells=40, steps=360, wind=0.0, depth=200.0, upper_lapse=0.005, surface="flux")


def test_no_wind_and_no_flux(scheme):
    assert_sound(scheme, CALM)
    run = simulate(scheme, CALM)
    assert not run["u"].any()
    assert not run["v"].any()


def test_a_convective_layer_grows_without_wind(scheme):
    heated = CALM.but(heat_flux=0.1)
    assert_sound(scheme, heated)
    run = simulate(scheme, heated)
    warmed = (run["theta"] - run["theta"][0] > 0.1).sum(axis=1)
    assert warmed[-1] > warmed[120]
    # 360 K m of heat in the lowest cell alone would warm it by 7 K.
    assert run.model.column.z_face[warmed[-1]] >= CALM.depth + 100.0
    assert run["theta"][-1, 0] - run["theta"][0, 0] < 3.0


@pytest.mark.parametrize("wind", [0.0, 10.0])
def test_fluxes_of_zero_and_next_to_zero_agree(scheme, wind):
    def difference(flux, name):
        zero, other = (simulate(scheme, NEUTRAL.but(wind=wind, heat_flux=each)) for each in (0.0, flux))
        return np.abs(other[name] - zero[name]).max()

    for flux in (1.0e-12, -1.0e-12):
        assert difference(flux, "v") < 0.05  # half a percent of the wind
        assert difference(flux, "theta") < 0.01
    # What is left is either a named jump (EDMF-TKE's), or vanishes with the flux: MYNN's as its sixth root.
    jumps = "continuity:heating" in scheme.quirks()
    assert bool(PROPERTIES["continuity"].examine(scheme, NEUTRAL)) == jumps
    assert jumps or difference(1.0e-60, "v") < 1.0e-6


def test_a_very_stable_surface_layer_at_a_low_first_level(scheme):
    night = CALM.but(cells=50, top=170.0, steps=60, wind=0.1, surface="land", contrast=-10.0)
    assert_sound(scheme, night)
    run = simulate(scheme, night)
    assert run.model.column.z[0] == pytest.approx(1.7)
    assert (run["zeta"] == MAX_ZETA).all()  # there is no root, and it goes to its limit every time
    assert (run["heat_flux"] < 0.0).all()
    assert run["heat_flux"].min() > -1.0e-4
    assert run["friction_velocity"].max() < 1.0e-3


def test_cooling_imposed_in_a_calm_makes_no_turbulence(scheme):
    cooled = CALM.but(wind=0.1, heat_flux=-0.05)
    assert_sound(scheme, cooled)
    run = simulate(scheme, cooled)
    assert np.hypot(run["uw"], run["vw"]).max() < 1.0e-3
    assert run.values.get("tke", np.zeros(1))[-1].max() <= np.nextafter(0.2, 1.0)  # EDMF-TKE's floor


@pytest.mark.parametrize("flux", [0.0, -0.02])
def test_no_mass_flux_without_heating(scheme, flux):
    unheated = HEATED.but(heat_flux=flux, surface_excess=0.0)
    assert_sound(scheme, unheated)
    assert not simulate(scheme, unheated)["updraft_mass_flux"].any()


def test_no_mass_flux_where_the_taper_is_zero(scheme):
    gale = HEATED.but(wind=48.0, steps=10, roughness=1.0e-4, heat_flux=1.0, surface_excess=2.0)
    if not has_plumes(scheme):
        assert not simulate(scheme, gale)["updraft_mass_flux"].any()
        return
    untapered = gale.but(parameters={"wind_taper": False, "zeta_threshold": 0.0, "zeta_height": 200.0})
    tapered = untapered.parameters | {"wind_taper": True, "wind_taper_end": 35.0}
    assert simulate(scheme.with_values(untapered.parameters), gale)["updraft_mass_flux"].any()
    assert_sound(scheme, gale.but(parameters=tapered))
    run = simulate(scheme.with_values(tapered), gale)
    assert run["wind_10m"].min() >= 35.0
    assert not run["updraft_mass_flux"].any()
    assert not run["vw_updraft"].any()
