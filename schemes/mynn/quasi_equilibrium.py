"""A remedy for the zigzag in Km, not in the published scheme. On the interior faces,

    SM = (1 - s) SM_2.5(GM, GH) + s SM_2.5(GM_e, GH)

Level 2.5's SM falls so fast with the shear that the stress can fall too, and neighbouring faces then carry
one stress at different shears. GM_e is the shear at which production would balance dissipation, as in the
quasi-equilibrium closures, so the second part hardly depends on the actual shear. s is quasi_equilibrium.
SH is left alone: level 3 measures its variances against it, and diverges in convection if it is changed.
"""

from scm.jit import formula, stage
from scm.scheme.exchange import Column

from .constants import Closure
from .level25 import LEAST_DETERMINANT, closure_terms, solve_closure
from .parameters import MynnParameters
from .variables import MynnVariables, closure_of


@formula
def free_convection_limit(c: Closure) -> float:
    """The GH at which buoyancy alone balances dissipation: Phi4 = A2 B1 GH."""
    return 1.0 / (c.a2 * c.b1 + 1.0 - closure_terms(c.a1, c.a2, 0.0, 1.0).four)


@formula
def equilibrium_shear(c: Closure, gh: float) -> float:
    """GM_e, the root of B1 (SM GM + SH GH) = 1, which is linear in GM."""
    phi = closure_terms(c.a1, c.a2, 1.0, gh)
    gain = c.a1 * (phi.three - 3.0 * c.c1 * phi.four) + phi.five * (3.0 * c.c1 * c.a2 * gh - phi.three / c.b1)
    return phi.two * (phi.four / c.b1 - c.a2 * gh) / max(gain, LEAST_DETERMINANT)


@stage
def quasi_equilibrium(scheme: MynnParameters, column: Column, own: MynnVariables) -> None:
    c, share = closure_of(own), scheme.quasi_equilibrium
    for k in range(1, column.cells):
        weakened = Closure(c.a1, own.weakened_a2[k], c.b1, c.c1, c.gamma2)
        gh = -(own.length[k] ** 2) * own.stratification[k] * own.inverse_q_squared[k]
        gh = min(gh, free_convection_limit(weakened))
        sm, _ = solve_closure(weakened, equilibrium_shear(weakened, gh), gh)
        own.stability_momentum[k] += share * (sm - own.stability_momentum[k])
