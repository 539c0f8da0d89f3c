"""The searches of a calibration. They know only a function that gives the cost of some points.

Both are seeded and depend on nothing but the costs, so with the same runs they take the same path.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..jit.fields import Array
from .axes import Axis

Point = tuple[Any, ...]
Cost = Callable[[Sequence[Point]], Array]

# Values are rounded to at least this many steps over their range. They can then be quoted in full, and
# searches that come to the same place share their runs.
_STEPS = 500
_AGREEMENT = 0.02  # of the tolerance: a search ends when its population's costs have this standard deviation
_SCAN_POINTS = 11
_ROUNDS, _PUSHES = 10, 4  # of the search for the ranges; points for each end of each range in each round


class Optimum(NamedTuple):
    point: Point
    converged: bool


def _rounded(axis: Axis, share: float) -> Any:
    value = axis.at(min(max(share, 0.0), 1.0))
    if axis.integer:
        return value
    span = value * math.log(axis.high / axis.low) if axis.log else axis.high - axis.low
    return min(max(round(value, -math.floor(math.log10(span / _STEPS))), axis.low), axis.high)


def _points(axes: Sequence[Axis], shares: Array) -> list[Point]:
    return [tuple(map(_rounded, axes, row)) for row in shares.tolist()]


def _shares(axes: Sequence[Axis], points: Sequence[Point]) -> Array:
    return np.array(
        [[axis.share_of(value) for axis, value in zip(axes, point, strict=True)] for point in points]
    )


def _within(axes: Sequence[Axis], point: Point) -> bool:
    return all(axis.low <= value <= axis.high for axis, value in zip(axes, point, strict=True))


def first_population(axes: Sequence[Axis], size: int, seed: int) -> Array:
    """A Latin hypercube in the unit cube."""
    from scipy.stats import qmc

    return qmc.LatinHypercube(len(axes), rng=seed).random(size)


def minimise(
    axes: Sequence[Axis], cost: Cost, base: Point, *, size: int, generations: int, tolerance: float, seed: int
) -> Optimum:
    """Differential evolution, a whole generation at a time. The base competes if it is within the ranges."""
    from scipy.optimize import differential_evolution

    found = differential_evolution(
        lambda shares: cost(_points(axes, shares.T)),
        [(0.0, 1.0)] * len(axes),
        init=first_population(axes, size, seed),
        x0=_shares(axes, [base])[0] if _within(axes, base) else None,
        maxiter=generations,
        tol=0.0,
        atol=_AGREEMENT * tolerance,
        rng=seed,
        polish=False,
        vectorized=True,
        updating="deferred",
    )
    candidates = [base] * _within(axes, base) + _points(axes, found.x[np.newaxis])
    return Optimum(candidates[int(np.argmin(cost(candidates)))], bool(found.success))


def exploration_size(keys: int) -> int:
    """The most points that `explore` asks for."""
    return keys * (_SCAN_POINTS + 2 * _ROUNDS * _PUSHES)


def explore(
    axes: Sequence[Axis], cost: Cost, tried: Sequence[Point], tolerance: float, seed: int
) -> list[Point]:
    """Find how far each value can go while the cost stays within `tolerance` of the least; all points tried.

    An optimiser crowds round its best point, so its own points make the ranges look narrow. Each key is first
    scanned alone. Then the good point at each end of each range is pushed outwards by the difference between
    two good points, which follows a valley in which the keys make up for each other.
    """
    random, keys = np.random.default_rng(seed), len(axes)
    known = dict(zip(tried, cost(tried), strict=True))

    def add(shares: Array) -> None:
        points = _points(axes, shares)
        known.update(zip(points, cost(points), strict=True))

    scans = np.tile(_shares(axes, [min(known, key=known.__getitem__)]), (keys, _SCAN_POINTS, 1))
    for key in range(keys):
        scans[key, :, key] = np.linspace(0.0, 1.0, _SCAN_POINTS)
    add(scans.reshape(-1, keys))
    for _ in range(_ROUNDS):
        least = min(known.values())
        good = _shares(axes, [point for point, value in known.items() if value <= least + tolerance])
        pushed = []
        for key in range(keys):
            for sign in (-1.0, 1.0):
                outermost = good[np.argmax(sign * good[:, key])]
                if sign * (outermost[key] - 0.5) >= 0.5:  # at the end of the range already
                    continue
                lengths = 2.0 ** random.uniform(-4.0, 0.5, (_PUSHES, 1))
                steps = outermost - good[random.integers(len(good), size=_PUSHES)]
                steps[::2] += good[random.integers(len(good), size=_PUSHES)][::2] - good.mean(axis=0)
                steps[:, key] = sign * np.maximum(abs(steps[:, key]), 1.0 / _SCAN_POINTS / 4)
                pushed.append(outermost + lengths * steps)
        if pushed:
            add(np.concatenate(pushed))
    return list(known)
