"""The least diffusivities, on faces, and the shortest mixing length, at centres. With x = 1 - p/ps,

    Km = Km0 G exp(-5 x^2),    Kh = Kh0 G exp(-10 x^2),    l = 30 m exp(-2.5 x^2),    G = min(dx / 1 km, 1)

All three are lowered where the virtual temperature rises with height.
"""

import math

from scm.jit import formula, kernel
from scm.scheme.exchange import Column, Surface

from .parameters import Parameters
from .variables import Own

FULL_BACKGROUND_GRID = 1000.0  # m: a finer grid resolves part of the background mixing
SURFACE_LENGTH = 30.0  # m
SURFACE_INVERSION_TOP = 250.0  # m
SURFACE_INVERSION_K, SURFACE_INVERSION_LENGTH = 0.3, 10.0  # m2/s, m
ELEVATED_INVERSION_K, LEAST_LENGTH = 0.15, 5.0  # m2/s, m


@formula
def set_pressure_decay(column: Column, own: Own) -> None:
    for k in range(1, column.cells):
        x = 1.0 - column.pressure_face[k] / column.pressure_face[0]
        own.pressure_decay[k] = math.exp(-2.5 * x * x)


@kernel
def set_background(scheme: Parameters, column: Column, surface: Surface, own: Own) -> None:
    grid_factor = min(scheme.grid_spacing / FULL_BACKGROUND_GRID, 1.0)
    land = scheme.land_factor if surface.land else 0.0
    smoothed = 0.0
    for k in range(1, column.cells):
        decay = own.pressure_decay[k]
        km = scheme.background_viscosity * grid_factor * decay**2
        kh = scheme.background_diffusivity * grid_factor * decay**4
        length = max(SURFACE_LENGTH * decay, LEAST_LENGTH)
        warming = own.virtual_temperature[k] - own.virtual_temperature[k - 1]
        if column.z_face[k] > SURFACE_INVERSION_TOP:
            if warming >= 0.0:
                km, kh, length = min(km, ELEVATED_INVERSION_K), min(kh, ELEVATED_INVERSION_K), LEAST_LENGTH
        elif warming > 0.0:
            km = min(km, max(land * km, SURFACE_INVERSION_K))
            kh = min(kh, max(land * kh, SURFACE_INVERSION_K))
            length = min(length, max(land * length, SURFACE_INVERSION_LENGTH))
        own.background_km[k], own.background_kh[k] = km, kh
        smoothed = 0.5 * (smoothed + length) if k > 1 else length
        own.shortest_length[k - 1] = min(0.5 * column.dz[k - 1], smoothed)
