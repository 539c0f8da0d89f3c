"""The findings of Chen and Marks (2024) that a column can test. Where it disagrees, its own answer is pinned.

The shipped hurricane cases have no cloud, so they cannot test the finding that the downdraft is negligible.
"""

import numpy as np
import pytest

from support.edmf import EXPERIMENTS, NUDGED, run

OUTSIDE_THE_CORE = ["tc-v18", "tc-v25"]


def experiment(case, name, warming=0.0):
    overrides = {"surface.temperature": 302.15 + warming} if warming else {}
    return run(case, NUDGED | overrides, **EXPERIMENTS[name])


def stress_parts(means):
    """The sizes of the updraft's, the downgradient and the whole momentum flux, on the lower faces."""
    updraft, whole = means["uw_updraft"] + 1j * means["vw_updraft"], means["uw"] + 1j * means["vw"]
    return np.abs([updraft, whole - updraft, whole])[:, :40]


@pytest.mark.parametrize("case", OUTSIDE_THE_CORE)
def test_the_updraft_carries_most_of_the_stress_in_mid_layer_outside_the_core(case):
    result = experiment(case, "CTL")
    updraft, _, whole = stress_parts(result.means)
    assert (updraft / whole).max() > 0.5
    height = result.output.z_face[np.argmax(updraft / whole)]
    assert 0.4 < height / result.means["working_height"] < 0.8


def test_the_trigger_switches_the_updraft_off_in_the_core():
    means = experiment("tc-v45", "CTL").means
    assert -0.02 < means["taper_zeta"] < 0
    assert not means["updraft_mass_flux"].any()


def test_the_zeta_taper_answers_to_a_warmer_sea_and_the_wind_taper_does_not():
    zeta, wind = (
        [experiment("tc-v25", name, dt).means for dt in (0, 1, 2)] for name in ("MF-0.05", "TaperMF")
    )
    assert [means["wind_10m"] for means in zeta + wind] == pytest.approx([24.0] * 6, abs=1.0)
    assert [means["taper_factor"] for means in zeta] == pytest.approx([0.0, 0.5, 1.0], abs=0.1)
    assert [means["taper_factor"] for means in wind] == pytest.approx([0.59] * 3, abs=0.03)


def test_a_more_negative_threshold_reaches_weaker_winds():
    def removed(name):
        return [case for case in OUTSIDE_THE_CORE if not experiment(case, name).means["updraft_active"]]

    assert [removed(name) for name in ("TaperMF", "MF-0.05", "MF-0.5")] == [[], ["tc-v25"], OUTSIDE_THE_CORE]


def test_the_zeta_taper_makes_the_inflow_shallower_than_the_wind_taper_does():
    control, wind, zeta = (
        experiment("tc-v25", name).diagnostics["inflow_depth"] for name in ("CTL", "TaperMF", "MF-0.05")
    )
    assert control - zeta > 2 * (control - wind) > 0


def test_without_cloud_the_downdraft_experiments_repeat_the_others():
    for one, other in (("NOSC", "CTL"), ("NOSFC", "NOMF")):
        assert experiment("tc-v25", one).score == experiment("tc-v25", other).score


@pytest.mark.parametrize("case", OUTSIDE_THE_CORE)
def test_unlike_in_the_paper_the_updraft_is_shallow_and_its_peak_flux_is_the_lesser(case):
    """The paper: a peak at 500 to 800 m, about 1.6 times that of the downgradient flux."""
    result = experiment(case, "CTL")
    updraft, downgradient, _ = stress_parts(result.means)
    assert 150 < result.output.z_face[updraft.argmax()] < 250
    assert updraft.max() / downgradient.max() == pytest.approx(0.33, abs=0.06)


@pytest.mark.parametrize("case", OUTSIDE_THE_CORE)
def test_unlike_in_the_paper_removing_the_updraft_hardly_changes_the_inflow(case):
    """The paper: about 5 m/s more inflow, and 7 to 10 degrees more inflow angle."""
    control, without = (experiment(case, name).diagnostics for name in ("CTL", "NOSFC"))
    assert without["peak_inflow"] == pytest.approx(control["peak_inflow"], abs=0.2)
    assert 0 < without["inflow_angle"] - control["inflow_angle"] < 1.5


def test_unlike_in_the_paper_anchored_thermodynamics_do_not_keep_the_updraft_off():
    assert run("tc-v25").means["updraft_active"] == 1
    assert run("tc-v25", zeta_height=0.0).means["updraft_active"] == 0  # a lowest level at 10 m does


def test_the_regime_moves_the_score_more_than_the_mass_flux():
    control, no_mass_flux = (run("tc-v18", **EXPERIMENTS[name]).score for name in ("CTL", "NOMF"))
    never_convective = run("tc-v18", convective_trigger=-100.0).score
    assert no_mass_flux - never_convective > 1.5 * abs(control - no_mass_flux)
