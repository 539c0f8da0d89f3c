"""The surface layers: bulk and neutral over the sea, Monin-Obukhov over land. docs/column.md has the laws."""

import math

from ..jit import formula, kernel
from ..scheme.constants import GRAVITY, VON_KARMAN, clip, saturation_mixing_ratio
from ..scheme.exchange import Column, Surface
from .model import Forcing
from .similarity import heat_profile, momentum_profile

MIN_SPEED = 0.1  # m/s: gusts that keep the exchange alive in a calm
ANEMOMETER_HEIGHT = 10.0
MIN_ZETA, MAX_ZETA = -100.0, 10.0
VAPOUR_BUOYANCY = 0.61
# Over the sea Cd rises from its least value at 5 m/s by this much per m/s.
DRAG_SLOPE, DRAG_ONSET = 7.0e-5, 5.0
MIN_ROUGHNESS = 1.0e-30  # m: keeps the logarithms finite over a surface without drag
# K. A flux imposed in a near calm would otherwise imply a skin temperature below absolute zero.
MAX_SKIN_CONTRAST = 50.0
_TOLERANCE, _MAX_ITERATIONS = 1.0e-12, 100


@formula
def buoyancy_flux(heat_flux: float, moisture_flux: float, theta: float, vapour: float) -> float:
    """The flux of virtual potential temperature."""
    return heat_flux * (1.0 + VAPOUR_BUOYANCY * vapour) + VAPOUR_BUOYANCY * theta * moisture_flux


@formula
def stability(z: float, friction_velocity: float, flux: float, theta: float, vapour: float) -> float:
    """z / L from the buoyancy flux, within its limits."""
    theta_v = theta * (1.0 + VAPOUR_BUOYANCY * vapour)
    # The floor only avoids 0 / 0 over a surface without drag.
    zeta = -z * VON_KARMAN * GRAVITY * flux / (theta_v * max(friction_velocity**3, 1.0e-100))
    return clip(zeta, MIN_ZETA, MAX_ZETA)


@kernel
def _bulk_layer(column: Column, forcing: Forcing, surface: Surface) -> None:
    wind_10m, drag, roughness = surface.speed, 0.0, MIN_ROUGHNESS
    for _ in range(_MAX_ITERATIONS):
        previous = wind_10m
        rise = DRAG_SLOPE * max(wind_10m - DRAG_ONSET, 0.0)
        drag = min(forcing.min_drag_coefficient + rise, forcing.max_drag_coefficient)
        log_10m = min(
            VON_KARMAN / math.sqrt(max(drag, 1.0e-100)), math.log(ANEMOMETER_HEIGHT / MIN_ROUGHNESS)
        )
        roughness = ANEMOMETER_HEIGHT / math.expm1(log_10m)
        wind_10m = surface.speed * log_10m / math.log1p(column.z[0] / roughness)
        if abs(wind_10m - previous) <= _TOLERANCE * wind_10m:
            break
    exchange = forcing.exchange_coefficient * wind_10m
    saturated = saturation_mixing_ratio(forcing.surface_temperature, column.pressure_face[0])
    surface.wind_10m = wind_10m
    surface.roughness = roughness
    surface.friction_velocity = math.sqrt(drag) * wind_10m
    surface.temperature = forcing.surface_temperature
    surface.heat_exchange = surface.moisture_exchange = exchange
    surface.heat_flux = exchange * (forcing.surface_temperature / forcing.surface_exner - column.theta[0])
    surface.moisture_flux = exchange * (saturated - column.qv[0])


@kernel
def _fluxes_at(zeta: float, column: Column, forcing: Forcing, surface: Surface) -> float:
    """Set the fluxes over a rough surface for a trial `zeta`, and return the zeta that they imply."""
    z, theta, vapour = column.z[0], column.theta[0], column.qv[0]
    friction_velocity = forcing.friction_velocity
    if not forcing.friction_velocity_given:
        friction_velocity = VON_KARMAN * surface.speed / momentum_profile(z, forcing.roughness, zeta / z)
    heat_roughness = forcing.heat_roughness if forcing.heat_roughness > 0.0 else forcing.roughness
    exchange = VON_KARMAN * friction_velocity / heat_profile(z, heat_roughness, zeta / z)
    if forcing.heat_flux_given:
        contrast = clip(forcing.heat_flux / max(exchange, 1.0e-100), -MAX_SKIN_CONTRAST, MAX_SKIN_CONTRAST)
        surface.temperature = (theta + contrast) * forcing.surface_exner
        surface.heat_flux = forcing.heat_flux
    else:
        surface.temperature = forcing.surface_temperature
        surface.heat_flux = exchange * (forcing.surface_temperature / forcing.surface_exner - theta)
        surface.heat_exchange = exchange
    surface.friction_velocity = friction_velocity
    surface.moisture_flux = forcing.moisture_flux
    surface.moisture_exchange = forcing.wetness * exchange
    if forcing.wetness > 0.0:
        saturated = saturation_mixing_ratio(surface.temperature, column.pressure_face[0])
        surface.moisture_flux = surface.moisture_exchange * (saturated - vapour)
    flux = buoyancy_flux(surface.heat_flux, surface.moisture_flux, theta, vapour)
    return stability(z, friction_velocity, flux, theta, vapour)


@kernel
def _rough_layer(column: Column, forcing: Forcing, surface: Surface) -> None:
    """Find the self-consistent zeta nearest to neutral, or its limit if there is none.

    Secant steps go outward from zero. Once they have passed the root, they keep it between two
    points by the Illinois rule.
    """
    zeta = latest = latest_misfit = other = other_misfit = 0.0
    bracketed = False
    for iteration in range(_MAX_ITERATIONS):
        misfit = _fluxes_at(zeta, column, forcing, surface) - zeta
        if forcing.neutral_surface or abs(misfit) <= _TOLERANCE * abs(zeta):
            break
        if iteration == 0:
            zeta = latest_misfit = misfit
            continue
        if misfit * latest_misfit < 0.0 or not bracketed:
            bracketed = misfit * latest_misfit < 0.0
            other, other_misfit = latest, latest_misfit
        else:
            other_misfit *= 0.5
        latest, latest_misfit = zeta, misfit
        if bracketed or abs(misfit) < abs(other_misfit):
            zeta = clip(zeta - misfit * (zeta - other) / (misfit - other_misfit), MIN_ZETA, MAX_ZETA)
        else:  # the misfit grows, so no root is near
            zeta = clip(2.0 * zeta + misfit, MIN_ZETA, MAX_ZETA)
    z, roughness = column.z[0], forcing.roughness
    at_10m = momentum_profile(ANEMOMETER_HEIGHT, roughness, zeta / z)
    surface.wind_10m = surface.speed * at_10m / momentum_profile(z, roughness, zeta / z)
    surface.roughness = roughness


@kernel
def update_surface(column: Column, forcing: Forcing, surface: Surface) -> None:
    """Evaluate the surface layer on the column's present state."""
    z, theta, vapour = column.z[0], column.theta[0], column.qv[0]
    surface.speed = max(math.sqrt(column.u[0] ** 2 + column.v[0] ** 2), MIN_SPEED)
    if forcing.bulk_surface:
        _bulk_layer(column, forcing, surface)
    else:
        _rough_layer(column, forcing, surface)
    surface.buoyancy_flux = buoyancy_flux(surface.heat_flux, surface.moisture_flux, theta, vapour)
    surface.zeta = stability(z, surface.friction_velocity, surface.buoyancy_flux, theta, vapour)
    surface.inverse_obukhov_length = surface.zeta / z
