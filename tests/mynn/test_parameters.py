"""MYNN's parameters: each is described, each acts, and none gives a silent NaN."""

import numpy as np
import pytest

import scm
from scm_schemes.common.taper import TaperedScheme
from scm_schemes.mynn import Mynn
from scm_schemes.mynn.presets import MYNN3, MYNN3_REVISED, MYNN25, MYNN25_REVISED
from support.mynn import stepped

PARAMETERS = Mynn.parameters()
OWN = [name for name in PARAMETERS if name not in TaperedScheme.parameters()]


# They declare no range to sweep: that would change what a released study without --vary resumes as.
REMEDIES = ("quasi_equilibrium", "plume_trigger_depth")


def other_values(name, present):
    about = PARAMETERS[name]
    return [value for value in about.choices or about.sweep or about.bounds if value != present]


@pytest.mark.parametrize("name", OWN)
def test_it_is_described(name):
    parameter = PARAMETERS[name]
    assert parameter.meaning and parameter.source
    if name in REMEDIES:
        assert parameter.units and parameter.bounds and not parameter.sweep
    elif not parameter.choices:
        assert parameter.units
        assert parameter.bounds[0] <= parameter.sweep[0] < parameter.sweep[1] <= parameter.bounds[1]


@pytest.mark.parametrize(
    "name", [name for name in OWN if name not in ("countergradient_limit", "plume_trigger_depth")]
)
def test_it_changes_the_mixing(name):
    snapshot = (
        "stable_l3_rev_ml1" if name == "stable_surface_coefficient" else "stratocumulus_l3_rev_ml1_pdf2"
    )
    plain = stepped(snapshot)
    for value in other_values(name, getattr(plain.scheme, name)):
        changed = stepped(snapshot, **{name: value})
        assert not np.array_equal(changed.mixing.block("diagnostic"), plain.mixing.block("diagnostic")), value


@pytest.mark.parametrize("name", [name for name in OWN if PARAMETERS[name].bounds])
def test_its_bounds_give_a_finite_run_or_a_refusal(name):
    short = {"time.duration": 1800.0, "time.average": [900.0, 1800.0]}
    for value in PARAMETERS[name].bounds:
        for case in ("cbl-shear", "gabls1"):
            try:
                result = scm.run(case, "mynn3", short | {f"scheme.{name}": value})
            except scm.InputError as error:
                assert (name, value) == ("b1", 28.0) and "no equilibrium" in str(error)
            else:
                assert 0 < result.means["tke"].max() < 100


def test_level_3_diverges_at_a_long_step_unless_its_countergradient_terms_are_limited():
    with pytest.raises(scm.RunError, match="not finite"):
        scm.run("cbl-calm", "mynn3", {"time.step": 300.0})
    limited = scm.run("cbl-calm", "mynn3", {"time.step": 300.0, "scheme.countergradient_limit": 0.02})
    assert limited.score < 0.1
    assert limited.means["km_flicker"] < 0.1


def test_the_countergradient_limit_holds_and_leaves_smaller_fluxes_alone():
    free = stepped("convective_l3_orig_ml2")
    flux = free.mixing.wtheta_countergradient
    most = 0.5 * flux.max()
    limited = stepped("convective_l3_orig_ml2", countergradient_limit=most * free.column.dt / 40.0)
    np.testing.assert_allclose(limited.mixing.wtheta_countergradient, np.minimum(flux, most))


def test_every_corner_of_the_closures_sweep_ranges_is_accepted():
    for b1 in PARAMETERS["b1"].sweep:
        for prandtl in PARAMETERS["prandtl"].sweep:
            assert np.isfinite(stepped("stable_l3_rev_ml1", b1=b1, prandtl=prandtl).mixing.km).all()


def test_the_revision_is_three_changes():
    for original, revised in ((MYNN3, MYNN3_REVISED), (MYNN25, MYNN25_REVISED)):
        changes = dict(revised.model_dump().items() - original.model_dump().items())
        assert changes == {"alpha1": 0.1, "blend_exponent": 2.0, "surface_buoyancy": "flux"}


@pytest.mark.parametrize("exponent", [1.0, 2.0])
def test_the_general_blend_meets_the_two_published_ones(exponent):
    exact, near = (stepped("hurricane_l3_rev_ml1", blend_exponent=n) for n in (exponent, exponent + 1e-9))
    np.testing.assert_allclose(near.own.length, exact.own.length, rtol=1e-8)


def test_a_length_option_brings_its_constants():
    for scheme in (Mynn(length_option=2), MYNN3.with_values({"length_option": "2"})):
        assert (scheme.alpha2, scheme.alpha3, scheme.stable_surface_coefficient) == (0.3, 2.0, 3.5)
    assert Mynn(length_option=0).with_values({"length_option": 1}) == Mynn()


def test_a_constant_that_was_set_outlasts_a_change_of_option():
    assert Mynn(alpha2=0.5).with_values({"length_option": 2}).alpha2 == 0.5
    assert Mynn().with_values({"length_option": 2, "alpha2": 0.65}).alpha2 == 0.65


@pytest.mark.parametrize("value", [3, -1, 1.5, "one", None, [1]])
def test_an_unknown_length_option_is_refused(value):
    with pytest.raises(scm.InputError, match="length_option"):
        MYNN3.with_values({"length_option": value})
