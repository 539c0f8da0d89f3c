"""The report's part "Answers": whether each of the papers' changes brings a scheme nearer to the LES."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from statistics import fmean
from typing import Any, NamedTuple

from ..analysis.verdict import BETTER, TOO_CLOSE, WORSE, Verdict, judge
from ..errors import RunError
from ..result.result import Result
from .bench import Bench, LeftOut
from .content import Cell, Sheet
from .findings.measures import HURRICANE_CASES
from .observations import Part
from .publisher import Publisher
from .updrafts import updraft_figure, updraft_table


class Trial(NamedTuple):
    """A preset with some parameters changed."""

    preset: str
    values: Mapping[str, Any] = {}

    def but(self, **values: Any) -> "Trial":
        return Trial(self.preset, {**self.values, **values})


class Question(NamedTuple):
    """Is `other` better than `first`?"""

    text: str
    first: Trial
    other: Trial


class Setting(NamedTuple):
    """What both sides of a question share."""

    title: str
    overrides: Mapping[str, Any] = {}
    on_hafs: bool = False


@dataclass(frozen=True)
class Inquiry:
    name: str
    title: str
    introduction: str
    questions: Sequence[Question]
    settings: Sequence[Setting]


@dataclass(frozen=True)
class Answer:
    """The runs of both sides on each storm."""

    first: list[Result]
    other: list[Result]

    @property
    def verdict(self) -> Verdict:
        return judge([run.standing for run in self.first], [run.standing for run in self.other])

    @property
    def by_storm(self) -> list["Answer"]:
        return [Answer([a], [b]) for a, b in zip(self.first, self.other, strict=True)]

    @property
    def cell(self) -> Cell:
        verdict, counts = self.verdict, Counter(storm.verdict.verdict for storm in self.by_storm)
        text = f"{verdict.verdict}\n{verdict.figures}\nbetter in {counts[BETTER]}, worse in {counts[WORSE]}"
        colour = {BETTER: " holds", WORSE: " does-not-hold", TOO_CLOSE: ""}.get(verdict.verdict, "")
        return Cell(text, style=f"verdict answer{colour}")

    @property
    def row(self) -> list[Any]:
        verdict = self.verdict
        scores = (fmean(run.standing.score for run in side) for side in (self.first, self.other))
        figures = (verdict.difference, *(verdict.difference_interval or (None, None)))
        return [*map(Cell.formatted, scores), *(Cell.formatted(x, "+z.3f") for x in figures), verdict.verdict]


def answer(bench: Bench, question: Question, setting: Setting) -> Answer:
    """Raises `LeftOut` or `RunError`."""
    bench = bench.on_hafs if setting.on_hafs else bench

    def runs(trial: Trial) -> list[Result]:
        overrides = {f"scheme.{name}": value for name, value in trial.values.items()} | {**setting.overrides}
        return [bench.run(case, trial.preset, overrides) for case in bench.built_in(*HURRICANE_CASES)]

    return Answer(runs(question.first), runs(question.other))


SHIPPED, HAFS = Setting("the cases' grid"), Setting("HAFS's levels and step", on_hafs=True)
NUDGED = Setting("nudged", {"thermodynamics.mode": "nudged"})
FULL_HEIGHT = Setting("the plume never lowers the height", {"scheme.plume_limits_height": False})

_MYNN, _REVISED, _GFS, _TC = map(Trial, ("mynn3", "mynn3-revised", "edmf-tke", "edmf-tke-tc"))
_WIND, _ZETA = _TC.but(wind_taper=True), _TC.but(zeta_threshold=-0.05)
_CHANGES: dict[str, tuple[str, Any, Any]] = {  # the parameter, and its value before and after
    "the new blend": ("blend_exponent", 1.0, 2.0),
    "the smaller alpha1": ("alpha1", 0.23, 0.1),
    "the surface buoyancy": ("surface_buoyancy", "similarity", "flux"),
}

REVISION = Inquiry(
    "revision",
    "Does Chen and Bryan's revision help MYNN?",
    "Each of its three changes is made to mynn3 alone, and then made last, after the other two.",
    [
        Question("All three changes", _MYNN, _REVISED),
        *(
            Question(f"{text.capitalize()}, alone", _MYNN, _MYNN.but(**{name: after}))
            for text, (name, _, after) in _CHANGES.items()
        ),
        *(
            Question(f"{text.capitalize()}, last", _REVISED.but(**{name: before}), _REVISED)
            for text, (name, before, _) in _CHANGES.items()
        ),
    ],
    [SHIPPED, HAFS],
)
HURRICANE_FORM = Inquiry(
    "hurricane-form",
    "Does the hurricane form help EDMF-TKE?",
    "Each is against edmf-tke, the GFS form, which tests for convection at the lowest level, as the released "
    "hurricane form does. Chen and Marks's control tests at 50 m, and so turns convective in more storms.",
    [
        Question("As released, with a length of 40 m", _GFS, Trial("edmf-tke-chen2022")),
        Question("As in HAFS-B, with 75 m", _GFS, Trial("edmf-tke-hafs")),
        Question("Untapered: Chen and Marks's control", _GFS, _TC),
    ],
    [SHIPPED, HAFS],
)
TAPERS = Inquiry(
    "tapers",
    "Wind taper or zeta taper, and at what threshold?",
    "Each is against no taper, in edmf-tke-tc, unless it says otherwise. As published, a taper removes the "
    "mass flux and leaves the low working height that the stalled plume has set. Where the plume never "
    "lowers the height, a difference is the taper's own effect in a layer of the full depth.",
    [
        Question("Zeta at -0.05, against the wind taper", _WIND, _ZETA),
        Question("Wind, from 20 to 30 m/s", _TC, _WIND),
        *(
            Question(
                f"Wind, from {start} to {start + 10} m/s",
                _TC,
                _WIND.but(wind_taper_start=start, wind_taper_end=start + 10),
            )
            for start in (10, 25)
        ),
        *(Question(f"Zeta at {x}", _TC, _TC.but(zeta_threshold=x)) for x in (-0.03, -0.05, -0.1, -0.5)),
    ],
    [SHIPPED, NUDGED, FULL_HEIGHT, HAFS],
)
HEIGHT = Inquiry(
    "height",
    "The mass flux, or the height?",
    "Each is against edmf-tke-tc. The paper does not say whether its threshold removes the mass flux, or "
    "keeps the layer from turning convective, which restores the height as well.",
    [
        Question("No mass flux, and the same low height", _TC, _TC.but(updraft=False)),
        Question("The full height, with the mass flux", _TC, _TC.but(plume_limits_height=False)),
        Question("Zeta at -0.05 as the trigger of convection", _TC, _TC.but(convective_trigger=-0.05)),
    ],
    [SHIPPED, HAFS],
)
INQUIRIES = (REVISION, HURRICANE_FORM, TAPERS, HEIGHT)
_BY_STORM = ("question", "setting", "case", "first", "other", "difference", "low", "high", "verdict")


def sheets_of(bench: Bench, inquiry: Inquiry) -> tuple[Sheet, Sheet]:
    """The verdicts in the mean, and all the numbers. Raises `LeftOut` if no question can be asked."""
    rows: list[list[Any]] = []
    numbers, missing = [], []
    for question in inquiry.questions:
        cells = []
        try:
            for setting in inquiry.settings:
                try:
                    found = answer(bench, question, setting)
                except RunError as error:
                    cells.append(Cell("run failed", style="verdict failed", hint=str(error)))
                    continue
                cells.append(found.cell)
                parts = {"mean": found} | {storm.first[0].case.name: storm for storm in found.by_storm}
                numbers += [[question.text, setting.title, name, *part.row] for name, part in parts.items()]
        except LeftOut as reason:
            missing.append(reason)
            continue
        rows.append([question.text, *cells])
    if not rows:
        raise missing[0]
    name, header = f"answers-{inquiry.name}", ["", *(setting.title for setting in inquiry.settings)]
    return Sheet(name, "", header, rows), Sheet(f"{name}-by-storm", "", _BY_STORM, numbers, sortable=True)


def answers_page(bench: Bench, publisher: Publisher) -> list[Part]:
    parts = []
    for inquiry in INQUIRIES:
        parts.append(part := Part(inquiry.title, inquiry.introduction))
        try:
            part.exhibits += map(publisher.add, sheets_of(bench, inquiry))
        except LeftOut as reason:
            part.introduction = f"Left out: this {reason}."
        for exhibit in (updraft_figure, updraft_table) if inquiry is TAPERS else ():
            with suppress(LeftOut, RunError):  # the table has said so
                part.exhibits.append(publisher.add(exhibit(bench)))
    return parts
