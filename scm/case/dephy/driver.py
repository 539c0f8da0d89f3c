"""The attributes and variables of an SCM driver file, on our terms."""

import math
from datetime import datetime
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...jit.fields import Array
from ..profile import SURFACE, Profile
from ..readers.netcdf import Dataset, attribute, in_si, values_of
from ..settings import MAX_TOP


class Driver:
    """Arrays come with their levels rising, as far up as a column can reach."""

    def __init__(self, file: Dataset, path: Path) -> None:
        self.file, self.path = file, path
        self.notes: list[str] = []
        self.kept: np.ndarray | slice = slice(None)
        z = self.get("zh", "the format").ravel()
        order = np.argsort(z)
        self.kept = order[: np.searchsorted(z[order], MAX_TOP) + 1]
        self.z = z[self.kept]
        if (np.diff(self.z) <= 0.0).any():
            raise InputError("zh holds a height twice.")
        self.times = self._times()

    def _times(self) -> Array:
        """Since the start of the case."""
        self.get("time", "the format")
        times, start = in_si(self.file["time"], "time", self.path).ravel(), self.text("start_date")
        epoch = attribute(self.file["time"], "units").partition(" since ")[2]
        if (np.diff(times) <= 0.0).any():
            raise InputError("the values of time do not rise.")
        if not epoch or not start or epoch == start:
            return times
        return times + seconds_between(start, epoch, "start_date and the date in time's units")

    def text(self, name: str) -> str:
        return attribute(self.file, name)

    def number(self, name: str) -> float:
        """A global attribute; 0 if there is none."""
        try:
            if math.isfinite(value := float(self.text(name) or 0.0)):
                return value
        except ValueError:
            pass
        raise InputError(f"the attribute {name} = '{self.text(name)}' is not a number.")

    def declared(self, name: str) -> str:
        """An attribute and its value, for a message."""
        return f"{name} = {self.text(name) or '(absent)'}"

    def first(self, *names: str) -> str:
        """The first of these variables that the file has; if none, the first of them."""
        return next((name for name in names if name in self.file.variables), names[0])

    def has(self, name: str) -> bool:
        return name in self.file.variables

    def get(self, name: str, needed_by: str) -> Array:
        """A variable with no gaps."""
        if not self.has(name):
            raise InputError(f"{needed_by} needs the variable {name}, which the file lacks.")
        variable = self.file[name]
        values = values_of(variable, self.path)
        for axis in (axis for axis, each in enumerate(variable.dimensions) if each.startswith("lev")):
            if values.shape[axis] != self.file["zh"].size:
                raise InputError(f"the variable {name} is not on the levels of zh.")
            values = np.moveaxis(values, axis, -1)[..., self.kept]
        if not values.size or np.isnan(values).any():
            lack = "has gaps" if np.isfinite(values).any() else "holds no data"
            raise InputError(f"{needed_by} needs the variable {name}, which {lack}.")
        return values

    def shaped(self, name: str, needed_by: str, rows: int, levels: int) -> Array:
        values = self.get(name, needed_by)
        if values.size not in (levels, rows * levels):
            raise InputError(f"the variable {name} has the shape {values.shape}, not ({rows}, {levels}).")
        return np.broadcast_to(values.reshape(-1, levels), (rows, levels))

    def initial(self, name: str) -> Array:
        return self.shaped(name, "the initial state", 1, self.z.size)[0]

    def field(self, name: str, needed_by: str) -> Array:
        """A forcing, with a row for each time."""
        return self.shaped(name, needed_by, self.times.size, self.z.size)

    def scalar(self, name: str, needed_by: str) -> Array:
        """A value for each time."""
        return self.shaped(name, needed_by, self.times.size, 1)[:, 0]

    def profile(self, values: Array) -> Profile:
        """A forcing on the initial levels. In a case defined on pressure, its own levels move."""
        if self.has("zh_forc") and ((heights := self.field("zh_forc", "the forcing")) != self.z).any():
            values = np.array([np.interp(self.z, *pair) for pair in zip(heights, values, strict=True)])
        return self._steady_if_it_is(self.z, values)

    def series(self, values: Array) -> Profile:
        return self._steady_if_it_is(SURFACE, values[:, None])

    def _steady_if_it_is(self, z: Array, values: Array) -> Profile:
        return Profile(z, values, self.times) if np.ptp(values, axis=0).any() else Profile(z, values[0])


def seconds_between(start: str, end: str, what: str) -> float:
    try:
        first, last = (datetime.fromisoformat(date.removesuffix(" UTC")) for date in (start, end))
        return (last - first).total_seconds()
    except (ValueError, TypeError):
        raise InputError(f"{what} must be YYYY-MM-DD HH:MM:SS, not '{start}' and '{end}'.") from None


def as_written(value: float) -> float:
    """0.1 for the 0.10000000149 that single precision made of it."""
    with np.errstate(over="ignore"):
        return float(str(np.float32(value))) if float(np.float32(value)) == value else float(value)


def unsupported(what: str, why: str) -> InputError:
    return InputError(f"{what} is not supported: {why}.")
