"""Hypothesis strategies for physically possible columns. Each shrinks towards the plainest one."""

import math
from typing import Any

from hypothesis import strategies as st

from ..errors import InputError
from ..scheme.base import Parameter, Scheme
from ..scheme.registry import SchemeLike, load_scheme
from .scenario import Scenario

_TICKS = 99  # on either side of the plain value; from 100 on, Hypothesis mixes in constants of loaded code
_MOST_CHANGED = 6  # parameters at once
# What an imposed flux may do to the lowest cell, were nothing to mix it away.
_MOST_WARMING, _MOST_COOLING, _MOST_MOISTENING = 40.0, 15.0, 0.02
_LEAST_RADIUS = 40_000.0  # m: closer in, a step of 300 s is too long for the rotation at 90 m/s


def rounded(value: float, digits: int = 3) -> float:
    """To some significant digits."""
    return float(f"{value:.{digits}g}")


def _numbers(low: float, plain: float, high: float, *, log: bool = False) -> st.SearchStrategy[float]:
    """Numbers of three digits in a range, ends included, that shrink to `plain`."""

    def at(tick: int) -> float:
        end, share = high if tick > 0 else low, abs(tick) / _TICKS
        value = plain * (end / plain) ** share if log else plain + share * (end - plain)
        return min(max(rounded(value), low), high) if tick else plain

    return st.integers(-_TICKS * (low < plain), _TICKS * (high > plain)).map(at)


def _sometimes(numbers: st.SearchStrategy[float], otherwise: float | None = 0.0) -> st.SearchStrategy[Any]:
    return st.one_of(st.just(otherwise), numbers)


_FIELDS: dict[str, st.SearchStrategy[Any]] = {
    "cells": _numbers(5, 20, 80, log=True).map(round),
    "top": _numbers(400.0, 2000.0, 5000.0, log=True),
    "stretch": _sometimes(_numbers(1.0, 1.0, 30.0, log=True), 1.0),
    "step": _numbers(1.0, 10.0, 300.0, log=True),
    "steps": st.integers(2, 30),
    "wind": st.one_of(_numbers(0.0, 10.0, 90.0), _numbers(0.0, 0.0, 3.0)),
    "slowing": _numbers(0.0, 0.0, 0.9),
    "inflow": _numbers(0.0, 0.0, 0.4),
    "direction": _numbers(-180.0, 0.0, 180.0),
    "southern": st.booleans(),
    "coriolis": _numbers(0.0, 0.0, 1.46e-4),
    "radius": _sometimes(_numbers(_LEAST_RADIUS, 1.0e5, 3.0e5)),
    "depth": _numbers(0.02, 0.5, 1.0),  # as a share of the top, until `_from_fields` has seen it
    "theta": _numbers(260.0, 300.0, 305.0),
    "surface_excess": _sometimes(_numbers(-8.0, 0.0, 4.0)),
    "layer_lapse": _sometimes(_numbers(-0.001, 0.0, 0.03)),
    "inversion": _sometimes(_numbers(0.0, 0.0, 12.0)),
    "upper_lapse": _numbers(0.0, 0.0, 0.012),
    "humidity": _sometimes(_numbers(0.0, 0.0, 1.0)),
    "drying": _numbers(0.0, 0.0, 1.0),
    "cloud_water": _sometimes(_sometimes(_numbers(0.0, 0.0, 1.0e-3))),
    "ripple": _sometimes(_numbers(0.0, 0.0, 2.0)),
    "tke": _sometimes(st.one_of(st.just(0.0), _numbers(1.0e-6, 1.0, 30.0, log=True)), None),
    "fixed": st.sampled_from([False, False, False, True]),
    "surface": st.sampled_from(["sea", "flux", "land"]),
    "contrast": _numbers(-10.0, 0.0, 12.0),
    "heat_flux": _numbers(-0.05, 0.0, 0.5),
    "moisture_flux": _sometimes(_numbers(0.0, 0.0, 3.0e-4)),
    "roughness": _numbers(1.0e-4, 0.01, 1.0, log=True),
}
_MOST_LAYER_WARMING = 15.0  # K from the ground to the layer's top


def _from_fields(drawn: dict[str, Any]) -> Scenario:
    return made_possible(Scenario.model_validate(drawn | {"depth": rounded(drawn["depth"] * drawn["top"])}))


def made_possible(free: Scenario) -> Scenario:
    """Tie together the numbers that nature does not leave free."""
    lowest = float(free.faces()[1])
    per_unit = lowest / (free.steps * free.step)  # the flux that changes the lowest cell by one unit
    return free.but(
        layer_lapse=rounded(min(free.layer_lapse, _MOST_LAYER_WARMING / free.depth)),
        heat_flux=rounded(min(max(free.heat_flux, -_MOST_COOLING * per_unit), _MOST_WARMING * per_unit)),
        moisture_flux=rounded(min(free.moisture_flux, _MOST_MOISTENING * per_unit)),
        roughness=rounded(min(free.roughness, 0.05 * lowest)),
        radius=free.radius if free.wind else 0.0,
    )


def _values(known: Parameter, present: Any) -> st.SearchStrategy[Any] | None:
    if known.choices:
        return st.sampled_from(known.choices)
    ranges = [span for span in (known.sweep, known.bounds) if span and all(map(math.isfinite, span))]
    if not ranges:
        return None
    if isinstance(present, int):
        return st.one_of([st.integers(math.ceil(low), math.floor(high)) for low, high in ranges])
    return st.one_of(
        [_numbers(low, min(max(present, low), high), high, log=low > 0.0) for low, high in ranges]
    )


def _accepts(scheme: Scheme, values: dict[str, Any]) -> bool:
    try:
        scheme.with_values(values)
    except InputError:
        return False
    return True


def parameter_changes(scheme: SchemeLike) -> st.SearchStrategy[dict[str, Any]]:
    """Changes that a scheme accepts, to a few parameters, across their choices, sweeps and bounds."""
    loaded = load_scheme(scheme, judge_values=False).scheme
    ranges = {name: _values(known, getattr(loaded, name)) for name, known in loaded.parameters().items()}
    changes = [st.tuples(st.just(name), values) for name, values in ranges.items() if values is not None]
    if not changes:
        return st.just({})
    several = st.lists(st.one_of(changes), max_size=_MOST_CHANGED).map(dict)
    return st.one_of(st.just({}), several.filter(lambda values: _accepts(loaded, values)))


def scenarios(scheme: SchemeLike | None = None) -> st.SearchStrategy[Scenario]:
    """Calm to 90 m/s, very stable to free convection, even and stretched grids, steps of 1 to 300 s.

    Given a scheme, about half of them also change some of its parameters.
    """
    changes = st.just({}) if scheme is None else parameter_changes(scheme)
    return st.fixed_dictionaries(_FIELDS | {"parameters": changes}).map(_from_fields)


def neutral_scenarios() -> st.SearchStrategy[Scenario]:
    """Dry neutral flow over land, on a grid that resolves the surface layer, for long enough to be steady."""
    base = Scenario(cells=40, stretch=100.0, step=5.0, steps=1440, coriolis=1.0e-4, upper_lapse=0.003)
    return st.builds(
        base.but,
        surface=st.just("flux"),
        fixed=st.just(True),
        wind=_numbers(10.0, 20.0, 90.0),
        roughness=_numbers(1.0e-4, 0.01, 0.05, log=True),
        direction=_FIELDS["direction"],
    )
