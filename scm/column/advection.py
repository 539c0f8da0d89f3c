"""Advection by the large-scale vertical motion: dx/dt = -w dx/dz.

Upwind and second order, with monotonised central slopes, so it makes no new extremes. A step is divided
until nothing moves more than one cell. Air that enters through an end has the value of the end cell.
"""

import math

from ..jit import formula, kernel
from ..jit.fields import Array
from ..scheme.exchange import Column
from .model import Applied


@formula
def limited_rise(below: float, above: float, central: float) -> float:
    """A cell's rise from face to face, given the differences to its neighbours and the unlimited value."""
    if below * above <= 0.0:
        return 0.0
    return math.copysign(min(abs(central), 2.0 * min(abs(below), abs(above))), central)


@kernel
def advect(column: Column, values: Array, applied: Applied) -> None:
    """Advect a profile at the centres over one step, in place."""
    cells, rise, change = column.cells, applied.scratch, applied.change
    fastest = 0.0
    for k in range(cells):
        fastest = max(fastest, abs(column.w[k]) * column.inverse_dz[k])
    parts = max(math.ceil(fastest * column.dt), 1)
    dt = column.dt / parts
    rise[0] = rise[cells - 1] = 0.0
    for _ in range(parts):
        for k in range(1, cells - 1):
            below, above = values[k] - values[k - 1], values[k + 1] - values[k]
            central = (below + above) * column.dz[k] / (column.dz_face[k] + column.dz_face[k + 1])
            rise[k] = limited_rise(below, above, central)
        for k in range(cells):
            courant = column.w[k] * dt * column.inverse_dz[k]
            upwind = max(k - 1, 0) if courant > 0.0 else min(k + 1, cells - 1)
            curvature = math.copysign(0.5 * (1.0 - abs(courant)), courant) * (rise[k] - rise[upwind])
            change[k] = abs(courant) * (values[upwind] - values[k] - curvature)
        for k in range(cells):
            values[k] += change[k]
