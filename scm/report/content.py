"""What a page is made of: tables and figures. Their text is plain; the templates escape it."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Rows = Sequence[Sequence[Any]]
_UNITS = {"m s-1": "m/s", "m2 s-1": "m²/s", "degree": "°", "1": ""}


def rounded(value: float | None, digits: int = 3) -> str:
    """A number to some significant digits; a dash for None."""
    if value is None or math.isnan(value):
        return "-"
    if not 1.0e-4 <= abs(value) < 1.0e6:
        return f"{value + 0.0:.{digits}g}"
    return f"{value:.0f}" if abs(value) >= 10**digits - 0.5 else f"{value:#.{digits}g}".rstrip(".")


def written(value: Any) -> str:
    """A setting or a parameter as one would type it after --set, with all its digits."""
    if isinstance(value, tuple | list):
        return ", ".join(map(written, value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def slug(title: str) -> str:
    """A title as part of a file's name."""
    return "-".join(re.findall(r"\w+", title.lower()))


def with_units(meaning: str, units: str) -> str:
    units = _UNITS.get(units, units)
    return f"{meaning} ({units})" if units else meaning


@dataclass(frozen=True)
class Cell:
    """A cell of a table. `value`, if it has one, is what it sorts by and what the CSV file holds."""

    text: str
    value: float | None = None
    style: str = ""  # classes of report.css
    hint: str = ""  # shown on hovering
    link: str = ""  # the id of another part of the page
    colour: str = ""  # of a swatch before the text

    @classmethod
    def of(cls, content: "Cell | str | float | None") -> "Cell":
        """Text as it is, a number to three digits, and a dash for None."""
        if isinstance(content, Cell):
            return content
        if isinstance(content, str):
            return cls(content)
        if content is None or content != content:
            return cls(rounded(None), style="number absent")
        return cls(str(content) if isinstance(content, int) else rounded(content), content, "number")

    @classmethod
    def formatted(cls, value: float | None, form: str = ".3f") -> "Cell":
        """A number in a fixed form: by default that of a score."""
        return cls.of(None) if value is None else cls(format(value, form), value, "number")


@dataclass(frozen=True)
class Sheet:
    """A table, also saved as tables/NAME.csv. The first cell of a row names it."""

    name: str
    caption: str
    header: Sequence["Cell | str"]
    rows: Rows  # of whatever `Cell.of` takes
    pinned: Rows = ()  # rows that stay under the header, whatever the order
    sortable: bool = False


@dataclass(frozen=True)
class Plate:
    """A figure, saved as figures/NAME.png and .pdf, with its data as .csv.

    Without `data` (a header, then rows), the data are those of the figure's labelled lines, points and bands.
    """

    name: str
    caption: str
    figure: "Figure"
    data: Rows | None = None
