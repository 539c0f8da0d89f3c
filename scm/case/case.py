"""A case in memory. It holds its tables, so it can be pickled and run where its folder is not."""

import hashlib
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..jit.fields import Array
from .built_in import split_edition
from .consistency import SOUNDING_COLUMNS, check_case
from .levels import locate_levels, read_levels
from .overrides import apply_overrides, physical_changes
from .readers.detect import read_remembered
from .readers.reading import Reading
from .settings import (
    TABLE_KEYS,
    TIMED_TABLE_KEYS,
    Reference,
    Settings,
    Vortex,
    parse_settings,
    table_files,
    value_of,
)
from .table import Table, format_table

RADIATION = "forcing.radiation"  # no key of a case, but a request to the reader of a DEPHY file
_SAME_PRESSURE = 200.0  # Pa


@dataclass(frozen=True, eq=False)
class Case:
    """Valid settings and the tables that they name. Make one with `make_case` or `load.load_case`."""

    name: str
    content: dict[str, Any]  # as in case.toml, with the overrides
    settings: Settings
    faces: Array
    tables: dict[str, Table]  # by the names that the settings give them
    folder: Path | None
    original: Settings  # before any override
    overrides: dict[str, Any] = field(default_factory=dict)
    voided_by: tuple[str, ...] = ()  # the overrides that make it another experiment than the reference's
    notes: tuple[str, ...] = ()  # what the readers left out or assumed

    @property
    def reference(self) -> Reference | None:
        """The reference that a run of this case can be scored against."""
        return None if self.voided_by else self.settings.reference

    @property
    def is_observed(self) -> bool:
        """Whether its reference is of observations, even if an override has voided it."""
        return bool(self.settings.reference and self.settings.reference.kind == "observations")

    @property
    def edition(self) -> int:
        """Of the case as it was loaded, whatever the overrides: its sounding belongs to the edition too."""
        return self.original.reference.edition if self.original.reference else 1

    @property
    def sounding(self) -> Table:
        return self.tables[self.settings.thermodynamics.sounding]

    def forcing_wind(self, z: Array, window: tuple[float, float] | None = None) -> tuple[Array, Array]:
        """The wind that there would be without turbulence: its mean over the case's window, or another."""
        if file := value_of(self.settings, "forcing.geostrophic_wind"):
            start, end = window or self.settings.time.average
            return self.tables[file]["u"].mean_at(z, start, end), self.tables[file]["v"].mean_at(
                z, start, end
            )
        return self.settings.forcing.wind(z)

    def digest(self) -> str:
        """A hash of the settings and of the data."""
        tables = {name: format_table(table) for name, table in self.tables.items()}
        content = json.dumps([self.settings.model_dump(exclude_defaults=True), tables], sort_keys=True)
        return hashlib.sha256(content.encode()).hexdigest()

    def with_overrides(self, overrides: Mapping[str, Any]) -> "Case":
        """The case with some dotted keys changed. Tables that it already holds are not read again."""
        if RADIATION in overrides:
            heated = any("radiative_heating" in table for table in self.tables.values())
            if heated or overrides[RADIATION] not in ("off", "none", None, False):
                raise InputError(
                    f"{self.name}: {RADIATION} can only be set to off, and only for a DEPHY file."
                )
            overrides = {key: value for key, value in overrides.items() if key != RADIATION}
        if not overrides:
            return self
        if (edition := overrides.get("reference.edition", self.edition)) != self.edition:
            name, _ = split_edition(self.name)
            raise InputError(
                f"reference.edition cannot be set. A built-in case's is chosen as {name}@{edition}."
            )
        try:
            overrides = {
                key: locate_table(value, self.folder)
                if key in TABLE_KEYS and isinstance(value, str)
                else value
                for key, value in overrides.items()
            }
            changed = make_case(self.name, apply_overrides(self.content, overrides), self.folder, self.tables)
        except InputError as error:
            raise InputError(f"{self.name} with overrides: {error}") from None
        voided_by = physical_changes(self.original, changed.settings) if changed.settings.reference else ()
        dropped = tuple(f"{file}: " for file in self.tables if file not in changed.tables)
        return replace(
            changed,
            original=self.original,
            overrides=self.overrides | overrides,
            voided_by=voided_by,
            notes=(*(note for note in self.notes if not note.startswith(dropped)), *changed.notes),
        )


def locate_table(name: str, folder: Path | None) -> str:
    """A table that an override names may be in the case's folder or in the current one."""
    here, there = Path(name), (folder or Path()) / name
    if name == "none" or here.is_absolute() or not here.is_file():
        return name
    if there.is_file() and not there.samefile(here):
        raise InputError(f"'{name}' could be {here.resolve()} or {there.resolve()}: give its full path.")
    return name if there.is_file() else str(here.resolve())


def make_case(
    name: str, content: dict[str, Any], folder: Path | None = None, tables: Mapping[str, Table] | None = None
) -> Case:
    """Validate the content of a case.toml. Tables that are not among `tables` are read from `folder`."""
    if isinstance(grid := content.get("grid"), dict) and isinstance(grid.get("levels"), str):
        content = content | {"grid": grid | {"levels": read_levels(locate_levels(grid["levels"], folder))}}
    settings = parse_settings(content)
    named: dict[str, Table] = {}
    notes: list[str] = []
    for file in dict.fromkeys(file for _, file in table_files(settings)):
        if tables and file in tables:
            named[file] = tables[file]
        else:
            reading = _read(settings, file, folder or Path())
            named[file] = reading.table
            notes += [f"{file}: {note}." for note in reading.notes]
    faces = settings.grid.heights()
    check_case(settings, faces, named)
    return Case(name, content, settings, faces, named, folder, settings, notes=tuple(notes))


def _read(settings: Settings, file: str, folder: Path) -> Reading:
    keys = {key for key, named in table_files(settings) if named == file}
    air = {"thermodynamics.sounding", "thermodynamics.nudging_target"}
    reading = read_remembered(
        folder / file,
        surface_pressure=settings.thermodynamics.surface_pressure,
        timed=not keys & air,
        strict=keys <= set(TIMED_TABLE_KEYS),
        wanted=SOUNDING_COLUMNS if keys <= air else None,
        top=float(settings.grid.heights()[-1]) if keys <= air else math.inf,
    )
    reading.drop_lone_times()
    if isinstance(settings.forcing, Vortex) and reading.winds == "earth":
        reading.leave_out_winds("in a vortex u is radial and v tangential, and these are east and north")
    own = reading.surface_pressure if "thermodynamics.sounding" in keys else None
    if own and abs(own - settings.thermodynamics.surface_pressure) > _SAME_PRESSURE:
        reading.notes.append(
            f"its surface pressure, {own:.0f} Pa, gives way to thermodynamics.surface_pressure"
        )
    return reading
