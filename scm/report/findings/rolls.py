"""The findings of Gao and Ginis 2016. The long runs are in rolls.toml, which benchmarks/rolls.py remakes."""

import itertools
import shlex
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ...files import read_toml
from ..bench import Bench, LeftOut
from ..content import Plate, Sheet, rounded, written
from .finding import Finding, Outcome, Topic

if TYPE_CHECKING:
    from ...storm.rolls.result import RollResult

STORED = Path(__file__).with_name("rolls.toml")
PRESET, RADIUS = "louis", "40km"
PAPER: dict[str, Any] = {
    "radial.extent": 400_000,
    "radial.spacing": 8889,  # puts a column at the maximum wind
    "surface.drag_law": "moon",
    "thermodynamics.constant_density": True,
    "forcing.core": "cubic",
}
# The depth scale that puts the mixed layer's top, where d(theta_v)/dz = 3 K/km, at so many metres.
DEPTH_SCALES = {"M200": 211, "M300": 317, "M400": 422, "M500": 528, "M600": 633}
ALL = tuple(DEPTH_SCALES)
ABOUT, SAME_PERIOD = 0.25, 0.1
RADIATING = 0.05  # of the shear production, that waves carry away
ALIKE = 0.7  # a correlation
PROFILE_TOP, MINUTES_A_POINT = 1000.0, 5  # of what is stored
Run = dict[str, Any]


def overrides_of(name: str) -> dict[str, Any]:
    return PAPER | {"thermodynamics.depth_scale": DEPTH_SCALES[name]}


def command_of(name: str) -> str:
    sets = (
        word for key, value in overrides_of(name).items() for word in ("--set", f"{key}={written(value)}")
    )
    return shlex.join(["scm", "section", "--scheme", PRESET, "--rolls", RADIUS, *sets, "--out", name])


def entry_of(name: str, rolls: "RollResult") -> Run:
    """What is stored of an experiment: its summary, and a few profiles and series to four digits."""
    faces, centres = (rolls.z_face > 0.0) & (rolls.z_face < PROFILE_TOP), rolls.section.output.z < PROFILE_TOP
    points = rolls.time % (60 * MINUTES_A_POINT) == 0
    lists = {
        "z_face": rolls.z_face[faces],
        **{f"w{wind}": rolls.means[f"w{wind}"][faces] for wind in "uv"},
        **{f"shear_{wind}": rolls.shear[wind][faces] for wind in "uv"},
        "z": rolls.section.output.z[centres],
        "radial_change": rolls.change("u")[centres],
        "radial_change_linear": rolls.linear_change["u"][centres],
        "time": rolls.time[points],
        "energy_series": rolls.series["energy"][points],
    }
    return {
        "command": command_of(name),
        "surface_inflow": float(-rolls.control.means["u"][rolls.index, 0]),
        **{key: value for key, value in rolls.summary().items() if value is not None},
        **{key: [float(f"{value:.4g}") for value in values] for key, values in lists.items()},
    }


@cache
def stored() -> dict[str, Run]:
    return read_toml(STORED)


def _runs(names: Sequence[str] = ALL) -> dict[str, Run]:
    if missing := [name for name in names if name not in stored()]:
        raise LeftOut(f"there is no stored result of {', '.join(missing)}")
    return {name: stored()[name] for name in names}


def _each(values: dict[str, Any], units: str = "") -> str:
    return ", ".join(f"{name} {rounded(value)}" for name, value in values.items()) + f" {units}".rstrip()


def _values(key: str, names: Sequence[str] = ALL) -> dict[str, Any]:
    return {name: run.get(key) for name, run in _runs(names).items()}


def _near(value: float | None, target: float, share: float = ABOUT) -> bool:
    return value is not None and abs(value / target - 1.0) <= share


def _reaches(key: str, target: float, units: str) -> Callable[[Bench], Outcome]:
    def test(_: Bench) -> Outcome:
        values = _values(key)
        return Outcome(_each(values, units), _near(max(values.values(), key=abs), target))

    return test


def _strengthen(_: Bench) -> Outcome:
    energy = _values("energy")
    return Outcome(_each(energy, "m2/s2"), all(a < b for a, b in itertools.pairwise(energy.values())))


def _wavelength(_: Bench) -> Outcome:
    lengths = _values("wavelength", ("M300", "M600"))
    return Outcome(_each(lengths, "m"), all(_near(length, 3000.0) for length in lengths.values()))


def _oscillate(_: Bench) -> Outcome:
    periods, inertial = _values("energy_period", ALL[1:]), _runs(ALL[-1:])["M600"]["inertial_period"]
    ours = f"{_each(periods, 's')}, against {inertial:.0f} s"
    return Outcome(ours, all(_near(period, inertial, SAME_PERIOD) for period in periods.values()))


def _waves(_: Bench) -> Outcome:
    shares = {name: -terms["pressure"] / terms["shear"] for name, terms in _values("budget").items()}
    holds = max(shares["M200"], shares["M300"]) < RADIATING <= min(shares["M500"], shares["M600"])
    return Outcome(_each({name: 100.0 * share for name, share in shares.items()}, "%"), holds)


def _against_gradient(wind: str, low: float, high: float) -> dict[str, float]:
    """The percentage of a layer's faces at which the flux has the shear's sign, where there are rolls."""
    shares = {}
    for name, run in _runs().items():
        z, against = np.array(run["z_face"]), np.multiply(run[f"w{wind}"], run[f"shear_{wind}"]) > 0.0
        if "wavelength" in run:
            shares[name] = 100.0 * float(against[(z >= low) & (z <= high)].mean())
    return shares


def _cross_roll_flux(_: Bench) -> Outcome:
    shares = _against_gradient("u", 100.0, 600.0)
    return Outcome(f"against it at {_each(shares, '%')}", max(shares.values()) == 0.0)


def _along_roll_flux(_: Bench) -> Outcome:
    shares = _against_gradient("v", 400.0, 600.0)
    layers = []
    for name, run in _runs(list(shares)).items():
        z = np.array(run["z_face"])
        z = z[(np.multiply(run["wv"], run["shear_v"]) > 0.0) & (z > 100.0) & (z <= 600.0)]
        layers += [f"{name} {z[0]:.0f} to {z[-1]:.0f}"] if z.size else []
    ours = f"against it at {_each(shares, '%')}; the layer is {', '.join(layers) or 'nowhere'} (m)"
    return Outcome(ours, min(shares.values()) > 50.0)


def _linear_model(_: Bench) -> Outcome:
    (run,) = _runs(["M600"]).values()
    found, linear = run["radial_change"], run["radial_change_linear"]
    correlation = float(np.corrcoef(found, linear)[0, 1])
    ours = (
        f"correlation {correlation:.2f}; at the surface {rounded(linear[0])} against {rounded(found[0])} m/s"
    )
    return Outcome(ours, correlation >= ALIKE)


def _outer_limit(bench: Bench) -> Outcome:
    from ...storm.rolls.columns import growth_on_axis, unstable_columns
    from ...storm.run import execute
    from ...storm.storm import load_storm

    storm = load_storm(None, overrides_of("M600"))
    output = execute(storm, bench.preset(PRESET)).output
    if not (columns := unstable_columns(storm, output)):
        return Outcome("no column is unstable", False)
    rates = (
        f"{rounded(3600 * growth_on_axis(storm, output, i), 2)} at {storm.radius[i] / 1e3:.0f} km"
        for i in columns[::-2]
    )
    limit = float(storm.radius[columns[-1]])
    return Outcome(f"{limit / 1e3:.0f} km. Growth per hour: {', '.join(rates)}", _near(limit, 110_000.0))


def _sheet(_: Bench) -> Sheet:
    columns = {
        "peak_w": "peak w (m/s)",
        "peak_along_roll": "along-roll (m/s)",
        "wavelength": "wavelength (m)",
        "surface_inflow_change": "surface inflow change (m/s)",
        "inflow_depth_change": "inflow depth change (m)",
    }
    rows = [
        [name, *map(run.get, columns), run["budget"]["relative_residual"], run["command"]]
        for name, run in stored().items()
    ]
    header = ["experiment", *columns.values(), "residual of the energy budget", "command"]
    return Sheet(
        "rolls-experiments", "The stored experiments, and the commands that remake them.", header, rows
    )


def _plate(_: Bench) -> Plate:
    from ...figures.panels import add_legend, panel_grid
    from ...figures.style import house_style, scheme_styles

    panels = {
        "Overturning energy (m² s⁻²)": ("time", "energy_series", "Time since the seed (h)"),
        "Cross-roll flux": ("wu", "z_face", "m² s⁻²"),
        "Along-roll flux": ("wv", "z_face", "m² s⁻²"),
        "Change of the radial wind": ("radial_change", "z", "m s⁻¹"),
    }
    with house_style():
        figure, all_axes = panel_grid(list(panels), 4, "Rolls at the radius of maximum wind", 1, (3.0, 3.1))
        for axes, (x, y, label) in zip(all_axes, panels.values(), strict=True):
            for name, style in scheme_styles(list(stored())).items():
                run = stored()[name]
                axes.plot(np.divide(run[x], 3600 if x == "time" else 1), run[y], label=name, **style)
            axes.set(xlabel=label, ylabel="Height (m)" * (x == "wu"))
        add_legend(figure, {str(line.get_label()): line for line in all_axes[0].lines}, len(ALL))
    return Plate("rolls", "The stored experiments, as in the paper's figures 6, 10 and 13.", figure)


def _finding(place: str, claim: str, quantity: str, paper: str, test: Callable[[Bench], Outcome]) -> Finding:
    return Finding(f"Gao and Ginis 2016, {place}", claim, quantity, paper, test)


_LARGEST = "the largest of the five is within 25 % of the paper's."
TOPIC = Topic(
    "Rolls",
    f"Rolls resolved at the radius of maximum wind (scm section --rolls) under {PRESET}, in mixed layers of "
    "200 to 600 m (M200 to M600), with the paper's drag, density and grid. These runs are long, so "
    "their results are stored; the stability analysis is run anew. Nothing was tuned.",
    [
        _finding(
            "section 6",
            "Without rolls the surface inflow is about 10 m/s (our reading).",
            f"At 15 m: {_LARGEST}",
            "2.5 m/s is a change of about 25 %",
            _reaches("surface_inflow", 10.0, "m/s"),
        ),
        _finding(
            "Figure 6",
            "Rolls strengthen with the mixed layer.",
            "The overturning energy rises from each experiment to the next.",
            "it rises",
            _strengthen,
        ),
        _finding(
            "Figures 8 and 9",
            "Updrafts reach about 3 m/s.",
            f"The window's mean of the strongest: {_LARGEST}",
            "up to about 3 m/s",
            _reaches("peak_w", 3.0, "m/s"),
        ),
        _finding(
            "Figures 8 and 9",
            "Along-roll perturbations reach about 10 m/s.",
            f"The window's mean of the strongest: {_LARGEST}",
            "up to about 10 m/s",
            _reaches("peak_along_roll", 10.0, "m/s"),
        ),
        _finding(
            "Figures 8 and 9",
            "The wavelength is about 3 km.",
            "The peak of the spectrum of w below 1 km, in M300 and M600: within 25 %.",
            "about 3 km",
            _wavelength,
        ),
        _finding(
            "Figure 6",
            "The energy oscillates at the inertial period.",
            "The sinusoid that best fits it in the second half of the run, in M300 to M600: within 10 %.",
            "about 1.2 h",
            _oscillate,
        ),
        _finding(
            "Figures 7 to 10",
            "Only rolls in deep mixed layers send waves aloft.",
            "The share of the shear production that pressure work carries through 3 km: under 5 % in M200 "
            "and M300, and over it in M500 and M600.",
            "waves in M500 and M600, none in M300",
            _waves,
        ),
        _finding(
            "Figure 11",
            "The cross-roll flux is down the gradient.",
            "At every face from 0.1 to 0.6 km, wherever there are rolls.",
            "always",
            _cross_roll_flux,
        ),
        _finding(
            "Figures 11 and 12",
            "The along-roll flux is against the gradient between 0.4 and 0.6 km.",
            "At most of those faces, wherever there are rolls.",
            "in all experiments",
            _along_roll_flux,
        ),
        _finding(
            "Figure 13",
            "Rolls weaken the surface inflow by up to 2.5 m/s.",
            f"The change at 15 m: {_LARGEST}",
            "up to about 2.5 m/s",
            _reaches("surface_inflow_change", -2.5, "m/s"),
        ),
        _finding(
            "Figure 13",
            "Rolls deepen the inflow by up to 100 m.",
            f"The change of the inflow depth: {_LARGEST}",
            "up to about 100 m",
            _reaches("inflow_depth_change", 100.0, "m"),
        ),
        _finding(
            "Figure 15",
            "The linear model explains the change of the radial wind.",
            "Its correlation with the change below 1 km in M600: at least 0.7.",
            "reasonably well",
            _linear_model,
        ),
        _finding(
            "Figure 16",
            "There are no rolls beyond about 110 km.",
            "The outermost column of M600 in which the stability analysis has rolls along the mean wind "
            "grow by e within a day: within 25 %.",
            "110 km, after 30 h",
            _outer_limit,
        ),
    ],
    [_sheet, _plate],
    slow=True,
    stored=True,
)
