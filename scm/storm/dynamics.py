"""Equations (2), (3) and (5) of Gao and Ginis 2016, without the rolls and the vertical mixing.

With V the gradient wind, M = r V + f r^2 / 2 its angular momentum and m = r (v - V),

    du/dt = -u du/dr - w du/dz + (f + (v + V)/r) (v - V) +   D(u)
    dm/dt = -u dm/dr - w dm/dz - u dM/dr                 + r D(v - V)

    D(x) = (1/r^2) d/dr (K r^3 d(x/r)/dr)

Nothing is linearised. With dM/dr a centred difference, u dM/dr is exactly the divergence of a flux of M by
the flow of `transport`, so the total angular momentum is conserved. m is advanced first and u from the new m,
which neither damps nor feeds the inertial oscillation.
"""

from ..jit import formula, kernel
from ..jit.fields import Array
from .domain import GHOSTS, MOMENTUM_ROW, OUTER_EDGE, RADIAL, SPONGE, TOP, U_ROW, VERTICAL, WIND_ROWS, Domain
from .transport import advect_radially, advect_vertically, carried_value, find_flow

MAX_TURN = 0.25  # radians of the inertial oscillation in a substep: its period is then right to 0.3 %


@formula
def _conductance(domain: Domain, edge: int) -> float:
    """K r^3 / dr^2 on an edge."""
    return domain.diffusivity * domain.edge_radius[edge] ** 3 / domain.spacing**2


@kernel
def survey(domain: Domain, i: int) -> None:
    """Before a substep: show column i's state to its neighbours, and find its flow and its pace."""
    model, before, r = domain.models[i], domain.before[i], domain.radius[i]
    u, v, wind = model.column.u, model.column.v, model.forcing.wind_v
    for k in range(u.size):
        before[U_ROW, k] = u[k]
        before[MOMENTUM_ROW, k] = r * (v[k] - wind[k])
    for row in range(WIND_ROWS, before.shape[0]):
        for k in range(u.size):
            before[row, k] = model.advected[row - WIND_ROWS, k]
    if i == domain.radius.size - 1:
        for ghost in range(i + 1, i + 1 + GHOSTS):
            for row in range(before.shape[0]):
                for k in range(u.size):
                    domain.before[ghost, row, k] = (
                        domain.outward_ratio[row] * domain.before[ghost - 1, row, k]
                    )
    diffusion = (_conductance(domain, i) + _conductance(domain, i + 1)) / r**3
    turning = abs((model.forcing.coriolis + 2.0 * wind[0] / r) * domain.momentum_gradient[i] / r) ** 0.5
    domain.pace[i] = max(find_flow(domain, i) + diffusion, turning / MAX_TURN)


@kernel
def _advect(domain: Domain, i: int, row: int, values: Array, scale: float) -> None:
    """Add `scale` times the advection of one row to `values`."""
    for direction in (RADIAL, VERTICAL):
        if direction == RADIAL and (row < WIND_ROWS or domain.radial_advection):
            advect_radially(domain, i, row)
        elif direction == VERTICAL and (row < WIND_ROWS or domain.vertical_advection):
            advect_vertically(domain, i, row)
        else:
            continue
        change, total = domain.change[i, direction], domain.advection_sum[i, row, direction]
        for k in range(change.size):
            values[k] += scale * change[k]
        if domain.in_window:
            for k in range(change.size):
                total[k] += change[k]


@kernel
def _diffuse(domain: Domain, i: int, row: int, values: Array) -> None:
    """Add a substep of D to a wind. What diffuses into the outermost column passes on through its edge."""
    own, r, last = domain.before[i, row], domain.radius[i], domain.radius.size - 1
    if i == last:
        return
    power = 1 if row == U_ROW else 2  # of the r that turns the row into x/r
    for edge in range(max(i, 1), i + 2):
        other = i - 1 if edge == i else i + 1
        neighbour, weight = domain.before[other, row], domain.substep * _conductance(domain, edge) / r**2
        theirs, ours = weight / domain.radius[other] ** power, weight / r**power
        for k in range(own.size):
            values[k] += theirs * neighbour[k] - ours * own[k]
        if other == last and row == MOMENTUM_ROW and domain.in_window:
            for k in range(own.size):
                gain = domain.models[i].applied.mass[k] * (theirs * neighbour[k] - ours * own[k])
                domain.momentum_loss[i, OUTER_EDGE] -= gain * r**2 * domain.spacing


@kernel
def _count_flows(domain: Domain, i: int) -> None:
    """Add a substep's flows, and the excess angular momentum that they take out of the section."""
    dt, momentum, mass = domain.substep, domain.before[i, MOMENTUM_ROW], domain.models[i].applied.mass
    for k in range(mass.size):
        domain.radial_flow_sum[i + 1, k] += dt * domain.radial_flow[i + 1, k]
        domain.vertical_flow_sum[i, k + 1] += dt * domain.vertical_flow[i, k + 1]
    area = domain.radius[i] * domain.spacing
    domain.momentum_loss[i, TOP] += dt * area * domain.vertical_flow[i, mass.size] * momentum[mass.size - 1]
    if i == domain.radius.size - 1:
        inside, ghost, beyond = domain.before[i - 1], domain.before[i + 1], domain.before[i + 2]
        row, to_courant = MOMENTUM_ROW, dt / (domain.edge_radius[i + 1] * domain.spacing)
        for k in range(mass.size):
            flow = domain.radial_flow[i + 1, k]
            carried = carried_value(
                inside[row, k], momentum[k], ghost[row, k], beyond[row, k], flow * to_courant
            )
            domain.momentum_loss[i, OUTER_EDGE] += dt * mass[k] * flow * carried


@kernel
def move(domain: Domain, i: int) -> None:
    """Advance column i's winds, and advect its scheme's state, by one substep."""
    model, dt, per_radius = domain.models[i], domain.substep, 1.0 / domain.radius[i]
    column, wind, flow = model.column, model.forcing.wind_v, domain.vertical_flow[i]
    u, v, coriolis = column.u, column.v, model.forcing.coriolis
    torque = dt * domain.momentum_gradient[i] * per_radius
    for k in range(u.size):
        v[k] -= torque * u[k]
        column.w[k] = 0.5 * (flow[k] + flow[k + 1]) / column.density[k]
    for row in range(domain.before.shape[1]):
        values = u if row == U_ROW else v if row == MOMENTUM_ROW else model.advected[row - WIND_ROWS]
        _advect(domain, i, row, values, per_radius if row == MOMENTUM_ROW else 1.0)
        if row < WIND_ROWS and domain.diffusivity > 0.0:
            _diffuse(domain, i, row, values)
    for k in range(u.size):
        u[k] += dt * (coriolis + (v[k] + wind[k]) * per_radius) * (v[k] - wind[k])
    if domain.in_window:
        _count_flows(domain, i)


@kernel
def restore_balance(domain: Domain, i: int) -> None:
    """A step of the sponge. No departure from the gradient wind survives in the top cell."""
    model = domain.models[i]
    column, forcing, applied = model.column, model.forcing, model.applied
    rate, lost = 1.0 / column.dt, 0.0
    for k in range(column.cells):
        share = 1.0 - forcing.sponge_survival[k]
        if share > 0.0:
            du, dv = share * column.u[k], share * (column.v[k] - forcing.wind_v[k])
            column.u[k] -= du
            column.v[k] -= dv
            applied.u_forcing[k] -= du * rate
            applied.v_forcing[k] -= dv * rate
            lost += applied.mass[k] * dv
    if domain.in_window:
        domain.momentum_loss[i, SPONGE] += lost * domain.radius[i] ** 2 * domain.spacing
