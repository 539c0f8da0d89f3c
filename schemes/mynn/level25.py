"""Level 2.5: the stability functions at the predicted TKE (NN09). On the interior faces,

    GM = L^2 M^2 / q^2,      GH = -L^2 N^2 / q^2
    SM = A1 (Phi3 - 3 C1 Phi4) / D,      SH = A2 (Phi2 + 3 C1 Phi5) / D,      D = Phi2 Phi4 + Phi3 Phi5

Here q^2 is at least L^2 N^2, which keeps GH above -1. Turbulence that is still growing towards its
equilibrium takes level 2's functions times alpha = q / q_equilibrium (Helfand and Labraga 1988).
"""

import math
from typing import NamedTuple

from scm.jit import formula, kernel
from scm.scheme.exchange import Column

from .constants import B2, C2, C3, C5
from .variables import MynnVariables, closure_of

LEAST_DETERMINANT = 1.0e-20  # m4 s-4, of D q^4; a guard that is not reached in practice


class Phi(NamedTuple):
    """The terms of the closure's linear system."""

    one: float
    two: float
    three: float
    four: float
    five: float
    ca: float  # Phi3 = Phi1 + ca alpha^2 GH
    cb: float  # Phi4 = Phi1 - cb alpha^2 GH


@formula
def closure_terms(a1: float, a2: float, gm: float, gh: float) -> Phi:
    """`gm` and `gh` include the factor alpha^2."""
    ca, cb = 9.0 * (1.0 - C2) * (1.0 - C5) * a2 * a2, 12.0 * (1.0 - C2) * a1 * a2
    one = 1.0 - 3.0 * B2 * (1.0 - C3) * a2 * gh
    two = 1.0 - 9.0 * (1.0 - C2) * a1 * a2 * gh
    return Phi(one, two, one + ca * gh, one - cb * gh, 6.0 * a1 * a1 * gm, ca, cb)


@formula
def determinant(phi: Phi, inverse_q_squared: float) -> float:
    return max(phi.two * phi.four + phi.three * phi.five, LEAST_DETERMINANT * inverse_q_squared**2)


@kernel
def level25(column: Column, own: MynnVariables) -> None:
    c = closure_of(own)
    for k in range(1, column.cells):
        length_squared, a2 = own.length[k] ** 2, own.weakened_a2[k]
        sm2, sh2 = own.equilibrium_momentum[k], own.equilibrium_heat[k]
        inverse_q_squared = 1.0 / max(own.q[k] ** 2, length_squared * own.stratification[k])
        gm = length_squared * own.shear_squared[k] * inverse_q_squared
        gh = -length_squared * own.stratification[k] * inverse_q_squared
        equilibrium = c.b1 * (sm2 * gm + sh2 * gh)  # its q^2 over the present one
        growing = equilibrium > 1.0
        alpha = 1.0 / math.sqrt(max(equilibrium, 1.0))
        phi = closure_terms(c.a1, a2, gm, gh)
        inverse_d = 1.0 / determinant(phi, inverse_q_squared)
        sm = c.a1 * (phi.three - 3.0 * c.c1 * phi.four) * inverse_d
        sh = a2 * (phi.two + 3.0 * c.c1 * phi.five) * inverse_d
        own.inverse_q_squared[k], own.growth_factor[k] = inverse_q_squared, alpha
        own.stability_momentum[k] = alpha * sm2 if growing else sm
        own.stability_heat[k] = alpha * sh2 if growing else sh
