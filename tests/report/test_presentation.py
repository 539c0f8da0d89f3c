"""What is said of scores, and how schemes are grouped."""

import pytest

from scm.analysis.verdict import Standing, Verdict
from scm.report.bench import Bench, Failure
from scm.report.families import group
from scm.report.rankings import could_change, ranking
from scm.report.scores import ScoreColumn, column_of, mean_of, statement
from scm.scheme.registry import NamedScheme, load_scheme

SCORES = {"a": 0.10, "b": 0.14, "c": 0.30}


def column(slope, noise=0.3, failed="d"):
    """Its member moves every difference by `slope` times itself, and b's by 0.03 more if `slope` is not 0."""
    moved = {name: score * (1 + slope) + 0.03 * (name == "b" and slope > 0) for name, score in SCORES.items()}
    standings = {
        name: [Standing(SCORES[name], {"forcing": [moved[name]]} if noise else {})] for name in SCORES
    }
    return ScoreColumn("case", [], standings | {"d": standings["c"], failed: Failure("it broke")}, noise)


@pytest.mark.parametrize(
    ("scores", "leaders", "says"),
    [
        (column(0.6), ["a", "b", "c"], "against every other scheme it is too close to call"),
        (column(0.1), ["a", "b"], "too close to call against b, and better than the rest"),
        (column(0.0), ["a"], "a is better than every other scheme"),
        (column(0.0, None), [], "no ranking is drawn"),
    ],
)
def test_a_ranking_follows_the_differences_intervals_and_not_the_noise(scores, leaders, says):
    assert [name for name in "abcd" if "leader" in scores.cell(name).style] == leaders
    assert says in statement(scores, "Here")


def test_a_scheme_that_failed_on_a_case_has_no_mean():
    mean = mean_of([column(0.0, 0.1), column(0.1, 0.3, failed="b")])
    assert mean.finished == pytest.approx({"a": 0.10, "c": 0.30})
    assert mean.noise == pytest.approx(0.2)
    assert mean.verdict("a", "c").shifts == pytest.approx({"forcing": 0.01})


@pytest.mark.parametrize(
    ("shipped", "refined", "changes"),
    [(0.05, 0.06, False), (0.05, 0.01, True), (0.05, 0.09, True), (0.01, -0.01, False), (0.01, 0.03, True)],
)
def test_which_verdicts_a_refinement_could_change(shipped, refined, changes):
    assert could_change(*(Verdict(each, {"forcing": 0.01}) for each in (shipped, refined))) == changes


def test_the_ranking_names_the_verdict_that_the_grid_could_change():
    bench = Bench(["tc-v25@1"], ["edmf-tke", "edmf-tke-tc", "constant-k"])
    sheet, summary = ranking(bench, column_of(bench, bench.cases[0]), "name")
    assert [row[0].text for row in sheet.rows] == ["edmf-tke", "edmf-tke-tc", "constant-k"]
    assert [row[3:] for row in sheet.rows] == [
        ["edmf-tke-tc", ""],
        ["edmf-tke", "constant-k (grid)"],
        ["", "edmf-tke-tc (grid)"],
    ]
    assert "told apart: 2 of 3" in summary and "could change: 1" in summary


def test_the_presets_are_drawn_by_family_each_in_a_colour_of_its_own():
    bench = Bench()
    members = {family.title: list(family.styles) for family in bench.families}
    assert members["Other schemes"] == ["constant-k", "louis"]
    for title in ("MYNN", "EDMF-TKE"):
        assert members[title] == [name for name in bench.schemes if name.startswith(title.lower())]
    assert len({style["color"] for style in bench.styles.values()}) == len(bench.schemes)
    assert [name for name in bench.names if "fitted" in bench.label(name).style] == [
        name for name in bench.names if name.endswith(("-tuned", "-fine"))
    ]


def test_a_large_family_is_split():
    louis = load_scheme("louis").scheme
    families = group({str(i): NamedScheme(str(i), louis) for i in range(20)})
    assert [len(family.styles) for family in families] == [9, 9, 2]
    assert len({family.title for family in families}) == 3
