"""A first-order scheme: scm run tc-v35 --scheme examples/first_order.py:KProfile"""

import numpy as np

import scm

GRAVITY, VON_KARMAN = 9.81, 0.4


def layer_depth(column, critical):
    """The height at which the bulk Richardson number first passes its critical value."""
    buoyancy = GRAVITY * (column.theta_v / np.interp(20.0, column.z, column.theta_v) - 1.0)  # against 20 m
    richardson = buoyancy * column.z / (column.u**2 + column.v**2 + 1.0)  # gusts of 1 m/s
    for k in range(1, column.cells):
        if richardson[k] > critical:
            share = (critical - richardson[k - 1]) / (richardson[k] - richardson[k - 1])
            return column.z[k - 1] + share * column.dz_face[k]
    return column.z[-1]


class KProfile(scm.Scheme):
    """K = kappa w z (1 - z/h)^p below the height h, with w from u* and the surface's buoyancy flux."""

    critical_richardson: float = scm.parameter(0.25, "1", "sets h", bounds=(0.01, 2.0), sweep=(0.1, 0.5))
    exponent: float = scm.parameter(2.0, "1", "p: shapes K", bounds=(1.0, 10.0), sweep=(1.5, 4.0))

    @scm.compiled
    def step(self, column, surface, own, mixing):
        z, depth = column.z_face, layer_depth(column, self.critical_richardson)
        convection = GRAVITY / column.theta_v[0] * max(surface.buoyancy_flux, 0.0) * depth  # w*^3
        velocity = (surface.friction_velocity**3 + 0.3 * convection) ** (1.0 / 3.0)
        velocity = velocity / (1.0 + 5.0 * z * max(surface.inverse_obukhov_length, 0.0))
        mixing.km = VON_KARMAN * velocity * z * np.maximum(1.0 - z / depth, 0.0) ** self.exponent
        mixing.kh = mixing.km
        mixing.scheme_pbl_height = depth
