"""Chen and Bryan 2021, sections 4 and 5: TKE aloft in the eyewall, with and without its advection."""

from typing import Any

import numpy as np
from matplotlib.ticker import FormatStrFormatter

from ...case.table import Profile
from ...figures.budget import TERMS
from ...figures.panels import below, finish_axes, heading_of, panel_grid
from ...figures.style import GREY, house_style
from ...result.result import Result
from ..bench import Bench
from ..content import Plate, rounded
from .finding import Finding, Outcome, Topic
from .measures import larger, layer_mean, mean_profile, smaller

CASE, SCHEME = "eyewall", "mynn3-revised"
TOWER_TKE = 1.0  # m2 s-2: the contour by which they measure the tower
ALOFT = (2000.0, 7000.0)  # m: from where they find the gain, to the top of their tower
GAIN = (2.0, 6.0)  # m2 s-2: theirs
BUDGET_BOTTOM = 2500.0  # m: above this, their Fig. 15a has advection as the leading source
INFLOW_LAYER = (0.0, 1000.0)  # m


def _pair(bench: Bench) -> tuple[Result, Result]:
    """Their CTL and NoADV."""
    (case,) = bench.built_in(CASE)
    with_it, without = (bench.run(case, SCHEME, {"forcing.advect_turbulence": on}) for on in (True, False))
    return with_it, without


def _budget(result: Result) -> dict[str, Profile]:
    """The terms as their Fig. 15 groups them, in 1e-3 m2 s-3."""
    terms = {name: result.means[f"tke_{name}"] for name in ("advection", "transport", "buoyancy")}
    terms["shear + dissipation"] = result.means["tke_shear"] + result.means["tke_dissipation"]
    return {name: Profile(result.output.z, 1.0e3 * values) for name, values in terms.items()}


def _mean_tke(bench: Bench, layer: tuple[float, float]) -> tuple[float, float, str]:
    with_it, without = (layer_mean(mean_profile(run, "tke"), *layer) for run in _pair(bench))
    return with_it, without, f"{rounded(with_it, 2)} m²/s² with advection, {rounded(without, 2)} without"


def more_tke_aloft(bench: Bench) -> Outcome:
    with_it, without, ours = _mean_tke(bench, ALOFT)
    return Outcome(ours, larger(with_it, without))


def size_of_the_gain(bench: Bench) -> Outcome:
    with_it, without = _pair(bench)
    gain = float((with_it.means["tke"] - without.means["tke"])[with_it.output.z >= ALOFT[0]].max())
    return Outcome(f"{rounded(gain, 2)} m²/s²", GAIN[0] <= gain <= GAIN[1])


def less_tke_below(bench: Bench) -> Outcome:
    with_it, without, ours = _mean_tke(bench, INFLOW_LAYER)
    return Outcome(ours, smaller(with_it, without))


def taller_tower(bench: Bench) -> Outcome:
    with_it, without = (run.output.z[run.means["tke"] > TOWER_TKE].max(initial=0.0) for run in _pair(bench))
    ours = f"{with_it / 1000:.1f} km with advection, {without / 1000:.1f} km without"
    return Outcome(ours, larger(with_it, without))


def advection_leads(bench: Bench) -> Outcome:
    means = {
        name: layer_mean(term, BUDGET_BOTTOM, ALOFT[1]) for name, term in _budget(_pair(bench)[0]).items()
    }
    ours = ", ".join(f"{name} {value:+.2f}" for name, value in means.items()) + " (10⁻³ m²/s³)"
    advection = means.pop("advection")
    return Outcome(ours, larger(advection, max(0.0, *means.values())))


def buoyancy_is_a_sink(bench: Bench) -> Outcome:
    runs = _pair(bench)
    aloft = (runs[0].output.z >= ALOFT[0]) & (runs[0].output.z <= ALOFT[1])
    with_it, without = (np.count_nonzero(run.means["tke_buoyancy"][aloft] < 0.0) for run in runs)
    ours = f"negative at {with_it} of {aloft.sum()} levels with advection, and at {without} without"
    return Outcome(ours, bool(with_it == without == aloft.sum()))


@house_style()
def tower_figure(bench: Bench) -> Plate:
    runs = _pair(bench)
    case = runs[0].case
    top = ALOFT[1]
    titles = ("TKE", "Eddy viscosity", "Budget with advection", "Budget without")
    figure, panels = panel_grid(titles, 4, heading_of(case), 0, panel=(2.6, 3.9))
    styles: dict[str, dict[str, Any]] = {
        "with advection": {"color": bench.styles[SCHEME]["color"]},
        "without": {"color": GREY, "linestyle": "--"},
    }
    for axes, name, units in zip(panels, ("tke", "km"), ("m² s⁻²", "m² s⁻¹"), strict=False):
        for run, (label, style) in zip(runs, styles.items(), strict=True):
            axes.plot(*below(mean_profile(run, name), top), label=label, **style)
        finish_axes(axes, units, (0.0, top))
    panels[0].set(xscale="log", xlim=(0.01 * TOWER_TKE, None))
    panels[0].xaxis.set_major_formatter(FormatStrFormatter("%g"))
    budgets = [_budget(run) for run in runs]
    extent = max(
        np.abs(term.values[term.z >= INFLOW_LAYER[1]]).max() for terms in budgets for term in terms.values()
    )
    for axes, terms in zip(panels[2:], budgets, strict=True):
        for name, term in terms.items():
            shown = (term.z >= INFLOW_LAYER[1]) & (term.z <= top)
            axes.plot(term.values[shown], term.z[shown], label=name, **TERMS[name.split()[-1]])
        axes.set_xlim(-1.05 * extent, 1.05 * extent)
        finish_axes(axes, "10⁻³ m² s⁻³", (0.0, top))
    for axes in (panels[1], panels[3]):
        axes.legend(loc="upper right", fontsize=8, frameon=True, framealpha=1.0, edgecolor="none")
    caption = (
        f"{SCHEME} under an eyewall updraft, after Chen and Bryan's Figs. 6, 11 and 15. "
        "The budgets are drawn above 1 km."
    )
    return Plate("chen-bryan-advection", caption, figure)


TOPIC = Topic(
    "Chen and Bryan 2021: advection of TKE",
    f"Their result is from a three-dimensional storm. Here {SCHEME} runs on the {CASE} case, whose "
    "updraft and saturated sounding are prescribed and of our own design. A column has only the vertical "
    "part of the advection, and lacks the strong shear that the storm's outflow makes above 1 km. So it "
    "tests the mechanism and its sign better than the magnitudes.",
    [
        Finding(
            "Fig. 6c; section 4b",
            "Advection raises the TKE above 2 km in the eyewall.",
            "Mean TKE from 2 to 7 km. Holds if it is larger with advection.",
            "larger along the updraft",
            more_tke_aloft,
        ),
        Finding(
            "Fig. 6c; section 4b",
            "That gain is of several m²/s².",
            "The greatest gain of TKE above 2 km. Holds within the paper's range.",
            "2-6 m²/s²",
            size_of_the_gain,
        ),
        Finding(
            "Figs. 6a, 6b; section 4b",
            "Advection makes the tower of TKE taller.",
            "The greatest height with TKE above 1 m²/s². Holds if it is larger with advection.",
            "about 7 km, nearly 2.5 km higher than without",
            taller_tower,
        ),
        Finding(
            "Fig. 15a; section 5a",
            "Advection is the leading source of TKE aloft.",
            "Mean budget terms from 2.5 to 7 km. Holds if advection is positive and larger than each other.",
            "leading above 2.5 km",
            advection_leads,
        ),
        Finding(
            "Figs. 15, 16; section 5a",
            "Buoyancy does not make the TKE aloft: it is a sink there.",
            "Holds if buoyancy production is negative at every level from 2 to 7 km, in both runs. "
            "This depends on the prescribed sounding.",
            "negative except in the lowest 300 m",
            buoyancy_is_a_sink,
        ),
        Finding(
            "Fig. 8d; section 4b",
            "Vertical advection lowers the TKE in the eyewall's lowest kilometre.",
            "Mean TKE below 1 km. Holds if it is smaller with advection. Their explanation needs a TKE "
            "maximum near 1.5 km.",
            "smaller by 6 m²/s², the radial advection included",
            less_tke_below,
        ),
        Finding(
            "Fig. 4; section 6",
            "With advection of TKE the storm is slightly stronger and smaller.",
            "The gradient wind is prescribed here, so intensity and size cannot respond.",
            "radius of gale-force wind about 5 % smaller",
        ),
    ],
    [tower_figure],
)
