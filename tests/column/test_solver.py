"""The tridiagonal solver, and what the driver does with a scheme's output."""

import numpy as np
import pytest

import scm
from scm.column.build import advance, build_model
from scm.column.output import integrate
from scm.scheme.tridiagonal import factorise, substitute
from support.cases import AT_REST, NO_DRAG, small_case, table


@pytest.mark.parametrize("rows", [1, 2, 3, 4, 5, 76, 77])
def test_the_solver_agrees_with_a_dense_one(rows):
    lower, upper, x = np.random.default_rng(rows).uniform(-1, 1, (3, rows))
    diagonal = np.full(rows, 2.5)
    expected = np.linalg.solve(np.diag(diagonal) + np.diag(lower[1:], -1) + np.diag(upper[:-1], 1), x)
    lower[0] = upper[-1] = np.nan  # they are outside the matrix
    factorise(lower, diagonal, upper, rows)
    substitute(lower, diagonal, upper, x, rows)
    np.testing.assert_allclose(x, expected, atol=1e-14)


class Plume(scm.Scheme):
    """Lifts the lowest cell's air to every height; the environment's part is implicit."""

    def step(self, column, surface, own, mixing):
        mixing.km = mixing.kh = 1.0
        mixing.implicit_mass_flux_wind = mixing.implicit_mass_flux_scalars = 0.05
        for values, flux in ((column.u, mixing.uw_updraft), (column.qv, mixing.wqv_updraft)):
            flux[1:-1] = 0.05 * (values[0] - 0.5 * (values[1:] + values[:-1]))


def plume_model(qv):
    sounding = table([0, 500, 501, 2000], theta=300.0, qv=qv, u=[0, 5, 5, 20])
    return build_model(
        small_case(mode="free", step=60.0, forcing=AT_REST, surface=NO_DRAG, sounding=sounding), Plume()
    )


def test_the_implicit_mass_flux_acts_on_the_new_state():
    model = plume_model(0.01)
    lifted = model.column.u[0]
    advance(model, 1)
    u = model.column.u
    np.testing.assert_allclose(
        model.mixing.uw_updraft[1:-1], 0.05 * (lifted - 0.5 * (u[1:] + u[:-1])), atol=1e-14
    )


def test_overdrawn_vapour_is_filled_by_a_reported_flux():
    model = plume_model([0.015, 0.015, 0, 0])
    before = model.column.qv.copy()
    advance(model, 1)
    change = model.applied.mass * (model.column.qv - before)
    assert model.mixing.wqv_countergradient.any() and model.column.qv.min() == 0
    np.testing.assert_allclose(
        change, -60 * np.diff(model.column.density_face * model.applied.wqv), atol=1e-14
    )


@pytest.mark.parametrize(
    ("field", "value", "message"),
    [
        ("km", np.nan, "km is not finite (nan) at t = 20 s, z = 300 m"),
        ("kh", -1.0, "kh is negative (-1) at t = 20 s, z = 300 m"),
        ("u_source", np.inf, "u_source is not finite (inf) at t = 20 s, z = 350 m"),
        ("mixing_length", np.nan, "mixing_length is not finite at t = 30 s, z = 300 m"),
    ],
)
def test_a_run_that_goes_wrong_names_time_height_and_variable(field, value, message):
    class Spoilt(scm.Scheme):
        def step(self, column, surface, own, mixing):
            mixing.km = 10.0
            if column.v[0] < 40:  # from the second step on
                getattr(mixing, field)[3] = value

    with pytest.raises(scm.RunError) as error:
        integrate(small_case(grid={"top": 2000.0, "cells": 20}), Spoilt())
    assert message in str(error.value)


def test_pressure_is_hydrostatic():
    sounding = table([0, 10e3], theta=300.0)
    column = build_model(small_case(grid={"top": 10e3, "cells": 200}, sounding=sounding), Plume()).column
    exner = 1 - 9.81 * column.z / (1005.7 * 300)
    np.testing.assert_allclose(column.pressure, 1e5 * exner ** (1005.7 / 287.04), rtol=1e-12)
    np.testing.assert_allclose(-np.diff(column.pressure_face), 9.81 * column.density * column.dz, rtol=1e-5)
