"""Members of a reference: its profiles, each moved by one measured source of error."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..case.table import Profile, Table
from .plan import BLOCKS, Plan
from .statistics import Statistics

Members = dict[tuple[str, str], Table]  # by source, and by how it was measured
HIGH_SMAGORINSKY, LOW_SMAGORINSKY = 0.23, 0.13  # the range in use for boundary layers


def _other_code(base: Plan) -> Table | None:
    """The case's reference, if another code made it on this grid."""
    reference, z = base.case.reference, 0.5 * (base.faces[:-1] + base.faces[1:])
    if not reference or reference.kind != "les" or reference.command:
        return None
    theirs = base.case.tables[reference.profiles]
    alike = "u" in theirs and theirs["u"].z.shape == z.shape and np.allclose(theirs["u"].z, z, atol=0.1)
    return theirs if alike else None


def companions(plan: Plan) -> dict[str, Plan]:
    """The runs of `--errors`: one at twice the spacing, and others that differ from that in one thing each.

    The model's error is often the largest, so it gets two members: without another code, the range's ends.
    """
    spacing = plan.true_width / max(round(plan.mesh.nx / 2), 1)
    base = replace(plan, spacing=spacing, width=plan.true_width, spin_up=None, snapshot_interval=None)
    ends = (HIGH_SMAGORINSKY, LOW_SMAGORINSKY)[:: 1 if plan.constants.smagorinsky < 0.2 else -1]
    subgrid = {
        name: replace(base, constants=plan.constants.model_copy(update={"smagorinsky": end}))
        for name, end in zip(
            ("subgrid", "subgrid-opposite"), ends[:1] if _other_code(base) else ends, strict=False
        )
    }
    return {
        "coarse": base,
        "seed": replace(base, seed=plan.seed + 1),
        **subgrid,
        "wide": replace(base, width=2.0 * base.width),
    }


def moved(table: Table, changed: Table, base: Table, share: float = 1.0) -> Table:
    """`table` + share (`changed` - `base`). The difference is taken on the heights of `changed`."""
    return {
        name: Profile(
            profile.z,
            profile.values + share * np.interp(profile.z, z, changed[name].values - base[name].at(z)),
        )
        for name, profile in table.items()
        if name in changed and name in base
        for z in [changed[name].z]
    }


def sampling_member(statistics: Statistics, score: Callable[[Table], float]) -> tuple[Table, float]:
    """The member, and the sampling error, from blocks of the window.

    Each contrast of the blocks that is blind to a quadratic trend is one draw of the error of their mean, if
    they are independent. The error is the root mean square of the draws' scores, and the member is the
    nearest draw, scaled to it.
    """
    table, powers = statistics.table(), np.vander(np.linspace(-1.0, 1.0, BLOCKS), increasing=True)
    contrasts = np.linalg.qr(powers)[0].T[3:] / math.sqrt(BLOCKS)

    def draw(weights: np.ndarray) -> Table:
        return {name: Profile(p.z, p.values + weights @ statistics.blocks(name)) for name, p in table.items()}

    scores = np.array([score(draw(weights)) for weights in contrasts])
    error = float(np.sqrt(np.mean(scores**2)))
    nearest = int(np.abs(scores - error).argmin())
    return draw(contrasts[nearest] * (error / scores[nearest] if scores[nearest] else 1.0)), error


def measured_members(table: Table, others: dict[str, Table], plan: Plan) -> Members:
    """From the tables of the plan's `companions`."""
    base = others["coarse"]
    members = {
        ("sampling", "seed"): moved(table, others["seed"], base, math.sqrt(0.5)),  # both runs have the error
        ("width", "wide"): moved(table, others["wide"], base),
        ("spacing", "coarse"): moved(table, base, table),
        **{
            ("model", name): moved(table, others[name], base) for name in others if name.startswith("subgrid")
        },
    }
    if theirs := _other_code(companions(plan)["coarse"]):
        members["model", "other-code"] = {**table, **moved(table, theirs, base)}
    return members
