"""The backward Euler step that the TKE and the second moments share. At centres below the top one,

    (x' - x) / dt = source - rate x' + d/dz (K dx'/dz)

Nothing diffuses through the surface, and the top cell copies the one below it. As released, there is no
weighting by density.
"""

from scm.jit import formula
from scm.scheme.exchange import Column, Mixing

from .variables import MynnVariables


@formula
def transport_matrix(
    column: Column, own: MynnVariables, mixing: Mixing, diffusivity: float, decay: float
) -> None:
    """For K = `diffusivity` Km and the rate `decay` q / L."""
    top, dt = column.cells - 1, column.dt
    own.conductance[0] = own.conductance[top] = 0.0
    for k in range(1, top):
        own.conductance[k] = diffusivity * mixing.km[k] * column.inverse_dz_face[k]
    for k in range(top):
        step = dt * column.inverse_dz[k]
        below, above = step * own.conductance[k], step * own.conductance[k + 1]
        own.diagonal[k] = 1.0 + dt * decay * own.turnover_rate[k] + below + above
        own.lower[k], own.upper[k] = -below, -above
