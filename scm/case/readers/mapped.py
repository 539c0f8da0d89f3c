"""Any netCDF file of profiles, by its variables' names or by the user's mapping; and ASPEN's dropsondes."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...jit.fields import Array
from .netcdf import Dataset, Variable, attribute, is_numeric, values_of
from .profiles import MAX_VALUES, to_profiles
from .reading import Hints, Reading, Source, listed
from .sheet import Choice, Sheet, choose_columns
from .sonde import finish_sonde
from .vocabulary import Title, parse_title

SCALARS = ("friction_velocity", "wind_10m", "heat_flux", "moisture_flux")
_ASPEN = {
    "z": "alt",
    "time": "time",
    "pressure": "pres",
    "temperature": "tdry",
    "relative_humidity": "rh",
    "u": "u_wind",
    "v": "v_wind",
}
_AXES = ("z", "time")


def _variables(group: Dataset, prefix: str = "") -> dict[str, Variable]:
    found = {prefix + name: variable for name, variable in group.variables.items() if is_numeric(variable)}
    for name, inner in group.groups.items():
        found |= _variables(inner, f"{prefix}{name}/")
    return found


def _title(path: str, variable: Variable) -> Title:
    units = attribute(variable, "units")
    quantity = next(
        (
            q
            for name in (variable.name, attribute(variable, "standard_name"))
            if (q := parse_title(name, units).quantity)
        ),
        None,
    )
    if variable.dimensions == (variable.name,):  # a coordinate
        if variable.name.lower() == "t" or " since " in units:
            quantity = "time"
        elif quantity is None and (
            attribute(variable, "axis") == "Z" or variable.name.lower().startswith("z")
        ):
            quantity = "z"
    return Title(path, units, quantity)


def _long_axes(variable: Variable) -> set[str]:
    return {name for name, size in zip(variable.dimensions, variable.shape, strict=True) if size > 1}


def _flat(variable: Variable, axes: dict[str, int], source: str) -> Array:
    """The values at every combination of the axes, which include the variable's own."""
    own = [name for name in variable.dimensions if name in _long_axes(variable)]
    values = values_of(variable, source).reshape([axes[name] for name in own])
    values = values.transpose([own.index(name) for name in axes if name in own])
    shaped = values.reshape([size if name in own else 1 for name, size in axes.items()])
    return np.broadcast_to(shaped, list(axes.values())).ravel()


def _sheet(choices: list[Choice], variables: list[Variable], reading: Reading) -> Sheet:
    axes: dict[str, int] = {}
    for variable in (variables[index] for _, parts in choices for index in parts):
        axes |= {n: size for n, size in zip(variable.dimensions, variable.shape, strict=True) if size > 1}
    size = int(np.prod(list(axes.values())))
    if size > MAX_VALUES:
        raise InputError(f"{reading.source}: there are too many values, {size} of a variable.")
    sheet = Sheet(reading, np.arange(size), "index")
    for title, parts in choices:
        sheet.add(title, np.sum([_flat(variables[index], axes, reading.source) for index in parts], axis=0))
    return sheet


def _full_names(hints: Hints, paths: list[str]) -> Hints:
    """A mapping may leave out a variable's group."""
    full = {path.rpartition("/")[2]: path for path in reversed(paths)} | {path: path for path in paths}
    names = {
        quantity: source._replace(names=tuple(full.get(name, name) for name in source.names))
        for quantity, source in hints.names.items()
    }
    return replace(hints, names=names)


def read_mapped(file: Dataset, source: str, hints: Hints) -> Reading:
    """Each variable goes with the heights that lie along its own dimension."""
    found = {path: variable for path, variable in _variables(file).items() if variable.size}
    variables, titles = list(found.values()), [_title(*item) for item in found.items()]
    chosen = choose_columns(titles, _full_names(hints, list(found)))

    def axes_of(choice: Choice) -> set[str]:
        return set().union(*(_long_axes(variables[index]) for index in choice[1]))

    time = [choice for choice in chosen if choice[0].quantity == "time" and len(axes_of(choice)) <= 1][:1]
    in_time: set[Any] = set().union(*map(axes_of, time))
    heights = [choice for choice in chosen if choice[0].quantity == "z"]
    heights += [(title, [index]) for index, title in enumerate(titles) if title.quantity == "z"]
    heights += [choice for choice in chosen if choice[0].quantity == "pressure"]
    if not any(axes_of(choice) - in_time for choice in heights) and any(map(axes_of, heights)):
        time, in_time = [], set()  # a sonde's record
    others = [choice for choice in chosen if choice[0].quantity not in _AXES]
    reading = Reading(source, "netCDF")
    for height in (choice for choice in heights if len(axes_of(choice) - in_time) == 1):
        on_it = [choice for choice in others if axes_of(choice) - in_time == axes_of(height) - in_time]
        others = [choice for choice in others if choice not in on_it]
        for varying in (False, True):
            if group := [choice for choice in on_it if bool(axes_of(choice) & in_time) == varying]:
                pressure = [choice for choice in on_it if choice[0].quantity == "pressure" and varying]
                columns = [height, *time * (varying or not in_time), *group, *pressure]
                sheet = _sheet(columns, variables, reading)
                if sheet.values.keys() - {*_AXES, "pressure"}:
                    to_profiles(sheet, replace(hints, timed=True))
    if not reading.table:
        raise InputError(
            f"{source}: no profile against height was recognised among {listed(list(found), 12)}. "
            "Name them with --map, as in --map 'z=height[km]' --map u=u_mean."
        )
    scalars = [choice for choice in others if choice[0].quantity in SCALARS and axes_of(choice) <= in_time]
    for choice in scalars:
        stamp = time or [(Title("", "", "z"), [])]
        sheet = _sheet([*time, choice], variables, reading)
        if choice[0].quantity in sheet.values:
            sheet.values.setdefault(str(stamp[0][0].quantity), np.zeros(1))
            to_profiles(sheet, replace(hints, timed=True))
    if left := [choice[0].name for choice in others if choice not in scalars]:
        reading.notes.append(f"variables left out, as they are no profiles of a known height: {listed(left)}")
    return reading


def is_aspen(file: Dataset) -> bool:
    return {"alt", "pres", "tdry"} <= file.variables.keys() and len(_long_axes(file["alt"])) <= 1


def read_aspen(file: Dataset, source: str, hints: Hints) -> Reading:
    """A dropsonde after ASPEN's quality control. Theta and qv are derived from what it measured."""
    found = {name: v for name, v in _variables(file).items() if v.dimensions == file["alt"].dimensions}
    titles = [Title(name, attribute(variable, "units")) for name, variable in found.items()]
    names = {ours: Source((theirs,), "") for ours, theirs in _ASPEN.items()}
    chosen = choose_columns(titles, hints)
    mapped = {title.quantity for title, _ in chosen}
    chosen += [each for each in choose_columns(titles, Hints(names)) if each[0].quantity not in mapped]
    return finish_sonde(
        _sheet(chosen, list(found.values()), Reading(source, "ASPEN dropsonde netCDF")), hints
    )
