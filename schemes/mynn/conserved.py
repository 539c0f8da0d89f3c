"""The variables that condensation conserves, from the column's mixing ratios r. At centres,

q_v = r_v / (1 + r_v),   q_c = r_c / (1 + r_v),   q_w = q_v + q_c,   theta_l = theta - Lv q_c / (cp Exner)
"""

from scm.jit import kernel
from scm.scheme.exchange import Column

from .variables import MynnVariables

VIRTUAL_THETA_FACTOR = 0.608


@kernel
def conserved_variables(column: Column, own: MynnVariables) -> None:
    for k in range(column.cells):
        dry_share = 1.0 / (1.0 + column.qv[k])
        theta, vapour, liquid = column.theta[k], column.qv[k] * dry_share, column.qc[k] * dry_share
        own.theta_l[k] = theta - own.condensation_warming[k] * liquid
        own.vapour[k], own.liquid[k], own.water[k] = vapour, liquid, vapour + liquid
        own.virtual_theta[k] = theta * (1.0 + VIRTUAL_THETA_FACTOR * vapour)
