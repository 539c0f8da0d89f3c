"""The same diffusivity at every height: the closure of Ekman's spiral."""

from typing import Any

from scm.jit import kernel
from scm.scheme.base import Scheme, parameter
from scm.scheme.exchange import Column, Mixing, Surface


class ConstantK(Scheme):
    """Constant diffusivity."""

    diffusivity: float = parameter(
        50.0, "m2 s-1", "eddy viscosity", bounds=(0.0, 1.0e4), sweep=(5.0, 150.0), source="our choice"
    )
    prandtl: float = parameter(
        1.0, "1", "eddy viscosity over diffusivity", bounds=(0.1, 10.0), sweep=(0.5, 2.0), source="our choice"
    )

    @kernel
    def step(self, column: Column, surface: Surface, own: Any, mixing: Mixing) -> None:
        for k in range(1, column.cells):
            mixing.km[k] = self.diffusivity
            mixing.kh[k] = self.diffusivity / self.prandtl

    def quirks(self) -> dict[str, str]:
        return {
            "log-layer": "A constant K cannot follow kappa u* z, so there is no logarithmic layer.",
            "grid-convergence": "With no logarithmic layer, the surface fluxes depend on the lowest level.",
        }


CONSTANT_K = ConstantK()
