"""The surface-driven updraft of the convective regime (Han and Bretherton 2019). It entrains at

    eps = c (1 / (z + d) + 1 / (h - z + d))

with d the grid interval halfway up. If a test parcel stalls below h, its top replaces h, whether or not the
mass flux is then removed.
"""

import math

from scm.jit import kernel
from scm.scheme.exchange import Column, Mixing

from .height import LARGEST_EXCESS
from .parameters import Parameters
from .plume import carry_properties, release_parcel, set_mass_flux
from .variables import GROUND, Own

PARCEL_EXCESS = 1.5  # times the temperature scale


@kernel
def set_updraft_entrainment(scheme: Parameters, column: Column, own: Own) -> None:
    height, top, coefficient = own.working_height, own.top_cell, scheme.entrainment_coefficient
    interval = column.dz_face[max((top + 1) // 2, 1)]
    for k in range(1, top + 1):
        from_ground = column.z_face[k] + interval
        from_top = max(height - column.z_face[k], 0.0) + interval
        own.updraft_entrainment[k] = coefficient * (from_ground + from_top) / (from_ground * from_top)


@kernel
def find_updraft_top(scheme: Parameters, column: Column, own: Own) -> None:
    set_updraft_entrainment(scheme, column, own)
    excess, w2 = min(PARCEL_EXCESS * own.theta_scale, LARGEST_EXCESS), own.updraft_velocity_squared
    top = release_parcel(
        column, own, own.updraft_entrainment, own.updraft_buoyancy, w2, GROUND, own.top_cell, excess
    )
    if top < own.top_cell:
        own.plume_sets_height = True
        own.top_cell = top
        own.working_height = column.z_face[top] + column.dz[top] * w2[top] / (w2[top] - w2[top + 1])


@kernel
def run_updraft(scheme: Parameters, column: Column, own: Own, mixing: Mixing) -> None:
    set_updraft_entrainment(scheme, column, own)
    rate, w2, mass_flux = own.updraft_entrainment, own.updraft_velocity_squared, mixing.updraft_mass_flux
    top = own.top_cell
    set_mass_flux(scheme, column, rate, w2, mass_flux, GROUND, top, scheme.updraft_fraction, own.taper_factor)
    carry_properties(scheme, column, own, rate, own.updraft, GROUND, top)
    for k in range(1, top + 1):
        mixing.updraft_area[k] = mass_flux[k] / math.sqrt(w2[k]) if w2[k] > 0.0 else 0.0
