"""Turn a case's settings and tables into the column's initial state and its `Forcing`."""

import numpy as np

from ..case.case import Case
from ..case.settings import Bulk, Land, Vortex
from ..jit.fields import Array
from ..scheme.exchange import Column, Surface
from ..scheme.geometry import column_on
from .model import Forcing
from .thermodynamics import exner, set_hydrostatic_state

SEA_MIN_DRAG = 1.0e-3
NUDGING_RAMP = 900.0  # s, as in the LES


def initial_column(case: Case) -> Column:
    """The grid and the sounding. Where that has no wind, the column starts from the forcing wind."""
    column = column_on(case.faces, case.settings.time.step)
    column.u, column.v = case.forcing_wind(column.z)
    for name in ("u", "v", "theta", "qv", "qc", "radiative_heating"):
        if name in case.sounding:
            setattr(column, name, case.sounding[name].at(column.z))
    set_hydrostatic_state(column, case.settings.thermodynamics.surface_pressure)
    return column


def prescribe(case: Case, column: Column, surface: Surface) -> tuple[Forcing, Array, Array]:
    """The forcing, the times of its schedule, and its scheduled block at each."""
    forcing = Forcing(column.cells)
    _large_scale(case, column, forcing)
    _thermodynamics(case, column, forcing)
    _surface(case, forcing)
    surface.land = isinstance(case.settings.surface, Land)
    column.w = forcing.w
    times, schedule = [0.0], [forcing.block("state").copy()]
    if isinstance(land := case.settings.surface, Land) and land.temperature_rate:
        times.append(case.settings.time.duration)
        forcing.surface_temperature += land.temperature_rate * times[-1]
        schedule.append(forcing.block("state").copy())
    return forcing, np.array(times), np.array(schedule)


def _large_scale(case: Case, column: Column, forcing: Forcing) -> None:
    given, sponge = case.settings.forcing, case.settings.sponge
    forcing.wind_u, forcing.wind_v = case.forcing_wind(column.z)
    forcing.coriolis = given.coriolis
    if isinstance(given, Vortex):
        forcing.assign(vortex=True, curvature=1.0 / given.radius)
        forcing.radial_coupling, forcing.tangential_coupling = given.couplings(column.z)
    forcing.sponge_survival = 1.0
    if sponge:
        depth = np.maximum(column.z - sponge.bottom, 0.0) / (case.faces[-1] - sponge.bottom)
        forcing.sponge_survival = np.exp(-column.dt * 0.5 * (1.0 - np.cos(np.pi * depth)) / sponge.time_scale)
    if given.vertical_velocity:
        forcing.w = case.tables[given.vertical_velocity]["w"].at(column.z)
        forcing.assign(has_vertical_motion=True, advect_turbulence=given.advect_turbulence)


def _thermodynamics(case: Case, column: Column, forcing: Forcing) -> None:
    given = case.settings.thermodynamics
    forcing.assign(thermodynamics_evolve=given.mode != "fixed", surface_exner=exner(given.surface_pressure))
    if given.mode == "nudged":
        target = case.tables[given.nudging_target or given.sounding]
        forcing.assign(has_nudging=True, nudging_ramp=NUDGING_RAMP)
        forcing.theta_target = target["theta"].at(column.z)
        forcing.qv_target = target["qv"].at(column.z) if "qv" in target else column.qv
        forcing.theta_nudging_rate = forcing.qv_nudging_rate = 1.0 / given.nudging_time_scale


def _surface(case: Case, forcing: Forcing) -> None:
    given = case.settings.surface
    forcing.surface_temperature = given.temperature or 0.0
    if isinstance(given, Land):
        forcing.assign(
            roughness=given.roughness,
            neutral_surface=given.stability == "neutral",
            heat_flux_given=given.heat_flux is not None,
            heat_flux=given.heat_flux or 0.0,
            moisture_flux=given.moisture_flux,
        )
        return
    forcing.assign(bulk_surface=True, exchange_coefficient=given.exchange_coefficient)
    if isinstance(given, Bulk):
        forcing.min_drag_coefficient = forcing.max_drag_coefficient = given.drag_coefficient
    else:
        forcing.assign(min_drag_coefficient=SEA_MIN_DRAG, max_drag_coefficient=given.max_drag_coefficient)
