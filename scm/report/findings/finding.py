"""A paper's claim, the test of it, and the verdict."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from ...errors import RunError
from ..bench import Bench, LeftOut
from ..content import Plate, Sheet


class Verdict(StrEnum):
    HOLDS = "holds"
    DOES_NOT_HOLD = "does not hold"
    TOO_CLOSE = "too close to call"
    UNTESTABLE = "cannot be tested in a column"
    NOT_RUN = "not run"
    FAILED = "run failed"


class Outcome(NamedTuple):
    """What a test measured, in words and numbers. `holds` is None if the runs turn out unable to say."""

    ours: str
    holds: bool | None
    close: bool = False  # the reference's errors could turn the verdict


@dataclass(frozen=True)
class Finding:
    """One row of the table. `test` may raise `LeftOut` or `RunError`; without one, `quantity` says why."""

    source: str  # the paper, and the place in it
    claim: str  # in our words
    quantity: str  # what is measured, and what it must be for the claim to hold
    paper: str  # the paper's value
    test: Callable[[Bench], Outcome] | None = None


@dataclass(frozen=True)
class Topic:
    """Findings that belong together, and the figures and tables that back them."""

    title: str
    introduction: str
    findings: Sequence[Finding]
    exhibits: Sequence[Callable[[Bench], Plate | Sheet]] = ()  # each may raise as a test does
    slow: bool = False  # the findings are tested, and the exhibits made, only with --full
    stored: bool = False  # they are of stored results, and so cannot be repeated on other levels


def judge(finding: Finding, bench: Bench, *, slow: bool = False) -> tuple[str, Verdict]:
    """Our value, or the reason that there is none, and the verdict."""
    if finding.test is None:
        return "", Verdict.UNTESTABLE
    if slow and not bench.full:
        return "needs --full", Verdict.NOT_RUN
    try:
        ours, holds, close = finding.test(bench)
    except LeftOut as reason:
        return str(reason), Verdict.NOT_RUN
    except RunError as error:
        return bench.fail(str(error)).cause, Verdict.FAILED
    if holds is None or close:
        return ours, Verdict.TOO_CLOSE if close else Verdict.UNTESTABLE
    return ours, Verdict.HOLDS if holds else Verdict.DOES_NOT_HOLD
