"""The content of a storm's TOML file. Its time, grid, sponge and surface tables are those of a case."""

import math
from typing import Annotated, Any, Literal, Self

import pydantic
from pydantic import Field, model_validator

from ..case import settings as case
from ..case.settings import Number, Positive, Section, TableName
from ..errors import InputError, explain, unknown
from .vortex import Holland, Rankine, Tabulated

FORMAT = 1
MIN_COLUMNS = 5  # the width of the advection's stencil
MAX_CELLS = 5_000_000
WINDOW_SHARE = 1.0 / 12.0  # of the run, at its end, unless time.average is given


class Time(case.Time):
    @model_validator(mode="before")
    @classmethod
    def _default_window(cls, content: dict[str, Any]) -> dict[str, Any]:
        duration, step = content.get("duration"), content.get("step")
        if not (isinstance(duration, int | float) and isinstance(step, int | float)):
            return content
        if not (step > 0.0 and math.isfinite(duration / step)):
            return content
        steps = round(duration / step)
        first = max(steps - max(round(WINDOW_SHARE * steps), 1), 0)
        return {"average": (first * step, duration), **content}


class Radial(Section):
    extent: Annotated[Positive, Field(le=5.0e6)]
    spacing: Positive
    diffusivity: Annotated[Number, Field(ge=0.0, le=1.0e6)] = 0.0

    @property
    def columns(self) -> int:
        return round(self.extent / self.spacing)

    @model_validator(mode="after")
    def _check(self) -> Self:
        columns = self.extent / self.spacing
        made = f"extent = {self.extent:g} m and spacing = {self.spacing:g} m make {columns:.7g} columns"
        if columns > MAX_CELLS:
            raise ValueError(f"{made}; the limit is 5 million cells")
        if columns < MIN_COLUMNS:
            raise ValueError(f"{made}; there must be at least {MIN_COLUMNS}")
        return self


class Turbulence(Section):
    radial_advection: bool = True
    vertical_advection: bool = True


class Thermodynamics(Section):
    mode: Literal["fixed"] = "fixed"
    sounding: TableName | None = None
    depth_scale: Positive | None = None
    surface_pressure: Annotated[Number, Field(ge=40_000.0, le=110_000.0)]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.sounding is None) == (self.depth_scale is None):
            raise ValueError("give either a sounding, or the depth_scale of the built-in one")
        return self


class Settings(Section):
    format: int
    title: str = ""
    time: Time
    grid: case.Grid
    radial: Radial
    forcing: Holland | Rankine | Tabulated
    turbulence: Turbulence = Field(default_factory=Turbulence)
    sponge: case.Sponge | None = None
    surface: pydantic.SerializeAsAny[Section]  # any kind that a case has
    thermodynamics: Thermodynamics


KINDS: dict[str, dict[str, type[Section]]] = {
    "forcing": {"holland": Holland, "rankine": Rankine, "table": Tabulated},
    "surface": case.KINDS["surface"],
}
_TABLES: dict[str, type[Section]] = {
    "time": Time,
    "grid": case.Grid,
    "radial": Radial,
    "turbulence": Turbulence,
    "sponge": case.Sponge,
    "thermodynamics": Thermodynamics,
}


def all_keys() -> list[str]:
    """Every dotted key that a storm can have."""
    models = [*_TABLES.items(), *((name, model) for name in KINDS for model in KINDS[name].values())]
    return ["title", *dict.fromkeys(f"{name}.{key}" for name, model in models for key in model.model_fields)]


def _validate(model: type[Section], content: dict[str, Any], prefix: str) -> Any:
    try:
        return model.model_validate(content)
    except pydantic.ValidationError as error:
        raise InputError(explain(error, model.model_fields, prefix)) from None


def _table(name: str, content: Any) -> Section:
    if not isinstance(content, dict):
        raise InputError(f"{name} must be a table, [{name}], not {content!r}.")
    if name in KINDS and str(content.get("kind")) not in KINDS[name]:
        raise InputError(unknown(f"{name}.kind of a storm", str(content.get("kind", "")), KINDS[name]))
    if name == "surface" and "series" in content:
        raise InputError("surface.series: a storm's surface cannot follow a table against time.")
    return _validate(_TABLES.get(name) or KINDS[name][content["kind"]], content, f"{name}.")


def parse_settings(content: dict[str, Any]) -> Settings:
    """The settings in the content of a storm's file."""
    if content.get("format", FORMAT) != FORMAT:
        raise InputError(f"format = {content['format']!r}: this release of pbl-scm reads format {FORMAT}.")
    tables = {name: _table(name, table) for name, table in content.items() if name in _TABLES | KINDS}
    return _validate(Settings, content | tables, "")
