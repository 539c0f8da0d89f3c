"""Transport of a scheme's own state, for schemes that need no special boundary condition."""

import numpy as np

from ..jit import compiled
from ..jit.fields import Array
from .exchange import Column
from .tridiagonal import factorise, substitute


@compiled
def diffuse(column: Column, values: Array, diffusivity: Array, source: Array, decay_rate: Array) -> Array:
    """One backward Euler step of `values` (at centres), in place, with no flux through the ends:

        dx/dt = source - decay_rate x + (1/rho) d/dz (rho K dx/dz)

    `diffusivity` is on faces. The sink is implicit, so x stays positive if the source is not negative.
    Returns the last term as it was applied, for a budget.
    """
    cells, dt = column.cells, column.dt
    lower, diagonal, upper = np.zeros(cells), np.empty(cells), np.zeros(cells)
    for k in range(1, cells):
        exchange = dt * column.density_face[k] * diffusivity[k] * column.inverse_dz_face[k]
        lower[k] = -exchange / (column.density[k] * column.dz[k])
        upper[k - 1] = -exchange / (column.density[k - 1] * column.dz[k - 1])
    for k in range(cells):
        diagonal[k] = 1.0 + dt * decay_rate[k] - lower[k] - upper[k]
        values[k] += dt * source[k]
    to_below, to_above = lower.copy(), upper.copy()
    factorise(lower, diagonal, upper, cells)
    substitute(lower, diagonal, upper, values, cells)
    transport = np.zeros(cells)
    for k in range(1, cells):
        rise = (values[k] - values[k - 1]) / dt
        transport[k] += to_below[k] * rise
        transport[k - 1] -= to_above[k - 1] * rise
    return transport
