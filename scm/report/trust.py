"""Numerical trust: how far a score moves with the step and the grid."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..analysis.score import reference_noise
from ..case.case import Case
from ..errors import InputError
from .bench import Bench, Failure
from .content import Cell, Sheet

VISIBLE_CHANGE = 0.01  # of a score: enough to alter its second decimal


def halved_step(case: Case) -> dict[str, Any]:
    return {"time.step": case.settings.time.step / 2.0}


def doubled_grid(case: Case) -> dict[str, Any]:
    """Every cell cut in two, which keeps the grid's stretching."""
    middles = 0.5 * (case.faces[:-1] + case.faces[1:])
    return {"grid.faces": np.sort(np.concatenate([case.faces, middles])).tolist()}


REFINEMENTS: dict[str, Callable[[Case], dict[str, Any]]] = {
    "halved step": halved_step,
    "doubled grid": doubled_grid,
}


def refinement(bench: Bench, title: str) -> tuple[Sheet, str]:
    """The table of each score's change under a refinement, and what it comes to."""
    rows: dict[str, list[Cell]] = {name: [bench.label(name)] for name in bench.names}
    changes: dict[str, float] = {}
    beyond, refusals, noises = [], [], [reference_noise(case) for case in bench.scored_cases]
    for case, noise in zip(bench.scored_cases, noises, strict=True):
        overrides = REFINEMENTS[title](case)
        try:
            case.with_overrides(overrides)
        except InputError as error:  # such as a sounding that starts above the new lowest level
            refusals.append(f" Not run: {error}")
            for row in rows.values():
                row.append(Cell("not run", style="number muted", hint=str(error)))
            continue
        for name, row in rows.items():
            change = _change(bench, case, name, overrides)
            if isinstance(change, Failure):
                row.append(change.cell)
                continue
            changes[f"{name} on {case.name}"] = change
            large = noise is not None and abs(change) > noise
            beyond += [f"{name} on {case.name}"] * large
            style = "number" + " shade-2" * (abs(change) >= VISIBLE_CHANGE) + " leader" * large
            row.append(Cell(f"{change:+z.3f}", change, style))
    header = ["scheme", *(case.name for case in bench.scored_cases)]
    pinned = [["reference noise", *map(Cell.formatted, noises)]]
    caption = f"Change of score with a {title}"
    sheet = Sheet(title.replace(" ", "-"), caption, header, list(rows.values()), pinned, sortable=True)
    return sheet, _summary(title, changes, beyond) + "".join(refusals)


def _change(bench: Bench, case: Case, name: str, overrides: dict[str, Any]) -> float | Failure:
    if isinstance(coarse := bench.attempt(case, name), Failure):
        return coarse
    if isinstance(fine := bench.attempt(case, name, overrides), Failure):
        return fine
    return (fine.score or 0.0) - (coarse.score or 0.0)


def _summary(title: str, changes: dict[str, float], beyond: list[str]) -> str:
    if not changes:
        return f"No score could be compared with a {title}."
    largest = max(changes, key=lambda pair: abs(changes[pair]))
    visible = sum(abs(change) >= VISIBLE_CHANGE for change in changes.values())
    return (
        f"A {title} moves {visible} of {len(changes)} scores by {VISIBLE_CHANGE:g} or more, and "
        f"{len(beyond) or 'none'} by more than the reference's noise. The largest change is "
        f"{changes[largest]:+z.3f}, for {largest}."
    )
