"""The tapers, and what a run tells its user about them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scm_schemes.common.taper import stability_factor, wind_factor
from scm_schemes.edmf_tke.presets import TC
from scm_schemes.edmf_tke.scheme import EdmfTke
from support.edmf import NUDGED, run, stepped

QUICK = settings(deadline=None, derandomize=True, database=None)
SPEEDS = st.floats(0.0, 200.0)
SHORT = {"time.duration": 1800, "time.average": [900, 1800]}


def ordered(values):
    return st.tuples(values, values).map(sorted)


def assert_same_run(one, other):
    for name in ("u", "v", "theta", "qv", "tke", "km"):
        np.testing.assert_array_equal(one.means[name], other.means[name])


@QUICK
@given(ordered(SPEEDS), ordered(SPEEDS))
def test_the_wind_taper_falls_from_one_to_zero(speeds, ends):
    slow, fast = (wind_factor(speed, *ends) for speed in speeds)
    assert 1 >= slow >= fast >= 0


@QUICK
@given(SPEEDS)
def test_the_wind_taper_is_one_up_to_20_and_zero_from_30(speed):
    factor = wind_factor(speed, TC.wind_taper_start, TC.wind_taper_end)
    assert (factor == 1, factor == 0) == (speed <= 20, speed >= 30)
    assert factor == pytest.approx(np.interp(speed, [20, 30], [1, 0]))


@QUICK
@given(ordered(st.floats(-3.0, 3.0)), st.floats(0.0, 2.0), st.floats(0.0, 1.0))
def test_a_stability_taper_rises_from_zero_to_one(instabilities, threshold, width):
    weak, strong = (stability_factor(instability, threshold, width) for instability in instabilities)
    assert 0 <= weak <= strong <= 1


def test_the_step_and_the_ramp():
    at = (-1.0, 1.0, 1.5, 2.0, 2.5, 3.0)
    assert [stability_factor(x, 2.0, 0.0) for x in at] == [0, 0, 0, 1, 1, 1]
    assert [stability_factor(x, 2.0, 0.5) for x in at] == [0, 0, 5 / 32, 0.5, 27 / 32, 1]
    assert [stability_factor(x, 0.0, 0.5) for x in at] == [1] * 6


@settings(QUICK, max_examples=12)
@given(
    st.sampled_from(["tc-v18", "tc-v25", "cbl-shear"]),
    st.one_of(
        st.builds(
            dict, wind_taper=st.just(True), wind_taper_start=st.just(0), wind_taper_end=st.floats(0, 1)
        ),
        st.builds(dict, zeta_threshold=st.floats(-100, -50), threshold_width=st.floats(0, 0.5)),
        st.builds(dict, h_over_l_threshold=st.floats(500, 1000)),
    ),
)
def test_a_fully_tapered_run_is_the_run_without_that_mass_flux(case, taper):
    setup = SHORT | {"thermodynamics.mode": "free"}
    tapered = run(case, setup, **taper)
    assert tapered.means["updraft_tapered"] > 0
    assert_same_run(tapered, run(case, setup, updraft=False))


def test_the_wind_taper_removes_both_plumes_and_the_zeta_taper_only_the_updraft():
    def step(**changes):
        return stepped("cloudy-taper", **changes).mixing.block("diagnostic")

    np.testing.assert_array_equal(step(wind_taper_end=21.0), step(updraft=False, downdraft=False))
    np.testing.assert_array_equal(step(zeta_threshold=-0.5), step(updraft=False))


def test_h_over_l_and_zeta_at_50_m_do_not_depend_on_the_grid():
    coarse, fine = (run("tc-v25", {"grid.cells": cells}).means for cells in (75, 300))
    assert coarse["zeta"] / fine["zeta"] == pytest.approx(4, rel=0.05)
    for name in ("h_over_l", "taper_zeta"):
        assert coarse[name] == pytest.approx(fine[name], rel=0.05)


def test_on_its_threshold_a_step_switches_on_and_off_and_a_ramp_does_not():
    warm = NUDGED | {"surface.temperature": 303.15}
    step, ramp = (run("tc-v25", warm, zeta_threshold=-0.05, threshold_width=width) for width in (0.0, 0.5))
    assert 0.3 < step.means["updraft_active"] < 0.7
    assert "switched on and off" in " ".join(step.notes)
    assert ramp.means["updraft_active"] == 1
    assert ramp.means["taper_factor"] == pytest.approx(step.means["taper_factor"], abs=0.05)


@pytest.mark.parametrize(
    ("case", "parameters", "phrases"),
    [
        (
            "tc-v45",
            {"wind_taper": True},
            ["never ran in the averaging window, so no taper", "not convective"],
        ),
        ("tc-v18", {"wind_taper": True}, ["taper removed nothing", "plume has set the height"]),
        ("tc-v25", {"zeta_threshold": -0.05}, ["taper removed all of it", "plume has set the height"]),
        ("tc-v25", {"updraft": False}, ["switched off", "407 m, where it diagnosed 1127 m"]),
    ],
)
def test_notes_explain_identical_scores(case, parameters, phrases):
    notes = " ".join(run(case, **parameters).notes)
    assert [phrase for phrase in phrases if phrase not in notes] == []


@pytest.mark.parametrize("parameters", [{}, {"wind_taper": True}])
def test_no_note_on_a_taper_that_is_absent_or_at_work(parameters):
    assert not [note for note in run("tc-v25", **parameters).notes if "removed" in note or "never" in note]


class OwnTaper(EdmfTke):
    factor: float = 0.0

    def adjust_taper(self, column, surface, own, mixing):
        own.taper_factor *= self.factor


class OwnLength(EdmfTke):
    def adjust_length(self, column, surface, own, mixing):
        own.length = 7.0


def test_a_subclass_supplies_its_own_taper():
    def with_factor(factor):
        return run("tc-v18", SHORT, OwnTaper(**TC.model_dump(), factor=factor))

    assert_same_run(with_factor(0.0), run("tc-v18", SHORT, updraft=False))
    assert "taper removed nothing" in " ".join(with_factor(1.0).notes)
    assert "must lie in [0, 1]" in " ".join(with_factor(1.5).notes)


def test_a_subclass_supplies_its_own_length():
    assert run("tc-v18", SHORT, OwnLength()).means["mixing_length"][1:-1] == pytest.approx(7.0)
