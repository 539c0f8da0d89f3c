"""`scm.les`: from what was asked for to plans, to jobs, to results and their folder."""

import json
import math
import shlex
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import pydantic

from ..analysis.score import check_reference
from ..case.case import Case
from ..case.load import CaseLike, load_case
from ..case.overrides import plain
from ..errors import InputError, RunError, explain
from ..files import OutputFolder, folder_names
from ..parallel.threads import thread_count
from .cost import check_memory
from .legs import Job, run_here, run_on_cluster
from .members import companions
from .plan import DEFAULT_COLUMNS, Constants, Plan, default_spacing
from .result import LesResult
from .statistics import Statistics

PREFIX = "les."
DEFAULT_CHECKPOINT = 120.0  # s
_RESULTS = (
    "case.toml",
    "reference.csv",
    "sounding.csv",
    "target.csv",
    "updrafts.csv",
    "les.nc",
    "summary.json",
    "profiles.png",
    "slices.png",
)


class Request(NamedTuple):
    """One reference to make."""

    plan: Plan
    others: dict[str, Plan]  # the runs that measure its errors
    command: str  # that makes it again


def _positive(name: str, value: Any) -> float | None:
    if value is not None and (
        isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf
    ):
        raise InputError(f"{name} = {value!r}: it should be a number above 0.")
    return None if value is None else float(value)


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple | range) else [given]


def _command(name: str, plan: Plan, overrides: Mapping[str, Any], errors: bool) -> str:
    options = {
        "--spacing": plan.spacing,
        "--width": plan.width,
        "--spin-up": plan.spin_up,
        "--fields": plan.snapshot_interval,
    }
    words = [word for flag, value in options.items() if value for word in (flag, f"{value:.12g}")]
    for key, value in overrides.items():
        words += [
            "--set",
            f"{key}={value if isinstance(value, str) else 'none' if value is None else json.dumps(value)}",
        ]
    return shlex.join(
        ["scm", "les", name, *words, "--seed", str(plan.seed), *["--errors"] * bool(errors), "--out", "DIR"]
    )


def resolve(
    cases: CaseLike | Sequence[CaseLike],
    *,
    spacing: float | None,
    width: float | None,
    seed: int | Sequence[int],
    overrides: Mapping[str, Any] | None,
    spin_up: float | None,
    fields: float | None,
    errors: bool,
) -> list[Request]:
    """Check everything, and allocate nothing."""
    given = {"spacing": spacing, "width": width, "spin-up": spin_up, "fields": fields}
    spacing, width, spin_up, fields = (_positive(name, value) for name, value in given.items())
    seeds, overrides = _listed(seed), {str(key): plain(value) for key, value in (overrides or {}).items()}
    for each in seeds:
        if isinstance(each, bool) or not isinstance(each, Integral) or int(each) < 0 or seeds.count(each) > 1:
            raise InputError(f"seed = {each!r}: it should be a whole number, at least 0, and given once.")
    for key in (key for key in overrides if key.startswith("scheme.")):
        raise InputError(f"{key}: an LES has no scheme. Its own keys begin with '{PREFIX}'.")
    try:
        constants = Constants(
            **{key.removeprefix(PREFIX): v for key, v in overrides.items() if key.startswith(PREFIX)}
        )
    except pydantic.ValidationError as error:
        raise InputError(explain(error, Constants.model_fields, PREFIX)) from None
    requests = []
    for source in _listed(cases):
        case = load_case(source, {k: v for k, v in overrides.items() if not k.startswith(PREFIX)})
        check_reference(case)
        usual, name = default_spacing(case), case.name if isinstance(source, Case) else str(source)
        for each in seeds:
            plan = Plan(
                case,
                spacing or usual,
                width or DEFAULT_COLUMNS * usual,
                int(each),
                constants,
                spin_up,
                fields,
            )
            try:
                others = companions(plan) if errors else {}
            except InputError as error:
                raise InputError(f"--errors needs runs at twice the spacing, but {error}") from None
            requests.append(Request(plan, others, _command(name, plan, overrides, errors)))
    if not requests:
        raise InputError("give at least one case and one seed.")
    return requests


def _jobs(requests: Sequence[Request], out: Path | None) -> list[dict[str, Job]]:
    """For each request its own job, under the name "", and those of its other runs."""
    seeded = len({request.plan.seed for request in requests}) > 1
    names = folder_names(r.plan.case.name + f"-seed-{r.plan.seed}" * seeded for r in requests)
    groups = []
    for request, name in zip(requests, names, strict=True):
        home = out and (out / name if len(requests) > 1 else out)
        others = {
            key: Job(plan, home and home / "errors" / key, f"{name}, {key}")
            for key, plan in request.others.items()
        }
        groups.append({"": Job(request.plan, home, name), **others})
    return groups


def execute(
    requests: Sequence[Request],
    out: Path | None,
    threads: int | None,
    checkpoint: float,
    scheduler: str | None,
    shown: bool,
) -> list[LesResult]:
    """A run that blows up does not stop the others: their results are saved before it is reported."""
    seconds, count = (
        _positive("checkpoint", checkpoint) or math.inf,
        thread_count(1 if scheduler and threads is None else threads),
    )
    groups = _jobs(requests, out)
    jobs = [job for group in groups for job in group.values()]
    for job in jobs:
        if job.plan.snapshot_interval and not out:
            raise InputError("fields are saved in files: give the folder, out.")
        if not scheduler:
            check_memory(job.plan)
    with ExitStack() as stack:
        if out:
            folder = OutputFolder(
                out, "les", writes=[("*/" if len(groups) > 1 else "") + name for name in _RESULTS]
            )
            for job in jobs:
                job.load(state=False)  # to refuse another run's folder untouched
            files = [path for job in jobs for path in job.files()]
            stack.enter_context(folder.held(*(path.relative_to(out).as_posix() for path in files)))
            for home, ending in {(path.parent, path.suffix) for path in files}:
                for draft in home.glob(f".{'[0-9a-f]' * 12}-*{ending}"):  # left by a kill
                    with suppress(OSError):
                        draft.unlink()
        if scheduler:
            run_on_cluster(jobs, scheduler, count, seconds, shown)
        for job in jobs:
            run_here(job, count, seconds, shown)
        done = {
            own: LesResult(
                own.plan,
                own.saved,
                {k: Statistics(j.plan, j.saved) for k, j in group.items() if k},
                request.command,
            )
            for request, group in zip(requests, groups, strict=True)
            if not any(job.failure for job in group.values())
            for own in [group[""]]
        }
        if out and done:
            with folder.saving() as stage:
                for job, result in done.items():
                    assert job.folder
                    result._write(stage / job.folder.relative_to(out), job.load().pop("state"))
    if failures := [str(job.failure) for job in jobs if job.failure]:
        raise RunError("\n".join(failures))
    return list(done.values())


def les(
    case: CaseLike | Sequence[CaseLike],
    *,
    spacing: float | None = None,
    width: float | None = None,
    seed: int | Sequence[int] = 1,
    overrides: Mapping[str, Any] | None = None,
    out: str | PathLike[str] | None = None,
    threads: int | None = None,
    checkpoint: float = DEFAULT_CHECKPOINT,
    fields: float | None = None,
    spin_up: float | None = None,
    errors: bool = False,
    scheduler: str | None = None,
    progress: bool = False,
) -> Any:
    """Run an LES of a case, as `scm les` does. With a list of cases or of seeds, it returns a list.

    The result has `case` (which `scm.run` takes), `profiles`, `notes`, `summary()`, `to_xarray()` and
    `plot()`. With `out` it is saved there, and the same call resumes.
    """
    requests = resolve(
        case,
        spacing=spacing,
        width=width,
        seed=seed,
        overrides=overrides,
        spin_up=spin_up,
        fields=fields,
        errors=errors,
    )
    results = execute(requests, None if out is None else Path(out), threads, checkpoint, scheduler, progress)
    return results if any(isinstance(given, list | tuple | range) for given in (case, seed)) else results[0]
