"""Which schemes share a figure, and the colour that each keeps through the report."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..figures.style import DASHES, PALETTE
from ..scheme.base import Scheme
from ..scheme.registry import NamedScheme

# A palette for each family in turn, from sets made for colour-blind readers: Okabe and Ito's, then Paul
# Tol's. None has a grey, which is the coarse LES's.
_PALETTES = (
    (*PALETTE[:-1], "#663333", "#222255", "#225555"),
    ("#44AA99", "#999933", "#332288", "#CC6677", "#117733", "#882255", "#AA4499", "#88CCEE", "#666633"),
    ("#EE3377", "#004488", "#EE7733", "#009988", "#CC3311", "#33BBEE", "#997700", "#994455", "#225522"),
)
_MOST = len(_PALETTES[0])
_ONE_FIGURE = 5  # so few schemes were named to be compared, and are drawn together
_OTHERS = "Other schemes"


@dataclass(frozen=True)
class Family:
    title: str
    styles: dict[str, dict[str, Any]]  # by the members' names


def group(schemes: Mapping[str, NamedScheme]) -> list[Family]:
    """Schemes that have the same step are a family. None has more members than a palette has colours."""
    by_step: dict[str, list[str]] = defaultdict(list)
    for name, named in schemes.items():
        by_step[_title(named.scheme) if len(schemes) > _ONE_FIGURE else "All schemes"].append(name)
    groups = {title: names for title, names in by_step.items() if len(names) > 1 or len(by_step) == 1}
    groups[_OTHERS] = [names[0] for title, names in by_step.items() if title not in groups]
    families: list[Family] = []
    for title, names in groups.items():
        for part, start in enumerate(range(0, len(names), _MOST), 1):
            palette = _PALETTES[len(families) % len(_PALETTES)]
            styles = {
                name: {"color": palette[i], "linestyle": DASHES[i % len(DASHES)]}
                for i, name in enumerate(names[start : start + _MOST])
            }
            families.append(Family(f"{title}, part {part}" if len(names) > _MOST else title, styles))
    return families


def _title(scheme: Scheme) -> str:
    """The class that defines the step: EdmfTke is EDMF-TKE."""
    owner = next(base for base in type(scheme).__mro__ if "step" in vars(base))
    return re.sub(r"(?<=[a-z])(?=[A-Z])", "-", owner.__name__).upper()
