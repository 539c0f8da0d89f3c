"""The large-scale terms. In a vortex, with u radial and v tangential,

    du/dt = u^2/R + (f + V/R) (v - V) - a(z) u
    dv/dt = -(f + (1 - n) V/R) u      - a(z) (v - V)

Geostrophic forcing is the limit of infinite R, and a(z) is the sponge.
"""

import math

from ..jit import kernel
from ..jit.fields import Array
from ..scheme.exchange import Column
from .advection import advect
from .model import Forcing, Model


@kernel
def follow_schedule(model: Model, time: float) -> None:
    """Interpolate what varies in time linearly; outside the schedule it keeps its end values."""
    times, schedule, scheduled = model.schedule_times, model.schedule, model.scheduled
    low, high = 0, times.size - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if times[middle] <= time else (low, middle)
    weight = min(max((time - times[low]) / (times[high] - times[low]), 0.0), 1.0)
    for i in range(scheduled.size):
        scheduled[i] = schedule[low, i] + weight * (schedule[high, i] - schedule[low, i])
    for k in range(model.column.cells):
        model.column.w[k] = model.forcing.w[k]


@kernel
def _rotate(column: Column, forcing: Forcing) -> None:
    """The Coriolis and centrifugal terms and the sponge. Neither form damps or feeds the oscillation."""
    dt, curvature = column.dt, forcing.curvature
    if forcing.vortex:  # u first, then v from the new u
        for k in range(column.cells):
            u, excess = column.u[k], column.v[k] - forcing.wind_v[k]
            u += dt * (curvature * u * u + forcing.radial_coupling[k] * excess)
            excess -= dt * forcing.tangential_coupling[k] * u
            column.u[k] = u * forcing.sponge_survival[k]
            column.v[k] = forcing.wind_v[k] + excess * forcing.sponge_survival[k]
    else:  # an exact turn, which favours neither axis
        cosine, sine = math.cos(forcing.coriolis * dt), math.sin(forcing.coriolis * dt)
        for k in range(column.cells):
            u, v = column.u[k] - forcing.wind_u[k], column.v[k] - forcing.wind_v[k]
            column.u[k] = forcing.wind_u[k] + (cosine * u + sine * v) * forcing.sponge_survival[k]
            column.v[k] = forcing.wind_v[k] + (cosine * v - sine * u) * forcing.sponge_survival[k]


@kernel
def _keep(values: Array, budget: Array) -> None:
    for k in range(budget.size):
        budget[k] = values[k]


@kernel
def _to_tendency(values: Array, budget: Array, dt: float) -> None:
    """Turn the values that `_keep` put in `budget` into the tendency since."""
    rate = 1.0 / dt
    for k in range(budget.size):
        budget[k] = (values[k] - budget[k]) * rate


@kernel
def _force(model: Model, values: Array, tendency: Array, budget: Array) -> None:
    if model.forcing.has_vertical_motion:
        advect(model.column, values, model.applied)
    if model.forcing.has_tendencies:
        for k in range(values.size):
            values[k] += model.column.dt * tendency[k]
    _to_tendency(values, budget, model.column.dt)


@kernel
def apply_large_scale(model: Model) -> None:
    """Advance the mean state, and advect the scheme's, by one step."""
    column, forcing, applied = model.column, model.forcing, model.applied
    _keep(column.u, applied.u_forcing)
    _keep(column.v, applied.v_forcing)
    _rotate(column, forcing)
    _force(model, column.u, forcing.u_tendency, applied.u_forcing)
    _force(model, column.v, forcing.v_tendency, applied.v_forcing)
    if forcing.thermodynamics_evolve:
        _keep(column.theta, applied.theta_forcing)
        _keep(column.qv, applied.qv_forcing)
        _force(model, column.theta, forcing.theta_tendency, applied.theta_forcing)
        _force(model, column.qv, forcing.qv_tendency, applied.qv_forcing)
    if forcing.has_vertical_motion and forcing.advect_turbulence:
        budget = applied.tke_advection[: model.tke.size]
        _keep(model.tke, budget)
        for row in range(model.advected.shape[0]):
            advect(column, model.advected[row], applied)
        _to_tendency(model.tke, budget, column.dt)


@kernel
def _relax(values: Array, target: Array, rate: Array, ramp: float, dt: float, budget: Array) -> None:
    for k in range(values.size):
        tendency = ramp * rate[k] * (target[k] - values[k]) / (1.0 + ramp * rate[k] * dt)
        values[k] += dt * tendency
        budget[k] += tendency


@kernel
def apply_nudging(model: Model, time: float) -> None:
    """Relax towards the targets by a backward Euler step. `time` is that of the step's start."""
    column, forcing, applied, dt = model.column, model.forcing, model.applied, model.column.dt
    ramp = time / forcing.nudging_ramp if time < forcing.nudging_ramp else 1.0
    _relax(column.u, forcing.u_target, forcing.u_nudging_rate, ramp, dt, applied.u_forcing)
    _relax(column.v, forcing.v_target, forcing.v_nudging_rate, ramp, dt, applied.v_forcing)
    if forcing.thermodynamics_evolve:
        _relax(
            column.theta, forcing.theta_target, forcing.theta_nudging_rate, ramp, dt, applied.theta_forcing
        )
        _relax(column.qv, forcing.qv_target, forcing.qv_nudging_rate, ramp, dt, applied.qv_forcing)
