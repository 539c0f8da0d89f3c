"""Measures and comparisons that several papers' tests share."""

from collections.abc import Iterable

import numpy as np

from ...case.table import Profile
from ...result.result import Result

HURRICANE_CASES = ("tc-v18", "tc-v25", "tc-v35", "tc-v45")
# Two runs of the coarse tc-v35 LES score 0.05 against each other, so a relative difference under this is
# within what sampling alone gives. Every "larger" and "smaller" uses it, whatever the verdict comes to.
MARGIN = 0.05


def larger(value: float, than: float) -> bool:
    return value - than > MARGIN * abs(than)


def smaller(value: float, than: float) -> bool:
    return than - value > MARGIN * abs(than)


def unchanged(value: float, control: float) -> bool:
    return abs(value - control) <= MARGIN * abs(control)


def mean_profile(result: Result, name: str) -> Profile:
    return Profile(result.output.heights(name), result.means[name])


def layer_mean(profile: Profile, bottom: float, top: float) -> float:
    """The mean over the part of a layer that the profile spans; NaN if that is none of it."""
    bottom, top = max(bottom, profile.z[0]), min(top, profile.z[-1])
    if top <= bottom:
        return np.nan
    z = np.concatenate([[bottom], profile.z[(profile.z > bottom) & (profile.z < top)], [top]])
    return float(np.trapezoid(profile.at(z), z) / (top - bottom))


def layer_rms(profile: Profile, reference: Profile, bottom: float, top: float) -> float:
    """The root-mean-square difference over a layer, on the reference's heights."""
    z = reference.z[profile.spans(reference.z)]
    return float(np.sqrt(layer_mean(Profile(z, (profile.at(z) - reference.at(z)) ** 2), bottom, top)))


def listed(parts: Iterable[str]) -> str:
    return ";\n".join(parts)
