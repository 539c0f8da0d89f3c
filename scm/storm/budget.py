"""The section's budgets of mass (kg/s) and absolute angular momentum (N m), as means over the window.

A term is what the whole storm gains. The flows through the outer edge and the top, the surface stress and the
change of the state are each measured on their own, so the residual tests the interior's conservation.
"""

import math
from collections.abc import Mapping

import numpy as np

from ..jit.fields import Array
from .domain import MOMENTUM_ROW, OUTER_EDGE, SPONGE, TOP, Domain


def excess_momentum(domain: Domain) -> float:
    """The section's angular momentum per radian, less the gradient wind's, which never changes."""
    excess = [model.applied.mass @ (model.column.v - model.forcing.wind_v) for model in domain.models]
    return float(domain.spacing * domain.radius**2 @ excess)


def budgets(
    domain: Domain, momentum: Array, means: Mapping[str, Array], stored: float, window: float
) -> dict[str, dict[str, float]]:
    """`momentum` is the gradient wind's, with a ghost at each end; `stored` is the gain in the excess."""
    mass, surface_density = domain.models[0].applied.mass, domain.models[0].column.density_face[0]
    area, lost = domain.radius * domain.spacing, domain.momentum_loss.sum(axis=0) / window
    inflow = -mass * domain.radial_flow_sum[-1] / window  # at each height
    descent = -area * domain.vertical_flow_sum[:, -1] / window  # at each radius
    # Of r u at the edge, the last column's share carries the ghost's M, and the ghost's share the column's.
    at_edge = np.average(momentum[-2:], weights=(domain.outward_ratio[MOMENTUM_ROW], 1.0))
    torques = {
        "outer_edge": inflow.sum() * at_edge - lost[OUTER_EDGE],
        "top": descent @ momentum[1:-1] - lost[TOP],
        "surface": surface_density * (area * domain.radius) @ means["vw"][:, 0],
        "sponge": -lost[SPONGE],
        "scheme_sources": (area * domain.radius) @ means["v_source"] @ mass,
    }
    flows = {"outer_edge": inflow.sum(), "top": descent.sum()}
    return {
        "mass": _closed(flows, 0.0, np.abs(descent).sum()),
        "angular_momentum": _closed(torques, stored / window, max(map(abs, torques.values()))),
    }


def _closed(gains: Mapping[str, float], storage: float, scale: float) -> dict[str, float]:
    """The terms for the whole circle, and what is left over as a share of `scale`."""
    terms = {
        name: 2.0 * math.pi * float(value) + 0.0 for name, value in {**gains, "storage": storage}.items()
    }
    return terms | {"relative_residual": float(abs(sum(gains.values()) - storage) / scale) if scale else 0.0}
