"""The surface-driven updraft of the convective regime (Han and Bretherton 2019). It entrains at

    eps = c (1 / (z + d) + 1 / (h - z + d))

with d the grid interval halfway up. If a test parcel stalls below h, its top replaces h, whether or not the
mass flux is then removed. Without `plume_limits_height`, which is not published, the updraft just ends there.
"""

import math

from scm.jit import kernel, stage
from scm.scheme.exchange import Column, Mixing, Surface
from scm.scheme.formulas import replaceable

from ..common.taper import record_updraft
from .height import LARGEST_EXCESS
from .parameters import Parameters
from .plume import carry_properties, release_parcel, set_mass_flux
from .variables import GROUND, Own

PARCEL_EXCESS = 1.5  # times the temperature scale


@replaceable()
def entrainment(scheme: Parameters, z: float, height: float, interval: float) -> float:
    """entrainment_coefficient (1 / (z + interval) + 1 / (max(height - z, 0) + interval))

    The updraft's, in 1/m, on a face at z (m) under the working height (m). interval (m) is the grid's,
    halfway up. It also decides where the test parcel stalls. Han and Bretherton 2019.
    """
    from_ground, from_top = z + interval, max(height - z, 0.0) + interval
    return scheme.entrainment_coefficient * (from_ground + from_top) / (from_ground * from_top)


@replaceable((0.0, 1.0), "updraft", lambda scheme: scheme.updraft)
def updraft_area(scheme: Parameters, column: Column, surface: Surface, height: float) -> float:
    """updraft_fraction

    The updraft's area fraction in a convective layer with that working height (m), before scale awareness and
    any taper. Its mass flux is this times its velocity. Han and Bretherton 2019.
    """
    return scheme.updraft_fraction


@stage
def set_updraft_entrainment(scheme: Parameters, column: Column, own: Own) -> None:
    height, top, factor = own.working_height, own.top_cell, own.entrainment_factor
    interval = column.dz_face[max((top + 1) // 2, 1)]
    for k in range(1, top + 1):
        own.updraft_entrainment[k] = factor * entrainment(scheme, column.z_face[k], height, interval)


@stage
def try_updraft(scheme: Parameters, column: Column, surface: Surface, own: Own, mixing: Mixing) -> None:
    """Run the updraft if there is one, and record whether there was."""
    area = (
        updraft_area(scheme, column, surface, own.working_height)
        if own.convective and scheme.updraft
        else 0.0
    )
    record_updraft(own, area > 0.0)
    if own.updraft_active:
        _run_updraft(scheme, column, own, mixing, area)


@kernel
def find_updraft_top(scheme: Parameters, column: Column, own: Own) -> None:
    set_updraft_entrainment(scheme, column, own)
    excess, w2 = min(PARCEL_EXCESS * own.theta_scale, LARGEST_EXCESS), own.updraft_velocity_squared
    top = release_parcel(
        column, own, own.updraft_entrainment, own.updraft_buoyancy, w2, GROUND, own.top_cell, excess
    )
    if not scheme.plume_limits_height:
        for k in range(top + 1, own.top_cell + 1):
            w2[k] = own.updraft_buoyancy[k] = 0.0
    elif top < own.top_cell:
        own.plume_sets_height = True
        own.top_cell = top
        own.working_height = column.z_face[top] + column.dz[top] * w2[top] / (w2[top] - w2[top + 1])


@stage
def _run_updraft(scheme: Parameters, column: Column, own: Own, mixing: Mixing, area: float) -> None:
    set_updraft_entrainment(scheme, column, own)
    rate, w2, mass_flux = own.updraft_entrainment, own.updraft_velocity_squared, mixing.updraft_mass_flux
    top = own.top_cell
    set_mass_flux(scheme, column, rate, w2, mass_flux, GROUND, top, area, own.taper_factor)
    carry_properties(scheme, column, own, rate, own.updraft, GROUND, top)
    for k in range(1, top + 1):
        mixing.updraft_area[k] = mass_flux[k] / math.sqrt(w2[k]) if w2[k] > 0.0 else 0.0
