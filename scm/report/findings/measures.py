"""Measures and comparisons that several papers' tests share."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...analysis import verdict
from ...analysis.diagnostics import Diagnosed, diagnose_for, diagnose_reference
from ...analysis.score import members_of
from ...case.case import Case
from ...case.table import Profile
from ...result.result import Result
from .finding import Outcome

HURRICANE_CASES = (
    "tc-v18",
    "tc-v23-small",
    "tc-v25",
    "tc-v28",
    "tc-v28-warm",
    "tc-v30-cool",
    "tc-v35",
    "tc-v45",
)
# The relative difference between two runs that "larger" and "smaller" need: about a reference's noise.
MARGIN = 0.05


class Estimate(NamedTuple):
    """A number that depends on the LES, and the half-width of its interval."""

    value: float
    margin: float

    def __format__(self, form: str) -> str:
        return f"{self.value:{form}} ± {self.margin:{form.lstrip('+')}}"

    def within(self, low: float, high: float, ours: str) -> Outcome:
        close = min(abs(self.value - low), abs(self.value - high)) < self.margin
        return Outcome(ours, low <= self.value <= high, close)


@lru_cache(maxsize=len(HURRICANE_CASES))
def _diagnosed(case: Case) -> tuple[Diagnosed, dict[str, list[Diagnosed]]]:
    les, sources = diagnose_reference(case), members_of(case)
    assert les is not None
    return les, {s: [diagnose_for(case, table) for _, table in each] for s, each in sources.items()}


def estimate(case: Case, measure: Callable[[Diagnosed], float]) -> Estimate:
    """A measure of a case's reference. Its interval comes from the members, as a verdict's does."""
    les, members = _diagnosed(case)
    value = measure(les)
    shifts = {source: max(abs(measure(m) - value) for m in each) for source, each in members.items()}
    return Estimate(value, verdict.Verdict(value, shifts).margin or 0.0)


def larger(value: float, than: float) -> bool:
    return value - than > MARGIN * abs(than)


def smaller(value: float, than: float) -> bool:
    return than - value > MARGIN * abs(than)


def unchanged(value: float, control: float) -> bool:
    return abs(value - control) <= MARGIN * abs(control)


def mean_profile(result: Result, name: str) -> Profile:
    return Profile(result.output.heights(name), result.means[name])


def layer_mean(profile: Profile, bottom: float, top: float) -> float:
    """The mean over the part of a layer that the profile spans; NaN if that is none of it."""
    bottom, top = max(bottom, profile.z[0]), min(top, profile.z[-1])
    if top <= bottom:
        return np.nan
    z = np.concatenate([[bottom], profile.z[(profile.z > bottom) & (profile.z < top)], [top]])
    return float(np.trapezoid(profile.at(z), z) / (top - bottom))


def layer_rms(profile: Profile, reference: Profile, bottom: float, top: float) -> float:
    """The root-mean-square difference over a layer, on the reference's heights."""
    z = reference.z[profile.spans(reference.z)]
    return float(np.sqrt(layer_mean(Profile(z, (profile.at(z) - reference.at(z)) ** 2), bottom, top)))


def listed(parts: Iterable[str]) -> str:
    return ";\n".join(parts)
