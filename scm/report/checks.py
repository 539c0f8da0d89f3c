"""The warnings and failures of `scm check`, for the report's schemes."""

from collections import defaultdict
from collections.abc import Callable

from ..errors import InputError, RunError
from ..testing import PROPERTIES, check
from .bench import Bench
from .content import Cell, Sheet


def run_checks(bench: Bench, progress: Callable[[str], None]) -> Sheet:
    """What `scm check` finds with its default seed. Schemes with the same finding share its row."""
    found: dict[tuple[str, str, str], dict[str, str]] = defaultdict(dict)  # the evidence, by scheme
    clean = []
    for name in bench.styles:
        progress(f"Checking {name}")
        try:
            outcomes = [check(bench.schemes[name], checked) for checked in PROPERTIES]
        except (InputError, RunError) as error:
            found["failed", "all", "The scheme cannot be checked."][name] = bench.fail(str(error)).cause
            continue
        for outcome in outcomes:
            for finding in outcome.findings:
                why = finding.excuse or f"It should hold that {outcome.checked.claim}."
                found[outcome.status, outcome.checked.name, why].setdefault(name, finding.message)
            if outcome.status == "failed":
                bench.fail(f"scm check {name}: {outcome.checked.name} fails. {outcome.findings[0].message}")
        clean += [name] * all(outcome.status == "passed" for outcome in outcomes)
    rows: list[list[str | Cell]] = []
    for (status, checked, why), evidence in sorted(found.items()):
        first, seen = next(iter(evidence.items()))
        verdict = Cell(status, style=f"verdict {status}")
        rows.append([checked, ", ".join(evidence), why, f"{first}: {seen}", verdict])
    if clean:
        rows.append(["all", ", ".join(clean), "No warning.", "", Cell("passed", style="verdict holds")])
    caption = f"What scm check finds among its {len(PROPERTIES)} properties; those not listed passed"
    return Sheet("checks", caption, ["Property", "Schemes", "Finding", "An example", "Status"], rows)
