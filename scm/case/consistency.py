"""Checks that need more than one table of a case."""

import numpy as np

from ..errors import InputError
from ..jit.fields import Array
from .settings import Land, Settings, Vortex, value_of
from .table import HEIGHT_TOLERANCE, Table

# The forward step of the vortex's rotation is unstable from 2; half of that keeps it accurate.
MAX_TURN_PER_STEP = 1.0
SOUNDING_COLUMNS = ("theta", "qv", "u", "v", "tke", "qc", "radiative_heating")
_POSSIBLE = {
    "theta": (150.0, 1200.0, "K"),
    "qv": (0.0, 0.1, "kg/kg"),
    "qc": (0.0, 0.02, "kg/kg"),
    "u": (-200.0, 200.0, "m/s"),
    "v": (-200.0, 200.0, "m/s"),
    "w": (-50.0, 50.0, "m/s"),
    "tke": (0.0, 1000.0, "m2/s2"),
    "radiative_heating": (-0.1, 0.1, "K/s"),
}
# For each key that names a table for the column: the columns that it must have, and those that it may.
_COLUMNS = {
    "thermodynamics.sounding": (("theta",), SOUNDING_COLUMNS),
    "thermodynamics.nudging_target": (("theta",), ("theta", "qv")),
    "forcing.vertical_velocity": (("w",), ("w",)),
}


def check_case(settings: Settings, faces: Array, tables: dict[str, Table]) -> None:
    """Refuse a case that cannot be run as it stands."""
    if settings.sponge and settings.sponge.bottom >= faces[-1]:
        raise InputError(
            f"sponge.bottom = {settings.sponge.bottom:g} m is not below the model top, {faces[-1]:g} m "
            "(the override sponge=none removes the sponge)."
        )
    if isinstance(settings.forcing, Vortex):
        _check_vortex(settings.forcing, faces, settings.time.step)
    if isinstance(land := settings.surface, Land) and land.temperature and land.temperature_rate:
        final = land.temperature + land.temperature_rate * settings.time.duration
        if not 150.0 <= final <= 400.0:
            raise InputError(
                f"surface.temperature_rate, in K/s, takes the ground to {final:.0f} K in the run."
            )
    for key, (required, used) in _COLUMNS.items():
        if name := value_of(settings, key):
            _check_table(f"{name} ({key})", tables[name], required, used, faces)


def _check_vortex(vortex: Vortex, faces: Array, step: float) -> None:
    z = np.concatenate([[0.0], 0.5 * (faces[:-1] + faces[1:])])
    radial, tangential = vortex.couplings(z)
    product = np.minimum(radial * tangential, (2.0 * radial - vortex.coriolis) * tangential)
    if np.any(product <= 0.0):
        k = int(np.argmax(product <= 0.0))
        raise InputError(
            f"forcing: the vortex is inertially unstable{f' at {z[k]:g} m' if k else ''}: f + V/R = "
            f"{radial[k]:.3g} /s and f + (1 - n) V/R = {tangential[k]:.3g} /s must have one sign. "
            "Check decay_exponent, and that coriolis and gradient_wind have the same sign."
        )
    longest = MAX_TURN_PER_STEP / np.sqrt(np.max(radial * tangential))
    if step > longest:
        raise InputError(
            f"time.step = {step:g} s is too long for the vortex's rotation: at most {longest:.0f} s."
        )


def _check_table(
    place: str, table: Table, required: tuple[str, ...], used: tuple[str, ...], faces: Array
) -> None:
    for name in required:
        if name not in table:
            raise InputError(f"{place}: there is no column '{name}' with values.")
    for name in (name for name in used if name in table):
        z, values = table[name].z, table[name].values
        if z[-1] < faces[-1] - HEIGHT_TOLERANCE:
            raise InputError(f"{place}: {name} ends at {z[-1]:g} m, below the model top at {faces[-1]:g} m.")
        if z[0] > 0.5 * faces[1] + HEIGHT_TOLERANCE:
            raise InputError(
                f"{place}: {name} starts at {z[0]:g} m, above the lowest level at {0.5 * faces[1]:g} m."
            )
        low, high, units = _POSSIBLE[name]
        for k in np.flatnonzero((values < low) | (values > high)):
            raise InputError(
                f"{place}: {name} = {values[k]:g} at {z[k]:g} m is outside {low:g} to {high:g} {units}."
            )
