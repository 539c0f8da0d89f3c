"""`scm les`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from ...errors import InputError
from ..options import Json
from ..studies import Scheduler
from ..terminal import note, print_json, print_table


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, show_default=False)


def register(app: typer.Typer) -> None:
    app.command()(les)


def les(
    cases: Annotated[
        list[str], typer.Argument(metavar="CASE...", help="As for scm run. Several get a folder each.")
    ],
    out: Annotated[
        Path | None, _option("--out", "DIR", "The new case. The same command resumes in it.")
    ] = None,
    spacing: Annotated[
        float | None, _option("--spacing", "M", "Horizontal. Default: 50 m for the hurricanes.")
    ] = None,
    width: Annotated[float | None, _option("--width", "M", "Default: 64 times the default spacing.")] = None,
    seed: Annotated[
        list[int] | None,
        _option("--seed", "N", "Of the first eddies. Default: 1. Repeat it for several runs."),
    ] = None,
    spin_up: Annotated[
        float | None,
        _option("--spin-up", "M", "Start at this coarser spacing, until shortly before the window."),
    ] = None,
    errors: Annotated[
        bool,
        typer.Option(
            "--errors",
            help="Measure the errors of spacing, width, sampling and model, by four or five more runs.",
        ),
    ] = False,
    fields: Annotated[
        float | None, _option("--fields", "EVERY", "Save a 3D snapshot every so many model seconds.")
    ] = None,
    assignments: Annotated[
        list[str] | None,
        _option("--set", "KEY=VALUE", "Change a key, such as forcing.radius=60000 or les.smagorinsky=0.2."),
    ] = None,
    threads: Annotated[
        int | None,
        _option(
            "--threads", "N", "Default: all cores, or 1 on a cluster's worker. It does not change the result."
        ),
    ] = None,
    checkpoint: Annotated[
        float, _option("--checkpoint", "SECONDS", "Wall time between checkpoints. Default: 120.")
    ] = 120.0,
    scheduler: Scheduler = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only give the cells, memory and time.")] = False,
    json: Json = False,
) -> None:
    """Make a reference for a case, by large-eddy simulation.

    DIR becomes a complete case: scm run DIR scores any scheme against it.
    """
    from ...case.overrides import parse_assignments
    from ...simulation.run import execute, resolve

    overrides = parse_assignments(assignments or [])
    requests = resolve(
        cases,
        spacing=spacing,
        width=width,
        seed=seed or 1,
        overrides=overrides,
        spin_up=spin_up,
        fields=fields,
        errors=errors,
    )
    if dry_run:
        _print_costs(
            [plan for request in requests for plan in (request.plan, *request.others.values())], threads, json
        )
        return
    if not out:
        raise InputError("give the folder to write the case in: --out DIR.")
    try:
        summaries = [
            result.summary() for result in execute(requests, out, threads, checkpoint, scheduler, True)
        ]
    except KeyboardInterrupt:
        note("Interrupted. The same command resumes.")
        raise typer.Exit(130) from None
    if json:
        print_json(summaries if len(summaries) > 1 else summaries[0])
    for summary in summaries:
        if not json:
            _print_summary(summary)
        for text in summary["notes"]:
            note(f"note ({summary['case']}): {text}" if len(summaries) > 1 else f"note: {text}")
    what = "a case in each folder of" if len(summaries) > 1 else "the case"
    note(f"Wrote {what} {out}. Score a scheme with scm run.")


def _print_costs(plans: Sequence[Any], threads: int | None, json: bool) -> None:
    from ...parallel.progress import duration
    from ...parallel.threads import thread_count
    from ...simulation.cost import check_memory, estimate, size

    count = thread_count(threads)
    costs = [estimate(plan, count) for plan in plans]
    if json:
        print_json(costs if len(costs) > 1 else costs[0])
    else:
        rows = [
            [
                *(cost["case"], f"{cost['spacing']:g}", f"{cost['width']:g}", str(cost["seed"])),
                "{} x {} x {} = {:,}".format(*cost["shape"], cost["cells"]),
                *(size(cost["memory_bytes"]), size(cost["disk_bytes"]), duration(cost["seconds"])),
            ]
            for cost in costs
        ]
        print_table(["case", "spacing (m)", "width (m)", "seed", "cells", "memory", "disk", "time"], rows)
        print(f"\nThe time is for {count} thread{'s' * (count > 1)}, and good to a factor of two.")
    for plan in plans:
        try:
            check_memory(plan)
        except InputError as error:
            note(f"note: this machine would refuse it. {error}")


def _print_summary(summary: dict[str, Any]) -> None:
    from ..comparison import diagnostic_rows

    columns = [values for values in (summary["diagnostics"], summary["reference"]) if values]
    rows = diagnostic_rows(columns)
    scores = {f"error: {name.replace('-', ' (', 1)})": score for name, score in summary["members"].items()}
    scores |= {"all errors together": summary["reference_noise"]} if len(scores) > 1 else {}
    scores |= {"score against the earlier reference": summary["score"]} if summary["reference"] else {}
    rows += [None, *([name, f"{score:.3f}"] for name, score in scores.items())]
    print(f"{summary['case']}: {summary['source']}\n")
    print_table(["", "this LES", "earlier reference"][: 1 + len(columns)], rows)
