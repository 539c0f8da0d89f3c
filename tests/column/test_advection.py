"""Large-scale vertical motion, seen on a passive quantity that a scheme declares."""

from typing import ClassVar

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scm
from scm.column.build import advance, build_model
from support.cases import AT_REST, NO_DRAG, small_case, table


class Dyes(scm.Variables):
    dye = scm.state("1", "carried", advected=True)
    stain = scm.state("1", "left where it is")


class Passive(scm.Scheme):
    Variables: ClassVar = Dyes

    def step(self, column, surface, own, mixing):
        pass


def rising_column(w, *, step=10.0, grid=None, mode="fixed", sounding=None, **forcing):
    case = small_case(
        mode=mode,
        step=step,
        grid=grid or {"top": 4000.0, "cells": 200},
        forcing=AT_REST | {"vertical_velocity": "w", **forcing},
        surface=NO_DRAG,
        sounding=sounding,
        tables={"w": table(np.linspace(0, 4000, np.size(w) + (np.size(w) == 1)), w=w)},
    )
    return build_model(case, Passive())


def pulse(z, centre):
    return np.exp(-(((z - centre) / 250) ** 2))


@pytest.mark.parametrize(
    "grid", [None, {"top": 4000.0, "cells": 200, "first": 8.0}], ids=["even", "stretched"]
)
@pytest.mark.parametrize("step", [1.0, 10.0, 300.0])
@pytest.mark.parametrize("w", [1.5, -1.5])
def test_a_pulse_moves_at_the_speed_of_the_air(w, step, grid):
    model = rising_column(w, step=step, grid=grid)
    z, dz, own = model.column.z, model.column.dz, model.own
    own.dye = own.stain = start = pulse(z, 2000)
    advance(model, round(600 / step))
    assert np.sum(own.dye * z * dz) / np.sum(own.dye * dz) == pytest.approx(2000 + 600 * w, abs=3)
    assert np.abs(own.dye - pulse(z, 2000 + 600 * w)).max() < 0.04
    assert own.dye.min() >= 0 and own.dye.max() <= start.max()
    assert (own.stain == start).all()


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(
    w=st.lists(st.floats(-20, 20), min_size=2, max_size=6),
    dye=st.lists(st.floats(0, 1), min_size=20, max_size=20),
    step=st.floats(1, 1800),
    first=st.floats(2, 200),
)
def test_no_new_extremes_at_any_step(w, dye, step, first):
    model = rising_column(w, step=step, grid={"top": 4000.0, "cells": 20, "first": first})
    model.own.dye = dye
    advance(model, 1)
    assert min(dye) - 1e-14 <= model.own.dye.min() and model.own.dye.max() <= max(dye) + 1e-14


def test_the_switch_holds_the_schemes_state_but_not_the_winds():
    z = np.linspace(0, 4000, 401)
    model = rising_column(1.0, advect_turbulence=False, sounding=table(z, theta=300.0, u=pulse(z, 1000)))
    model.own.dye = start = pulse(model.column.z, 1000)
    advance(model, 50)
    assert (model.own.dye == start).all()
    np.testing.assert_allclose(model.column.u, pulse(model.column.z, 1500), atol=0.03)


def test_subsidence_warms_and_dries_free_thermodynamics():
    sounding = table([0, 4000], theta=[300, 320], qv=[0.012, 0.004])
    model = rising_column(-0.01, mode="free", sounding=sounding)
    theta, vapour = model.column.theta.copy(), model.column.qv.copy()
    advance(model, 100)
    np.testing.assert_allclose((model.column.theta - theta)[5:-15], 10 * 20 / 4000, rtol=1e-6)
    np.testing.assert_allclose((model.column.qv - vapour)[5:-15], -10 * 0.008 / 4000, rtol=1e-6)
