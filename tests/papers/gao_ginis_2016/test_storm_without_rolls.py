"""The paper's storm and closure. Its figures are our reading of its run without rolls (section 6)."""

import math

import numpy as np
import pytest

import scm
from scm.storm.column_case import write_column_case

PAPER = {"scheme.asymptotic_length": 30.0}


@pytest.fixture(scope="module")
def section():
    return scm.section(scheme="louis", overrides=PAPER)


def at(section, name, radius):
    return np.interp(radius, section.radius, section.diagnostics[name])


def test_the_default_storm_is_the_papers(section):
    assert np.diff(section.radius) == pytest.approx(np.full(99, 10e3))
    assert np.diff(section.output.z_face) == pytest.approx(np.full(100, 30.0))
    assert section.storm.wind.coriolis == pytest.approx(2 * 7.292e-5 * math.sin(math.radians(20)), rel=1e-3)
    assert (section.summary()["rmw"], section.summary()["max_gradient_wind"]) == pytest.approx((40e3, 39.0))


def test_the_inertial_period_at_the_maximum_wind_is_1_2_hours(section):
    frequency = math.sqrt(np.prod(section.storm.wind.couplings(np.array(40e3))))
    assert 2 * math.pi / frequency / 3600 == pytest.approx(1.2, abs=0.05)


def test_the_inflow_is_about_500_m_deep(section):
    assert section.at_rmw["inflow_depth"] == pytest.approx(500.0, rel=0.25)


def test_the_jet_is_near_400_m(section):
    assert section.at_rmw["jet_height"] == pytest.approx(400.0, rel=0.25)


def test_the_jet_is_supergradient_by_more_than_the_linear_model_allows(section):
    linear = section.summary()["linear_at_rmw"]["jet_speed"]
    assert section.interpolate(section.means["v"], 40e3).max() > 1.05 * linear > 1.05 * 39.0


def test_the_inflow_deepens_outward(section):
    assert np.all(np.diff(section.diagnostics["inflow_depth"][section.radius < 3 * 40e3]) > 0.0)


def test_air_rises_in_the_eyewall_and_sinks_far_out(section):
    assert 20e3 < section.summary()["peak_updraft"]["r"] <= 40e3
    assert np.all(section.means["w"][section.radius > 300e3, -1] < 0.0)


def test_the_top_is_in_gradient_balance(section):
    assert section.means["u"][:, -1] == pytest.approx(0.0, abs=1e-12)
    assert section.means["v"][:, -1] == pytest.approx(section.storm.wind.at(section.radius), rel=1e-12)


def test_mass_and_angular_momentum_are_conserved(section):
    assert all(budget["relative_residual"] < 1e-11 for budget in section.summary()["budgets"].values())


def test_the_radial_and_tangential_equations_hold_as_the_paper_writes_them(section):
    """By centred differences of the means, in the steady layer beyond the peak of the inflow.

    At the peak the limiter makes advection first order, and centred differences do not measure it.
    """
    r, z, f = section.radius[:, None], section.output.z, section.storm.wind.coriolis
    u, v, w = (section.means[name] for name in "uvw")
    wind, fixed = section.storm.wind.at(r), section.output.fixed

    def residual(x, force, flux):
        advection = u * np.gradient(x, r[:, 0], axis=0) + w * np.gradient(x, z, axis=1)
        friction = -np.diff(fixed["density_face"] * section.means[flux]) / (30.0 * fixed["density"])
        zone = np.s_[8:15, 1:15]
        return np.linalg.norm((force + friction - advection)[zone]) / np.linalg.norm(advection[zone])

    assert residual(u, (v**2 - wind**2) / r + f * (v - wind), "uw") < 0.05
    assert residual(v, -u * v / r - f * u, "vw") < 0.05


def test_far_out_the_section_approaches_the_column_and_near_the_core_it_does_not(section, tmp_path):
    assert section.storm.wind.at(np.array(300e3)) / 300e3 < section.storm.wind.coriolis
    ratios = []
    for kilometres in (300, 40):
        write_column_case(section, kilometres * 1e3, tmp_path)
        column = scm.run(tmp_path / f"column-{kilometres}km", "louis", PAPER)
        ratios.append(column.diagnostics["peak_inflow"] / at(section, "peak_inflow", kilometres * 1e3))
    assert ratios[0] == pytest.approx(1.0, abs=0.15)
    assert ratios[1] < 0.7


def test_halving_the_spacing_changes_little_outside_the_core():
    coarse, fine = (
        scm.section(
            None, "louis", PAPER | {"radial.extent": 400e3, "radial.spacing": spacing, "time.step": 30}
        )
        for spacing in (10e3, 5e3)
    )
    outside = coarse.radius[(coarse.radius > 60e3) & (coarse.radius < 300e3)]
    for name in ("peak_inflow", "inflow_depth", "inflow_angle", "jet_speed"):
        assert at(fine, name, outside) == pytest.approx(at(coarse, name, outside), rel=0.01), name
