"""Sensitivity studies: the runs that Morris's screening or Sobol's indices need, drawn by SALib."""

import itertools
import logging
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import InputError, unknown
from ..jit.fields import Array
from ..result.notes import case_notes
from .axes import Axis
from .definition import Definition
from .job import Job
from .plan import Plan, check_size, define, make_plan
from .request import SensitivityRequest
from .runner import running

if TYPE_CHECKING:
    from .folder import StudyFolder

log = logging.getLogger("scm")
DEFAULT_SAMPLES = {"morris": 20, "sobol": 256}
MORRIS_LEVELS = 4


def unit_problem(keys: Sequence[str]) -> dict[str, Any]:
    """SALib works in the unit cube, so an effect is per whole range, on the range's own scale."""
    return {"num_vars": len(keys), "names": list(keys), "bounds": [[0.0, 1.0]] * len(keys)}


def block_size(method: str, keys: int) -> int:
    """The points that one sample takes: a trajectory of Morris, or a row of Saltelli's matrices."""
    return keys + (1 if method == "morris" else 2)


def unit_design(method: str, keys: Sequence[str], samples: int, seed: int) -> Array:
    """A row for each point."""
    if method == "morris":
        from SALib.sample import morris

        return morris.sample(unit_problem(keys), samples, num_levels=MORRIS_LEVELS, seed=seed)
    from SALib.sample import sobol

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The balance properties")  # `define_sensitivity` says it better
        return sobol.sample(unit_problem(keys), samples, calc_second_order=False, seed=seed)


def _points(axes: Sequence[Axis], method: str, samples: int, seed: int) -> Iterator[tuple[Any, ...]]:
    for row in unit_design(method, [axis.key for axis in axes], samples, seed):
        yield tuple(axis.at(share) for axis, share in zip(axes, row.tolist(), strict=True))


def _refuse_unscored(plan: Plan, quantity: str) -> None:
    of_case = [axis for axis in plan.axes if not axis.key.startswith("scheme.")]
    for index, share in itertools.product(range(len(plan.cases)), (0.0, 1.0)):
        try:
            case = plan.case_as_set(index, {axis.key: axis.at(share) for axis in of_case})
        except InputError:  # only this combination is wrong, or `define` would have refused it
            continue
        if not case.reference:
            raise InputError(
                f"{case.name} gives no {quantity}. {case_notes(case)[0]} Study a diagnostic instead, as in "
                "--quantity pbl_height."
            )


def define_sensitivity(request: SensitivityRequest) -> tuple[Definition, Job]:
    plan = make_plan(request, all_by_default=True)
    samples = request.samples or DEFAULT_SAMPLES[request.method]
    points = samples * block_size(request.method, len(plan.axes))
    check_size(points * len(plan.cases))
    first = list(itertools.islice(_points(plan.axes, request.method, 4, request.seed), 8))
    definition, job = define(plan, points, points * len(plan.cases), first, samples=samples)
    if request.quantity not in definition.outputs:
        raise InputError(unknown("quantity", request.quantity, definition.outputs))
    if request.quantity == "score" or request.quantity.endswith(("_error", "_rmse")):
        _refuse_unscored(plan, request.quantity)
    if request.method == "sobol" and samples & (samples - 1):
        log.warning("note: Sobol's indices converge best when --samples is a power of 2.")
    return definition, job


def run_sensitivity(request: SensitivityRequest, folder: Path) -> "StudyFolder":
    definition, job = define_sensitivity(request)
    with running(request, definition, job, folder) as runner:
        runner.run_design(
            _points(definition.axes, request.method, definition.options["samples"], request.seed)
        )
        return runner.finish()
