"""The published scheme's known faults: notes on a run in which one has acted, and quirks for `scm check`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from scm.scheme.flag import Flag

from .layer_cloud import TROPOPAUSE_LOWEST, pressure_altitude
from .parameters import MynnParameters

NEUTRAL_STRATIFICATION = 1.0e-5  # s-2: under 0.01 K across a 20 m cell
NOTABLE_FLICKER = 0.1
NOTABLE_TOOTH = 0.2  # of the largest Km
LEAST_TEETH = 4


def _fragile_cap(scheme: MynnParameters, means: Mapping[str, Any]) -> str | None:
    stratification = means["stratification"][1]
    if scheme.length_option != 1 or not 0.0 < stratification < NEUTRAL_STRATIFICATION:
        return None
    return (
        f"The air at the lowest face is barely stable (N^2 = {stratification:.1g} /s2), which is enough"
        " for MYNN to cap its buoyancy length at the height. The shear near the surface depends on that sign:"
        " see docs/reference/mynn.md."
    )


def _follows_the_lid(scheme: MynnParameters) -> list[str]:
    text = (
        "A known quirk: with length_option 0 MYNN sums its turbulent length up to the lid, as in WRF 4.2, so"
        " the layer's mixing and depth depend on the height of the model top. Options 1 and 2 do not."
    )
    return [Flag("length-follows-lid", text)] if scheme.length_option == 0 else []


def _zigzag(scheme: MynnParameters, means: Mapping[str, Any]) -> str | None:
    km = means["km"][1:-1]
    rises = np.diff(km)
    teeth = (rises[:-1] * rises[1:] < 0.0) & (np.abs(np.diff(rises)) > 2.0 * NOTABLE_TOOTH * km.max())
    if teeth.sum() < LEAST_TEETH:
        return None
    return (
        "Km zigzags from face to face, as MYNN's does in stable shear. Rely on wind, stress and TKE, or set"
        " scheme.quasi_equilibrium=1."
    )


def _flicker(scheme: MynnParameters, means: Mapping[str, Any]) -> str | None:
    if not means["km_flicker"] > NOTABLE_FLICKER:
        return None
    unlimited = scheme.level == 3.0 and not scheme.countergradient_limit
    remedy = "a shorter step, or with scheme.countergradient_limit=0.02" if unlimited else "a shorter step"
    return (
        f"Km changes by {means['km_flicker']:.0%} from one step to the next, which can inflate the mean TKE."
        f" Compare with {remedy}."
    )


def _no_layer_cloud(scheme: MynnParameters, means: Mapping[str, Any]) -> str | None:
    shallow = pressure_altitude(means["pressure"][-4:][0]) <= TROPOPAUSE_LOWEST
    if not (scheme.cloud_option == 2 and shallow and means["qc"].any()):
        return None
    return (
        "The sounding has cloud water, but MYNN's cloud option 2 finds no layer cloud in a column that"
        " does not reach well above 4 km. Raise the top, or set scheme.cloud_option=1."
    )


def _idle_variance(scheme: MynnParameters, means: Mapping[str, Any]) -> str | None:
    if scheme.level != 2.6 or scheme.cloud_option == 0:
        return None
    return (
        "Level 2.6 mixes as level 2.5 does here: the variance of water that it predicts reaches the cloud of"
        " cloud_option 0 alone. Later releases of WRF use it in option 2 as well."
    )


def notes_on(scheme: MynnParameters, means: Mapping[str, Any]) -> list[str]:
    notes = (
        note(scheme, means) for note in (_fragile_cap, _zigzag, _flicker, _no_layer_cloud, _idle_variance)
    )
    return [note for note in notes if note] + _follows_the_lid(scheme)


def quirks_of(scheme: MynnParameters) -> dict[str, str]:
    quirks = dict.fromkeys(
        ("zigzag:hurricane", "zigzag:stable", "zigzag:fine") if scheme.quasi_equilibrium < 1.0 else (),
        "In stable air MYNN's stress does not rise steadily with the shear, so neighbouring faces can carry"
        " one stress at different shears, and K alternates between them. quasi_equilibrium = 1 removes that.",
    )
    quirks["pbl-height:low-lid"] = quirks["pbl-height:no-inversion"] = (
        "Where theta nowhere rises by about 1 K, MYNN takes the lowest cell for the thermal depth."
    )
    if scheme.level == 3.0:
        quirks["flicker:convective"] = (
            "Level 3's countergradient terms are explicit. In free convection they oscillate from step to"
            " step, the more the longer the step."
        )
        quirks["bounds:heat_variance"] = quirks["bounds:water_variance"] = (
            "Level 3 has no floor on its variances, and countergradient fluxes can overdraw them."
            " The fluxes take a negative variance as zero."
        )
    if scheme.level == 3.0 and not scheme.countergradient_limit:
        quirks["finite:countergradient"] = quirks["bounds:countergradient"] = (
            "Level 3's countergradient flux is explicit, and can run away at long steps in thin cells, or"
            " where a cloud makes air with almost no TKE unstable. countergradient_limit = 0.02 stops that."
        )
    if scheme.plumes:
        quirks["grid-convergence:convective"] = (
            "MYNN's plumes start from the lowest face, with the air that they find there, so what they carry"
            " depends on that face's height. With plumes = false the results converge."
        )
    if scheme.plumes and scheme.plume_sources:
        quirks["conservation:sources"] = (
            "MYNN adds subsidence and detrainment on top of the plumes' flux, and they do not sum to zero."
            " plume_sources = false removes them."
        )
    return quirks
