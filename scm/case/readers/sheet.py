"""Columns of equal length from any format: which quantity each is, in SI units and within its bounds."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...errors import InputError, nearest
from ...jit.fields import Array
from .reading import Hints, Reading, Understood, listed, quoted
from .units import Unit, find_unit, si_unit, usual_units
from .vocabulary import QUANTITIES, SPREAD, Title

# Without a unit these are still plain: no sounding stays under 1.5 % humidity, or above 12 hPa.
_EVIDENT_UNITS = {"relative_humidity": ("%", 1.5, 150.0), "pressure": ("hPa", 0.0, 1200.0)}
_LIKELY_UNITS = {"mass ratio": "g/kg", "temperature": "degC", "heating": "K/day", "moistening": "g/kg/day"}


@dataclass(eq=False)
class Sheet:
    """`reading` collects the account of it."""

    reading: Reading
    rows: np.ndarray  # the file's number for each row
    row_word: str = "row"
    values: dict[str, Array] = field(default_factory=dict)  # by quantity, with NaN in the gaps
    titles: dict[str, Title] = field(default_factory=dict)
    measured: bool = False  # an instrument's record, in which a height may come twice

    def place(self, quantity: str, index: int) -> str:
        name = self.titles[quantity].name if quantity in self.titles else quantity
        return f"{self.reading.source}, {self.row_word} {self.rows[index]}, column {name}"

    def note(self, text: str) -> None:
        if text not in self.reading.notes:
            self.reading.notes.append(text)

    def part(self, kept: np.ndarray) -> "Sheet":
        """Some of the rows."""
        values = {name: column[kept] for name, column in self.values.items()}
        return Sheet(self.reading, self.rows[kept], self.row_word, values, self.titles, self.measured)

    def without(self, dropped: np.ndarray, reason: str) -> "Sheet":
        """The other rows, with a note."""
        if not dropped.any():
            return self
        count, rows = int(dropped.sum()), listed(self.rows[dropped].tolist())
        self.note(f"{count} {self.row_word}{'s' * (count > 1)} left out, {reason}: {rows}")
        return self.part(~dropped)

    def add(self, title: Title, raw: Array) -> None:
        """Take a column, unless it is empty."""
        assert title.quantity is not None
        name, quantity = title.quantity, QUANTITIES[title.quantity.removesuffix(SPREAD)]
        if np.isnan(raw).all():
            self.note(f"{title.name} has no values")
            return
        if not title.units and name in _EVIDENT_UNITS:
            units, low, high = _EVIDENT_UNITS[name]
            title = title._replace(units=units) if low < np.nanmax(raw) <= high else title
        unit = find_unit(title.units, quantity.kind) if title.units else Unit()
        if unit is None:
            raise InputError(
                f"{self.reading.source}, column {title.name}: {quoted(title.units)} is not a unit of {name}. "
                f"Known: {usual_units(quantity.kind)}."
            )
        spread = name.endswith(SPREAD)
        with np.errstate(over="ignore"):
            values = raw * unit.scale + (0.0 if spread else unit.offset)
        earlier = self.titles.get(name), self.values.get(name)
        self.titles[name], self.values[name] = title, values
        low, high = (0.0, quantity.high - quantity.low) if spread else (quantity.low, quantity.high)
        for index in np.flatnonzero((values < low) | (values > high))[:1]:
            raise InputError(f"{self.place(name, index)}: {_impossible(title, raw[index], low, high)}")
        if earlier[0] is None or earlier[1] is None:
            understood = Understood(title.name, name, title.units or f"{si_unit(quantity.kind)} (not stated)")
            self.reading.columns += [understood] * (understood not in self.reading.columns)
        elif not np.allclose(values, earlier[1], rtol=1e-6, atol=0.0, equal_nan=True):
            raise InputError(
                f"{self.reading.source}: the columns {earlier[0].name} and {title.name} both give {name}, "
                "and they differ. Remove or rename one."
            )
        if name in ("u", "v") and title.frame:
            self.reading.winds = title.frame


def _impossible(title: Title, value: float, low: float, high: float) -> str:
    assert title.quantity is not None
    kind = QUANTITIES[title.quantity.removesuffix(SPREAD)].kind
    bounds = f"{title.quantity} lies within {low:g} to {high:g} {si_unit(kind)}"
    if title.units:
        return f"{value:g} {title.units} is impossible: {bounds}."
    likely = _LIKELY_UNITS.get(kind)
    example = f", as in '{title.name} [{likely}]'" if likely else ""
    return f"{value:g} with no unit is impossible: {bounds}. If it has another unit, state that{example}."


Choice = tuple[Title, list[int]]  # a quantity, and the columns whose sum it is


def choose_columns(titles: Sequence[Title], hints: Hints) -> list[Choice]:
    """The columns to read. The user's mapping comes first, then our own names, then their aliases."""
    chosen: list[Choice] = []
    if hints.axis == "radius":
        titles = [
            title._replace(quantity="radius") if title.name.lower() == "r" else title for title in titles
        ]
    positions = {title.name.lower(): index for index, title in enumerate(titles)}
    positions |= {title.name: index for index, title in enumerate(titles)}
    for quantity, source in hints.names.items():
        parts = [positions.get(name, positions.get(name.lower(), -1)) for name in source.names]
        if -1 not in parts:
            first = titles[parts[0]]
            name, units = "+".join(source.names), source.units or first.units
            chosen.append((Title(name, units, quantity, first.above_sea), parts))
            hints.used.add(quantity)
    mapped, taken = {title.quantity for title, _ in chosen}, {index for _, parts in chosen for index in parts}
    free = {i: t for i, t in enumerate(titles) if t.quantity and t.quantity not in mapped and i not in taken}
    ours = {title.quantity for title in free.values() if title.is_ours}
    return chosen + [(title, [i]) for i, title in free.items() if title.is_ours or title.quantity not in ours]


def fill_sheet(
    sheet: Sheet,
    titles: Sequence[Title],
    hints: Hints,
    load: Callable[[list[int]], Mapping[int, Array]],
) -> Sheet:
    """Put in the columns that we know, which `load` gives by their positions, and note the others."""
    chosen = choose_columns(titles, hints)
    needed = sorted({index for _, parts in chosen for index in parts})
    raw = load(needed)
    for title, parts in chosen:
        with np.errstate(over="ignore", invalid="ignore"):
            sheet.add(title, np.sum([raw[index] for index in parts], axis=0))
    others = [title.name for index, title in enumerate(titles) if title.name and index not in needed]
    if hints.strict:
        for name in others:
            guess = nearest(name, QUANTITIES)
            hint = f" Did you mean '{guess}'?" if guess else ""
            raise InputError(
                f"{sheet.reading.source}: the column {quoted(name)} is no forcing that we know.{hint}"
            )
        for title in (title for title, _ in chosen if title.quantity not in sheet.values):
            raise InputError(f"{sheet.reading.source}: the column {title.name} has no values.")
    if others:
        sheet.note(f"columns left out: {listed([quoted(name) for name in others])}")
    return sheet
