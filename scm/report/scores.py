"""The table of schemes by cases, and what can be said from it given the references' noise."""

import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from ..analysis.score import reference_noise
from ..case.case import Case
from .bench import Bench, Failure, is_hurricane
from .content import Cell, Sheet

# The scores at which a cell's shade deepens. They are fixed, so a shade means the same in every report.
SHADES = (0.1, 0.15, 0.2, 0.3, 0.5)


@dataclass(frozen=True)
class ScoreColumn:
    """Every scheme's score on one case, or its mean over several."""

    title: str
    scores: dict[str, float | Failure]
    noise: float | None

    @property
    def finished(self) -> dict[str, float]:
        return {name: score for name, score in self.scores.items() if not isinstance(score, Failure)}

    @property
    def leaders(self) -> list[str]:
        """The schemes that the reference cannot tell from the lowest score, if its noise is known."""
        lowest = min(self.finished.values(), default=0.0)
        if self.noise is None:
            return []
        return [name for name, score in self.finished.items() if score - lowest <= self.noise]

    def cell(self, name: str) -> Cell:
        if isinstance(score := self.scores[name], Failure):
            return score.cell
        style = f"number shade-{bisect.bisect(SHADES, score)}" + " leader" * (name in self.leaders)
        return Cell(f"{score:.3f}", score, style)


def column_of(bench: Bench, case: Case) -> ScoreColumn:
    runs = {name: bench.attempt(case, name) for name in bench.names}
    scores = {name: run if isinstance(run, Failure) else run.score or 0.0 for name, run in runs.items()}
    return ScoreColumn(case.name, scores, reference_noise(case))


def mean_of(columns: Sequence[ScoreColumn]) -> ScoreColumn:
    """A scheme that failed on one case has no mean: that of the rest would flatter it."""
    scores: dict[str, float | Failure] = {}
    for name in columns[0].scores:
        failures = (score for column in columns if isinstance(score := column.scores[name], Failure))
        scores[name] = next(failures, None) or fmean(column.finished[name] for column in columns)
    noises = [column.noise for column in columns if column.noise is not None]
    return ScoreColumn("mean", scores, fmean(noises) if len(noises) == len(columns) else None)


@dataclass(frozen=True)
class ScoreTable:
    title: str
    columns: list[ScoreColumn]
    statements: list[str]

    def sheet(self, bench: Bench) -> Sheet:
        header = [Cell(column.title, style="number") for column in self.columns]
        return Sheet(
            f"scores-{self.title.lower().split()[0]}",
            self.title,
            ["scheme", *header],
            [[bench.label(name), *(column.cell(name) for column in self.columns)] for name in bench.names],
            pinned=[["reference noise", *(Cell.formatted(column.noise) for column in self.columns)]],
            sortable=True,
        )


def score_tables(bench: Bench) -> list[ScoreTable]:
    """The hurricane cases with their mean; then the others, which are too unlike to have one."""
    tables = []
    for title, hurricane in (("Hurricane cases", True), ("Other cases", False)):
        columns = [column_of(bench, case) for case in bench.scored_cases if is_hurricane(case) == hurricane]
        if hurricane and len(columns) > 1:
            mean = mean_of(columns)
            tables.append(ScoreTable(title, [*columns, mean], [statement(mean, "In the mean,")]))
        elif columns:
            tables.append(ScoreTable(title, columns, [statement(c, f"On {c.title},") for c in columns]))
    return tables


def statement(column: ScoreColumn, where: str) -> str:
    """What a column shows. It names a best scheme only if all others are further off than the noise."""
    scores, leaders = column.finished, column.leaders
    if not scores:
        return f"{where} no scheme has a score."
    if len(scores) == 1:
        text = f"{where} {next(iter(scores))} scores {min(scores.values()):.3f}."
        return text if column.noise is None else f"{text} The reference's own noise is {column.noise:.3f}."
    text = f"{where} scores run from {min(scores.values()):.3f} to {max(scores.values()):.3f}."
    if column.noise is None:
        return f"{text} The reference gives no measure of its noise, so no ranking is drawn."
    noise = f"the reference's noise ({column.noise:.3f})"
    behind = [name for name in scores if name not in leaders]
    if not behind:
        return f"{text} That range is within {noise}, so the schemes cannot be ranked."
    if len(leaders) == 1:
        return f"{text} {leaders[0]} leads every other scheme by more than {noise}."
    tied = f"{text} Of these, {len(leaders)} are within {noise} of the lowest and cannot be ranked"
    if len(behind) < len(leaders):
        return f"{tied}. Further off: {', '.join(behind)}."
    return f"{tied}: {', '.join(leaders)}."
