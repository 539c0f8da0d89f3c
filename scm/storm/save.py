"""Write sections to a folder: all of them, or none."""

import csv
import json
import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..figures.style import save_figure
from ..files import folder_names, staged
from .column_case import write_column_case
from .dataset import contents_of
from .figures import draw_differences, draw_fields, draw_radial_profiles
from .result import SectionResult


def save_sections(results: Sequence[SectionResult], folder: Path, radii: Sequence[float] = ()) -> list[str]:
    """One section's files in `folder`, or a folder each for several, with a case a radius. Returns names."""
    with staged(folder) as stage:
        names = folder_names([result.scheme.name for result in results]) if len(results) > 1 else ["."]
        for result, name in zip(results, names, strict=True):
            _save_one(result, stage / name, radii)
        save_figure(draw_radial_profiles(results), stage / "radial.png")
        if len(results) > 1:
            save_figure(draw_differences(results), stage / "differences.png")
        return [path.name + "/" * path.is_dir() for path in sorted(stage.iterdir())]


def _save_one(result: SectionResult, folder: Path, radii: Sequence[float]) -> None:
    folder.mkdir(exist_ok=True)
    (folder / "summary.json").write_text(json.dumps(result.summary(), indent=2) + "\n", encoding="utf-8")
    contents_of(result).write(folder / "section.nc")
    with (folder / "radial.csv").open("w", encoding="utf-8", newline="") as file:
        rows = np.column_stack(list(result.radial_columns.values())).tolist()
        cells = ([None if math.isnan(value) else value for value in row] for row in rows)
        csv.writer(file, lineterminator="\n").writerows([result.radial_columns, *cells])
    save_figure(draw_fields(result), folder / "section.png")
    for radius in radii:
        write_column_case(result, radius, folder)
