"""Chen and Marks 2024, Fig. 6: where each taper leaves the mass flux on."""

from functools import partial
from typing import Any

import numpy as np

from ...analysis.diagnostics import diagnose_reference
from ...case.case import Case
from ...case.overrides import split_overrides
from ...case.settings import value_of
from ...column.build import advance, build_model
from ...figures.panels import panel_grid
from ...figures.style import house_style
from ...jit.fields import Array
from ...physics.constants import CP, R_DRY, REFERENCE_PRESSURE
from ...setup.profiles import initial_column
from ..bench import Bench
from ..content import Plate
from .chen_marks import CONTROL, EXPERIMENTS
from .finding import Finding, Outcome, Topic
from .measures import HURRICANE_CASES, larger, listed, unchanged

TAPERS = ("CTL", "TaperMF", "MF-0.05", "MF-0.1", "MF-0.5")
WINDS = np.arange(1.0, 50.1, 0.5)  # m/s at 10 m
CONTRASTS = np.arange(-3.5, 6.51, 0.25)  # K: the sea less the air
WARMING = 2.0  # K: their seas are of 29 to 31 degrees Celsius


def contrast_of(case: Case) -> float:
    """The sea's temperature less that of the lowest level's air, brought down to the surface."""
    exner = (case.settings.thermodynamics.surface_pressure / REFERENCE_PRESSURE) ** (R_DRY / CP)
    return float(value_of(case.settings, "surface.temperature") - initial_column(case).theta[0] * exner)


def scan(bench: Bench, case: Case, name: str, winds: Array, warming: float) -> tuple[Array, Array]:
    """The taper's factor, and whether the updraft runs, from one step of the scheme at each wind."""
    scheme = bench.preset(CONTROL).with_values(split_overrides(EXPERIMENTS[name])[1]).scheme
    sea = value_of(case.settings, "surface.temperature") + warming
    model = build_model(bench.as_run(case, {"surface.temperature": sea}), scheme)
    own: Any = model.own
    taper, active = np.empty_like(winds), np.empty_like(winds)
    for index, wind in enumerate(winds):  # the lowest level is at about 10 m
        model.column.u[:], model.column.v[:] = 0.0, wind
        advance(model, 1)
        taper[index], active[index] = own.taper_factor, own.updraft_active
    return taper, active


def _air(bench: Bench) -> Case:
    return min(bench.built_in(*HURRICANE_CASES), key=lambda case: case.name)


def onset(bench: Bench, name: str, warming: float = 0.0) -> float:
    """The wind above which a taper acts, to 0.1 m/s."""
    winds = np.arange(1, 10 * WINDS[-1]) / 10.0
    taper, _ = scan(bench, _air(bench), name, winds, warming)
    return float(winds[np.isclose(taper, 1.0)].max(initial=0.0))


def onset_within(name: str, low: float, high: float, bench: Bench) -> Outcome:
    wind = onset(bench, name)
    ours = f"{wind:.1f} m/s, over a sea {contrast_of(_air(bench)):.1f} K warmer than the air"
    return Outcome(ours, low <= wind < high)


def answers_to_the_sea(bench: Bench) -> Outcome:
    onsets = {name: (onset(bench, name), onset(bench, name, WARMING)) for name in ("MF-0.05", "TaperMF")}
    ours = listed(f"{name}: {cool:.1f} to {warm:.1f} m/s" for name, (cool, warm) in onsets.items())
    return Outcome(ours, larger(*onsets["MF-0.05"][::-1]) and unchanged(*onsets["TaperMF"][::-1]))


@house_style()
def taper_map(bench: Bench) -> Plate:
    air = _air(bench)
    titles = [name + ": the trigger alone" * (name == "CTL") for name in TAPERS]
    heading = "Share of the updraft's mass flux that is left on"
    figure, panels = panel_grid(titles, 3, heading, 0, panel=(3.47, 2.9))
    marks = {}
    for case in bench.built_in(*HURRICANE_CASES):
        if les := diagnose_reference(case):
            marks[case.name] = (les.values["wind_10m"] or 0.0, contrast_of(case))
    data: list[list[Any]] = [["experiment", "wind_10m", "sea_less_air", "share_left_on"]]
    warmings = CONTRASTS - contrast_of(air)
    for axes, name in zip(panels, TAPERS, strict=True):
        left_on = np.array([np.multiply(*scan(bench, air, name, WINDS, warming)) for warming in warmings])
        mesh = axes.pcolormesh(WINDS, CONTRASTS, left_on, cmap="Blues", vmin=0.0, vmax=1.6, rasterized=True)
        for label, point in marks.items():
            axes.plot(*point, "o", color="black", markerfacecolor="white", markersize=4)
            offset = (0, 5 if "-" in label[3:] else -11)  # apart, where two storms have one wind
            axes.annotate(label[3:], point, offset, textcoords="offset points", ha="center", fontsize=7.5)
        axes.set(xlabel="Wind at 10 m (m s⁻¹)", ylabel="Sea less air (K)")
        data += ([name, WINDS[i], CONTRASTS[j], share] for (j, i), share in np.ndenumerate(left_on))
    bar = axes.inset_axes((1.2, 0.0, 0.07, 1.0))
    axes.figure.colorbar(mesh, bar, label="Share left on").ax.set_ylim(0.0, 1.0)
    caption = (
        f"One step of {CONTROL} in the air of {air.name}, for each wind and sea temperature. Zeta is taken "
        "at 50 m, as in the paper. Evaporation adds buoyancy, so an updraft can run over a sea no warmer "
        "than the air. The circles are the hurricane cases."
    )
    return Plate("chen-marks-taper-map", caption, figure, data)


_ONSET = "The 10 m wind above which {} removes the updraft."

TOPIC = Topic(
    "Chen and Marks 2024: where the tapers act",
    "The wind taper depends on the 10 m wind alone; a zeta taper also depends on how much the sea heats "
    "and moistens the air. The paper maps their zones in radius and time. Here they are mapped over wind "
    "and sea-air temperature difference, and tested in the air of the report's weakest hurricane case.",
    [
        Finding(
            "Fig. 6; section 4",
            "A threshold of -0.05 acts in about the same zone as the wind taper.",
            _ONSET.format("MF-0.05") + " Holds from 15 to 30 m/s, the contours next to 20 in Fig. 6.",
            "comparable with the zone above 20 m/s",
            partial(onset_within, "MF-0.05", 15.0, 30.0),
        ),
        Finding(
            "Figs. 6d-f; section 4",
            "A threshold of -0.1 reaches out to weaker winds.",
            _ONSET.format("MF-0.1") + " Holds within the paper's range.",
            "10 to 20 m/s",
            partial(onset_within, "MF-0.1", 10.0, 20.0),
        ),
        Finding(
            "Figs. 6d-f; section 4",
            "A threshold of -0.5 reaches furthest.",
            _ONSET.format("MF-0.5") + " Holds within the paper's range.",
            "under 10 m/s",
            partial(onset_within, "MF-0.5", 0.0, 10.0),
        ),
        Finding(
            "abstract; Fig. 6",
            "The zeta taper's zone responds to surface buoyancy, and the wind taper's does not.",
            "The wind above which each acts, over a sea 2 K warmer under the same air. Holds if MF-0.05's "
            "is larger, and TaperMF's neither larger nor smaller.",
            "figure only, for seas of 29 to 31 °C",
            answers_to_the_sea,
        ),
    ],
    [taper_map],
)
