"""Whether one scheme is better than another, given the reference's known errors.

An error in the reference moves two scores together, so their difference d is taken against each member:

    shift of a source = the largest |d against one of its members - d against the reference|
    interval = d +- sqrt(sum over the sources of (coverage shift)^2)
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any, NamedTuple

from ..case.case import Case
from ..case.table import Table
from .score import COARSE, SPREAD, members_of, score_against

# A random error's member is one draw of it, and stands for a standard deviation. The member of a systematic
# one is a deliberately large change, such as twice the spacing, and is taken as it is.
COVERAGE, _SYSTEMATIC = 2.0, ("width", "spacing", "model")
# Rounding alone can move a run's score by nearly this, so the interval of a smaller difference reaches 0.
NEGLIGIBLE = 5.0e-4
BETTER, WORSE, TOO_CLOSE, UNKNOWN = "better", "worse", "too close to call", "unknown"
# Each case draws these anew, so they shrink in a mean. The others may push every case the same way.
_INDEPENDENT = ("sampling",)
_STAND_INS = {COARSE: "a coarser run of the LES", SPREAD: "the spread of the ensemble"}


class Standing(NamedTuple):
    """A run's score against its reference, and against each member by source of error."""

    score: float
    members: Mapping[str, Sequence[float]]


def standing_of(case: Case, table: Table) -> Standing:
    """The case must have a reference."""
    members = {
        source: [score_against(case, table, member=member) for member in members]
        for source, members in members_of(case).items()
    }
    return Standing(score_against(case, table), members)


@dataclass(frozen=True)
class Verdict:
    """One score less another, on a case or in the mean of several. Negative is better."""

    difference: float
    shifts: dict[str, float]  # how far each source of error moves it; empty if some case measures none

    @property
    def margin(self) -> float | None:
        parts = [shift * (1.0 if name in _SYSTEMATIC else COVERAGE) for name, shift in self.shifts.items()]
        size = abs(self.difference)
        return max(math.hypot(*parts), size * (size < NEGLIGIBLE)) if parts else None

    @property
    def difference_interval(self) -> tuple[float, float] | None:
        return None if self.margin is None else (self.difference - self.margin, self.difference + self.margin)

    @property
    def verdict(self) -> str:
        if self.margin is None:
            return UNKNOWN
        if abs(self.difference) <= self.margin:
            return TOO_CLOSE
        return BETTER if self.difference < 0.0 else WORSE

    @property
    def figures(self) -> str:
        """The difference, then its interval."""
        ends = self.difference_interval
        return f"{self.difference:+z.3f}" + (f" [{ends[0]:+z.3f}, {ends[1]:+z.3f}]" if ends else "")

    def __str__(self) -> str:
        return f"{self.verdict}: {self.figures}"

    def sentence(self, other: str, first: str) -> str:
        claim = {
            TOO_CLOSE: f"{other} against {first} is too close to call",
            UNKNOWN: f"{other} against {first} cannot be judged",
        }.get(self.verdict, f"{other} is {self.verdict} than {first}")
        return f"{claim}: {self.figures}."

    def summary(self) -> dict[str, Any]:
        ends = self.difference_interval
        return {
            "difference": self.difference,
            "difference_interval": list(ends) if ends else None,
            "verdict": self.verdict,
            "shifts": self.shifts,
        }


def _shifts(first: Standing, other: Standing) -> dict[str, float]:
    difference = other.score - first.score
    return {
        source: max(abs(b - a - difference) for a, b in zip(scores, other.members[source], strict=True))
        for source, scores in first.members.items()
    }


def judge(first: Sequence[Standing], other: Sequence[Standing]) -> Verdict:
    """`other` against `first`, in the mean over some cases. Each has a standing on each, in one order."""
    pairs = list(zip(first, other, strict=True))
    by_case, shifts = [_shifts(*pair) for pair in pairs], {}
    for source in dict.fromkeys(source for case in by_case for source in case) if all(by_case) else ():
        sizes = [case.get(source, 0.0) for case in by_case]
        shifts[source] = (math.hypot(*sizes) if source in _INDEPENDENT else sum(sizes)) / len(sizes)
    return Verdict(fmean(b.score - a.score for a, b in pairs), shifts)


def basis(sources: Iterable[str]) -> str:
    """What intervals rest on, given the sources of their shifts."""
    sources = list(dict.fromkeys(sources))
    if not sources:
        return "There is no interval without a measure of the reference's error."
    measured = [source for source in sources if source not in _STAND_INS]
    stand_ins = " or ".join(_STAND_INS[source] for source in sources if source in _STAND_INS)
    if not measured:
        return f"The interval rests only on {stand_ins}; the reference's other errors are not in it."
    text = f"The interval covers the reference's measured errors ({', '.join(measured)}), and no others."
    return text + f" On some cases it rests only on {stand_ins}." * bool(stand_ins)
