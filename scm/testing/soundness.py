"""Values that make sense: finite, within bounds, and no new extremes."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..column.build import UnsoundError, blame_scheme
from ..errors import RunError
from ..jit.fields import Array, Variable
from ..scheme.base import Scheme
from ..scheme.constants import CP, GRAVITY, R_DRY, REFERENCE_PRESSURE, saturation_mixing_ratio
from .property import Finding
from .scenario import Scenario
from .trajectory import Trajectory, follow, simulate, start

FLUXES = {"u": "uw", "v": "vw", "theta": "wtheta", "qv": "wqv"}
# A tenth of the area rising at 50 m/s, which no boundary layer has.
MOST_MASS_FLUX = 5.0
_ROUNDING = 1.0e-12
# Limits that hold whatever a scheme declares. Past those of the mean state, a run has blown up.
_LIMITS = {
    "tke": (0.0, math.inf),
    "updraft_mass_flux": (0.0, MOST_MASS_FLUX),
    "downdraft_mass_flux": (0.0, MOST_MASS_FLUX),
    "implicit_mass_flux_wind": (-MOST_MASS_FLUX, MOST_MASS_FLUX),
    "implicit_mass_flux_scalars": (-MOST_MASS_FLUX, MOST_MASS_FLUX),
    "u": (-300.0, 300.0),
    "v": (-300.0, 300.0),
    "theta": (150.0, 600.0),
    "qv": (0.0, 0.5),
}
# Changes too small to be more than rounding.
_NEGLIGIBLE = {"u": 1.0e-9, "v": 1.0e-9, "theta": 1.0e-9, "qv": 1.0e-13}


def _stop_is_for_negative_k(run: Trajectory) -> bool:
    mixing = run.model.mixing
    return isinstance(run.error, UnsoundError) and min(mixing.km.min(), mixing.kh.min()) < 0.0


def _cause(scheme: Scheme, scenario: Scenario, error: RunError) -> str:
    return str(blame_scheme(scenario.case(), scheme, error) if isinstance(error, UnsoundError) else error)


def finite(scheme: Scheme, scenario: Scenario) -> Iterator[Finding]:
    try:
        run = follow(start(scheme, scenario), scenario.steps)
    except RunError as error:
        yield Finding("run", str(error))
        return
    if run.error and not _stop_is_for_negative_k(run):
        yield Finding("run", _cause(scheme, scenario, run.error))
    for name, values in run.values.items():
        for row, level in np.argwhere(~np.isfinite(values[1:]))[:1]:
            yield Finding(name, f"{name} is {values[row + 1, level]} at {run.place(name, row + 1, level)}.")


def _limits(name: str, variable: Variable[Any]) -> tuple[float, float]:
    low, high = _LIMITS.get(name, (-math.inf, math.inf))
    if "variance" in name.split("_"):
        low = 0.0
    if "correlation" in name.split("_"):
        low, high = -1.0, 1.0
    return max(low, variable.bounds[0]), min(high, variable.bounds[1])


def bounds(scheme: Scheme, scenario: Scenario) -> Iterator[Finding]:
    run = follow(start(scheme, scenario), scenario.steps)
    if run.error and _stop_is_for_negative_k(run):
        yield Finding("km" if run.model.mixing.km.min() < 0.0 else "kh", _cause(scheme, scenario, run.error))
    elif run.error and not run.steps:
        raise run.error
    for name, values in run.values.items():
        low, high = _limits(name, run.variables[name])
        if name == "scheme_pbl_height":
            low, high = 0.0, scenario.top
        if math.isinf(low) and math.isinf(high):
            continue
        outside = (values < low - _ROUNDING * abs(low)) | (values > high + _ROUNDING * abs(high))
        for row, level in np.argwhere(outside[1:])[:1]:
            value = values[row + 1, level]
            side, limit = ("below", low) if value < low else ("above", high)
            where = run.place(name, row + 1, level)
            yield Finding(
                name, f"{name} is {run.quantity(name, value)} at {where}, {side} its limit of {limit:g}."
            )


def isolated(scenario: Scenario) -> Scenario:
    """The same air with nothing acting on it but the scheme."""
    return scenario.but(surface="slip", coriolis=0.0, radius=0.0, fixed=False)


def made_uniform(scenario: Scenario) -> Scenario:
    """Isolated and uniform. The vapour is too little to condense even at the top."""
    exner = 1.0 - GRAVITY * scenario.top / (CP * scenario.theta)
    saturated = saturation_mixing_ratio(scenario.theta * exner, REFERENCE_PRESSURE * exner ** (CP / R_DRY))
    structure = ("slowing", "inflow", "surface_excess", "layer_lapse", "inversion", "upper_lapse", "ripple")
    flat = dict.fromkeys((*structure, "drying", "cloud_water"), 0.0)
    return isolated(scenario).but(**flat, vapour=0.5 * scenario.humidity * saturated)


def _heating(run: Trajectory, name: str) -> Array:
    """For each step, the most that dissipation can have warmed a cell."""
    return run["dissipative_heating"][1:].max(axis=1) * run.model.column.dt * (name == "theta")


def uniform(scheme: Scheme, scenario: Scenario) -> Iterator[Finding]:
    run = simulate(scheme, scenario)
    for name in FLUXES:
        change = run[name][1:] - run[name][0]
        allowed = _NEGLIGIBLE[name] + np.cumsum(_heating(run, name))[:, None]
        for row, level in np.argwhere(np.abs(change) > allowed)[:1]:
            amount, where = run.quantity(name, change[row, level]), run.place(name, row + 1, level)
            yield Finding(name, f"{name} was uniform with no flux, but has changed by {amount} at {where}.")


def extremes(scheme: Scheme, scenario: Scenario) -> Iterator[Finding]:
    run = simulate(scheme, scenario)
    for name, flux in FLUXES.items():
        parts = (f"{flux}_countergradient", f"{flux}_updraft", f"{flux}_downdraft", "updraft_mass_flux")
        local = ~np.any([run[part][1:, 1:-1].any(axis=1) for part in parts], axis=0)
        before, after = run[name][:-1], run[name][1:]
        over = after - (before.max(axis=1) + _heating(run, name))[:, None]
        beyond = np.maximum(over, before.min(axis=1)[:, None] - after) * local[:, None]
        for row, level in np.argwhere(beyond > _NEGLIGIBLE[name])[:1]:
            side = "above the highest" if over[row, level] > 0.0 else "below the lowest"
            yield Finding(
                name,
                f"With local mixing alone, {name} at {run.place(name, row + 1, level)} is"
                f" {run.quantity(name, beyond[row, level])} {side} value of the step before.",
            )
