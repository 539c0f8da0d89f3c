"""A result as CF netCDF: window means, time-height fields, and all that is needed to repeat the run."""

import json
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..analysis.diagnostics import DERIVED_PROFILES
from ..case.archive import archive_case
from ..jit.fields import Array

if TYPE_CHECKING:
    import xarray as xr

    from .result import Result

AXES = {"centre": ("z",), "face": ("z_face",), "scalar": ()}
_STANDARD_NAMES = {
    "theta": "air_potential_temperature",
    "qv": "humidity_mixing_ratio",
    "speed": "wind_speed",
    "pressure": "air_pressure",
    "density": "air_density",
    "km": "atmosphere_momentum_diffusivity",
    "kh": "atmosphere_heat_diffusivity",
    "tke": "specific_turbulent_kinetic_energy_of_air",
    "surface_temperature": "surface_temperature",
    "roughness": "surface_roughness_length",
}
HEIGHT = {"units": "m", "standard_name": "height", "positive": "up", "axis": "Z"}


@dataclass
class Contents:
    """What a netCDF file holds, in the form that `xarray.Dataset` takes. Writing it needs no xarray."""

    variables: dict[str, tuple[tuple[str, ...], Any, dict[str, str]]] = field(default_factory=dict)
    attributes: dict[str, Any] = field(default_factory=dict)

    def to_xarray(self) -> "xr.Dataset":
        import xarray as xr

        return xr.Dataset(self.variables, attrs=self.attributes)

    def write(self, path: Path) -> None:
        import netCDF4

        try:
            with netCDF4.Dataset(path, "w") as file:
                file.setncatts(self.attributes)
                for name, (axes, values, _) in self.variables.items():
                    if axes == (name,):
                        file.createDimension(name, len(values))
                # All are defined before any is filled: each change of mode rewrites the header.
                for name, (axes, values, attributes) in self.variables.items():
                    gap = np.nan if np.isnan(values).any() else False
                    file.createVariable(name, "f8", axes, fill_value=gap).setncatts(attributes)
                for name, (_, values, _) in self.variables.items():
                    file[name][...] = values
        except RuntimeError as error:  # how the library reports a full disk
            raise OSError(str(error)) from None


def contents_of(result: "Result") -> Contents:
    """A window mean has the variable's name, and its history has `_series` after it."""
    output = result.output
    contents = Contents(attributes=_attributes(result))
    variables = contents.variables
    variables["z"] = (("z",), output.z, HEIGHT | {"long_name": "height of the cell's centre"})
    variables["z_face"] = (("z_face",), output.z_face, HEIGHT | {"long_name": "height of the face"})
    variables["time"] = (("time",), output.times, {"units": "s", "long_name": "time since the start"})
    for name, (units, meaning, at) in output.described.items():
        attributes = _describe(name, units, meaning)
        variables[name] = (AXES[at], output.means[name], attributes | {"comment": "mean over the window"})
        if name in output.history:
            variables[f"{name}_series"] = (("time", *AXES[at]), output.history[name], attributes)
    for name, (units, meaning) in DERIVED_PROFILES.items():
        axis, z = ("z", output.z) if name == "speed" else ("z_face", output.z_face)
        values: Array = np.full(z.size, np.nan)
        if profile := result.diagnosed.profiles.get(name):
            # A face is the one height between two centres.
            values[np.searchsorted(output.z, profile.z)] = profile.values
        variables[name] = (
            (axis,),
            values,
            _describe(name, units, meaning) | {"comment": "of the window means"},
        )
    return contents


def _describe(name: str, units: str, meaning: str) -> dict[str, str]:
    standard = {"standard_name": _STANDARD_NAMES[name]} if name in _STANDARD_NAMES else {}
    return {"units": units or "1", "long_name": meaning or name, **standard}


def _attributes(result: "Result") -> dict[str, Any]:
    summary, scheme = result.summary(), result.scheme.scheme
    return {
        "Conventions": "CF-1.11",
        "format": summary["format"],
        "title": f"{result.scheme.name} on {result.case.name}",
        "source": f"pbl-scm {version('pbl-scm')}",
        "history": f"Written by pbl-scm with numba {version('numba')} and numpy {np.__version__}",
        "case": result.case.name,
        "scheme": result.scheme.name,
        "scheme_class": f"{type(scheme).__module__}:{type(scheme).__qualname__}",
        "parameters": json.dumps(summary["parameters"]),
        "scheme_source": json.dumps(result.scheme.source_files()),  # a plug-in's, for the record
        "window": list(result.case.settings.time.average),
        **({} if result.score is None else {"score": result.score}),
        "summary": json.dumps(summary),
        **archive_case(result.case),
    }
