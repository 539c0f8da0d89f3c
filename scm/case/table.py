"""Profiles in memory, and our own CSV format for them."""

import io
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..jit.fields import Array

HEIGHT_TOLERANCE = 1.0e-6  # m: heights that differ by rounding alone are the same


@dataclass(frozen=True, eq=False)
class Profile:
    """One variable on its own rising heights, with no gaps."""

    z: Array
    values: Array

    def at(self, z: Array) -> Array:
        """Interpolated linearly."""
        return np.interp(z, self.z, self.values)

    def spans(self, z: Array) -> np.ndarray:
        """Which of these heights lie within the profile's range."""
        return (z >= self.z[0] - HEIGHT_TOLERANCE) & (z <= self.z[-1] + HEIGHT_TOLERANCE)


Table = Mapping[str, Profile]


def read_table(path: Path, axis: str = "z") -> dict[str, Profile]:
    """A CSV file with `#` comments, a column `z` and empty cells where a variable has no value."""
    try:
        text = path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path}: not UTF-8 text.") from None
    lines = [
        (n, line.split(",")) for n, line in enumerate(text.splitlines(), 1) if line.strip()[:1] not in "#"
    ]
    if len(lines) < 2:
        raise InputError(f"{path}: the file holds no rows of data.")
    names = [name.strip() for name in lines[0][1]]
    if axis not in names:
        raise InputError(f"{path}: there is no column '{axis}'.")
    data = np.full((len(lines) - 1, len(names)), np.nan)
    for row, (number, cells) in enumerate(lines[1:]):
        for index, (name, cell) in enumerate(zip(names, cells, strict=False)):
            try:
                data[row, index] = float(cell) if cell.strip() else math.nan
            except ValueError:
                raise InputError(f"{path}, row {number}, column {name}: '{cell}' is not a number.") from None
    z = data[:, names.index(axis)]
    if not np.all(np.diff(z) > 0):
        raise InputError(f"{path}: the values of {axis} do not rise.")
    present = np.isfinite(data)
    return {
        name: Profile(z[present[:, index]], data[present[:, index], index])
        for index, name in enumerate(names)
        if name != axis and present[:, index].any()
    }


def on_common_heights(table: Table) -> dict[str, Array]:
    """The table as columns of equal length, `z` first, with NaN where a variable has no value."""
    z = np.unique(np.concatenate([profile.z for profile in table.values()]))
    columns = {"z": z}
    for name, profile in table.items():
        columns[name] = np.full(len(z), np.nan)
        columns[name][np.searchsorted(z, profile.z)] = profile.values
    return columns


def format_table(table: Table, comments: Iterable[str] = ()) -> str:
    """The table in the format of `read_table`. Numbers read back exactly."""
    text = io.StringIO()
    for line in (line for comment in comments for line in comment.splitlines()):
        # Without separators a comment is one cell that starts with #, which no spreadsheet evaluates.
        print("#", " ".join(line.replace(",", " ").replace(";", " ").split()), file=text)
    columns = on_common_heights(table)
    print(",".join(columns), file=text)
    for row in np.column_stack(list(columns.values())).tolist():
        print(",".join("" if math.isnan(value) else repr(value) for value in row), file=text)
    return text.getvalue()
