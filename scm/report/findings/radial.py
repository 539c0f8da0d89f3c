"""The findings that need a radius, tested in sections across the default storm."""

from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from ...jit.fields import Array
from ..bench import Bench
from ..content import Plate, Sheet, rounded
from .finding import Finding, Outcome, Topic

if TYPE_CHECKING:
    from ...storm.result import SectionResult

# Half the default extent, for half the time. Every taper's zone ends well inside it.
STORM: dict[str, Any] = {"radial.extent": 500_000.0}
ADVECTION_PRESET, TAPER_PRESET = "mynn3-revised", "edmf-tke-tc"
ADVECTION = {"CTL": (True, True), "NoADV": (False, False), "HADVON": (True, False), "VADVON": (False, True)}
UNTAPERED, WIND_TAPER = "no taper", "wind taper"
TAPERS: dict[str, dict[str, Any]] = {
    UNTAPERED: {},
    WIND_TAPER: {"wind_taper": True},
    **{f"zeta {threshold}": {"zeta_threshold": threshold} for threshold in (-0.05, -0.1, -0.5)},
}
OUTSIDE = (1.0, 3.0)  # radii of maximum wind: where both papers see the inflow change
ALOFT = (1000.0, 2000.0)  # m: above the eyewall's inflow, and below the sponge
EYEWALL_SHARE = 0.5  # of the storm's strongest ascent
LEAST_CHANGE = 0.01  # a smaller one does not count as a change
SAME_REACH = 0.25


@lru_cache(maxsize=2 * (len(ADVECTION) + len(TAPERS)))
def _section(bench: Bench, experiment: str) -> "SectionResult":
    from ...storm.run import execute
    from ...storm.storm import load_storm

    overrides = STORM | bench.numerics
    if experiment in ADVECTION:
        scheme = bench.preset(ADVECTION_PRESET)
        radial, vertical = ADVECTION[experiment]
        overrides |= {"turbulence.radial_advection": radial, "turbulence.vertical_advection": vertical}
    else:
        scheme = bench.preset(TAPER_PRESET).with_values(TAPERS[experiment])
    result = execute(load_storm(None, overrides), scheme)
    result.scheme = scheme._replace(name=experiment)
    return result


def _outside(result: "SectionResult") -> np.ndarray:
    ratio = result.radius / result.storm.wind.rmw
    return (ratio > OUTSIDE[0]) & (ratio <= OUTSIDE[1])


def _inflow_zone(control: "SectionResult", z: Array) -> np.ndarray:
    return _outside(control)[:, None] & (z <= control.diagnostics["inflow_depth"][:, None])


def _eyewall_zone(control: "SectionResult", z: Array) -> np.ndarray:
    ascent = control.means["w"].max(axis=1)
    return (ascent >= EYEWALL_SHARE * ascent.max())[:, None] & (z >= ALOFT[0]) & (z <= ALOFT[1])


def _zone_mean(bench: Bench, experiment: str, name: str, *, aloft: bool) -> float:
    """The mean over the cells of a zone, which is that of CTL for every experiment."""
    control = _section(bench, "CTL")
    zone = (_eyewall_zone if aloft else _inflow_zone)(control, control.output.heights(name))
    return float(_section(bench, experiment).means[name][zone].mean())


def _gain(bench: Bench, experiment: str, name: str, *, aloft: bool) -> float:
    """The relative change from NoADV."""
    return (
        _zone_mean(bench, experiment, name, aloft=aloft) / _zone_mean(bench, "NoADV", name, aloft=aloft) - 1.0
    )


def _percent(change: float) -> str:
    return f"{100.0 * change:+.1f} %"


def _advection_weakens_inflow_turbulence(bench: Bench) -> Outcome:
    tke, viscosity = (_gain(bench, "CTL", name, aloft=False) for name in ("tke", "km"))
    radial, vertical = (_percent(_gain(bench, name, "tke", aloft=False)) for name in ("HADVON", "VADVON"))
    ours = f"TKE {_percent(tke)} (radial alone {radial}, vertical alone {vertical})"
    return Outcome(f"{ours}, viscosity {_percent(viscosity)}", max(tke, viscosity) <= -LEAST_CHANGE)


def _advection_raises_tke_aloft(bench: Bench) -> Outcome:
    values = [rounded(_zone_mean(bench, name, "tke", aloft=True)) for name in ("CTL", "NoADV")]
    gain = _gain(bench, "CTL", "tke", aloft=True)
    return Outcome(f"{values[0]} against {values[1]} m2/s2 ({_percent(gain)})", gain >= LEAST_CHANGE)


def _vertical_advection_does_most(bench: Bench) -> Outcome:
    vertical, radial = (_gain(bench, name, "tke", aloft=True) for name in ("VADVON", "HADVON"))
    ours = f"vertical alone {_percent(vertical)}, radial alone {_percent(radial)}"
    return Outcome(ours, vertical >= LEAST_CHANGE and vertical > abs(radial))


def _inflow(bench: Bench, experiment: str, diagnostic: str) -> float:
    result = _section(bench, experiment)
    return float(result.diagnostics[diagnostic][_outside(result)].mean())


def _tapers_strengthen_inflow(bench: Bench) -> Outcome:
    peak, angle = (_inflow(bench, UNTAPERED, name) for name in ("peak_inflow", "inflow_angle"))
    tapered = [name for name in TAPERS if name != UNTAPERED]
    gains = {name: _inflow(bench, name, "peak_inflow") / peak - 1.0 for name in tapered}
    turns = {name: _inflow(bench, name, "inflow_angle") - angle for name in tapered}
    ours = "; ".join(f"{name}: {_percent(gains[name])}, {turns[name]:+.1f} degrees" for name in tapered)
    control = _section(bench, UNTAPERED)
    top = control.output.z_face[control.means["updraft_mass_flux"][_outside(control)].any(axis=0)].max(
        initial=0.0
    )
    ours += f". The untapered updraft ends at {top:.0f} m there"
    return Outcome(ours, min(gains.values()) >= LEAST_CHANGE and min(turns.values()) > 0.0)


def _reach(bench: Bench, experiment: str) -> float:
    """The outer edge of the last column in which the taper acts for at least half the window, in km."""
    result = _section(bench, experiment)
    return float(result.storm.edges[1:][result.means["updraft_tapered"] >= 0.5].max(initial=0.0)) / 1e3


def _reaches(bench: Bench, *experiments: str) -> str:
    return ", ".join(f"{name}: {_reach(bench, name):g} km" for name in (*experiments, WIND_TAPER))


def _strict_thresholds_reach_further(bench: Bench) -> Outcome:
    strict = ("zeta -0.1", "zeta -0.5")
    return Outcome(
        _reaches(bench, *strict), all(_reach(bench, n) > _reach(bench, WIND_TAPER) for n in strict)
    )


def _mild_threshold_matches_wind_taper(bench: Bench) -> Outcome:
    zeta, wind = _reach(bench, "zeta -0.05"), _reach(bench, WIND_TAPER)
    return Outcome(_reaches(bench, "zeta -0.05"), abs(zeta - wind) <= SAME_REACH * wind if wind else None)


def _advection_plate(bench: Bench) -> Plate:
    from ...storm.figures import FIELDS, draw_differences

    results = [_section(bench, name) for name in ("NoADV", "CTL", "HADVON", "VADVON")]
    fields = [field for field in FIELDS if field.name in ("u", "tke", "km")]
    rows: list[list[Any]] = [["experiment", "variable", "r", "z", "less NoADV"]]
    for result in results[1:]:
        for field in fields:
            change, z = (
                result.means[field.name] - results[0].means[field.name],
                result.output.heights(field.name),
            )
            rows += [
                [result.scheme.name, field.name, result.radius[i], z[k], value]
                for (i, k), value in np.ndenumerate(change)
            ]
    caption = (
        f"What advecting the state of {ADVECTION_PRESET} changes: in both directions (CTL), in radius alone "
        "(HADVON) and in height alone (VADVON), each less the section without (NoADV)."
    )
    return Plate("section-advection", caption, draw_differences(results, fields), rows)


def _taper_plate(bench: Bench) -> Plate:
    from ...storm.figures import draw_radial_profiles

    figure = draw_radial_profiles([_section(bench, name) for name in TAPERS])
    return Plate(
        "section-tapers", f"{TAPER_PRESET} across the storm, with each taper of its mass flux.", figure
    )


def _taper_sheet(bench: Bench) -> Sheet:
    names = ("peak_inflow", "inflow_angle", "inflow_depth")
    rows = [
        [taper, _reach(bench, taper), *(_inflow(bench, taper, name) for name in names)] for taper in TAPERS
    ]
    header = ["taper", "reach (km)", "peak inflow (m/s)", "inflow angle (degrees)", "inflow depth (m)"]
    caption = "How far out each taper acts, and the mean inflow from one to three radii of maximum wind."
    return Sheet("section-taper-zones", caption, header, rows)


_REACH = "The outermost radius at which the taper weakens an updraft"
TOPIC = Topic(
    "Across the storm",
    "Sections in radius and height (scm section) under the gradient wind of Gao and Ginis 2016, 39 m/s at "
    f"40 km, out to 500 km. Advection is tested with {ADVECTION_PRESET} and the tapers with {TAPER_PRESET}. "
    "The papers ran three-dimensional storms with convection; here the gradient wind and the sounding are "
    "fixed, and the eyewall rises at under 1 m/s. So the findings on intensity and size cannot be tested.",
    [
        Finding(
            "Chen and Bryan 2021, Figure 6",
            "Advecting TKE lowers TKE and viscosity in the inflow outside the radius of maximum wind.",
            "CTL against NoADV in the inflow layer from one to three radii of maximum wind: both at least "
            "1 % lower.",
            "slightly lower TKE; lower viscosity",
            _advection_weakens_inflow_turbulence,
        ),
        Finding(
            "Chen and Bryan 2021, Figure 6",
            "Advecting TKE raises it aloft in the eyewall.",
            "TKE of CTL against NoADV from 1 to 2 km, where the ascent is at least half the storm's "
            "strongest: at least 1 % higher.",
            "2 to 6 m2/s2 more, chiefly above 2 km",
            _advection_raises_tke_aloft,
        ),
        Finding(
            "Chen and Bryan 2021, Figures 8 and 13",
            "The gain aloft comes from vertical advection more than from radial advection.",
            "The same TKE against NoADV: VADVON raises it by at least 1 %, and more than HADVON moves it.",
            "a much taller column of TKE in VADVON than in HADVON",
            _vertical_advection_does_most,
        ),
        Finding(
            "Chen and Marks 2024, Figures 8 and 9",
            "Tapering the mass flux strengthens the inflow outside the radius of maximum wind.",
            "Means from one to three radii of maximum wind, against no taper: every taper raises the peak "
            "inflow by at least 1 %, and widens the inflow angle.",
            "every taper; by 7 to 10 degrees with zeta -0.1 and -0.5. The updraft peaks at 500 to 800 m",
            _tapers_strengthen_inflow,
        ),
        Finding(
            "Chen and Marks 2024, Figure 6",
            "Zeta thresholds of -0.1 and -0.5 reach further out than the wind taper.",
            f"{_REACH}: larger for both.",
            "out to 10 m winds of 10 to 20 m/s, and of under 10 m/s, against 20 m/s",
            _strict_thresholds_reach_further,
        ),
        Finding(
            "Chen and Marks 2024, Figure 6",
            "A zeta threshold of -0.05 covers about the same zone as the wind taper.",
            f"{_REACH}: within 25 % of the wind taper's.",
            "comparable, and somewhat wider at night",
            _mild_threshold_matches_wind_taper,
        ),
    ],
    [_advection_plate, _taper_plate, _taper_sheet],
    slow=True,
)
