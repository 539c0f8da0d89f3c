"""Equations (14) and (15): the solver against their closed form, and the section against the solver."""

import numpy as np
import pytest

import scm
from scm.storm.linear import linear_wind

WEAK = {
    "forcing.coriolis": 2e-4,
    "radial.extent": 120e3,
    "grid.top": 800,
    "grid.cells": 32,
    "sponge": "none",
    "surface.kind": "bulk",
    "surface.drag_coefficient": 0.02,
    "surface.exchange_coefficient": 0.0,
    "time.duration": 4e5,
    "time.step": 10,
    "time.average": [3e5, 4e5],
    "scheme.diffusivity": 2.0,
}


@pytest.mark.parametrize("sign", [1, -1])
def test_with_constant_viscosity_it_is_a_spiral(sign):
    viscosity, drag, wind, radial, tangential = 20.0, 0.05, sign * 30.0, sign * 1.5e-3, sign * 4e-4
    faces = np.linspace(0.0, 4000.0, 8001)
    u, v = linear_wind(faces, np.ones(8000), np.full(8001, viscosity), drag, wind, (radial, tangential))

    decay = np.sqrt(1j * sign * np.sqrt(radial * tangential) / viscosity)
    spiral = -1j * wind * drag / (drag + viscosity * decay) * np.exp(-decay * (faces[:-1] + 0.25))
    assert u == pytest.approx(spiral.real * np.sqrt(radial / tangential), abs=0.02)
    assert v == pytest.approx(wind + spiral.imag, abs=0.02)
    assert u[0] < -5.0


def misfit(max_wind):
    """The distance of the section from the linear model, over that of the linear model from no friction."""
    section = scm.section(None, "constant-k", WEAK | {"forcing.max_wind": max_wind})
    linear, wind = section.linear["u"] + 1j * section.linear["v"], section.storm.wind.at(section.radius)
    nonlinear = section.means["u"] + 1j * section.means["v"]
    return np.linalg.norm(nonlinear - linear) / np.linalg.norm(linear - 1j * wind[:, None])


def test_a_weakening_vortex_converges_to_it():
    misfits = np.array([misfit(max_wind) for max_wind in (8.0, 2.0, 0.5, 0.125)])
    assert np.all(misfits[:-1] > 3.0 * misfits[1:]), misfits
    assert misfits[-1] < 0.01
