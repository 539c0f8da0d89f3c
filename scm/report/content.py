"""What a page is made of: tables and figures. Their text is plain; the templates escape it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Rows = Sequence[Sequence[Any]]


def rounded(value: float | None, digits: int = 3) -> str:
    """A number to some significant digits; a dash for None."""
    if value is None or np.isnan(value):
        return "-"
    if not 1.0e-4 <= abs(value) < 1.0e6:
        return f"{value + 0.0:.{digits}g}"
    return np.format_float_positional(value, digits, unique=False, fractional=False).rstrip(".")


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
