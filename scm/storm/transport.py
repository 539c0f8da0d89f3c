"""Continuity, and advection by the flow that obeys it:

    (1/r) d(rho r u)/dr + d(rho w)/dz = 0,          dx/dt = -u dx/dr - w dx/dz

Finite volumes, upwind and second order, with the column's limited slopes. A cell changes by the flow through
each side times the difference between the value carried there and its own. With continuity that is the flux
form, so it conserves; and either direction can be left out. It makes no new extremes as long as the Courant
numbers of a cell's four sides add up to no more than one. Air entering at the top has the top cell's value.
"""

from ..column.advection import limited_rise
from ..jit import formula, kernel
from .domain import MOMENTUM_ROW, RADIAL, VERTICAL, Domain


@kernel
def find_flow(domain: Domain, i: int) -> float:
    """Set the flow through column i's outer edge and its faces. Returns the largest sum of Courant rates."""
    model, inside, outside = domain.models[i], max(i - 1, 0), min(i + 1, domain.radius.size - 1)
    u, u_inside, u_outside = model.column.u, domain.models[inside].column.u, domain.models[outside].column.u
    r, r_inside, r_outside = domain.radius[i], domain.radius[inside], domain.radius[outside]
    outer, upward, mass = domain.radial_flow[i + 1], domain.vertical_flow[i], model.applied.mass
    per_area, inner_weight = 1.0 / (r * domain.spacing), 0.5 if i > 0 else 0.0
    if outside == i:  # r u goes on as r (v - V) does
        r_outside *= domain.outward_ratio[MOMENTUM_ROW]
    fastest = below = 0.0
    for k in range(u.size):
        inner = inner_weight * (r * u[k] + r_inside * u_inside[k])
        outer[k] = 0.5 * (r * u[k] + r_outside * u_outside[k])
        above = below + mass[k] * per_area * (inner - outer[k])
        fastest = max(fastest, (abs(inner) + abs(outer[k])) * per_area + (abs(below) + abs(above)) / mass[k])
        upward[k + 1] = below = above
    return fastest


@formula
def carried_value(first: float, second: float, third: float, fourth: float, courant: float) -> float:
    """The value that crosses the middle of four equal cells in a row."""
    far = first if courant > 0.0 else fourth
    upwind = second if courant > 0.0 else third
    downwind = third if courant > 0.0 else second
    rise = limited_rise(upwind - far, downwind - upwind, 0.5 * (downwind - far))
    return upwind + 0.5 * (1.0 - abs(courant)) * rise


@kernel
def advect_radially(domain: Domain, i: int, row: int) -> None:
    """Set `change` to what a substep of radial advection does to one row of column i."""
    before, change = domain.before, domain.change[i, RADIAL]
    own, per_area = before[i, row], domain.substep / (domain.radius[i] * domain.spacing)
    for k in range(own.size):
        change[k] = 0.0
    for edge in range(max(i, 1), i + 2):  # nothing crosses the axis
        first, second = before[max(edge - 2, 0), row], before[edge - 1, row]
        third, fourth = before[edge, row], before[edge + 1, row]
        flow, inward = domain.radial_flow[edge], per_area if edge == i else -per_area
        to_courant = domain.substep / (domain.edge_radius[edge] * domain.spacing)
        for k in range(own.size):
            carried = carried_value(first[k], second[k], third[k], fourth[k], flow[k] * to_courant)
            change[k] += inward * flow[k] * (carried - own[k])


@kernel
def advect_vertically(domain: Domain, i: int, row: int) -> None:
    """The same for vertical advection."""
    column, applied, dt = domain.models[i].column, domain.models[i].applied, domain.substep
    own, flow, change = domain.before[i, row], domain.vertical_flow[i], domain.change[i, VERTICAL]
    cells, mass, rise, carried = own.size, applied.mass, applied.scratch, applied.change
    rise[0] = rise[cells - 1] = 0.0
    for k in range(cells - 2):
        below, above = own[k + 1] - own[k], own[k + 2] - own[k + 1]
        central = (below + above) * column.dz[k + 1] / (column.dz_face[k + 1] + column.dz_face[k + 2])
        rise[k + 1] = limited_rise(below, above, central)
    for k in range(cells - 1):  # `carried` crosses the face above cell k
        moved = flow[k + 1] * dt
        going_up = own[k] + 0.5 * (1.0 - moved / mass[k]) * rise[k]
        going_down = own[k + 1] - 0.5 * (1.0 + moved / mass[k + 1]) * rise[k + 1]
        carried[k] = going_up if moved > 0.0 else going_down
    carried[cells - 1] = own[cells - 1]
    change[0] = dt * flow[1] * (own[0] - carried[0]) / mass[0]
    for k in range(cells - 1):
        gain = flow[k + 1] * (carried[k] - own[k + 1]) - flow[k + 2] * (carried[k + 1] - own[k + 1])
        change[k + 1] = dt * gain / mass[k + 1]
