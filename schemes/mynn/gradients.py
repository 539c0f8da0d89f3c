"""Shear and stratification. On the interior faces,

M^2 = (du/dz)^2 + (dv/dz)^2,      N^2 = b (beta_heat d(theta_l)/dz + beta_water d(q_w)/dz)
"""

from scm.jit import kernel
from scm.jit.fields import Array
from scm.scheme.exchange import Column

from .constants import BUOYANCY
from .variables import MynnVariables, gradient, on_face


@kernel
def shear_and_stratification(column: Column, own: MynnVariables, water: Array) -> None:
    top = column.cells - 1
    own.beta_heat[top], own.beta_water[top] = own.beta_heat[top - 1], own.beta_water[top - 1]
    for k in range(1, column.cells):
        own.shear_squared[k] = gradient(column, column.u, k) ** 2 + gradient(column, column.v, k) ** 2
    for k in range(1, column.cells):
        heat, moisture = gradient(column, own.theta_l, k), gradient(column, water, k)
        beta_heat, beta_water = on_face(column, own.beta_heat, k), on_face(column, own.beta_water, k)
        own.heat_gradient[k], own.water_gradient[k] = heat, moisture
        own.beta_heat_face[k], own.beta_water_face[k] = beta_heat, beta_water
        own.stratification[k] = BUOYANCY * (beta_heat * heat + beta_water * moisture)
