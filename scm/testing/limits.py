"""Limits at which schemes have often gone wrong: a vanishing heat flux, and a layer that fills the grid."""

from collections.abc import Iterator

import numpy as np

from ..scheme.base import Scheme
from .property import Finding
from .scenario import Scenario
from .trajectory import simulate

VANISHING_FLUX = 1.0e-30  # K m/s: even its sixth root, which lengths can depend on, is negligible
JUMP = 0.01  # of the largest K
JUMP_STEPS = 10  # a jump shows at once; later, a scheme that amplifies rounding errors would seem to have one
MIXED_FLUX_SHARE = 0.1  # of the surface's heat flux, at the top of the mixed layer
DEPTH_FACTOR = 2.0  # definitions of the height differ by less than this


def continuity(scheme: Scheme, scenario: Scenario) -> Iterator[Finding]:
    scenario = scenario.but(steps=JUMP_STEPS)
    run = simulate(scheme, scenario.but(heat_flux=0.0))
    for subject, flux in (("heating", VANISHING_FLUX), ("cooling", -VANISHING_FLUX)):
        other = simulate(scheme, scenario.but(heat_flux=flux))
        for name in ("km", "kh"):
            jump = np.abs(other[name] - run[name])
            if jump.max() > JUMP * run[name].max():
                row, level = map(int, np.unravel_index(jump.argmax(), jump.shape))
                was, became = (run.quantity(name, each[name][row, level]) for each in (run, other))
                yield Finding(
                    subject,
                    f"With a heat flux of {flux:g} K m/s in place of zero, {name} at"
                    f" {run.place(name, row, level)} jumps from {was} to {became}.",
                )
                break


def pbl_height(scheme: Scheme, scenario: Scenario) -> Iterator[Finding]:
    run = simulate(scheme, scenario)
    if not run["scheme_pbl_height"].any():  # it reports none
        return
    column, end = run.model.column, slice(1 + 9 * run.steps // 10, None)
    reported, flux = run["scheme_pbl_height"][end].mean(), run["wtheta"][end].mean(axis=0)
    face = int(np.argmax(flux <= MIXED_FLUX_SHARE * flux[0]))
    lowest, highest = column.z_face[max(face - 1, 0)], column.z_face[face]
    if not lowest / DEPTH_FACTOR <= reported <= highest * DEPTH_FACTOR:
        yield Finding(
            scenario.name,
            f"In the {scenario.name} column the scheme reports a boundary layer of {reported:.0f} m, but"
            f" mixes heat up to {highest:.0f} m.",
        )
