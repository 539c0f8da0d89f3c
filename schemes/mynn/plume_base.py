"""When there are plumes, how many, and how they leave face 1 (O19, after Neggers 2015).

Plume i has the diameter 100 i m. Their number density falls as diameter^-1.9, so their areas go as
diameter^0.1. Each starts with the properties of its surroundings and a velocity in proportion to w*.
"""

import math

from scm.jit import formula, kernel, stage
from scm.physics.constants import GRAVITY, clip
from scm.scheme.exchange import Column, Surface
from scm.scheme.formulas import replaceable

from .parameters import MynnParameters
from .variables import MAX_PLUMES, MynnVariables, gradient, on_face

DIAMETER_STEP = 100.0  # m
AREA_WEIGHTS = tuple((DIAMETER_STEP * (i + 1)) ** 0.1 for i in range(MAX_PLUMES))
LEAST_HEATING = 0.002  # K m/s
LAPSE_OVER_SEA, LAPSE_OVER_LAND = -0.002, -0.005  # K/m: the air near the surface must be less stable
SEARCH_ABOVE_DEPTH = 500.0  # m, for resolved cloud and ascent
CLOUD_BASE_WATER = 1.0e-5  # kg/kg
NO_CLOUD_BASE = 9000.0  # m
STIFLING_ASCENT = 2.0  # m/s: resolved ascent weakens the plumes from 1 m/s below this, and here removes them
WIDEST_PER_DEPTH, WIDEST_PER_CLOUD_BASE, WIDEST_PER_SPACING = 1.2, 0.75, 1.2  # limits of the diameter
WIDEST_OVER_LAND = 1000.0  # m, under strong heating
LEAST_W_STAR = 0.01  # m/s
# The narrowest plume and the widest start at these shares of sigma_w, and at most at these speeds in m/s.
SLOWEST_SHARE, FASTEST_SHARE, SLOWEST_CAP, FASTEST_CAP = 0.1, 0.4, 0.05, 0.4


@replaceable((0.0, 1.0), "plumes", lambda scheme: scheme.plumes)
def updraft_area(scheme: MynnParameters, column: Column, surface: Surface, heating: float) -> float:
    """plume_area (1 + tanh((heating - 0.01 K m/s) / 0.09 K m/s)) / 2

    The area fraction of all plumes together, before any taper, from the surface's heating (K m/s). There are
    plumes only above 0.002 K m/s. Olson et al. 2019.
    """
    return scheme.plume_area * (0.5 + 0.5 * math.tanh((heating - 0.01) / 0.09))


@formula
def _heating(surface: Surface) -> float:
    """As released, the vapour's weight lacks a factor theta, so that evaporation hardly counts."""
    return surface.heat_flux + 0.6112 * surface.moisture_flux


@formula
def _superadiabatic(column: Column, surface: Surface, depth: float) -> bool:
    lapse = LAPSE_OVER_LAND if surface.land else LAPSE_OVER_SEA
    if (column.theta[0] - surface.temperature / column.exner[0]) / column.z[0] >= lapse:
        return False
    for k in range(1, column.cells):
        if column.z_face[k + 1] > depth:
            break
        if gradient(column, column.theta, k) >= lapse:
            return False
    return True


@kernel
def count_plumes(scheme: MynnParameters, column: Column, surface: Surface, own: MynnVariables) -> int:
    """How many plumes there are before any taper. If there are some, `own.plume_strength` is set."""
    heated = _heating(surface) > LEAST_HEATING and column.cells > 2
    if not (heated and _superadiabatic(column, surface, scheme.plume_trigger_depth)):
        return 0
    ascent, cloud_base, ceiling = 0.0, NO_CLOUD_BASE, own.depth + SEARCH_ABOVE_DEPTH
    for k in range(column.cells - 1):
        if column.z_face[k] > ceiling:
            break
        ascent = max(ascent, max(column.w[k], -2.0 * column.w[k]))
        if own.liquid[k] > CLOUD_BASE_WATER:
            cloud_base = min(column.z[k], cloud_base)
    own.plume_strength = min(clip(STIFLING_ASCENT - ascent, 0.0, 1.0), own.plume_share)
    widest = min(WIDEST_PER_DEPTH * own.depth, WIDEST_PER_CLOUD_BASE * cloud_base)
    if surface.land:
        vigour = clip(0.5 + 0.6 * math.tanh((surface.heat_flux - 0.05) / 0.03), 0.0, 1.0)
        widest = min(widest, WIDEST_OVER_LAND * vigour)
    unresolved = clip(WIDEST_PER_SPACING * scheme.grid_spacing / DIAMETER_STEP, 1.0, float(MAX_PLUMES))
    count = min(widest / DIAMETER_STEP, unresolved)
    return int(count) if count >= 1.0 and own.plume_strength > 0.0 else 0


@stage
def share_area(scheme: MynnParameters, column: Column, surface: Surface, own: MynnVariables) -> None:
    """Among the plumes. Without any area, there are none."""
    area, weights = updraft_area(scheme, column, surface, _heating(surface)), 0.0
    for i in range(own.plume_count):
        weights += AREA_WEIGHTS[i]
    for i in range(own.plume_count):
        own.area_of[i, 1] = area * own.taper_factor * AREA_WEIGHTS[i] / weights
    if area == 0.0:
        own.plume_count = 0


@kernel
def launch_plumes(column: Column, surface: Surface, own: MynnVariables) -> None:
    depth = own.depth
    w_star = max((GRAVITY * _heating(surface) * depth / own.virtual_theta[0]) ** (1.0 / 3.0), LEAST_W_STAR)
    sigma_w = 1.34 * w_star * (50.0 / depth) ** (1.0 / 3.0) * (1.0 - 40.0 / depth)  # at 50 m
    slowest, fastest = min(SLOWEST_SHARE * sigma_w, SLOWEST_CAP), min(FASTEST_SHARE * sigma_w, FASTEST_CAP)
    for i in range(own.plume_count):
        own.w_of[i, 1] = slowest + (i + 1) / MAX_PLUMES * (fastest - slowest)
        own.theta_l_of[i, 1] = on_face(column, own.theta_l, 1)
        own.water_of[i, 1] = on_face(column, own.water, 1)
        own.liquid_of[i, 1] = 0.0
        own.u_of[i, 1] = on_face(column, column.u, 1)
        own.v_of[i, 1] = on_face(column, column.v, 1)
        own.tke_of[i, 1] = on_face(column, own.tke, 1)
