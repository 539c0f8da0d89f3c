"""The verdicts: that they follow from the runs, and what they are for the presets on the best editions."""

import tomllib
from pathlib import Path

import numpy as np
import pytest

import scm
from scm.case.table import Profile
from scm.errors import RunError
from scm.report import bench as bench_module
from scm.report.bench import Bench
from scm.report.content import Plate
from scm.report.figure_data import data_of
from scm.report.findings import (
    chen_bryan,
    chen_bryan_advection,
    chen_marks,
    chen_marks_tapers,
    kurkute,
    oguejiofor,
)
from scm.report.findings.finding import Finding, Verdict, judge
from scm.report.findings.measures import HURRICANE_CASES, estimate, layer_mean, layer_rms
from support.report import copied_case, parameter_file

MODULES = [chen_bryan, chen_bryan_advection, chen_marks, chen_marks_tapers, kurkute, oguejiofor]
EXPECTED = tomllib.loads(Path(__file__).with_name("verdicts.toml").read_text("utf-8"))


@pytest.fixture(scope="module")
def bench():
    return Bench([*HURRICANE_CASES, "eyewall"], ["mynn3", "mynn3-revised", "edmf-tke-tc"])


def verdicts(module, bench):
    return [judge(finding, bench)[1] for finding in module.TOPIC.findings]


@pytest.mark.parametrize("module", MODULES, ids=lambda module: module.__name__.rpartition(".")[2])
def test_the_verdicts_on_the_shipped_presets_and_their_exhibits(module, bench):
    given = {finding.claim: judge(finding, bench)[1] for finding in module.TOPIC.findings}
    assert given == EXPECTED[module.__name__.rpartition(".")[2]]
    for exhibit in (make(bench) for make in module.TOPIC.exhibits):
        is_plate = isinstance(exhibit, Plate)
        header, *rows = (
            exhibit.data or data_of(exhibit.figure) if is_plate else [exhibit.header, *exhibit.rows]
        )
        assert len(rows) > 5 and {len(row) for row in rows} == {len(header)}


def test_verdicts_turn_when_the_runs_do(bench, monkeypatch):
    for module in (chen_bryan, chen_bryan_advection):
        monkeypatch.setattr(module, "_pair", lambda *given, pair=module._pair: pair(*given)[::-1])
    assert verdicts(chen_bryan, bench)[:3] == [Verdict.DOES_NOT_HOLD] * 3
    assert verdicts(chen_bryan_advection, bench)[:4] == [Verdict.DOES_NOT_HOLD] * 4


def test_a_finding_is_too_close_to_call_where_the_references_errors_could_turn_it(bench):
    (case,) = bench.built_in("tc-v45")
    depth = estimate(case, lambda les: les.values["pbl_height"])
    assert depth.value == scm.run(case, "louis").reference["pbl_height"] and 10 < depth.margin < 100
    outcomes = [depth.within(0, depth.value + share * depth.margin, "") for share in (-1.1, -0.9, 0.9, 1.1)]
    verdicts = [judge(Finding("", "", "", "", lambda _, x=outcome: x), bench)[1] for outcome in outcomes]
    assert verdicts == [Verdict.DOES_NOT_HOLD, Verdict.TOO_CLOSE, Verdict.TOO_CLOSE, Verdict.HOLDS]


def test_findings_are_repeated_on_hafs_levels_and_step(bench):
    (case,) = bench.built_in("tc-v35")
    run = scm.run(case, "mynn3", {"grid.levels": "hafs", "time.step": 90})
    assert bench.on_hafs.run(case, "mynn3").score == run.score != bench.run(case, "mynn3").score
    ours, _ = judge(chen_bryan.TOPIC.findings[0], bench.on_hafs)
    assert ours.startswith(f"original {run.diagnostics['dimensionless_shear']:.2f}")


def test_table_1_has_every_experiment_on_every_case_in_both_modes(bench):
    rows = {tuple(row[:3]): row[3].value for row in chen_marks.table_1(bench).rows}
    assert len(rows) == 8 * 8 * 2
    for name, preset in (("CTL", "edmf-tke-tc"), ("TaperMF", "edmf-tke-wind"), ("MF-0.05", "edmf-tke-zeta")):
        for mode in ("fixed", "nudged"):
            assert (
                rows["tc-v25", mode, name] == scm.run("tc-v25", preset, {"thermodynamics.mode": mode}).score
            )


def test_the_taper_map_agrees_with_the_papers_ramp_and_with_whole_runs(bench):
    (case,) = bench.built_in("tc-v25")
    ramp, _ = chen_marks_tapers.scan(bench, case, "TaperMF", np.array([10.0, 20.0, 22.5, 30.0, 40.0]), 0.0)
    np.testing.assert_allclose(ramp, [1.0, 1.0, 0.75, 0.0, 0.0], atol=1e-9)
    for case in bench.built_in("tc-v18", "tc-v25", "tc-v45"):
        for name in ("CTL", "MF-0.05", "MF-0.5"):
            run = chen_marks.experiment(bench, case, name, "fixed")
            _, active = chen_marks_tapers.scan(bench, case, name, np.array([run.means["wind_10m"]]), 0.0)
            assert active == [round(run.means["updraft_active"])]


def test_a_finding_says_what_the_user_left_out():
    finding = chen_bryan.TOPIC.findings[0]
    assert judge(finding, Bench(["tc-v35"], ["mynn3"])) == ("needs --scheme mynn3-revised", Verdict.NOT_RUN)
    assert judge(finding, Bench(["tc-v25"], ["mynn3"])) == ("needs --case tc-v35", Verdict.NOT_RUN)
    assert judge(finding, Bench(["tc-v35"], ["mynn3"]), slow=True) == ("needs --full", Verdict.NOT_RUN)


def test_a_users_namesake_of_a_preset_or_a_case_is_not_taken_for_it(tmp_path):
    finding = chen_bryan.TOPIC.findings[0]
    schemes = [str(parameter_file(tmp_path, "mynn3")), "mynn3-revised"]
    assert judge(finding, Bench(["tc-v35"], schemes))[0] == "needs --scheme mynn3, unchanged"
    assert judge(finding, Bench([str(copied_case(tmp_path, "tc-v35"))]))[0] == "needs --case tc-v35"


def test_an_updraft_that_never_ran_gives_no_verdict():
    outcome = chen_marks.updraft_matters("fixed", Bench(["tc-v45@1"], ["edmf-tke-tc"]))
    assert outcome.holds is None and "did not run" in outcome.ours


def test_a_finding_whose_run_fails_says_so(monkeypatch):
    def fail(case, scheme, history):
        raise RunError("tke is not finite at t = 20 s")

    monkeypatch.setattr(bench_module, "execute", fail)
    bench = Bench(["eyewall"], ["mynn3-revised"])
    ours, verdict = judge(chen_bryan_advection.TOPIC.findings[0], bench)
    assert verdict == Verdict.FAILED and "t = 20 s" in ours and "advect_turbulence" in ours
    assert bench.failures == [ours]


def test_the_measures_on_profiles_with_known_answers():
    z = np.array([10.0, 30.0, 100.0, 400.0])
    line = Profile(z, 2.0 * z)
    assert layer_mean(line, 20.0, 200.0) == pytest.approx(220.0)
    assert layer_mean(line, 300.0, 1000.0) == pytest.approx(700.0)
    assert np.isnan(layer_mean(line, 500.0, 1000.0))
    assert layer_rms(Profile(z, 2.0 * z - 3.0), line, 20.0, 200.0) == pytest.approx(3.0)
    inflow = Profile(z, np.array([-0.5, -8.0, -3.0, 0.0]))
    assert chen_marks.depth_to_edge({"u": inflow}) == pytest.approx(300.0)
