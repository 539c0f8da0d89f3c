"""Level 2.5: the stability functions at the predicted TKE (NN09). On the interior faces,

    GM = L^2 M^2 / q^2,      GH = -L^2 N^2 / q^2
    SM = A1 (Phi3 - 3 C1 Phi4) / D,      SH = A2 (Phi2 + 3 C1 Phi5) / D,      D = Phi2 Phi4 + Phi3 Phi5

Here q^2 is at least L^2 N^2, which keeps GH above -1. Turbulence that is still growing towards its
equilibrium takes level 2's functions times alpha = q / q_equilibrium (Helfand and Labraga 1988).
"""

import math
from typing import NamedTuple

from scm.jit import formula, stage
from scm.scheme.exchange import Column
from scm.scheme.formulas import ANY_NUMBER, replaceable

from .constants import B2, C2, C3, C5, Closure
from .parameters import MynnParameters
from .variables import MynnVariables, closure_of

LEAST_DETERMINANT = 1.0e-20  # a guard that is not reached in practice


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
def determinant(phi: Phi) -> float:
    return max(phi.two * phi.four + phi.three * phi.five, LEAST_DETERMINANT)


@formula
def solve_closure(c: Closure, gm: float, gh: float) -> tuple[float, float]:
    """SM and SH of turbulence that is not growing."""
    phi = closure_terms(c.a1, c.a2, gm, gh)
    inverse_d = 1.0 / determinant(phi)
    sm = c.a1 * (phi.three - 3.0 * c.c1 * phi.four) * inverse_d
    return sm, c.a2 * (phi.two + 3.0 * c.c1 * phi.five) * inverse_d


@formula
def growth_factor(gm: float, gh: float, sm2: float, sh2: float, b1: float) -> float:
    """alpha: q over its value in equilibrium, and at most 1."""
    return 1.0 / math.sqrt(max(b1 * (sm2 * gm + sh2 * gh), 1.0))


@replaceable(ANY_NUMBER)
def stability_functions(
    scheme: MynnParameters, gm: float, gh: float, sm2: float, sh2: float, c: Closure
) -> tuple[float, float]:
    """SM, SH = A1 (Phi3 - 3 C1 Phi4) / D, A2 (Phi2 + 3 C1 Phi5) / D
    or, where 1 / alpha^2 = B1 (sm2 gm + sh2 gh) exceeds 1, alpha sm2 and alpha sh2

    Level 2.5's stability functions on a face: Km = L q SM, Kh = L q SH. gm is (L S / q)^2, gh is -(L N / q)^2
    and at least -1, and sm2, sh2 and c are as in equilibrium_stability. Level 3 adds to SM, and cloud and
    plumes set floors. Nakanishi and Niino 2009, eqs. 27, 28 and 31 to 37; Helfand and Labraga 1988.
    """
    alpha = growth_factor(gm, gh, sm2, sh2, c.b1)
    sm, sh = solve_closure(c, gm, gh)
    growing = alpha < 1.0  # a choice between two tuples would not be vectorised
    return alpha * sm2 if growing else sm, alpha * sh2 if growing else sh


@stage
def level25(scheme: MynnParameters, column: Column, own: MynnVariables) -> None:
    c = closure_of(own)
    for k in range(1, column.cells):
        length_squared, sm2, sh2 = own.length[k] ** 2, own.equilibrium_momentum[k], own.equilibrium_heat[k]
        inverse_q_squared = 1.0 / max(own.q[k] ** 2, length_squared * own.stratification[k])
        gm = length_squared * own.shear_squared[k] * inverse_q_squared
        gh = -length_squared * own.stratification[k] * inverse_q_squared
        weakened = Closure(c.a1, own.weakened_a2[k], c.b1, c.c1, c.gamma2)
        sm, sh = stability_functions(scheme, gm, gh, sm2, sh2, weakened)
        own.inverse_q_squared[k], own.growth_factor[k] = (
            inverse_q_squared,
            growth_factor(gm, gh, sm2, sh2, c.b1),
        )
        own.stability_momentum[k], own.stability_heat[k] = sm, sh
