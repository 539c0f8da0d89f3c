"""The report's answers to the papers' questions, and the updrafts behind them."""

import numpy as np
import pytest

import scm
from scm.errors import RunError
from scm.report import answers, updrafts
from scm.report import bench as bench_module
from scm.report.bench import HAFS, Bench, LeftOut
from scm.report.figure_data import data_of
from scm.report.findings.measures import HURRICANE_CASES

STORMS = ["tc-v28", "tc-v28-warm"]


@pytest.fixture(scope="module")
def bench():
    return Bench([*STORMS, "gabls1"], ["mynn3", "mynn3-revised", "edmf-tke-tc"])


@pytest.mark.parametrize(("setting", "overrides"), [(answers.SHIPPED, {}), (answers.HAFS, HAFS)])
def test_an_answer_is_the_verdict_on_the_storms_mean(bench, setting, overrides):
    first, other = (
        [scm.run(case, scheme, overrides) for case in STORMS] for scheme in ("edmf-tke-wind", "edmf-tke-zeta")
    )
    assert answers.answer(bench, answers.TAPERS.questions[0], setting).verdict == scm.compare(first, other)


def test_a_change_made_first_and_the_other_two_last_add_up_to_the_revision(bench):
    table, numbers = answers.sheets_of(bench, answers.REVISION)
    change = {row[0]: row[5].value for row in numbers.rows if row[1:3] == [answers.SHIPPED.title, "mean"]}
    assert len(table.rows) == 7 and len(numbers.rows) == 7 * 2 * 3
    both = change["The new blend, alone"] + change["The smaller alpha1, last"]
    assert both == pytest.approx(change["All three changes"], abs=1e-3)


def test_what_the_user_left_out_is_named(bench):
    with pytest.raises(LeftOut, match="needs --scheme edmf-tke"):
        answers.sheets_of(bench, answers.HURRICANE_FORM)
    with pytest.raises(LeftOut, match="made by scm les"):
        updrafts.updraft_table(Bench(["tc-v25@1"], ["edmf-tke-tc"]))


def test_a_failure_on_hafs_levels_is_shown_and_does_not_fail_the_report(monkeypatch):
    def execute(case, scheme, history, real=bench_module.execute):
        if case.settings.time.step == 90:
            raise RunError("tke is not finite")
        return real(case, scheme, history=history)

    monkeypatch.setattr(bench_module, "execute", execute)
    bench = Bench(["tc-v45"], ["edmf-tke-tc"])
    _, shipped, hafs = answers.sheets_of(bench, answers.HEIGHT)[0].rows[0]
    assert "too close" in shipped.text and "not finite" in hafs.hint and not bench.failures


def test_the_two_storms_tell_the_tapers_apart_and_the_les_does_not(bench):
    plain, warm = (updrafts.updrafts(bench)[name] for name in STORMS)
    assert warm["LES"].zeta < -0.05 < plain["LES"].zeta < -0.02
    assert plain["zeta taper"].mass_flux == 0
    assert warm["zeta taper"] == pytest.approx(warm["no taper"], rel=0.01)
    for storm in (plain, warm):
        assert 0 < storm["wind taper"].mass_flux < 0.4 * storm["no taper"].mass_flux
    assert warm["LES"].mass_flux == pytest.approx(plain["LES"].mass_flux, rel=0.1)
    assert len(data_of(updrafts.updraft_figure(bench).figure)) == 1 + 4 * 5 * 2


def test_every_storm_has_its_updrafts():
    found = np.array([updrafts.of_les(case) for case in Bench(HURRICANE_CASES).cases])
    assert found.shape == (8, 5)
    assert ((found[:, 2] > 0.15) & (found[:, 2] < 0.3)).all() and (abs(found[:, 3] - 0.4) < 0.1).all()
