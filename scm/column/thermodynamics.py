"""The column's reference state. Pressure and density are the initial sounding's, and never change."""

import numpy as np

from ..errors import InputError
from ..jit import kernel
from ..jit.fields import Array
from ..scheme.constants import CP, EPSILON, GRAVITY, R_DRY, REFERENCE_PRESSURE, virtual_temperature
from ..scheme.exchange import Column
from ..scheme.geometry import to_faces

MIN_TEMPERATURE = 120.0  # K: colder than any air, and near the pole of the saturation formula


def exner(pressure: float) -> float:
    """The Exner function, relative to 1000 hPa."""
    return (pressure / REFERENCE_PRESSURE) ** (R_DRY / CP)


def set_hydrostatic_state(column: Column, surface_pressure: float) -> None:
    """Fill in pressure and density: the Exner function falls by g dz / (cp theta_v) across each cell."""
    column.theta_v = virtual_temperature(column.theta, column.qv, column.qc)
    fall = GRAVITY * column.dz / (CP * column.theta_v)
    on_faces = exner(surface_pressure) - np.concatenate([[0.0], np.cumsum(fall)])
    for k in np.flatnonzero(on_faces[1:] * column.theta < MIN_TEMPERATURE):
        raise InputError(
            f"the sounding's theta gives air below {MIN_TEMPERATURE:g} K at {column.z_face[k + 1]:g} m: "
            "lower the model top, or check that the sounding holds potential temperature."
        )
    column.exner = on_faces[:-1] - 0.5 * fall
    column.pressure = REFERENCE_PRESSURE * column.exner ** (CP / R_DRY)
    column.pressure_face = REFERENCE_PRESSURE * on_faces ** (CP / R_DRY)
    column.density = column.pressure / (R_DRY * column.theta_v * column.exner)
    column.density_face = to_faces(column, column.density)


@kernel
def update_theta_v(column: Column) -> None:
    """After a change of theta or qv."""
    for k in range(column.cells):
        column.theta_v[k] = virtual_temperature(column.theta[k], column.qv[k], column.qc[k])


def vapour_pressure(vapour: Array, pressure: Array) -> Array:
    """From a mixing ratio, in Pa."""
    return vapour * pressure / (EPSILON + vapour)
