"""Oguejiofor et al. 2024, section 3c: effective viscosity and mixing length in a category 5 storm."""

from functools import partial
from statistics import median
from typing import NamedTuple

import numpy as np

from ...analysis.diagnostics import Diagnosed, diagnose_reference
from ...case.case import Case
from ...errors import RunError
from ...figures.panels import Backdrop, Panel, add_legend, draw_panel, heading_of, panel_grid
from ...figures.style import house_style
from ...figures.zigzag import SMOOTHED
from ...physics.constants import VON_KARMAN
from ..bench import Bench
from ..content import Plate, rounded
from .finding import Finding, Outcome, Topic
from .measures import estimate, layer_mean

STRONGEST, RAINBAND = "tc-v45", "tc-v25"
PLATEAU = (500.0, 1000.0)  # m: where their profiles outside the eyewall are level
ASYMPTOTIC_LENGTH = 150.0  # m
RAINBAND_LENGTHS = (35.0, 55.0)  # m
# Their values are approximate, and they count a factor of two as a discrepancy: this is half way to that.
FACTOR = 1.5


class Quantity(NamedTuple):
    panel: Panel
    units: str
    plateau: float  # theirs, at a radius of 22 km


VISCOSITY = Quantity(Panel("k_eff", "viscosity", "m² s⁻¹"), "m²/s", 300.0)
LENGTH = Quantity(Panel("l_eff", "length", "m"), "m", 100.0)


def _about(theirs: float) -> tuple[float, float]:
    return theirs / FACTOR, theirs * FACTOR


def _near(value: float, theirs: float) -> bool:
    low, high = _about(theirs)
    return low <= value <= high


def _les(case: Case) -> Diagnosed:
    les = diagnose_reference(case)
    assert les is not None
    return les


def _plateau(diagnosed: Diagnosed, quantity: Quantity) -> float:
    """NaN if the boundary layer does not reach 500 m."""
    profile = diagnosed.profiles.get(quantity.panel.variable)
    return layer_mean(profile, *PLATEAU) if profile else np.nan


def in_the_les(quantity: Quantity, bench: Bench) -> Outcome:
    (case,) = bench.built_in(STRONGEST)
    found = estimate(case, lambda les: _plateau(les, quantity))
    peak = _les(case).values[f"peak_{quantity.panel.variable}"]
    ours = f"{found:.0f} {quantity.units}; its peak, at any height, is {rounded(peak, 2)}"
    return found.within(*_about(quantity.plateau), ours)


def in_the_schemes(quantity: Quantity, bench: Bench) -> Outcome:
    (case,) = bench.built_in(STRONGEST)
    if not (results := bench.results(case)):
        raise RunError(f"no scheme finished on {case.name}.")
    values = {r.scheme.name: x for r in results if not np.isnan(x := _plateau(r.diagnosed, quantity))}
    if not values:
        return Outcome("no scheme's boundary layer reaches 500 m", False)
    near = [name for name, value in values.items() if _near(value, quantity.plateau)]
    low, middle, high = (rounded(pick(values.values()), 2) for pick in (min, median, max))
    ours = f"median {middle} {quantity.units} of {len(values)}, from {low} to {high}; within the factor: "
    return Outcome(ours + (", ".join(near) or "none"), _near(median(values.values()), quantity.plateau))


def _blackadar(z: np.ndarray, asymptote: float | np.ndarray) -> np.ndarray:
    return VON_KARMAN * z * asymptote / (VON_KARMAN * z + asymptote)


def _asymptote(les: Diagnosed) -> float:
    length = les.profiles["l_eff"]
    z, values = (array[length.z <= PLATEAU[1]] for array in (length.z, length.values))
    trials = np.arange(5.0, 1000.0)  # m
    return float(trials[np.argmin(np.trapezoid((_blackadar(z, trials[:, None]) - values) ** 2, z))])


def asymptotic_length(bench: Bench) -> Outcome:
    found = estimate(bench.built_in(STRONGEST)[0], _asymptote)
    return found.within(*_about(ASYMPTOTIC_LENGTH), f"{found:.0f} m")


def rainband_length(bench: Bench) -> Outcome:
    (case,) = bench.built_in(RAINBAND)
    peak = estimate(case, lambda les: les.values["peak_l_eff"] or 0.0)
    ours = f"{peak:.0f} m, under a 10 m wind of {_les(case).values['wind_10m']:.0f} m/s"
    return peak.within(*RAINBAND_LENGTHS, ours)


@house_style()
def mixing_figure(bench: Bench) -> Plate:
    (case,) = bench.built_in(STRONGEST)
    backdrop, families = Backdrop.of(case, []), bench.families
    titles = [f"{family.title}: {q.panel.title}" for q in (VISCOSITY, LENGTH) for family in families]
    rows = -(-(len(bench.schemes) + 4) // 4)
    columns = max(len(families), 2)
    figure, panels = panel_grid(titles, columns, heading_of(case), rows, panel=(10.4 / columns, 3.2))
    for index, axes in enumerate(panels):
        quantity, family = (VISCOSITY, LENGTH)[index // len(families)], families[index % len(families)]
        draw_panel(axes, quantity.panel, backdrop, bench.results(case, family.styles), bench.styles)
        axes.plot([quantity.plateau] * 2, PLATEAU, "k", lw=5, alpha=0.35, label="the paper, at 22 km")
        if quantity is LENGTH:
            z = np.linspace(0.0, PLATEAU[1], 41)
            axes.plot(_blackadar(z, ASYMPTOTIC_LENGTH), z, "k:", label="the paper's fit, with 150 m")
        axes.set_xlim(0.0, FACTOR * quantity.plateau)
    lines = {str(line.get_label()).removesuffix(SMOOTHED): line for axes in panels for line in axes.lines}
    add_legend(figure, dict(sorted(lines.items(), key=lambda item: item[0] in bench.schemes)), 4)
    caption = (
        "Effective viscosity and mixing length on our strongest case, beside the values that Oguejiofor "
        "et al. give for 22 km from the centre of a category 5 storm."
    )
    return Plate("oguejiofor-mixing", caption, figure)


_LAYER = f"from 500 m to 1 km or the top of the layer, on {STRONGEST}. Holds within a factor of 1.5."

TOPIC = Topic(
    "Oguejiofor et al. 2024: effective viscosity and mixing length",
    "Their values are for the inner core of a category 5 storm, from an LES of the whole vortex whose "
    f"strongest wind is 11 km from the centre. Our strongest case, {STRONGEST}, is a column 40 km out with "
    "no mean ascent and no cloud. So these rows say whether their values carry over to our cases; a scheme "
    "that misses them is not thereby wrong. The paper treats a factor of 2 as a discrepancy, and agreement "
    "here is a factor of 1.5.",
    [
        Finding(
            "Fig. 9c",
            "Outside the eyewall the effective viscosity levels off near 300 m²/s (our LES).",
            f"The LES's mean {_LAYER}",
            "about 300 m²/s above 500 m, at 22 km",
            partial(in_the_les, VISCOSITY),
        ),
        Finding(
            "Fig. 9c",
            "The same viscosity (the schemes).",
            f"The median over the schemes of their mean {_LAYER}",
            "about 300 m²/s",
            partial(in_the_schemes, VISCOSITY),
        ),
        Finding(
            "Fig. 10c",
            "Outside the eyewall the effective length levels off near 100 m (our LES).",
            f"The LES's mean {_LAYER}",
            "about 100 m from 500 m to 1 km, at 22 km",
            partial(in_the_les, LENGTH),
        ),
        Finding(
            "Fig. 10c",
            "The same length (the schemes).",
            f"The median over the schemes of their mean {_LAYER}",
            "about 100 m",
            partial(in_the_schemes, LENGTH),
        ),
        Finding(
            "Eq. 10; Fig. 10c",
            "Outside the eyewall the length follows 1/L = 1/κz + 1/L∞, with L∞ near 150 m.",
            f"The L∞ that best fits our LES below 1 km, on {STRONGEST}. Holds within a factor of 1.5.",
            "150 m",
            asymptotic_length,
        ),
        Finding(
            "section 3c, citing Zhang and Drennan 2012",
            "In the weaker winds between rainbands the length is about half as large.",
            f"The LES's peak effective length on {RAINBAND}. Holds within the range.",
            "about 35-55 m, in surface winds of 18-30 m/s",
            rainband_length,
        ),
        Finding(
            "Figs. 9b, 10b",
            "At the eyewall's inner edge both are far larger.",
            "The paper puts this down to horizontal gradients and the mean updraft of the corner flow, "
            "which a column lacks.",
            "about 1000 m²/s and 300 m, at 10 km",
        ),
    ],
    [mixing_figure],
)
