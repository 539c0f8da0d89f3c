"""The variances of theta_l and total water, and their covariance. At centres,

    d<x y>/dt = 2 P_xy + d/dz (Km d<x y>/dz) - 2 q <x y> / (B2 L)
    P_xy = L q ((SH dx/dz + Gamma_x) dy/dz + (SH dy/dz + Gamma_y) dx/dz) / 2

Level 3 integrates this, with no floor. Level 2.5 balances the first term, times alpha, with the last. The
surface copies the production of the face above it, so its fluxes make no variance directly.
"""

from scm.jit import formula, kernel
from scm.scheme.exchange import Column, Mixing

from .constants import B2
from .parameters import MynnParameters
from .transport import transport_matrix
from .variables import MynnVariables, in_cell


@kernel
def moment_production(scheme: MynnParameters, column: Column, own: MynnVariables) -> None:
    predicted = scheme.level == 3.0
    for k in range(1, column.cells):
        heat, water, stability = own.heat_gradient[k], own.water_gradient[k], own.stability_heat[k]
        alpha = own.growth_factor[k]
        scale = (1.0 if predicted else alpha) * own.length[k] * own.q[k]
        heat_flux = scale * (stability * heat + own.gamma_heat[k])  # downward
        water_flux = scale * (stability * water + own.gamma_water[k])
        own.heat_production[k], own.water_production[k] = heat_flux * heat, water_flux * water
        own.covariance_production[k] = 0.5 * (heat_flux * water + water_flux * heat)
    own.heat_production[0], own.water_production[0] = own.heat_production[1], own.water_production[1]
    own.covariance_production[0] = own.covariance_production[1]


@kernel
def moment_system(column: Column, own: MynnVariables, mixing: Mixing) -> None:
    """Level 3: the matrix that all three share. Each moment becomes its own right-hand side."""
    transport_matrix(column, own, mixing, 1.0, 2.0 / B2)
    span = 2.0 * column.dt
    for k in range(column.cells - 1):
        own.heat_variance[k] += span * in_cell(own.heat_production, k)
        own.water_variance[k] += span * in_cell(own.water_production, k)
        own.heat_water_covariance[k] += span * in_cell(own.covariance_production, k)


@kernel
def diagnose_moments(column: Column, own: MynnVariables) -> None:
    """Level 2.5."""
    for k in range(column.cells - 1):
        time = B2 / own.turnover_rate[k] if own.turnover_rate[k] > 0.0 else 0.0
        own.heat_variance[k] = time * in_cell(own.heat_production, k)
        own.water_variance[k] = time * in_cell(own.water_production, k)
        own.heat_water_covariance[k] = time * in_cell(own.covariance_production, k)


@formula
def copy_moments_to_top(column: Column, own: MynnVariables) -> None:
    top = column.cells - 1
    own.heat_variance[top], own.water_variance[top] = own.heat_variance[top - 1], own.water_variance[top - 1]
    own.heat_water_covariance[top] = own.heat_water_covariance[top - 1]
