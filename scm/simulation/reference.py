"""The case that an LES makes: the one that it came from, with the LES as its reference."""

import copy
import math
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from ..analysis.score import null_profiles
from ..case.built_in import CASE_FILE, UPDRAFTS_FILE
from ..case.case import Case, make_case
from ..case.settings import TIMED_TABLE_KEYS, value_of
from ..case.table import Profile, Table, format_table
from .members import Members
from .moments import UPDRAFT_AREA
from .notes import convective_velocity
from .plan import Plan
from .statistics import UPDRAFT_COLUMNS, Statistics

SOUNDING, TARGET, REFERENCE = "sounding.csv", "target.csv", "reference.csv"
SCORED_DEPTH = 1.5  # of the boundary layer's
MIN_SHEAR_SHARE = 0.2  # u* / w*: below this, the mean wind and the stress are mostly noise
MIN_HEAT_FLUX = 1.0e-4  # K m/s
DIGITS = 7  # significant: all that single precision holds


def rounded(table: Table) -> Table:
    return {
        name: Profile(p.z, np.array([float(f"{x:.{DIGITS}g}") for x in p.values]))
        for name, p in table.items()
    }


def _to_the_ends(profile: Profile, top: float) -> Profile:
    """Extrapolated linearly to the ground and the lid. No value here can be negative."""
    z, values = profile.z, profile.values
    ends = [
        values[a] + (values[b] - values[a]) * (at - z[a]) / (z[b] - z[a])
        for at, a, b in ((0.0, 0, 1), (top, -1, -2))
    ]
    return Profile(
        np.concatenate([[0.0], z, [top]]), np.maximum(np.concatenate([ends[:1], values, ends[1:]]), 0.0)
    )


def _what_to_score(plan: Plan, statistics: Statistics, depth: float | None) -> dict[str, Any]:
    """What the case scored, if its reference held; else what the turbulence has changed."""
    case, bottom = plan.case, plan.damping[0]
    free = case.settings.thermodynamics.mode == "free"
    if case.reference and case.reference.kind == "les" and (free or "theta" not in case.reference.scored):
        return {"top": case.reference.top, "scored": list(case.reference.scored)}
    top = max(
        min(10.0 * math.ceil(SCORED_DEPTH * (depth or bottom) / 10.0), bottom), plan.faces[4], case.faces[4]
    )
    heated = free and abs(statistics.mean("wtheta")[0]) > MIN_HEAT_FLUX
    windy = statistics.mean("friction_velocity") > MIN_SHEAR_SHARE * convective_velocity(
        statistics, depth or bottom
    )
    if not windy and not heated and not null_profiles(case, plan.faces)["speed"].values.any():
        return {"top": float(top), "scored": ["heat_flux"]}
    return {
        "top": float(top),
        "scored": ["wind", "stress"] * bool(windy or not heated) + ["theta", "heat_flux"] * bool(heated),
    }


def reference_case(
    plan: Plan, statistics: Statistics, depth: float | None, members: Members, command: str
) -> Case:
    """Unless the air is free, the sounding becomes the window's mean, and what it was nudged to is kept."""
    case, table, mesh = plan.case, rounded(statistics.table()), plan.mesh
    content, air = copy.deepcopy(case.content), case.settings.thermodynamics
    tables: dict[str, Table] = {SOUNDING: case.sounding, REFERENCE: table}
    content["thermodynamics"]["sounding"] = SOUNDING
    content["thermodynamics"].pop("nudging_target", None)
    if air.mode != "free":
        start = {**case.sounding, **case.tables[air.nudging_target or air.sounding]}
        start.setdefault("qv", Profile(plan.faces[[0, -1]], np.zeros(2)))
        tables[TARGET] = {name: start[name] for name in ("theta", "qv") if name in table}
        met = {name: _to_the_ends(table[name], plan.faces[-1]) for name in ("theta", "qv") if name in table}
        tables[SOUNDING], content["thermodynamics"]["nudging_target"] = (
            {**case.sounding, **rounded(met)},
            TARGET,
        )
    for key in TIMED_TABLE_KEYS:
        if file := value_of(case.settings, key):
            section, name = key.split(".")
            content[section][name], tables[f"{name}.csv"] = f"{name}.csv", case.tables[file]
    files: dict[str, list[str]] = {}
    for (source, how), member in members.items():
        files.setdefault(source, []).append(name := f"member-{source}-{how}.csv")
        tables[name] = rounded(member)
    start_time, end_time = (time / 3600.0 for time in case.settings.time.average)
    content["reference"] = {
        "profiles": REFERENCE,
        **_what_to_score(plan, statistics, depth),
        "source": f"pbl-scm {version('pbl-scm')} LES, {mesh.nx} x {mesh.ny} x {mesh.nz} cells, "
        f"dx {plan.spacing:g} m, lowest dz {plan.faces[1]:.3g} m, seed {plan.seed}, "
        f"mean over {start_time:.3g}-{end_time:.3g} h",
        "command": command,
        "scalars": {"wind_10m": round(float(statistics.mean("wind_10m")), 4)},
        **({"members": files} if files else {}),
    }
    return make_case(f"{case.name}-les", content, tables=tables)


def write_case(case: Case, folder: Path) -> None:
    assert case.reference
    comments = {
        REFERENCE: f"{case.reference.source}. Fluxes are resolved plus subgrid plus numerical.",
        SOUNDING: "The LES's own mean over the window (end rows extrapolated)."
        if TARGET in case.tables
        else "The start.",
        TARGET: "What the LES started from and was nudged to.",
    }
    (folder / CASE_FILE).write_text(tomli_w.dumps(case.content), "utf-8")
    for name, table in case.tables.items():
        comment = comments.get(
            name, "The reference moved by one source of error." * name.startswith("member")
        )
        (folder / name).write_text(format_table(table, [f"{comment} SI units."]), "utf-8")


def write_updrafts(statistics: Statistics, folder: Path) -> None:
    """They are not scored, and so are no table of the case."""
    comment = (
        f"The {UPDRAFT_AREA:.0%} of each level that rises fastest, with its fluxes as a top hat. SI units."
    )
    (folder / UPDRAFTS_FILE).write_text(
        format_table(rounded(statistics.table(UPDRAFT_COLUMNS)), [comment]), "utf-8"
    )
