"""Chen and Marks 2024: the eight experiments of their Table 1, on each hurricane case."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from ...analysis.diagnostics import diagnose_reference
from ...case.case import Case
from ...case.table import Table
from ...figures.panels import add_legend, panel_grid
from ...figures.style import house_style
from ...result.result import Result
from ..bench import Bench
from ..content import Cell, Plate, Sheet
from .finding import Finding, Outcome, Topic
from .measures import HURRICANE_CASES, larger, listed, smaller, unchanged

CONTROL = "edmf-tke-tc"
EXPERIMENTS: dict[str, dict[str, Any]] = {
    "CTL": {},
    "NOMF": {"scheme.updraft": False, "scheme.downdraft": False},
    "NOSFC": {"scheme.updraft": False},
    "NOSC": {"scheme.downdraft": False},
    "TaperMF": {"scheme.wind_taper": True},
    "MF-0.5": {"scheme.zeta_threshold": -0.5},
    "MF-0.1": {"scheme.zeta_threshold": -0.1},
    "MF-0.05": {"scheme.zeta_threshold": -0.05},
}
MODES = ("fixed", "nudged")
INFLOW_EDGE = -1.0  # m/s: the radial wind by which they measure the inflow's depth
COMPARABLE = 0.5  # two fluxes are comparable within a factor of two
MOSTLY = 0.5  # of the window


def experiment(bench: Bench, case: Case, name: str, mode: str) -> Result:
    of_case = {} if mode == case.settings.thermodynamics.mode else {"thermodynamics.mode": mode}
    return bench.run(case, CONTROL, of_case | EXPERIMENTS[name])


def depth_to_edge(table: Table) -> float:
    """The height above the peak inflow at which the radial wind has weakened to -1 m/s.

    This is their measure of the inflow's depth. The diagnostic `inflow_depth` ends at a tenth of the peak.
    """
    u = table["u"]
    peak = int(np.argmin(u.values))
    k = peak + int(np.argmax(u.values[peak:] > INFLOW_EDGE))
    return float(np.interp(INFLOW_EDGE, u.values[k - 1 : k + 1], u.z[k - 1 : k + 1])) if k > peak else np.nan


def _diagnostic(name: str, result: Result) -> float:
    return result.diagnostics[name] or 0.0


def _flux_ratios(result: Result) -> tuple[float, float]:
    """The updraft's largest momentum flux, over the downgradient flux there and over that one's largest."""
    updraft, local = (
        np.hypot(result.means[f"uw_{part}"], result.means[f"vw_{part}"])
        for part in ("updraft", "downgradient")
    )
    k = np.argmax(updraft)
    return float(updraft[k] / local[k]), float(updraft[k] / local.max())


def _controls(bench: Bench, mode: str) -> dict[Case, Result]:
    return {case: experiment(bench, case, "CTL", mode) for case in bench.built_in(*HURRICANE_CASES)}


def _with_updraft(bench: Bench, mode: str) -> dict[Case, Result]:
    """The control runs in which there is an updraft to remove."""
    return {case: run for case, run in _controls(bench, mode).items() if run.means["updraft_active"] > MOSTLY}


def inactive_in_a_column(bench: Bench) -> Outcome:
    shares = {
        mode: {case.name: float(run.means["updraft_active"]) for case, run in _controls(bench, mode).items()}
        for mode in MODES
    }
    ours = listed(
        f"{mode}: " + ", ".join(f"{name} {share:.0%}" for name, share in of_mode.items())
        for mode, of_mode in shares.items()
    )
    return Outcome(ours, not any(share for of_mode in shares.values() for share in of_mode.values()))


def updraft_matters(mode: str, bench: Bench) -> Outcome:
    ratios = {case.name: _flux_ratios(run) for case, run in _with_updraft(bench, mode).items()}
    if not ratios:
        return Outcome("the control's updraft did not run on these cases", None)
    ours = listed(
        f"{name}: {there:.2f} (of the maxima, {peaks:.2f})" for name, (there, peaks) in ratios.items()
    )
    return Outcome(ours, all(there >= COMPARABLE for there, _ in ratios.values()))


def against_control(
    name: str,
    measure: Callable[[Result], float],
    form: str,
    expected: Callable[[float, float], bool],
    mode: str,
    bench: Bench,
) -> Outcome:
    """Whether an experiment moves a measure as expected, on every case where it removes some updraft."""
    pairs = {}
    for case, control in _with_updraft(bench, mode).items():
        run = experiment(bench, case, name, mode)
        if run.means["updraft_tapered"] or not run.means["updraft_active"]:
            pairs[case.name] = (measure(control), measure(run))
    if not pairs:
        return Outcome(f"{name} removed no updraft on these cases", None)
    ours = listed(f"{case}: {form.format(*pair)}" for case, pair in pairs.items())
    return Outcome(ours, all(expected(new, old) for old, new in pairs.values()))


def downdraft_is_minor(bench: Bench) -> Outcome:
    controls = [(case, mode, run) for mode in MODES for case, run in _controls(bench, mode).items()]
    if not any(run.means["downdraft_mass_flux"].any() for _, _, run in controls):
        return Outcome("the downdraft never ran: these cases have no cloud", None)
    changes = [
        (_peak_inflow(experiment(bench, case, "NOSC", mode)), _peak_inflow(run))
        for case, mode, run in controls
    ]
    ours = f"at most {max(abs(new - old) for new, old in changes):.2f} m/s"
    return Outcome(ours, all(unchanged(*pair) for pair in changes))


_peak_inflow, _inflow_angle = partial(_diagnostic, "peak_inflow"), partial(_diagnostic, "inflow_angle")


def _depth(result: Result) -> float:
    return depth_to_edge(result.table)


def table_1(bench: Bench) -> Sheet:
    rows = []
    for case in bench.built_in(*HURRICANE_CASES):
        for mode in MODES:
            for name in EXPERIMENTS:
                run = experiment(bench, case, name, mode)
                shares = [run.means["updraft_active"], run.means["taper_factor"], run.updraft_share]
                inflow = [_peak_inflow(run), _inflow_angle(run), _depth(run), run.means["working_height"]]
                numbers = [Cell.formatted(run.score), *inflow, *(Cell.formatted(x, ".2f") for x in shares)]
                rows.append([case.name, mode, name, *numbers])
    header = ["case", "mode", "experiment", "score", "peak inflow (m/s)", "inflow angle (°)"]
    header += ["depth to -1 m/s (m)", "scheme's working height (m)", "updraft on (share of time)"]
    header += ["taper factor", "updraft's share of the stress"]
    return Sheet(
        "chen-marks-table-1", "The experiments of Chen and Marks's Table 1", header, rows, sortable=True
    )


@house_style()
def table_1_figure(bench: Bench) -> Plate:
    cases = bench.built_in(*HURRICANE_CASES)
    measures: dict[str, Callable[[Result], float]] = {
        "Peak inflow (m s⁻¹)": _peak_inflow,
        "Depth to -1 m s⁻¹ (m)": _depth,
        "Score": lambda result: result.score or 0.0,
    }
    titles = [case.name for case in cases for _ in measures]
    figure, panels = panel_grid(titles, len(measures), "The experiments of Table 1", 1, panel=(3.0, 2.1))
    colour, places = bench.styles[bench.preset(CONTROL).name]["color"], np.arange(len(EXPERIMENTS))
    data: list[list[Any]] = [["case", "mode", "experiment", "quantity", "value"]]
    for index, (quantity, measure) in enumerate(measures.items()):
        for row, case in enumerate(cases):
            axes = panels[row * len(measures) + index]
            for mode, face, shift in zip(MODES, (colour, "white"), (-0.15, 0.15), strict=True):
                values = {name: measure(experiment(bench, case, name, mode)) for name in EXPERIMENTS}
                axes.plot([*values.values()], places + shift, "o", color=colour, mfc=face, ms=4.5, label=mode)
                data += ([case.name, mode, name, quantity, value] for name, value in values.items())
            les = diagnose_reference(case)
            assert les is not None
            of_les = (les.values["peak_inflow"], depth_to_edge(les.profiles), 0.0)[index]
            axes.axvline(of_les or 0.0, color="black", label="LES")
            data.append([case.name, "", "LES", quantity, of_les])
            axes.set_yticks(places, [name * (index == 0) for name in EXPERIMENTS], fontsize=8)
            axes.set(ylim=(len(places) - 0.4, -0.6), xlabel=quantity, ylabel="")
            axes.xaxis.set_major_locator(MaxNLocator(4, steps=(1, 2, 5, 10)))
            axes.margins(x=0.08)
            axes.grid(axis="y", color="0.92")
    add_legend(figure, {str(line.get_label()): line for line in panels[0].lines}, 3)
    caption = (
        f"The experiments as changes to {CONTROL}, with fixed and with nudged thermodynamics. "
        "Where the layer is not convective there is no updraft, and all eight coincide."
    )
    return Plate("chen-marks-experiments", caption, figure, data)


def _in_each_mode(
    source: str, claim: str, quantity: str, paper: str, test: Callable[..., Outcome]
) -> list[Finding]:
    return [
        Finding(source, f"{claim[:-1]} ({mode}).", quantity, paper, partial(test, mode)) for mode in MODES
    ]


_INFLOW, _DEPTH, _ANGLE = "{:.1f} to {:.1f} m/s", "{:.0f} to {:.0f} m", "{:.1f}° to {:.1f}°"

TOPIC = Topic(
    "Chen and Marks 2024: the mass flux in EDMF-TKE",
    f"The eight experiments of their Table 1 are run as changes to {CONTROL}, on each hurricane case, with "
    "fixed and with nudged thermodynamics. A test must hold on each case where the control's updraft runs "
    "for most of the window and the experiment removes some of it. In a convective layer the plume's top "
    "becomes the scheme's working height even if its mass flux is then removed, and that can move a score "
    "more than the mass flux does. tc-v35 sits at the convective trigger, where the scheme has two steady "
    "states, so any difference there may be a change of regime.",
    [
        Finding(
            "section 1",
            "The mass flux stays inactive in a column whose thermodynamics are anchored.",
            "Share of the window in which the control's updraft runs. Holds if it never does. "
            "Our cases include weaker winds than a hurricane's.",
            "inactive in earlier single-column tests",
            inactive_in_a_column,
        ),
        *_in_each_mode(
            "abstract; Fig. 3",
            "Outside the core, the updraft's momentum flux rivals the downgradient flux in mid-layer.",
            "The updraft's flux over the downgradient one, at the height where the updraft's is largest. "
            "Holds if at least 0.5.",
            "comparable in mid-layer; its maximum is about 60 % greater",
            updraft_matters,
        ),
        *_in_each_mode(
            "Fig. 4; section 3",
            "Without the updraft the inflow is stronger.",
            "Peak inflow, CTL to NOSFC. Holds if larger.",
            "about 5 m/s stronger",
            partial(against_control, "NOSFC", _peak_inflow, _INFLOW, larger),
        ),
        *_in_each_mode(
            "Fig. 4; section 3",
            "Without the updraft the inflow is shallower.",
            "Height where the radial wind is -1 m/s, CTL to NOSFC. Holds if smaller.",
            "about 500 m shallower",
            partial(against_control, "NOSFC", _depth, _DEPTH, smaller),
        ),
        *_in_each_mode(
            "Figs. 8a-c; section 4",
            "The zeta taper turns the surface wind further inward.",
            "Inflow angle at 10 m, CTL to MF-0.5. Holds if larger.",
            "7°-10° more in MF-0.5 and MF-0.1",
            partial(against_control, "MF-0.5", _inflow_angle, _ANGLE, larger),
        ),
        *_in_each_mode(
            "Fig. 9a; section 4",
            "The zeta taper makes the inflow shallower.",
            "Height where the radial wind is -1 m/s, CTL to MF-0.5. Holds if smaller.",
            "by up to about 800 m in MF-0.5, 600 m in MF-0.1 and 300 m in MF-0.05",
            partial(against_control, "MF-0.5", _depth, _DEPTH, smaller),
        ),
        *_in_each_mode(
            "Fig. 9d; section 5",
            "The wind taper hardly changes the inflow's depth.",
            "Height where the radial wind is -1 m/s, CTL to TaperMF. Holds if neither larger nor smaller.",
            "a marginal effect",
            partial(against_control, "TaperMF", _depth, _DEPTH, unchanged),
        ),
        Finding(
            "Figs. 1, 5a; section 3",
            "The downdraft from cloud top matters little.",
            "Change of peak inflow from CTL to NOSC. Holds if neither larger nor smaller.",
            "about 2 m/s, just outside the radius of maximum wind",
            downdraft_is_minor,
        ),
        Finding(
            "Figs. 1, 7; section 5",
            "Removing or tapering the mass flux gives a stronger and more compact storm.",
            "The gradient wind is prescribed here, so intensity and size cannot respond.",
            "radius of gale-force wind 10-20 % smaller in NOMF",
        ),
    ],
    [table_1_figure, table_1],
)
