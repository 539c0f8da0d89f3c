"""From a sheet's rows, in any order and with gaps, to a profile for each variable."""

import numpy as np

from ...errors import InputError
from ...jit.fields import Array
from ..profile import SURFACE, Profile
from .air import SOURCES, derive_air, derive_wind
from .reading import Hints, Reading
from .sheet import Sheet

MAX_TIMES = 20_000
MAX_VALUES = 20_000_000  # of one variable
_AXES = {
    "z": ("height", "m"),
    "radius": ("radius", "m"),
    "time": ("time", "s"),
    "pressure": ("pressure", "Pa"),
}


def _sorted(sheet: Sheet, axis: str) -> Sheet:
    """The rows that have a value of `axis`, upward or forward."""
    word = _AXES[axis][0]
    holds = np.any([np.isfinite(values) for name, values in sheet.values.items() if name != "time"], axis=0)
    sheet = sheet.part(holds)
    sheet = sheet.without(np.isnan(sheet.values[axis]), f"with no {word}")
    along = -sheet.values[axis] if axis == "pressure" else sheet.values[axis]
    steps = np.diff(along)
    if (steps > 0.0).any() and (steps < 0.0).any():
        sheet.note(f"the rows were put in order of {word}")
    return sheet.part(np.argsort(along, kind="stable"))


def _single_valued(sheet: Sheet, name: str, axis: str) -> tuple[Array, Array]:
    """A variable without its gaps and repeats. The rows are sorted."""
    kept = np.flatnonzero(np.isfinite(sheet.values[name]))
    along, values = sheet.values[axis][kept], sheet.values[name][kept]
    repeated = np.diff(along) == 0.0
    if not repeated.any():
        return along, values
    clashes = np.flatnonzero(repeated & (np.diff(values) != 0.0))
    starts = np.flatnonzero(np.concatenate([[True], ~repeated]))
    if not clashes.size:
        return along[starts], values[starts]
    if sheet.measured:
        sheet.note("measurements at one height were averaged")
        return along[starts], np.add.reduceat(values, starts) / np.diff(starts, append=values.size)
    k, (word, units) = clashes[0], _AXES[axis]
    raise InputError(
        f"{sheet.place(name, kept[k + 1])}: the {word} {along[k]:g} {units} is also in {sheet.row_word} "
        f"{sheet.rows[kept[k]]}, with another value ({values[k + 1]:.10g} and {values[k]:.10g} in SI units)."
    )


def _above_ground(sheet: Sheet, hints: Hints) -> Sheet:
    z = sheet.values["z"]
    if hints.elevation:
        z = sheet.values["z"] = z - hints.elevation
        sheet.note(f"heights are above the ground, which is {hints.elevation:g} m above sea level")
    elif sheet.titles["z"].above_sea:
        sheet.note("heights are above sea level, where the surface is taken to be")
    elif not sheet.measured:
        for index in np.flatnonzero(z < 0.0)[:1]:
            raise InputError(f"{sheet.place('z', index)}: {z[index]:g} m is below the surface.")
    return sheet.without(z < 0.0, "below the surface")


def _at_one_time(sheet: Sheet, hints: Hints) -> dict[str, Profile]:
    axis = hints.axis if hints.axis in sheet.values else "pressure"
    sheet = _sorted(sheet, axis)
    if axis == "z":
        sheet = _above_ground(sheet, hints)
    elif axis == "pressure" and hints.surface_pressure:
        sheet = sheet.without(
            sheet.values[axis] > hints.surface_pressure * (1.0 + 1e-12), "below the surface"
        )
    if not sheet.rows.size:
        return {}
    if axis != "radius":
        if not sheet.measured:  # so that a contradiction is named by the user's own column
            for name in (name for name in SOURCES if name in sheet.values):
                _single_valued(sheet, name, axis)
        derive_air(sheet, hints)
        derive_wind(sheet)
    names = (name for name in sheet.values if name not in (hints.axis, "time", *SOURCES))
    return {
        name: Profile(*_single_valued(sheet, name, hints.axis))
        for name in names
        if np.isfinite(sheet.values[name]).any()
    }


def stack(times: list[float], profiles: list[Profile], place: str) -> Profile:
    """One variable's profiles at rising times, on all their heights within the range that they share."""
    z = np.unique(np.concatenate([profile.z for profile in profiles]))
    z = z[(z >= max(each.z[0] for each in profiles)) & (z <= min(each.z[-1] for each in profiles))]
    if not z.size:
        raise InputError(f"{place}: its profiles at different times have no height in common.")
    if z.size * len(times) > MAX_VALUES:
        raise InputError(f"{place}: there are too many different heights; use the same ones at each time.")
    return Profile(z, np.array([profile.at(z) for profile in profiles]), np.array(times))


def _at_each_time(sheet: Sheet, hints: Hints) -> dict[str, Profile]:
    sheet = sheet.without(np.isnan(sheet.values["time"]), "with no time")
    order = np.argsort(sheet.values["time"], kind="stable")
    times, starts = np.unique(sheet.values["time"][order], return_index=True)
    if times.size > MAX_TIMES:
        raise InputError(f"{sheet.reading.source}: there are {times.size} times; the limit is {MAX_TIMES}.")
    found: dict[str, dict[float, Profile]] = {}
    for time, rows in zip(times.tolist(), np.split(order, starts[1:]), strict=True):
        for name, profile in _at_one_time(sheet.part(rows), hints).items():
            found.setdefault(name, {})[time] = profile
    return {
        name: stack(list(profiles), list(profiles.values()), f"{sheet.reading.source}, column {name}")
        for name, profiles in found.items()
    }


def _series(sheet: Sheet) -> dict[str, Profile]:
    sheet = _sorted(sheet, "time")
    series = {name: _single_valued(sheet, name, "time") for name in sheet.values if name != "time"}
    return {
        name: Profile(SURFACE, values[:, None], times)
        for name, (times, values) in series.items()
        if times.size
    }


def _repeats_times(sheet: Sheet) -> bool:
    """Whether a time has a whole profile. In a sonde's record each row has its own."""
    times = sheet.values["time"][np.isfinite(sheet.values["time"])]
    return not sheet.measured and 2 * np.unique(times).size <= times.size


def to_profiles(sheet: Sheet, hints: Hints) -> Reading:
    """Add the sheet's profiles to its reading."""
    reading, timed = sheet.reading, hints.timed and "time" in sheet.values
    if len(sheet.values) < 2:
        left_out = "".join(f" ({note})" for note in reading.notes if note.startswith("columns"))
        raise InputError(f"{reading.source}: it holds no values of a variable that we know{left_out}.")
    if hints.axis in sheet.values or (hints.axis == "z" and "pressure" in sheet.values):
        table = (_at_each_time if timed and _repeats_times(sheet) else _at_one_time)(sheet, hints)
    elif timed:
        table = _series(sheet)
    else:
        raise InputError(f"{reading.source}: there is no column '{hints.axis}' with values.")
    if not table:
        raise InputError(
            f"{reading.source}: no row has both a {_AXES[hints.axis][0]} and a value that we can use."
        )
    reading.table |= table
    return reading
