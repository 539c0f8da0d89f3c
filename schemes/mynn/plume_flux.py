"""What the plumes carry together. On faces, summed over the living plumes,

    M = lambda P_w sum(a w),      flux of x = lambda P_w sum(a w (x_plume - x))

where x is the mean of the two cells. The limiter lambda stops the plumes from taking more heat out of the
lowest cell than three quarters of what the surface gives.
"""

from scm.jit import formula, kernel
from scm.scheme.exchange import Column, Mixing, Surface

from .parameters import MynnParameters
from .variables import MynnVariables, gradient

SURFACE_SHARE = 0.75
LEAST_COOLING = 1.0e-5  # K/s; keeps the limiter finite


@formula
def _limiter(column: Column, surface: Surface, own: MynnVariables) -> float:
    mass_flux = 0.0
    for i in range(own.plume_count):
        mass_flux += own.plume_strength * own.area_of[i, 1] * own.w_of[i, 1]
    cooling = max(-mass_flux * gradient(column, column.theta, 1), LEAST_COOLING)
    return min(SURFACE_SHARE * surface.heat_flux * column.inverse_dz[0] / cooling, 1.0)


@kernel
def plume_fluxes(
    scheme: MynnParameters, column: Column, surface: Surface, own: MynnVariables, mixing: Mixing
) -> None:
    """The flux of vapour is left as one of specific humidity."""
    own.plume_limiter = _limiter(column, surface, own)
    scale, count = own.plume_limiter * own.plume_strength, own.plume_count
    for k in range(1, own.plume_top + 1):
        area = mean_theta_l = mean_water = mean_liquid = 0.0
        flow = theta_l = vapour = u = v = tke = 0.0
        for i in range(count):
            if own.w_of[i, k] > 0.0:
                a = own.area_of[i, 1]
                area += a
                mean_theta_l += a * own.theta_l_of[i, k]
                mean_water += a * own.water_of[i, k]
                mean_liquid += a * own.liquid_of[i, k]
                m = a * own.w_of[i, k]
                flow += m
                theta_l += m * own.theta_l_of[i, k]
                vapour += m * (own.water_of[i, k] - own.liquid_of[i, k])
                u += m * own.u_of[i, k]
                v += m * own.v_of[i, k]
                tke += m * own.tke_of[i, k]
        per_area = 1.0 / area
        own.plume_velocity[k], own.plume_cloud_water[k] = flow * per_area, mean_liquid * per_area
        own.plume_theta_l[k], own.plume_water[k] = mean_theta_l * per_area, mean_water * per_area
        mixing.updraft_area[k] = scale * area
        mixing.updraft_mass_flux[k] = mixing.implicit_mass_flux_scalars[k] = scale * flow
        mixing.wtheta_updraft[k] = scale * (theta_l - 0.5 * flow * (own.theta_l[k - 1] + own.theta_l[k]))
        mixing.wqv_updraft[k] = scale * (vapour - 0.5 * flow * (own.vapour[k - 1] + own.vapour[k]))
        own.plume_tke[k] = scale * tke
        if scheme.plume_momentum:
            mixing.implicit_mass_flux_wind[k] = scale * flow
            mixing.uw_updraft[k] = scale * (u - 0.5 * flow * (column.u[k - 1] + column.u[k]))
            mixing.vw_updraft[k] = scale * (v - 0.5 * flow * (column.v[k - 1] + column.v[k]))
