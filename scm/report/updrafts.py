"""The schemes' updrafts beside the LES's, against the wind and against zeta."""

from typing import NamedTuple

import numpy as np

from ..analysis.diagnostics import diagnose_reference
from ..case.built_in import UPDRAFTS_FILE
from ..case.case import Case
from ..case.observations.shipped import statistics
from ..figures.panels import add_legend, panel_grid
from ..figures.style import house_style
from ..result.result import Result
from .bench import Bench, LeftOut
from .content import Cell, Plate, Sheet
from .findings.chen_marks import CONTROL, experiment
from .findings.measures import HURRICANE_CASES

ZETA_HEIGHT, MASS_FLUX_HEIGHT = 50.0, 200.0  # m; the second is inside every plume
_EXPERIMENTS = {"no taper": "CTL", "wind taper": "TaperMF", "zeta taper": "MF-0.05"}
_MYNN = "mynn3-revised"
_MARKERS = {
    "LES": ("o", "black", "black"),
    "no taper": ("s", "#0072B2", "none"),
    "wind taper": ("+", "#D55E00", "none"),
    "zeta taper": ("x", "#009E73", "none"),
    _MYNN: ("^", "#CC79A7", "none"),
}


class Updraft(NamedTuple):
    wind: float  # m/s at 10 m
    zeta: float
    mass_flux: float  # over u*
    share: float  # of the stress, integrated over height
    height: float | None  # m: the LES's depth, or the one that the scheme works with


def of_les(case: Case) -> Updraft | None:
    """None for an edition that has no statistics of its updrafts."""
    les = diagnose_reference(case)
    if not (les and case.folder and (case.folder / UPDRAFTS_FILE).is_file()):
        return None
    rows = statistics(case.folder.name, UPDRAFTS_FILE)
    z, mass_flux, uw, vw = (
        np.array([row[name] for row in rows], float)
        for name in ("z", "updraft_mass_flux", "uw_updraft", "vw_updraft")
    )
    wind, zeta, lowest, friction, depth = (
        les.values[name] or np.nan
        for name in ("wind_10m", "zeta", "lowest_level", "friction_velocity", "pbl_height")
    )
    inside = z <= depth  # above it the fastest updrafts are waves
    share = np.trapezoid(np.hypot(uw, vw) * inside, z) / np.trapezoid(
        les.profiles["stress"].at(z) * inside, z
    )
    at_height = float(np.interp(MASS_FLUX_HEIGHT, z, mass_flux))
    return Updraft(wind, zeta * ZETA_HEIGHT / lowest, at_height / friction, float(share), depth)


def of_run(run: Result) -> Updraft:
    means = run.means
    mass_flux = np.interp(MASS_FLUX_HEIGHT, run.output.z_face, means["updraft_mass_flux"])
    return Updraft(
        run.diagnostics["wind_10m"] or np.nan,
        float(means["zeta"] * ZETA_HEIGHT / run.output.z[0]),
        float(mass_flux / means["friction_velocity"]),
        run.updraft_share,
        float(means.get("working_height", means["scheme_pbl_height"])),
    )


def updrafts(bench: Bench) -> dict[str, dict[str, Updraft]]:
    """By storm, in order of wind, and then by model."""
    storms = {case: les for case in bench.built_in(*HURRICANE_CASES) if (les := of_les(case))}
    if not storms:
        raise LeftOut("needs a storm whose reference was made by scm les")
    found = {}
    for case in sorted(storms, key=storms.__getitem__):
        runs = {label: experiment(bench, case, name, "fixed") for label, name in _EXPERIMENTS.items()}
        runs |= {_MYNN: bench.run(case, _MYNN)} if bench.is_preset(_MYNN) else {}
        found[case.name] = {"LES": storms[case]} | {label: of_run(run) for label, run in runs.items()}
    return found


def updraft_table(bench: Bench) -> Sheet:
    forms = (".1f", "+.3f", ".3f", ".2f", ".0f")
    rows = [
        [storm, model, *map(Cell.formatted, updraft, forms)]
        for storm, models in updrafts(bench).items()
        for model, updraft in models.items()
    ]
    header = ["case", "model", "wind at 10 m (m/s)", "zeta at 50 m", "M/u* at 200 m", "share of the stress"]
    caption = "Updrafts, and the LES's depth beside the height that each scheme works with"
    return Sheet("updrafts", caption, [*header, "height (m)"], rows, sortable=True)


@house_style()
def updraft_figure(bench: Bench) -> Plate:
    storms = list(updrafts(bench).values())
    across = {"wind": "The LES's wind at 10 m (m s⁻¹)", "zeta": "The LES's zeta at 50 m"}
    upward = {"mass_flux": ("Mass flux", "M / u* at 200 m"), "share": ("Share of the stress", "Share")}
    pairs = [(x, y) for y in upward for x in across]
    titles = [f"{upward[y][0]} against {x}" for x, y in pairs]
    figure, panels = panel_grid(titles, 2, "Updrafts in the storms", 1, panel=(4.6, 3.0))
    for axes, (x, y) in zip(panels, pairs, strict=True):
        places = [getattr(storm["LES"], x) for storm in storms]
        for model in storms[0]:
            (marker, colour, face), values = _MARKERS[model], [getattr(storm[model], y) for storm in storms]
            axes.plot(places, values, marker, color=colour, mfc=face, ms=6, label=model, clip_on=False)
        axes.set(xlabel=across[x], ylabel=upward[y][1], ylim=(0.0, None))
    add_legend(figure, {str(line.get_label()): line for line in panels[0].lines}, len(_MARKERS))
    caption = (
        f"The tapers are those of {CONTROL}, with zeta at -0.05. The LES's updraft is the 13 % of each level "
        "that rises fastest, as a top hat. Such sampling finds updrafts in any turbulence, so it does not "
        "show that their transport is non-local, and a scheme may carry it by diffusion instead."
    )
    return Plate("updrafts-against-wind-and-zeta", caption, figure)
