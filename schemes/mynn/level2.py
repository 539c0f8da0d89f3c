"""Level 2: the stability functions where production balances dissipation (NN09). On the interior faces,

    Rf = (Ri + mu Rf1 - sqrt((Ri + mu Rf1)^2 - 4 mu Rf2 Ri)) / (2 mu),      mu = A1 F1 / (A2 F2)
    SH2 = 3 A2 (gamma1 + gamma2) (Rfc - Rf) / (1 - Rf),      SM2 = mu SH2 (Rf1 - Rf) / (Rf2 - Rf)

In stable air A2 is divided by 1 + Ri, which removes the critical Richardson number (Kitamura 2010).
"""

import math

from scm.jit import kernel
from scm.scheme.exchange import Column

from .constants import GAMMA1, equilibrium_denominators
from .variables import MynnVariables, closure_of

LEAST_SHEAR_SQUARED = 1.0e-10  # s-2; keeps Ri finite


@kernel
def level2(column: Column, own: MynnVariables) -> None:
    c = closure_of(own)
    critical = GAMMA1 / (GAMMA1 + c.gamma2)
    for k in range(1, column.cells):
        richardson = own.stratification[k] / max(own.shear_squared[k], LEAST_SHEAR_SQUARED)
        a2 = c.a2 / (1.0 + max(richardson, 0.0))
        f1, f2 = equilibrium_denominators(c, a2)
        inverse_mu, rf1, rf2 = a2 * f2 / (c.a1 * f1), c.b1 * (GAMMA1 - c.c1) / f1, c.b1 * GAMMA1 / f2
        scaled = richardson * inverse_mu
        rf = min(0.5 * (scaled + rf1 - math.sqrt((scaled + rf1) ** 2 - 4.0 * rf2 * scaled)), critical)
        shape = 3.0 * (GAMMA1 + c.gamma2) * (critical - rf) / ((1.0 - rf) * (rf2 - rf))
        own.weakened_a2[k] = a2
        own.equilibrium_heat[k] = a2 * shape * (rf2 - rf)
        own.equilibrium_momentum[k] = c.a1 / f2 * f1 * shape * (rf1 - rf)
