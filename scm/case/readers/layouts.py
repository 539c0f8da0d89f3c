"""Soundings in the fixed text layouts of models and archives."""

import re
from dataclasses import replace
from itertools import islice

import numpy as np

from ...errors import InputError
from ...jit.fields import Array
from ..profile import Profile
from .delimited import read_delimited
from .numbers import is_number, to_numbers
from .profiles import to_profiles
from .reading import Hints, Reading
from .sheet import Sheet
from .sonde import finish_sonde
from .text import MAX_HEADER_ROWS
from .vocabulary import Title, parse_title

_INPUT_SOUNDING = ("z [m]", "theta [K]", "qv [g/kg]", "u [m/s]", "v [m/s]")
_SURFACE_PRESSURES = (400.0, 1100.0)  # hPa
_WYOMING_TITLES = re.compile(r"\s*PRES\s+HGHT\s+TEMP\s")
_FRD_TITLES = re.compile(r"\s*IX\s+t\s*\(s\)\s")
NumberedRows = list[tuple[int, list[str]]]


def _words(line: str) -> list[str]:
    """The items of Fortran's list-directed input, up to a comment."""
    return re.sub(r",(?=\s|$)" if " " in line.strip() else ",", " ", re.split("[!#]", line)[0]).split()


def numbered_rows(lines: list[str], skip: int = 0) -> NumberedRows:
    rows = ((number, _words(line)) for number, line in enumerate(lines[skip:], skip + 1))
    return [(number, words) for number, words in rows if words]


def positional_sheet(rows: NumberedRows, titles: list[Title], reading: Reading) -> Sheet:
    """A table whose columns are known by their places. A title without a quantity is passed over."""
    if not rows:
        raise InputError(f"{reading.source}: there are no levels.")
    for number, words in (row for row in rows if len(row[1]) < len(titles)):
        raise InputError(
            f"{reading.source}, row {number}: there are {len(words)} numbers, where {reading.format} has "
            f"{len(titles)}: {', '.join(title.name for title in titles)}."
        )

    def place(column: int, row: int) -> str:
        return f"{reading.source}, row {rows[row][0]}, column {titles[column].name}"

    columns = {i: [words[i] for _, words in rows] for i, title in enumerate(titles) if title.quantity}
    sheet = Sheet(reading, np.array([number for number, _ in rows]))
    for index, values in to_numbers(columns, place, comma_likely=False).items():
        sheet.add(titles[index], values)
    return sheet


def is_input_sounding(lines: list[str]) -> bool:
    """Three numbers, the first a pressure in hPa, and then a level."""
    rows = [words for _, words in islice(numbered_rows(lines[:10]), 2)]
    if len(rows) < 2 or len(rows[0]) != 3 or not all(map(is_number, rows[0])):
        return False
    first = re.match(r"[\d.]*(?:[eEdD][-+]?\d+)?", rows[0][0].replace(",", "."))
    try:
        pressure = float(first[0].lower().replace("d", "e")) if first else 0.0
    except ValueError:
        return False
    return _SURFACE_PRESSURES[0] <= pressure <= _SURFACE_PRESSURES[1] and len(rows[1]) >= 3


def read_input_sounding(lines: list[str], source: str, hints: Hints) -> Reading:
    """CM1's and WRF's: the surface's pressure, theta and qv, then z, theta, qv and perhaps u and v."""
    reading = Reading(source, "an input_sounding of CM1 or WRF", winds="earth")
    first, *levels = numbered_rows(lines)
    titles = [parse_title(title) for title in _INPUT_SOUNDING]
    surface = positional_sheet([first], [parse_title("pressure [hPa]"), *titles[1:3]], reading).values
    reading.columns.clear()
    sheet = positional_sheet(levels, titles[: 3 if all(len(row) == 3 for _, row in levels) else 5], reading)
    table = to_profiles(sheet, hints).table
    reading.surface_pressure = float(surface["pressure"][0])
    for name, profile in table.items():
        if profile.z[0] > 0.0:
            value: Array = surface.get(name, profile.values[:1])
            table[name] = Profile(np.append(0.0, profile.z), np.append(value, profile.values))
        elif name in surface and surface[name][0] != profile.values[0]:
            sheet.note(f"{name} of the level at 0 m replaces that of the first line")
    return reading


def _title_rows(lines: list[str], pattern: re.Pattern[str]) -> list[int]:
    return [index for index, line in enumerate(lines) if pattern.match(line)]


def is_wyoming(lines: list[str]) -> bool:
    return bool(_title_rows(lines[:MAX_HEADER_ROWS], _WYOMING_TITLES))


def read_wyoming(lines: list[str], source: str, hints: Hints) -> Reading:
    """The University of Wyoming's text list. Heights are above sea level, from the first full row."""
    start, *others = _title_rows(lines, _WYOMING_TITLES)
    if others:
        raise InputError(
            f"{source}, row {others[0] + 1}: a second sounding starts here. Put each in a file of its own."
        )
    body = (index for index in range(start + 2, len(lines)) if re.match(r"\s*(<|[A-Za-z]{4})", lines[index]))
    reading = Reading(source, "University of Wyoming text", winds="earth")
    sheet = read_delimited(
        lines[start : next(body, len(lines))], reading, hints, start=start + 1, separators=" "
    )
    sheet.measured = True
    if hints.elevation is None and {"z", "temperature"} <= sheet.values.keys():
        heights = sheet.values["z"][np.isfinite(sheet.values["z"] + sheet.values["temperature"])]
        hints = replace(hints, elevation=float(heights.min()) if heights.size else None)
    return to_profiles(sheet, hints)


def is_frd(lines: list[str]) -> bool:
    return bool(_title_rows(lines[:MAX_HEADER_ROWS], _FRD_TITLES))


def read_frd(lines: list[str], source: str, hints: Hints) -> Reading:
    """The full-resolution dropsonde file of ASPEN and of NOAA's Hurricane Research Division."""
    start = _title_rows(lines, _FRD_TITLES)[0]
    # The speed comes again in knots and miles an hour, rounded.
    titles = re.sub(r"WS ?\((kt|mph)\)", r"WS-\1-again", lines[start])
    reading = Reading(source, "a dropsonde's .frd")
    sheet = read_delimited([titles, *lines[start + 1 :]], reading, hints, start=start + 1, separators=" ")
    reading.notes.clear()
    return finish_sonde(sheet, hints)


def read_dales_start(lines: list[str], source: str, hints: Hints) -> Reading:
    """DALES's prof.inp: two lines of text, then z, thl, qt, u, v and the seed of the subgrid TKE."""
    names = ("z", "theta", "specific_humidity", "u", "v")
    units = {"z": "m", "thl": "K", "qt": "kg/kg", "u": "m/s", "v": "m/s"}
    titles = [Title(*title, name) for title, name in zip(units.items(), names, strict=True)]
    reading = Reading(source, "a prof.inp of DALES", winds="earth", notes=["its subgrid TKE is left out"])
    to_profiles(positional_sheet(numbered_rows(lines, skip=2), titles, reading), hints)
    reading.table = {name: profile.over_its_cells() for name, profile in reading.table.items()}
    return reading
