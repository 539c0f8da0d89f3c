"""Write results to a folder: all of them, or none."""

import json
from collections.abc import Sequence
from pathlib import Path

from ..case.table import format_table
from ..figures.budget import draw_budgets
from ..figures.profiles import draw_profiles
from ..figures.style import save_figure
from ..files import folder_names, staged
from .dataset import contents_of
from .result import FORMAT, Result


def save_results(results: Sequence[Result], folder: Path) -> list[str]:
    """One result's files in `folder`, or a folder each for several; then the figures. Returns the names."""
    with staged(folder) as stage:
        names = folder_names([result.scheme.name for result in results]) if len(results) > 1 else ["."]
        for result, name in zip(results, names, strict=True):
            _save_data(result, stage / name)
        save_figure(draw_profiles(results[0].case, results), stage / "profiles.png")
        if with_tke := [result for result in results if "tke_shear" in result.means]:
            save_figure(draw_budgets(results[0].case, with_tke), stage / "budget.png")
        return [path.name + "/" * path.is_dir() for path in sorted(stage.iterdir())]


def _save_data(result: Result, folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    start, end = result.case.settings.time.average
    comments = [
        f"pbl-scm profiles format {FORMAT}: {result.scheme.name} on {result.case.name}.",
        f"Mean from {start:g} to {end:g} s. SI units. Fluxes are kinematic.",
    ]
    (folder / "profiles.csv").write_text(format_table(result.profile_table, comments), encoding="utf-8")
    (folder / "summary.json").write_text(json.dumps(result.summary(), indent=2) + "\n", encoding="utf-8")
    contents_of(result).write(folder / "run.nc")
