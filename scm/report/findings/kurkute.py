"""Kurkute 2014, section 3.4 and chapter 4: the eddies of an LES, from stored results of `scm fields`.

`python -m scm.report.findings.kurkute FIELDS.nc` prints the table that is kept beside this file.
"""

import sys
import tomllib
from functools import cache
from pathlib import Path

import numpy as np

from ...jit.fields import Array
from ..bench import Bench
from ..content import rounded
from .finding import Finding, Outcome, Topic

CASE = "tc-v45"
COMMANDS = (
    f"scm les {CASE} --fields 200 --out les",
    "scm fields les --filter 1500 --window 5400,10800 --out eddies",
    "python -m scm.report.findings.kurkute eddies/fields.nc > scm/report/findings/kurkute.toml",
)
HEIGHT = 120.0  # m: of the thesis's spectra and maps
INERTIAL_RANGE = (500.0, 3000.0)  # m
KOLMOGOROV, SLOPE_MARGIN = -5.0 / 3.0, 1.0 / 3.0  # which tells it from -1 and from -7/3
FACTOR = 1.5  # within which a length agrees with theirs
FLUX_PEAK, HORIZONTAL_LENGTH = 900.0, 750.0  # m
WINDS, CLOSURES = ("uu", "vv", "ww"), ("smagorinsky2d", "smagorinsky3d", "tke15")
SOURCES = ("buoyancy", "advection", "transport", "pressure")
_PROFILES = (
    "tke_slope",
    *(f"{name}_peak_wavelength" for name in (*WINDS, "uw", "vw")),
    *(f"budget_{name}" for name in ("shear", *SOURCES)),
    *(f"vw_{term}_rms" for term in ("subfilter", "leonard", "cross")),
    *(f"{name}_divergence_ratio" for name in CLOSURES),
    *(f"{name}_vertical_ratio" for name in CLOSURES[1:]),
    "horizontal_length_rms",
    *("uw", "vw"),
)


@cache
def stored() -> dict[str, Array]:
    """Profiles on `z`, up to the layer's depth, and spectra at 120 m on `wavelength`."""
    table = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    return {name: np.array(values) for name, values in table.items()}


def _les(bench: Bench) -> dict[str, Array]:
    bench.built_in(CASE)
    return stored()


def _at_height(les: dict[str, Array], name: str) -> float:
    return float(np.interp(HEIGHT, les["z"], les[name]))


def inertial_range(bench: Bench) -> Outcome:
    les = _les(bench)
    band = (les["wavelength"] >= INERTIAL_RANGE[0]) & (les["wavelength"] <= INERTIAL_RANGE[1])
    k = -np.log(les["wavelength"][band])
    slopes = [np.polyfit(k, np.log(les[f"{name}_spectrum"][band]), 1)[0] for name in WINDS]
    ours = "u {:.2f}, v {:.2f}, w {:.2f}".format(*slopes)
    return Outcome(ours, all(abs(slope - KOLMOGOROV) <= SLOPE_MARGIN for slope in slopes))


def energy_slope(bench: Bench) -> Outcome:
    les = _les(bench)
    middle = abs(les["z"] / les["depth"] - 0.5) <= 0.3
    low, aloft = _at_height(les, "tke_slope"), np.median(les["tke_slope"][middle])
    return Outcome(
        f"{low:.2f}; {aloft:.2f} in the middle of the layer", abs(low - KOLMOGOROV) <= SLOPE_MARGIN
    )


def shorter_peak_of_w(bench: Bench) -> Outcome:
    u, v, w = (_at_height(_les(bench), f"{name}_peak_wavelength") for name in WINDS)
    return Outcome(f"u {rounded(u, 2)}, v {rounded(v, 2)}, w {rounded(w, 2)} m", w < min(u, v))


def flux_peak(bench: Bench) -> Outcome:
    uw, vw = peaks = [_at_height(_les(bench), f"{name}_peak_wavelength") for name in ("uw", "vw")]
    near = all(FLUX_PEAK / FACTOR <= peak <= FLUX_PEAK * FACTOR for peak in peaks)
    return Outcome(f"uw {rounded(uw, 2)} m, vw {rounded(vw, 2)} m", near)


def shear_leads(bench: Bench) -> Outcome:
    les = _les(bench)
    low = les["z"] <= 0.5 * les["depth"]
    shear, others = les["budget_shear"][low], np.max([les[f"budget_{n}"][low] for n in SOURCES], axis=0)
    ours = f"at {np.count_nonzero(shear > others)} of {shear.size} levels; the next is at most "
    return Outcome(
        f"{ours}{rounded(100.0 * (others / shear).max(), 2)} % of it", bool((shear > others).all())
    )


def weak_buoyancy(bench: Bench) -> Outcome:
    les = _les(bench)
    share = abs(les["budget_buoyancy"][0] / les["budget_shear"][0])
    return Outcome(f"{rounded(100.0 * share, 2)} %", bool(share <= 0.1))


def leonard_and_cross(bench: Bench) -> Outcome:
    les = _les(bench)
    whole, *terms = (_at_height(les, f"vw_{term}_rms") for term in ("subfilter", "leonard", "cross"))
    leonard, cross = (rounded(100.0 * term / whole, 2) for term in terms)
    ours = f"Leonard {leonard} %, cross {cross} %. Their means over a plane do vanish"
    return Outcome(ours, max(terms) < 0.01 * whole)


def too_little_stress(bench: Bench) -> Outcome:
    ratios = [_at_height(_les(bench), f"{name}_vertical_ratio") for name in CLOSURES[1:]]
    ours = "3D Smagorinsky {}, TKE {}".format(*(rounded(ratio, 2) for ratio in ratios))
    return Outcome(ours, max(ratios) < 1.0 / FACTOR)


def two_orders(bench: Bench) -> Outcome:
    ratios = [_at_height(_les(bench), f"{name}_divergence_ratio") for name in CLOSURES]
    ours = "2D Smagorinsky {}, 3D {}, TKE {}".format(*(rounded(ratio, 2) for ratio in ratios))
    return Outcome(ours, max(ratios) < 10.0**-1.5)


def horizontal_length(bench: Bench) -> Outcome:
    les = _les(bench)
    low = les["z"] <= 1000.0
    length = np.trapezoid(les["horizontal_length_rms"][low], les["z"][low]) / np.ptp(les["z"][low])
    near = HORIZONTAL_LENGTH / FACTOR <= length <= HORIZONTAL_LENGTH * FACTOR
    return Outcome(f"{rounded(float(length), 2)} m", bool(near))


def downgradient(bench: Bench) -> Outcome:
    les = _les(bench)
    along = les["uw"] * les["dudz"] + les["vw"] * les["dvdz"]
    share = np.trapezoid(np.where(along < 0.0, 1.0, 0.0), les["z"]) / np.ptp(les["z"])
    return Outcome(f"{100.0 * share:.0f} %", bool(share > 0.5))


def table_of(path: str) -> str:
    """What `stored` reads, from the `fields.nc` of `COMMANDS`."""
    import xarray as xr

    data = xr.load_dataset(path).sel(filter=1500.0)
    faces = data["z_face"].to_numpy()
    z = faces[faces <= data["depth"].item()]
    table = {"depth": data["depth"].to_numpy(), "z": z, "wavelength": data["wavelength"].to_numpy()}
    for name in (*_PROFILES, *(f"{wind}_spectrum" for wind in WINDS)):
        axis = data[name].dims[-1]
        table[name] = data[name].interp({axis: HEIGHT if "spectrum" in name else z}).to_numpy()
    for wind in "uv":
        table[f"d{wind}dz"] = (np.diff(data[wind]) / np.diff(data["z"]))[: z.size]
    lines = [f"# {line}" for line in (f"The mean of {data.snapshots} snapshots, made by:", *COMMANDS)]
    for name, values in table.items():
        text = ", ".join(f"{value:.4g}" for value in values.ravel())
        lines.append(f"{name} = [{text}]" if values.ndim else f"{name} = {text}")
    return "\n".join(lines)


_STORM = "It needs snapshots of a whole storm, for scm fields --centre."

TOPIC = Topic(
    "Kurkute 2014, and Oguejiofor et al. 2024: what the eddies do",
    f"From stored results of our own LES of {CASE}, at 50 m in a periodic domain 3.2 km wide, with the "
    "thesis's sharp filter of 1500 m. The thesis has 62 m in 15 km of an eyewall, with eddies larger than "
    f"our domain. These commands remake the results: {'; '.join(COMMANDS)}.",
    [
        Finding(
            "Kurkute, section 3.4.2",
            "Near the ground the winds' spectra have an inertial range from 3 km to 500 m.",
            "Their slopes over that range at 120 m. Holds if each is within 1/3 of -5/3.",
            "-5/3",
            inertial_range,
        ),
        Finding(
            "Kurkute, section 3.4.1",
            "A spacing near 60 m resolves an inertial range.",
            "The slope of the kinetic energy's spectrum from 1 km to 300 m, at 120 m. Holds within 1/3.",
            "-5/3 at 62 m",
            energy_slope,
        ),
        Finding(
            "Kurkute, Fig. 3.4.2",
            "The spectrum of w peaks at a shorter wavelength than those of u and v.",
            "The peaks of k S(k) at 120 m.",
            "slightly shorter",
            shorter_peak_of_w,
        ),
        Finding(
            "Kurkute, Fig. 3.4.3",
            "Eddies of about 900 m carry most momentum.",
            "The peaks of k times the cospectra at 120 m. Holds if both are within a factor of 1.5.",
            "about 900 m",
            flux_peak,
        ),
        Finding(
            "Kurkute, section 4.3",
            "Shear is the leading source of sub-filter TKE.",
            "Holds if it is the largest term at every level in the lower half of the layer.",
            "dominant",
            shear_leads,
        ),
        Finding(
            "Kurkute, section 4.3",
            "At the lowest level buoyancy makes far less TKE than shear does.",
            "Its size over that of shear. Holds up to 10 %.",
            "an order of magnitude less",
            weak_buoyancy,
        ),
        Finding(
            "Kurkute, section 4.4",
            "A sharp filter has no Leonard or cross stress.",
            "Their root mean squares over that of the sub-filter vw, at 120 m. Holds under 1 %.",
            "identically zero",
            leonard_and_cross,
        ),
        Finding(
            "Kurkute, section 4.6",
            "WRF's closures give too little local stress.",
            "The root mean square of their vertical stress over the true one at 120 m, with the LES's level "
            "spacing as the vertical length. Holds if both are under 2/3.",
            "too little",
            too_little_stress,
        ),
        Finding(
            "Kurkute, Figs. 4.6.1, 4.6.2",
            "The local divergence of their stress is a hundredth of the true one.",
            "The ratio of root mean squares at 120 m. Holds if each is under 0.03. We differentiate both on "
            "the LES's grid; the thesis took the closures' on a grid of 1500 m.",
            "two orders of magnitude less",
            two_orders,
        ),
        Finding(
            "Kurkute, section 4.7",
            "The horizontal mixing length is about 750 m.",
            "The length that gives the horizontal stress's true size, as a mean below 1 km. Holds within a "
            "factor of 1.5.",
            "750 m, in the eyewall",
            horizontal_length,
        ),
        Finding(
            "Oguejiofor et al., eq. 15",
            "The vertical flux of momentum runs down the gradient in most of the layer.",
            "The share of the layer's depth in which the resolved flux opposes the shear. Holds above half.",
            "most of it",
            downgradient,
        ),
        Finding(
            "Kurkute, Fig. 3.4.1",
            "Spacings of 185 m and more lose the inertial range.",
            "It needs snapshots at those spacings, in a domain of some tens of kilometres.",
            "none at 1.67 km",
        ),
        Finding(
            "Kurkute, Fig. 4.3.1",
            "Advection nearly balances the production by shear.",
            f"A periodic plane has no net horizontal advection. {_STORM}",
            "nearly equal",
        ),
        Finding(
            "Oguejiofor et al., Fig. 5",
            "The eddies weaken the strongest wind, the inflow and the eyewall's updraft.",
            _STORM,
            "all three",
        ),
        Finding(
            "Oguejiofor et al., Figs. 11, 12",
            "With the normal stresses, the horizontal viscosity is positive but in the eye and at its edge.",
            _STORM,
            "negative in two thin regions",
        ),
    ],
    stored=True,
)

if __name__ == "__main__":
    print(table_of(sys.argv[1]))
