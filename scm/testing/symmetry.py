"""The answer turns with the wind, and is mirrored with the hemisphere."""

import math
from collections.abc import Iterator

import numpy as np

from ..jit.fields import Array
from ..scheme.base import Scheme
from .property import Finding
from .scenario import Scenario
from .trajectory import Trajectory, simulate

_ANGLES = (37.0, -113.0)  # degrees; far from the multiples of 45 at which a wrong formula can be right
# Turns too small for any bias to show, which only change the rounding.
_NUDGES = (1.0e-6, -1.0e-6, 3.0e-6, -3.0e-6, 1.0e-5, -1.0e-5)
_TOLERANCE = 1.0e-4  # of a variable's range; rounding errors grow, but a bias is of order one
_CALM_MARGIN = 0.01  # a nudge must change the answer by less than this share of the tolerance
_LEAST_RANGE = {"km": 0.01, "kh": 0.01, "tke": 0.01, "u": 0.01, "v": 0.01, "theta": 0.01, "qv": 1.0e-5}


def _turned_back(run: Trajectory, angle: float, mirrored: bool) -> dict[str, Array]:
    cosine, sine = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    u, v = run["u"], -run["v"] if mirrored else run["v"]
    compared = {name: run[name] for name in _LEAST_RANGE if name in run.values}
    return compared | {"u": cosine * u + sine * v, "v": cosine * v - sine * u}


def _first_difference(
    run: Trajectory, other: dict[str, Array], share: float = 1.0
) -> tuple[int, int, str] | None:
    """Row, level and name."""
    found = []
    for order, (name, values) in enumerate(other.items()):
        size = np.hypot(run["u"], run["v"]).max() if name in "uv" else np.ptp(run[name])
        differs = np.abs(values - run[name]) > share * _TOLERANCE * max(size, _LEAST_RANGE[name])
        found += [(int(row), order, int(level), name) for row, level in np.argwhere(differs)[:1]]
    if not found:
        return None
    row, _, level, name = min(found)
    return row, level, name


def _finding(run: Trajectory, other: dict[str, Array], place: tuple[int, int, str], how: str) -> Finding:
    row, level, name = place
    was, became = (run.quantity(name, values[name][row, level]) for values in (run.values, other))
    return Finding(name, f"{how}, {name} at {run.place(name, row, level)} is {became} in place of {was}.")


def without_vortex(scenario: Scenario) -> Scenario:
    """A vortex has a direction of its own: the radius."""
    return scenario.but(radius=0.0, southern=False)


def rotation(scheme: Scheme, scenario: Scenario) -> Iterator[Finding]:
    """A turn also changes the rounding, and at a threshold rounding alone changes the answer. So a difference
    counts only if it shows at two angles, and before any tiny turn makes one."""

    def turned(angle: float) -> dict[str, Array]:
        return _turned_back(
            simulate(scheme, scenario.but(direction=scenario.direction + angle)), angle, False
        )

    run, rows = simulate(scheme, scenario), []
    for angle in _ANGLES:
        other = turned(angle)
        if not (place := _first_difference(run, other)):
            return
        rows.append(place[0])
    for nudge in _NUDGES:
        if (noise := _first_difference(run, turned(nudge), _CALM_MARGIN)) and noise[0] <= max(rows):
            return
    assert place
    yield _finding(
        run, other, place, f"With the wind turned by {_ANGLES[-1]:g} degrees and the answer turned back"
    )


def mirror(scheme: Scheme, scenario: Scenario) -> Iterator[Finding]:
    run = simulate(scheme, scenario)
    other = _turned_back(simulate(scheme, scenario.but(southern=not scenario.southern)), 0.0, True)
    if place := _first_difference(run, other):
        yield _finding(run, other, place, "In the other hemisphere, with the answer mirrored back")
