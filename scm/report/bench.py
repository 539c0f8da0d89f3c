"""The cases and schemes of a report, and their runs: each is made once, and may fail."""

import copy
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..case.built_in import built_in_cases
from ..case.case import Case
from ..case.load import built_in_name, for_reading, load_case
from ..case.overrides import split_overrides
from ..case.settings import Vortex
from ..errors import InputError, RunError
from ..result.result import Result
from ..result.run import check_cases, execute, load_schemes
from ..scheme.registry import NamedScheme, load_scheme, presets
from ..scheme.tendency import get_ready
from .content import Cell
from .families import group

_FITTED_SUFFIXES = ("-tuned", "-fine")
HAFS = {"grid.levels": "hafs", "time.step": 90.0}  # the step is HAFS-A's; HAFS-B has 72 s


class LeftOut(Exception):
    """A part of the report needs a case or a preset that the user did not ask for."""


@dataclass(frozen=True)
class Failure:
    """What stands in place of the result of a run that did not finish."""

    cause: str

    @property
    def cell(self) -> Cell:
        return Cell("failed", style="failed", hint=self.cause, link="failures")


def is_hurricane(case: Case) -> bool:
    """Whether it counts in the hurricane mean."""
    return isinstance(case.settings.forcing, Vortex) and not case.is_observed


class Bench:
    """With no names: every built-in case that has an LES, and every installed preset."""

    def __init__(
        self,
        cases: Sequence[str] = (),
        schemes: Sequence[str] = (),
        *,
        full: bool = False,
        overrides: Mapping[str, Any] | None = None,
    ) -> None:
        self.full = full
        self.failures: list[str] = []
        self.overrides = dict(overrides or {})
        self._of_case, of_scheme = split_overrides(overrides)
        if of_scheme and not schemes:
            raise InputError(f"--set scheme.{next(iter(of_scheme))}: name its schemes with --scheme.")
        self.cases = sorted(_load_cases(cases, self._of_case), key=lambda case: not is_hurricane(case))
        self.schemes = {named.name: named.with_values(of_scheme) for named in load_schemes(schemes)}
        for named in self.schemes.values():
            get_ready(named.scheme)
        self.broken: dict[str, Failure] = {}  # installed presets that cannot be loaded
        for name in () if schemes else presets():
            try:
                self.schemes[name] = load_scheme(name)
            except InputError as error:
                self.broken[name] = self.fail(str(error))
        self.families = group(self.schemes)
        self.styles = {name: style for family in self.families for name, style in family.styles.items()}
        self._all_cases = not cases
        self._unscored: dict[str, Case] = {}  # built-in cases that only the findings use
        self._runs: dict[tuple[str, str, str], Result | Failure] = {}
        self._changed: dict[tuple[Case, str], Case] = {}
        self.numerics: dict[str, Any] = {}  # of every run, on top of the cases' own

    @cached_property
    def on_hafs(self) -> "Bench":
        """The same on HAFS's levels and step. A failure there is a finding, and no failure of the report."""
        other = copy.copy(self)
        other.numerics, other.failures, other._runs, other._changed = HAFS, [], {}, {}
        return other

    @property
    def names(self) -> list[str]:
        """The schemes' names, family by family."""
        return [*self.styles, *self.broken]

    @property
    def scored_cases(self) -> list[Case]:
        return [case for case in self.cases if case.reference]

    @property
    def used_cases(self) -> list[Case]:
        """The report's cases, and those that its findings have used so far."""
        return [*self.cases, *self._unscored.values()]

    def label(self, name: str) -> Cell:
        """A scheme's name at the start of a row, with its colour."""
        if name in self.broken:
            return Cell(name)
        style, description = "fitted" * self.is_fitted(name), self.schemes[name].scheme.description
        return Cell(name, style=style, hint=description, colour=self.styles[name]["color"])

    def fail(self, cause: str) -> Failure:
        """Record something that failed, for the top of the page and the exit status."""
        if cause not in self.failures:
            self.failures.append(cause)
        return Failure(cause)

    def attempt(self, case: Case, name: str, overrides: Mapping[str, Any] | None = None) -> Result | Failure:
        """One of the report's schemes on a case. Raises `InputError` if an override is refused."""
        if name in self.broken:
            return self.broken[name]
        key = (f"{case.name} in {case.folder}", name, json.dumps(overrides or {}, sort_keys=True))
        if key not in self._runs:
            of_case, of_scheme = split_overrides(overrides)
            changed, scheme = self.as_run(case, of_case), self.schemes[name].with_values(of_scheme)
            try:
                self._runs[key] = execute(changed, scheme, history=False)
            except (RunError, InputError) as error:  # a plug-in that cannot be compiled is bad input
                self._runs[key] = self.fail(f"{error}{_describe(overrides)}")
        return self._runs[key]

    def as_run(self, case: Case, overrides: Mapping[str, Any]) -> Case:
        """A case with some overrides and this bench's numerics. Raises `LeftOut` if it refuses the latter."""
        key = (case, json.dumps(overrides, sort_keys=True))
        if key not in self._changed:
            changed = case.with_overrides(overrides)
            try:
                self._changed[key] = changed.with_overrides(self.numerics)
            except InputError as error:
                raise LeftOut(str(error)) from None
        return self._changed[key]

    def results(self, case: Case, names: Iterable[str] | None = None) -> list[Result]:
        """The runs on a case that finished: of some schemes, or of all."""
        runs = (self.attempt(case, name) for name in names or self.styles)
        return [run for run in runs if isinstance(run, Result)]

    def is_preset(self, name: str) -> bool:
        """Whether this preset is in the report. A user's file of the same name does not count."""
        if name not in self.schemes or name not in presets():
            return False
        return self.schemes[name].scheme is load_scheme(name).scheme

    def is_fitted(self, name: str) -> bool:
        """Whether a preset was calibrated on the built-in hurricane cases."""
        return name.endswith(_FITTED_SUFFIXES) and self.is_preset(name)

    def preset(self, name: str) -> NamedScheme:
        """A preset that a finding needs. Raises `LeftOut`, or `RunError` if it cannot be loaded."""
        if name in self.broken:
            raise RunError(self.broken[name].cause)
        if not self.is_preset(name):
            raise LeftOut(f"needs --scheme {name}" + ", unchanged" * (name in self.schemes))
        return self.schemes[name]

    def built_in(self, *names: str) -> list[Case]:
        """Those of some built-in cases that the user did not leave out. Raises `LeftOut` if none is left."""
        best = {built_in_name(case): case for case in sorted(self.cases, key=lambda case: case.edition)}
        found = [case for case in self.cases if (name := built_in_name(case)) in names and case is best[name]]
        if not found and self._all_cases:
            for other in (set(names) & built_in_cases().keys()) - self._unscored.keys():
                try:
                    self._unscored[other] = load_case(other, self._of_case)
                except InputError as error:
                    raise LeftOut(str(error)) from None
            found = [self._unscored[name] for name in names if name in self._unscored]
        if not found:
            raise LeftOut(f"needs --case {' or '.join(names)}")
        return found

    def run(self, case: Case, preset: str, overrides: Mapping[str, Any] | None = None) -> Result:
        """A run that a finding needs. Raises `LeftOut` or `RunError`."""
        result = self.attempt(case, self.preset(preset).name, overrides)
        if isinstance(result, Failure):
            raise RunError(result.cause)
        return result


def _load_cases(names: Sequence[str], overrides: Mapping[str, Any]) -> list[Case]:
    loaded = (load_case(name, for_reading(overrides)) for name in names or built_in_cases())
    wanted = (case for case in loaded if names or (case.reference and not case.is_observed))
    cases = [case.with_overrides(overrides) for case in wanted]
    for case in (case for case in cases if case.voided_by):
        raise InputError(
            f"--set {case.voided_by[0]} changes the physical set-up, so {case.name} would have no reference "
            "to report against. Use scm run or scm sweep."
        )
    check_cases(cases)
    return cases


def _describe(overrides: Mapping[str, Any] | None) -> str:
    changes = (
        f"{len(value) - 1} cells" if key == "grid.faces" else f"{key}={value}"
        for key, value in (overrides or {}).items()
    )
    return f" (With {', '.join(changes)}.)" if overrides else ""
