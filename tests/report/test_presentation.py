"""What is said of scores, and how schemes are grouped."""

import pytest

from scm.report.bench import Bench, Failure
from scm.report.families import group
from scm.report.scores import ScoreColumn, mean_of, statement
from scm.scheme.registry import NamedScheme, load_scheme

SCORES = {"a": 0.10, "b": 0.14, "c": 0.30, "d": Failure("it broke")}


@pytest.mark.parametrize(
    ("noise", "leaders", "says"),
    [
        (0.25, ["a", "b", "c"], "the schemes cannot be ranked"),
        (0.05, ["a", "b"], "cannot be ranked. Further off: c."),
        (0.01, ["a"], "a leads every other scheme"),
        (None, [], "no ranking is drawn"),
    ],
)
def test_a_difference_under_the_noise_is_not_a_ranking(noise, leaders, says):
    column = ScoreColumn("case", SCORES, noise)
    assert [name for name in SCORES if "leader" in column.cell(name).style] == leaders
    assert says in statement(column, "Here")


def test_a_scheme_that_failed_on_a_case_has_no_mean():
    mean = mean_of([ScoreColumn("x", SCORES, 0.1), ScoreColumn("y", dict.fromkeys(SCORES, 0.5), 0.3)])
    assert mean.finished == pytest.approx({"a": 0.30, "b": 0.32, "c": 0.40})
    assert mean.noise == pytest.approx(0.2)


def test_the_presets_are_drawn_by_family_each_in_a_colour_of_its_own():
    bench = Bench()
    members = {family.title: list(family.styles) for family in bench.families}
    assert members["Other schemes"] == ["constant-k", "louis"]
    for title in ("MYNN", "EDMF-TKE"):
        assert members[title] == [name for name in bench.schemes if name.startswith(title.lower())]
    assert len({style["color"] for style in bench.styles.values()}) == len(bench.schemes)
    assert [name for name in bench.names if "fitted" in bench.label(name).style] == [
        name for name in bench.names if name.endswith("-tuned")
    ]


def test_a_large_family_is_split():
    louis = load_scheme("louis").scheme
    families = group({str(i): NamedScheme(str(i), louis) for i in range(16)})
    assert [len(family.styles) for family in families] == [7, 7, 2]
    assert len({family.title for family in families}) == 3
