"""What the output reports is what was applied."""

import numpy as np
import pytest

import scm
from scm.column.output import FLUXES, NON_GRADIENT_PARTS, TKE_BUDGET
from scm.scheme.registry import presets
from support.cases import VORTEX, small_case, table

ASCENT = {
    "forcing": VORTEX | {"vertical_velocity": "w"},
    "tables": {"w": table([0, 1000, 2000], w=[0, 0.2, 0.1])},
    "sponge": {"bottom": 1500.0, "time_scale": 300.0},
}
HEATED_LAND = {
    "forcing": {"kind": "geostrophic", "u": 5.0, "v": 1.0, "coriolis": 1e-4},
    "surface": {"kind": "land", "roughness": 0.1, "heat_flux": 0.2, "moisture_flux": 1e-4},
}
CASES = {
    "nudged ascent": small_case(mode="nudged", **ASCENT),
    "free convection": small_case(mode="free", **HEATED_LAND),
}


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
@pytest.mark.parametrize("scheme", presets())
def test_every_budget_closes_to_rounding_at_every_level(case, scheme):
    result = scm.run(case, scheme)
    means = result.means
    mass = means["density"] * np.diff(result.output.z_face)
    for name, flux in FLUXES.items():
        turbulence = -np.diff(means["density_face"] * means[flux]) / mass
        sources = means[f"{name}_source"] + (means["dissipative_heating"] if name == "theta" else 0)
        residual = means[f"{name}_tendency"] - turbulence - means[f"{name}_forcing"] - sources
        assert np.abs(residual).max() < 1e-9 * np.abs(turbulence).max(), name
        assert means[flux][-1] == 0
    if "tke" in means:
        residual = means["tke_tendency"] - sum(means[term] for term in TKE_BUDGET)
        assert np.abs(residual).max() < 1e-11 * np.abs(means["tke_dissipation"]).max()
        assert means["tke_advection"].any() == (case.settings.forcing.vertical_velocity is not None)


def test_the_column_gains_the_heat_that_the_surface_gives():
    result = scm.run(CASES["free convection"], "louis")
    means = result.means
    gain = np.sum(means["density"] * np.diff(result.output.z_face) * means["theta_tendency"])
    assert gain == pytest.approx(0.2 * means["density"][0], rel=1e-10)


def test_the_downgradient_part_is_the_diffusivity_times_the_gradient():
    series = scm.run(CASES["free convection"], "edmf-tke").output
    history = series.history
    gradient = np.diff(history["u"]) / np.diff(series.z)
    assert history["uw_updraft"].any()
    np.testing.assert_allclose(
        history["uw_downgradient"][:, 1:-1], -history["km"][:, 1:-1] * gradient, atol=1e-12
    )
    parts = sum(history[f"uw_{part}"] for part in ("downgradient", *NON_GRADIENT_PARTS))
    np.testing.assert_allclose(parts, history["uw"], atol=1e-15)


@pytest.mark.parametrize("scheme", presets())
def test_fixed_thermodynamics_stay_fixed_bit_for_bit(scheme):
    case = small_case(**ASCENT)
    output = scm.run(case, scheme).output
    for name in ("theta", "qv"):
        initial = case.sounding[name].at(output.z)
        assert (output.history[name] == initial).all()
        assert (output.means[name] == initial).all()


def test_the_window_mean_is_over_the_states_after_its_steps():
    time = {"duration": 1000.0, "step": 10.0, "average": [200.0, 700.0]}
    output = scm.run(small_case(time=time), "louis").output
    inside = (output.times > 200) & (output.times <= 700)
    assert inside.sum() == 50
    np.testing.assert_allclose(output.means["u"], output.history["u"][inside].mean(axis=0), atol=1e-13)


def test_the_history_does_not_grow_with_the_steps():
    short, long = (
        scm.run(small_case(duration=duration), "constant-k").output for duration in (1200.0, 1.2e6)
    )
    assert short.history["u"].shape == long.history["u"].shape
    assert long.times[-1] == 1.2e6
