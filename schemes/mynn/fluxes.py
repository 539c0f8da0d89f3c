"""The fluxes of heat and water that are not downgradient, in the driver's variables. On the interior faces,

    <w theta_l> = -Kh d(theta_l)/dz - L q Gamma_heat,      <w q_v> = -Kh d(q_v)/dz - L q Gamma_water

Cloud water stays fixed, so theta changes as theta_l does. The driver diffuses theta, and the rest of the flux
of theta_l goes with the countergradient part. It also carries the mixing ratio r, and dr = (1 + r)^2 dq_v.
"""

from scm.jit import kernel
from scm.scheme.exchange import Column, Mixing

from .variables import MynnVariables, gradient


@kernel
def nonlocal_fluxes(column: Column, own: MynnVariables, mixing: Mixing) -> None:
    top = column.cells - 1
    for k in range(1, column.cells):
        # The highest interior face has no Gamma.
        scale = own.length[k] * own.q[k] * (1.0 if k < top else 0.0)
        in_cloud = mixing.kh[k] * (gradient(column, column.theta, k) - own.heat_gradient[k])
        to_ratio = (1.0 + column.qv[k - 1]) * (1.0 + column.qv[k])
        mixing.wtheta_countergradient[k] = in_cloud - scale * own.gamma_heat[k]
        mixing.wqv_countergradient[k] = -scale * own.gamma_water[k] * to_ratio
    if own.plume_top:
        for k in range(1, column.cells):
            mixing.wqv_updraft[k] *= (1.0 + column.qv[k - 1]) * (1.0 + column.qv[k])
        for k in range(column.cells):
            mixing.qv_source[k] *= (1.0 + column.qv[k]) ** 2
