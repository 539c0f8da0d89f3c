"""Assemble the report of schemes against LES."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from ..errors import RunError
from ..files import OutputFolder, folder_names
from . import provenance
from .answers import answers_page
from .baseline import SCORES_FILE, Comparison, Scores
from .bench import Bench, LeftOut
from .case_pages import case_page
from .content import Cell, Sheet, slug
from .findings import topics
from .findings.finding import Topic, Verdict, judge
from .observations import observations_page
from .publisher import Publisher, Shown
from .rankings import ranking
from .scores import SHADES, score_tables
from .trust import REFINEMENTS, VISIBLE_CHANGE, refinement

_FINDINGS_HEADER = ("Claim", "Source", "Test", "Paper", "Ours", "Verdict")
_HAFS_HEADER = ("Ours on HAFS's levels", "Verdict there")


@dataclass(frozen=True)
class TopicPage:
    topic: Topic
    findings: Sheet  # without those that were not run; the CSV file has them all
    not_run: list[str]  # what each of those needs
    verdicts: list[Verdict]
    exhibits: list[Shown]


def _cells(ours: str, verdict: Verdict) -> list[str | Cell]:
    return [ours, Cell(verdict.value, style=f"verdict {verdict.name.lower().replace('_', '-')}")]


def topic_page(bench: Bench, topic: Topic, publisher: Publisher) -> TopicPage:
    rows, verdicts, not_run = [], [], []
    for finding in topic.findings:
        ours, verdict = judge(finding, bench, slow=topic.slow)
        again = [] if topic.stored else _cells(*judge(finding, bench.on_hafs, slow=topic.slow))
        rows.append(
            [finding.claim, finding.source, finding.quantity, finding.paper, *_cells(ours, verdict), *again]
        )
        verdicts.append(verdict)
        if verdict is Verdict.NOT_RUN:
            not_run.append(ours)
    exhibits = []
    for exhibit in topic.exhibits if bench.full or not topic.slow else ():
        try:
            with suppress(LeftOut):  # the line of findings not run says what is missing
                exhibits.append(publisher.add(exhibit(bench)))
        except RunError as error:
            bench.fail(str(error))
    name = f"findings-{slug(topic.title)}"
    sheet = Sheet(name, "", _FINDINGS_HEADER + _HAFS_HEADER * (not topic.stored), rows)
    shown = [row for row, verdict in zip(rows, verdicts, strict=True) if verdict is not Verdict.NOT_RUN]
    if not_run and len(not_run) == sum(finding.test is not None for finding in topic.findings):
        shown = []  # claims that have no test do not earn the topic a table
    sheet = replace(sheet, name=publisher.add(sheet).name, rows=shown)
    return TopicPage(topic, sheet, not_run, verdicts, exhibits)


def write_validation(
    bench: Bench,
    out: OutputFolder,
    command: str,
    scores: Scores,
    scores_file: str,
    comparison: Comparison | None,
    progress: Callable[[str], None],
) -> dict[Verdict, int]:
    """Write the whole report or, if it cannot be finished, nothing. Returns the count of each verdict."""
    names = [case.name for case in bench.cases]
    anchors = {name: f"case-{safe}" for name, safe in zip(names, folder_names(names), strict=True)}
    with out.saving(keep=[SCORES_FILE]) as stage, Publisher(stage) as publisher:
        scores.write(stage / scores_file)
        tables = [(table, publisher.add(table.sheet(bench))) for table in score_tables(bench)]
        cases = []
        for case in bench.cases:
            progress(f"Drawing {case.name}")
            cases.append(case_page(bench, case, anchors[case.name], publisher))
        progress("Comparing with observations")
        observed = observations_page(bench, publisher)
        progress("Testing the papers' findings")
        answers = answers_page(bench, publisher)
        papers = [topic_page(bench, topic, publisher) for topic in topics()]
        progress("Halving the step and doubling the grid")
        refined = [refinement(bench, title) for title in REFINEMENTS if bench.scored_cases]
        columns = [
            column
            for table, _ in tables
            for column in table.columns
            if column.leaders and len(column.finished) > 1
        ]
        ranked = [
            ranking(bench, *each)
            for each in zip(columns, folder_names(c.title for c in columns), strict=True)
        ]
        checks = None
        if bench.full:
            from .checks import run_checks  # Hypothesis is slow to import

            checks = publisher.add(run_checks(bench, progress))
        given = [verdict for paper in papers for verdict in paper.verdicts]
        verdicts = {verdict: given.count(verdict) for verdict in Verdict if verdict in given}
        values = {name: named.scheme.model_dump() for name, named in bench.schemes.items()}
        parameters = (
            provenance.parameters(family.title, {name: values[name] for name in family.styles})
            for family in bench.families
        )
        publisher.write_page(
            "validation.html",
            bench=bench,
            command=command,
            scores_file=scores_file,
            tables=tables,
            rankings=[(publisher.add(sheet), summary) for sheet, summary in ranked],
            shades=SHADES,
            fitted=[name for name in bench.names if bench.is_fitted(name)],
            comparison=comparison,
            changes=publisher.add(comparison.sheet()) if comparison and comparison.changes else None,
            answers=answers,
            cases=cases,
            observed=observed,
            papers=papers,
            verdicts=verdicts,
            refined=[(publisher.add(sheet), summary) for sheet, summary in refined],
            visible_change=VISIBLE_CHANGE,
            checks=checks,
            versions=publisher.add(provenance.versions(provenance.installed())),
            hashes=publisher.add(provenance.case_hashes(bench.used_cases)),
            schemes=publisher.add(provenance.scheme_hashes(bench.schemes.values())),
            parameters=[publisher.add(sheet) for sheet in parameters],
        )
    return verdicts
