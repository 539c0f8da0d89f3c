"""The surface layers against their defining equations."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

import scm
from scm.column.build import build_model
from scm_schemes.constant_k import ConstantK
from support.cases import AT_REST, SEA, small_case, table


def layer(surface, speed, z1=10.0, theta=300.0, qv=0.0):
    case = small_case(
        grid={"top": 20 * z1, "cells": 10},
        forcing=AT_REST,
        surface=surface,
        sounding=table([0, 4000], theta=theta, qv=qv, u=0.6 * speed, v=-0.8 * speed),
    )
    return build_model(case, ConstantK()).surface


@pytest.mark.parametrize("z1", [2.0, 10.0, 50.0])
@pytest.mark.parametrize("speed", [0.0, 3.0, 15.0, 60.0])
def test_the_sea_is_at_the_fixed_point_of_its_drag_law(speed, z1):
    sea = layer(SEA, speed, z1, qv=0.015)
    s1, s10 = max(speed, 0.1), sea.wind_10m
    z0 = 10 / (np.exp(0.4 / np.sqrt(np.clip(1e-3 + 7e-5 * (s10 - 5), 1e-3, 2.4e-3))) - 1)
    assert s10 == pytest.approx(s1 * np.log((10 + z0) / z0) / np.log((z1 + z0) / z0), rel=1e-10)
    assert sea.friction_velocity == pytest.approx(0.4 * s1 / np.log((z1 + z0) / z0), rel=1e-10)
    assert sea.heat_flux == pytest.approx(1.2e-3 * s10 * 2.0)
    saturation = 611.2 * np.exp(17.67 * (302 - 273.15) / (302 - 29.65))
    assert sea.moisture_flux == pytest.approx(
        1.2e-3 * s10 * (287.04 / 461.5 * saturation / (1e5 - saturation) - 0.015)
    )
    flux = sea.heat_flux * (1 + 0.61 * 0.015) + 0.61 * 300 * sea.moisture_flux
    length = -(sea.friction_velocity**3) * 300 * (1 + 0.61 * 0.015) / (0.4 * 9.81 * flux)
    assert sea.zeta == pytest.approx(max(z1 / length, -100))
    assert not sea.land


def test_a_bulk_surface_has_its_own_coefficients():
    bulk = layer(
        {"kind": "bulk", "temperature": 301.0, "drag_coefficient": 4e-4, "exchange_coefficient": 3e-3}, 20
    )
    assert bulk.friction_velocity == pytest.approx(0.02 * 20)
    assert bulk.heat_flux == pytest.approx(3e-3 * 20)


def phi_m(zeta):
    return (1 - 19.3 * zeta) ** -0.25 if zeta < 0 else 1 + 4.8 * zeta


def phi_h(zeta):
    return (1 - 12 * zeta) ** -0.5 if zeta < 0 else 1 + 7.8 * zeta


def integral(phi, land, z):
    z0 = land.roughness
    return quad(lambda x: phi(np.exp(x) * land.inverse_obukhov_length), np.log(z0), np.log(z + z0))[0]


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(
    speed=st.floats(0.1, 40),
    z1=st.floats(1, 100),
    roughness=st.floats(1e-4, 1),
    moisture=st.sampled_from([0.0, 1e-4]),
    heating=st.one_of(
        st.fixed_dictionaries({"temperature": st.floats(285, 315)}),
        st.fixed_dictionaries({"heat_flux": st.floats(-0.1, 0.5)}),
    ),
)
def test_land_obeys_monin_obukhov_similarity(speed, z1, roughness, moisture, heating):
    land = layer({"kind": "land", "roughness": roughness, "moisture_flux": moisture, **heating}, speed, z1)
    assert land.friction_velocity * integral(phi_m, land, z1) == pytest.approx(0.4 * speed, rel=1e-6)
    assert land.friction_velocity * integral(phi_m, land, 10) == pytest.approx(0.4 * land.wind_10m, rel=1e-6)
    contrast = land.heat_flux * integral(phi_h, land, z1) / (0.4 * land.friction_velocity)
    assert land.temperature - 300 == pytest.approx(np.clip(contrast, -50, 50), rel=1e-6, abs=1e-9)


def test_a_downward_flux_gives_the_weakly_stable_root():
    """A given flux fits two stabilities. The strongly stable one would collapse the turbulence."""
    land = layer({"kind": "land", "roughness": 0.1, "heat_flux": -0.02}, 6.0)
    assert 0 < land.zeta < 0.05


def test_neutral_land_ignores_the_stability_but_reports_it():
    land = layer({"kind": "land", "roughness": 0.1, "heat_flux": 0.1, "stability": "neutral"}, 2.0)
    assert land.friction_velocity == pytest.approx(0.4 * 2 / np.log(101))
    assert land.temperature == pytest.approx(300 + 0.1 * np.log(101) / (0.4 * land.friction_velocity))
    assert land.zeta == pytest.approx(-10 * 0.4 * 9.81 * 0.1 / (300 * land.friction_velocity**3))


def test_the_ground_cools_at_its_rate():
    output = scm.run("gabls1", "louis").output
    midstep = output.times - 5
    np.testing.assert_allclose(output.history["surface_temperature"], 265 - 6.944444e-5 * midstep, rtol=1e-13)


def test_a_strong_exchange_at_a_long_step_does_not_overshoot_the_sea():
    surface = {"kind": "bulk", "temperature": 302.0, "drag_coefficient": 1e-3, "exchange_coefficient": 0.05}
    theta = scm.run(
        small_case(mode="free", step=300.0, surface=surface), ConstantK(diffusivity=0)
    ).output.history["theta"]
    assert np.all(np.diff(theta[:, 0]) >= 0) and theta[-1, 0] == pytest.approx(302)
