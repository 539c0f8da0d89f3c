"""Chen and Bryan 2021, section 2: the revision of MYNN, and their Fig. 2."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...analysis.diagnostics import Diagnosed, diagnose_reference
from ...case.case import Case
from ...case.table import Profile
from ...figures.panels import (
    Backdrop,
    Panel,
    add_legend,
    below,
    draw_panel,
    finish_axes,
    heading_of,
    panel_grid,
)
from ...figures.style import GREY, house_style
from ...result.result import Result
from ..bench import Bench
from ..content import Plate, Sheet
from .finding import Finding, Outcome, Topic
from .measures import HURRICANE_CASES, estimate, larger, layer_mean, layer_rms, listed, mean_profile, smaller

ORIGINAL, REVISED = "mynn3", "mynn3-revised"
CASE = "tc-v35"  # 75 km from the centre, as their column is
# The three changes, by the parameter that each sets to the revised preset's value.
CHANGES = {
    "blend_exponent": "the new blend",
    "alpha1": "the smaller alpha1",
    "surface_buoyancy": "surface buoyancy",
}
SURFACE_LAYER = (10.0, 100.0)  # m: the range of their Fig. 2a
LENGTH_TOP = 80.0  # m: below this, they find L closer to Ls
TOP = 1500.0  # m: of their Figs. 2c and 2d
LOG_LAW_MARGIN = 0.10  # the LES's own shear is logarithmic only to 8 %
NEUTRAL_ZETA = 1.0e-2  # ten times the paper's value, which is given as an order of magnitude


def _pair(bench: Bench, case: Case | None = None) -> tuple[Result, Result]:
    case = case or bench.built_in(CASE)[0]
    return bench.run(case, ORIGINAL), bench.run(case, REVISED)


def _alone(bench: Bench, parameter: str) -> Result:
    value = getattr(bench.preset(REVISED).scheme, parameter)
    return bench.run(bench.built_in(CASE)[0], ORIGINAL, {f"scheme.{parameter}": value})


def _les(result: Result) -> Diagnosed:
    les = diagnose_reference(result.case)
    assert les is not None
    return les


def _lowest_shear(diagnosed: Diagnosed) -> float:
    return float(diagnosed.profiles["phi_m"].values[0])


def _log_misfit(diagnosed: Diagnosed) -> float:
    """The root-mean-square departure of the dimensionless shear from 1 in the surface layer."""
    shear = diagnosed.profiles["phi_m"]
    return float(np.sqrt(np.mean((shear.values[shear.z < SURFACE_LAYER[1]] - 1.0) ** 2)))


def _length_ratio(result: Result) -> float:
    """The mean of L / Ls on the faces up to 80 m."""
    low = (result.output.z_face > 0.0) & (result.output.z_face <= LENGTH_TOP)
    return float(np.mean(result.means["mixing_length"][low] / result.means["surface_length"][low]))


def _middle_length(result: Result) -> float:
    """The mean of L over the middle half of the LES's boundary layer."""
    depth = _les(result).values["pbl_height"] or TOP
    return layer_mean(mean_profile(result, "mixing_length"), 0.25 * depth, 0.75 * depth)


def excess_shear(bench: Bench) -> Outcome:
    original, revised = _pair(bench)
    shear, les = _lowest_shear(original.diagnosed), estimate(original.case, _lowest_shear)
    ours = f"original {shear:.2f}, revised {_lowest_shear(revised.diagnosed):.2f}, LES {les:.2f}"
    return les.within(-math.inf, shear / (1.0 + LOG_LAW_MARGIN), ours)


def _more_logarithmic(before: Result, after: Result, name: str) -> Outcome:
    old, new = _log_misfit(before.diagnosed), _log_misfit(after.diagnosed)
    les = estimate(before.case, _log_misfit)
    return Outcome(f"original {old:.3f}, {name} {new:.3f}, LES {les:.3f}", smaller(new, old))


def logarithmic_wind(bench: Bench) -> Outcome:
    return _more_logarithmic(*_pair(bench), "revised")


def other_radii(bench: Bench) -> Outcome:
    cases = bench.built_in(*(name for name in HURRICANE_CASES if name != CASE))
    misfits = {case.name: [_log_misfit(run.diagnosed) for run in _pair(bench, case)] for case in cases}
    ours = listed(f"{name}: {old:.3f} to {new:.3f}" for name, (old, new) in misfits.items())
    return Outcome(ours, all(smaller(new, old) for old, new in misfits.values()))


def _closer_to_surface_length(before: Result, after: Result, name: str) -> Outcome:
    old, new = _length_ratio(before), _length_ratio(after)
    return Outcome(f"original {old:.2f}, {name} {new:.2f}", smaller(abs(1.0 - new), abs(1.0 - old)))


def length_near_surface(bench: Bench) -> Outcome:
    return _closer_to_surface_length(*_pair(bench), "revised")


def closer_to_les(component: str, bench: Bench) -> Outcome:
    runs = _pair(bench)

    def errors(layer: tuple[float, float], les: Diagnosed) -> list[float]:
        return [layer_rms(run.table[component], les.profiles[component], *layer) for run in runs]

    def change(layer: tuple[float, float], les: Diagnosed) -> float:
        old, new = errors(layer, les)
        return new - old

    les, layers = _les(runs[0]), []
    for layer in (SURFACE_LAYER, (0.5 * (les.values["pbl_height"] or TOP), TOP)):
        found = estimate(runs[0].case, partial(change, layer))
        ours = f"{layer[0]:.0f}-{layer[1]:.0f} m: {errors(layer, les)[0]:.2f} m/s, changed by {found:+.2f}"
        layers.append(found.within(-math.inf, 0.0, ours))
    refuted = any(not layer.holds and not layer.close for layer in layers)
    close = not refuted and any(layer.close for layer in layers)
    return Outcome(listed(layer.ours for layer in layers), not refuted, close)


def nearly_neutral(bench: Bench) -> Outcome:
    result = bench.run(bench.built_in(CASE)[0], ORIGINAL)
    zeta = float(result.means["zeta"])
    return Outcome(f"{zeta:.4f} at {result.output.z[0]:g} m", -NEUTRAL_ZETA < zeta < 0.0)


def blend_alone(bench: Bench) -> Outcome:
    return _closer_to_surface_length(_pair(bench)[0], _alone(bench, "blend_exponent"), "with the blend")


def alpha1_alone(bench: Bench) -> Outcome:
    runs = (_pair(bench)[0], _alone(bench, "blend_exponent"), _alone(bench, "alpha1"))
    old, blend, new = map(_middle_length, runs)
    ours = f"original {old:.0f} m, with the blend {blend:.0f} m, with alpha1 {new:.0f} m"
    return Outcome(ours, larger(blend, old) and smaller(new, old))


def buoyancy_alone(bench: Bench) -> Outcome:
    return _more_logarithmic(_pair(bench)[0], _alone(bench, "surface_buoyancy"), "with the change")


@house_style()
def figure_2(bench: Bench) -> Plate:
    results = _pair(bench)
    case = results[0].case
    backdrop = Backdrop.of(case, results)
    titles = ("Wind speed", "Mixing length", "Tangential wind", "Radial wind")
    figure, (speed, length, tangential, radial) = panel_grid(titles, 4, heading_of(case), 1, panel=(2.6, 3.6))
    # The panel of a logarithmic profile reaches a quarter of its backdrop's height.
    low = replace(backdrop, top=4.0 * SURFACE_LAYER[1])
    draw_panel(speed, Panel("speed", "", "m s⁻¹", logarithmic=True), low, results, bench.styles)
    lines: list[tuple[Profile, dict[str, Any]]] = [
        (
            mean_profile(result, "mixing_length"),
            {"label": result.scheme.name, **bench.styles[result.scheme.name]},
        )
        for result in results
    ]
    lines.append(
        (mean_profile(results[1], "surface_length"), {"label": "Ls", "color": GREY, "linestyle": ":"})
    )
    for profile, style in lines:
        length.plot(*below(profile, SURFACE_LAYER[1]), **style)
    finish_axes(length, "m", (0.0, SURFACE_LAYER[1]))
    for axes, name in ((tangential, "v"), (radial, "u")):
        draw_panel(axes, Panel(name, "", "m s⁻¹"), backdrop, results, bench.styles)
    add_legend(figure, {str(line.get_label()): line for line in (*radial.lines, length.lines[-1])}, 5)
    caption = (
        "The four panels of Chen and Bryan's Fig. 2, from our column and our LES. Ls is the surface length."
    )
    return Plate("chen-bryan-figure-2", caption, figure)


def changes_table(bench: Bench) -> Sheet:
    original, revised = _pair(bench)
    runs = {"original": original}
    runs |= {f"{name} alone": _alone(bench, parameter) for parameter, name in CHANGES.items()}
    runs["all three: revised"] = revised
    for name, preset in (("original", ORIGINAL), ("revised", REVISED)):
        runs[f"{name}, nudged"] = bench.run(original.case, preset, {"thermodynamics.mode": "nudged"})

    def of_wind(diagnosed: Diagnosed) -> list[float | None]:
        return [diagnosed.values["friction_velocity"], _lowest_shear(diagnosed), _log_misfit(diagnosed)]

    rows = [
        [name, *of_wind(run.diagnosed), _length_ratio(run), _middle_length(run), run.score]
        for name, run in runs.items()
    ]
    header = ["MYNN level 3", "friction velocity (m/s)", "lowest shear / log law", "misfit to the log law"]
    header += ["L/Ls to 80 m", "mid-layer L (m)", "score"]
    les = ["LES", *of_wind(_les(original)), None, None, None]
    return Sheet("chen-bryan-changes", f"Each change alone, on {CASE}", header, rows, [les])


_CLOSER = (
    "Root-mean-square difference from the LES, from 10 to 100 m and from half the LES's depth to 1500 m. "
    "Holds if the revised scheme's is smaller in both layers, beyond its interval."
)
_MISFIT = (
    "Misfit to the log law: the root-mean-square departure from 1 of the shear over the log law's, to 100 m."
)

TOPIC = Topic(
    "Chen and Bryan 2021: the revision of MYNN",
    f"They changed MYNN level 3 in three ways and tested it in a column 75 km from the centre, as {CASE} is. "
    "Their LES is not ours, and Fig. 2 comes without numbers, so its claims are tested against our LES. "
    "The original's excess shear is fragile: it depends on the sign of a nearly neutral stratification on "
    "the lowest face, so its size may differ much from theirs.",
    [
        Finding(
            "Fig. 2a",
            "The original has too much shear between its two lowest levels.",
            "That shear over the log law's. Holds if it exceeds the LES's by 10 %, "
            "since the LES is itself logarithmic only to 8 %.",
            "figure only",
            excess_shear,
        ),
        Finding(
            "Fig. 2a; section 5b",
            "The revision makes the wind near the surface more logarithmic.",
            f"{_MISFIT} Holds if the revised scheme's is smaller.",
            "figure only",
            logarithmic_wind,
        ),
        Finding(
            "Fig. 2b",
            "The revised mixing length L is closer to the surface length Ls.",
            "Mean of L/Ls up to 80 m. Holds if the revised scheme's distance from 1 is smaller.",
            "closer below 80 m",
            length_near_surface,
        ),
        Finding(
            "Fig. 2c",
            "The revised tangential wind is more realistic near the surface and in the upper boundary layer.",
            _CLOSER,
            "figure only",
            partial(closer_to_les, "v"),
        ),
        Finding(
            "Fig. 2d", "So is the revised radial wind.", _CLOSER, "figure only", partial(closer_to_les, "u")
        ),
        Finding(
            "section 2",
            "Columns at other radii behave alike.",
            "Misfit to the log law, original to revised. Holds if it is smaller on each other storm.",
            "not shown",
            other_radii,
        ),
        Finding(
            "section 2",
            "The air near the surface is nearly neutral.",
            "z/L at the lowest level, in the original. Holds between -0.01 and 0.",
            "about -0.001",
            nearly_neutral,
        ),
        Finding(
            "section 2, the blend alone",
            "Blending the squares of the inverse lengths limits the loss of length near the surface.",
            "Mean of L/Ls up to 80 m. Holds if its distance from 1 is smaller than in the original.",
            "exponent 1 becomes 2; not shown alone",
            blend_alone,
        ),
        Finding(
            "section 2, alpha1 alone",
            "The smaller alpha1 takes back the length that the blend adds aloft (our reading).",
            "Mean L in the middle half of the layer. Holds if the blend alone makes it larger, "
            "and alpha1 alone smaller.",
            "0.23 becomes 0.1; not shown alone",
            alpha1_alone,
        ),
        Finding(
            "section 2, surface buoyancy alone",
            "Buoyancy production by the surface heat flux improves the wind near the surface.",
            "Misfit to the log law. Holds if it is smaller than in the original.",
            "no formula, so the form is ours; not shown alone",
            buoyancy_alone,
        ),
    ],
    [figure_2, changes_table],
)
