"""Our own CSV format for profiles."""

import io
import math
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ..jit.fields import Array
from .profile import HEIGHT_TOLERANCE, Profile, Table
from .readers.detect import read_file
from .readers.reading import Hints

__all__ = ["HEIGHT_TOLERANCE", "Profile", "Table", "format_table", "on_common_heights", "read_table"]


def read_table(path: Path, axis: str = "z", surface_pressure: float | None = None) -> dict[str, Profile]:
    """The profiles in a file of any format that we read, in SI units. With `axis="r"`, against radius."""
    return read_file(
        path, Hints(surface_pressure=surface_pressure, axis="radius" if axis == "r" else axis)
    ).table


def on_common_heights(table: Table) -> dict[str, Array]:
    """The table as columns of equal length, `z` first, with NaN where a variable has no value.

    If it varies in time, a column `time` comes before that, and the heights repeat for each time.
    """
    z = np.unique(np.concatenate([profile.z for profile in table.values()]))
    varying = [profile.times for profile in table.values() if profile.times is not None]
    times = np.unique(np.concatenate(varying)) if varying else np.zeros(1)
    columns = {"time": np.repeat(times, z.size)} if varying else {}
    columns["z"] = np.tile(z, times.size)
    for name, profile in table.items():
        values = np.full((times.size, z.size), np.nan)
        rows = np.arange(times.size) if profile.times is None else np.searchsorted(times, profile.times)
        values[np.ix_(rows, np.searchsorted(z, profile.z))] = profile.values
        columns[name] = values.ravel()
    return columns


def format_table(table: Table, comments: Iterable[str] = ()) -> str:
    """The table in the format of `read_table`. Numbers read back exactly."""
    text = io.StringIO()
    for line in (line for comment in comments for line in comment.splitlines()):
        # Without separators a comment is one cell that starts with #, which no spreadsheet evaluates.
        print("#", " ".join(line.replace(",", " ").replace(";", " ").split()), file=text)
    columns = on_common_heights(table)
    if "time" in columns and not columns["z"].any():
        del columns["z"]
    print(",".join(columns), file=text)
    for row in np.column_stack(list(columns.values())).tolist():
        print(",".join("" if math.isnan(value) else repr(value) for value in row), file=text)
    return text.getvalue()
