import itertools
import json
import math

import pytest

import scm
from scm.analysis.score import reference_noise
from scm.analysis.verdict import Standing, judge, standing_of
from scm.case.built_in import built_in_cases
from scm.case.load import load_case
from scm.scheme.registry import presets
from support.cases import small_case, table


def stress(value):
    return table([0, 500, 1000], uw=value, vw=0.0)


def with_members(**members):
    """A reference whose stress is 1."""
    files = {source: [f"{source}{value}" for value in values] for source, values in members.items()}
    tables = {f"{source}{value}": stress(value) for source, values in members.items() for value in values}
    reference = {"profiles": "les", "top": 1000.0, "scored": "stress", "members": files}
    return small_case(reference=reference, tables={"les": stress(1.0), **tables})


def test_the_noise_counts_each_source_once_by_its_largest_member():
    assert reference_noise(with_members(width=[1.03], model=[1.01, 0.96, 1.02])) == pytest.approx(0.05)


def test_an_error_that_moves_both_scores_together_hides_no_difference():
    case = with_members(width=[1.05], model=[0.98, 0.95])
    near, further, other_side = ([standing_of(case, stress(value))] for value in (1.2, 1.23, 0.77))
    same_side = judge(near, further)
    assert same_side.difference == pytest.approx(0.03) and reference_noise(case) > 0.07
    assert same_side.shifts == pytest.approx({"width": 0.03 - 0.03 / 1.05, "model": 0.03 / 0.95 - 0.03})
    margin = math.hypot(*same_side.shifts.values())
    assert same_side.difference_interval == pytest.approx((0.03 - margin, 0.03 + margin))
    assert (same_side.verdict, judge(further, near).verdict) == ("worse", "better")
    assert judge(near, other_side).difference == pytest.approx(0.03)
    assert judge(near, other_side).verdict == judge(near, near).verdict == "too close to call"


def test_a_difference_that_rounding_could_make_is_not_called():
    case = with_members(width=[1.05])
    first, tiny, small = ([standing_of(case, stress(value))] for value in (1.2, 1.2003, 1.201))
    assert (
        judge(first, tiny).verdict == "too close to call" and judge(first, tiny).difference_interval[0] == 0
    )
    assert judge(first, small).verdict == "worse"


def test_in_a_mean_only_sampling_shrinks_and_no_error_cancels():
    first = [Standing(0.1, {"sampling": [0.1], "spacing": [0.1]})] * 4
    other = [Standing(0.2, {"sampling": [0.2 + x], "spacing": [0.2 + x]}) for x in (0.02, -0.02) * 2]
    assert judge(first, other).shifts == pytest.approx({"sampling": 0.01, "spacing": 0.02})
    assert judge(first, other).margin == pytest.approx(math.hypot(2 * 0.01, 0.02))
    unmeasured = judge([*first, Standing(0.1, {})], [*other, Standing(0.2, {})])
    assert (unmeasured.verdict, unmeasured.difference_interval) == ("unknown", None)


def test_the_first_edition_tells_the_forms_of_mynn_apart_and_not_those_of_edmf(cli):
    """Other LES of this case agree on the first pair, and disagree on the second."""
    mynn = cli("run", "tc-v45@1", "--scheme", "mynn3", "--scheme", "mynn3-revised").out
    assert "mynn3-revised is worse than mynn3: +0.035 [+0.0" in mynn and "only on a coarser run" in mynn
    edmf = cli("run", "tc-v45@1", "--scheme", "edmf-tke", "--scheme", "edmf-tke-tc").out
    assert "edmf-tke-tc against edmf-tke is too close to call: +0.046 [-0." in edmf


def without(standing, source, index):
    kept = {
        name: [score for n, score in enumerate(scores) if (name, n) != (source, index)]
        for name, scores in standing.members.items()
    }
    return [Standing(standing.score, {name: scores for name, scores in kept.items() if scores})]


UNCONVERGED = pytest.mark.xfail(strict=True, reason="no other member foretells the change from 25 to 12.5 m")
STORMS = [
    name
    for name in built_in_cases()
    if getattr((case := load_case(name)).reference, "members", None) and not case.is_observed
]


@pytest.mark.parametrize(
    "name", [*(pytest.param(name, marks=[UNCONVERGED] * (name == "tc-v45")) for name in STORMS), "tc-v45@2"]
)
def test_a_verdict_called_without_a_member_holds_against_it(name):
    """Over all pairs of presets. An error that no other member hints at can overturn a verdict, so as many
    may fail as lie beyond two standard deviations on one side. `pytest -s` prints the counts."""
    case = load_case(name)
    standings = {scheme: scm.run(case, scheme).standing for scheme in presets()}
    members = [(source, n) for source, files in case.reference.members.items() for n in range(len(files))]
    tried, called, overturned = 0, 0, []
    for (source, n), (a, b) in itertools.product(members, itertools.combinations(standings, 2)):
        verdict = judge(without(standings[a], source, n), without(standings[b], source, n))
        tried += 1
        if verdict.verdict in ("better", "worse"):
            called += 1
            if verdict.difference * (standings[b].members[source][n] - standings[a].members[source][n]) <= 0:
                overturned.append(
                    f"{verdict.sentence(b, a)} Not against {case.reference.members[source][n]}."
                )
    print(f"{case.name}: {called} of {tried} called, {len(overturned)} overturned", *overturned, sep="\n")
    assert called > tried / 3
    assert len(overturned) <= 0.023 * called, overturned


def test_several_cases_are_judged_each_and_in_their_mean(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("scm.result.save.draw_profiles", lambda *_: None)
    monkeypatch.setattr("scm.result.save.save_figure", lambda _, path: path.touch())
    cases, schemes = ["tc-v25@1", "gabls1"], ["constant-k", "louis"]
    command = ["run", *cases, "eyewall", "--scheme", schemes[0], "--scheme", schemes[1]]
    summaries = json.loads(cli(*command, "--json", "--out", tmp_path).out)
    assert [(each["case"], each["scheme"]) for each in summaries] == list(
        itertools.product([*cases, "eyewall", "mean"], schemes)
    )
    assert summaries == json.loads((tmp_path / "summary.json").read_text())
    assert summaries[1] == json.loads((tmp_path / "tc-v25@1/louis/summary.json").read_text())
    assert not any("difference_interval" in each for each in summaries[::2])
    storm, _, unscored, mean = summaries[1::2]
    first, other = ([scm.run(case, scheme) for case in cases] for scheme in schemes)
    assert storm["difference_interval"] == list(scm.compare(first[0], other[0]).difference_interval)
    assert sum(storm["difference_interval"]) / 2 == pytest.approx(other[0].score - first[0].score)
    assert unscored["difference_interval"] is None
    assert mean["cases"] == cases and mean["score"] == pytest.approx((other[0].score + other[1].score) / 2)
    assert mean["difference_interval"] == list(scm.compare(first, other).difference_interval)
    assert scm.compare(first, other).sentence("louis", "constant-k") in cli(*command).out


def test_only_scores_against_one_reference_are_compared():
    base, finer = (scm.run("gabls1", "louis", overrides) for overrides in ({}, {"grid.cells": 100}))
    assert scm.compare(base, finer).difference == pytest.approx(finer.score - base.score)
    for other, says in (
        (scm.run("tc-v25", "louis"), "same reference"),
        (scm.run("gabls1", "louis", {"reference.top": 100}), "same reference"),
        (scm.run("gabls1", "louis", {"forcing.u": 9}), "no score"),
        ([base, finer], "not 1 and 2"),
        ("louis", "not str"),
    ):
        with pytest.raises(scm.InputError, match=says):
            scm.compare(base, other)
