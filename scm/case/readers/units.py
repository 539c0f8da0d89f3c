"""Units as people write them. A spelling is looked up by kind, so `Km/s` can be a heat flux."""

import re
import unicodedata
from typing import NamedTuple


class Unit(NamedTuple):
    """SI value = value * scale + offset."""

    scale: float = 1.0
    offset: float = 0.0


FREEZING = 273.15
_DAY, _HOUR = 86400.0, 3600.0
_MASS_RATIOS = {
    "kg/kg g/g 1 - kgkg gg fraction unitless dimensionless": 1.0,
    "g/kg gram/kg grams/kg gkg": 1e-3,
}
# For each kind: its SI unit, then its spellings as `_tidy` leaves them. `a/b` stands for `ab-1` too.
_KINDS: dict[str, tuple[str, dict[str, float | Unit]]] = {
    "length": (
        "m",
        {
            "m meter meters metre metres gpm": 1.0,
            "km kilometer kilometers kilometre kilometres": 1000.0,
            "ft feet foot": 0.3048,
            "cm": 0.01,
            "mm": 0.001,
        },
    ),
    "time": (
        "s",
        {
            "s sec secs second seconds": 1.0,
            "min mins minute minutes": 60.0,
            "h hr hrs hour hours": _HOUR,
            "d day days": _DAY,
        },
    ),
    "temperature": (
        "K",
        {
            "k kelvin degk": 1.0,
            "c degc celsius degcelsius oc": Unit(1.0, FREEZING),
            "f degf fahrenheit": Unit(5.0 / 9.0, FREEZING - 32.0 * 5.0 / 9.0),
        },
    ),
    "pressure": (
        "Pa",
        {"pa pascal": 1.0, "hpa mb mbar millibar millibars hectopascal": 100.0, "kpa": 1000.0},
    ),
    "mass ratio": ("kg/kg", {**_MASS_RATIOS}),
    "fraction": ("1", {"1 - fraction unitless dimensionless nondimensional": 1.0, "% percent pct": 0.01}),
    "speed": (
        "m/s",
        {
            "m/s ms mps meter/second meters/second metre/second metres/second": 1.0,
            "kt kts kn knot knots": 1852.0 / _HOUR,
            "km/h kmh kph": 1000.0 / _HOUR,
            "mph": 0.44704,
            "cm/s": 0.01,
            "mm/s": 0.001,
        },
    ),
    "angle": ("deg", {"deg degtrue degn degnorth": 1.0, "rad radian radians": 57.29577951308232}),
    "energy": ("m2/s2", {"m2/s2 m2s2 (m/s)2 j/kg": 1.0}),
    "heat flux": ("K m/s", {"km/s mk/s ms-1k m/sk kms degcm/s": 1.0}),
    "moisture flux": (
        "m/s",
        {
            "m/s kg/kgm/s g/gm/s kgkg-1m/s gg-1m/s m/skg/kg ms-1kgkg-1 (kg/kg)(m/s) (kg/kg)m/s": 1.0,
            "g/kgm/s gkg-1m/s m/sg/kg ms-1gkg-1 (g/kg)(m/s) (g/kg)m/s": 1e-3,
        },
    ),
    "power": ("W/m2", {"w/m2 wm2": 1.0}),
    "acceleration": ("m/s2", {"m/s2 m/s/s": 1.0, "m/s/h": 1.0 / _HOUR, "m/s/day": 1.0 / _DAY}),
    "heating": ("K/s", {"k/s": 1.0, "k/h k/hr": 1.0 / _HOUR, "k/day k/d": 1.0 / _DAY}),
    "moistening": (
        "1/s",
        {
            "1/s /s kg/kg/s g/g/s kgkg-1/s": 1.0,
            "g/kg/s gkg-1/s": 1e-3,
            "g/kg/h gkg-1/h": 1e-3 / _HOUR,
            "g/kg/day g/kg/d gkg-1/day gkg-1/d": 1e-3 / _DAY,
        },
    ),
    "rate": ("1/s", {"1/s /s": 1.0, "1/h /h": 1.0 / _HOUR, "1/day /day": 1.0 / _DAY}),
}
_FACTOR = re.compile(r"\s*(1e[-+]?\d\d?)\s+(.*)", re.IGNORECASE)


def _spellings(words: str) -> list[str]:
    """The words, and each quotient as a product too."""
    spellings = words.split()
    for word in words.split():
        above, slash, below = word.rpartition("/")
        if slash:
            spellings.append(above + (f"{below[:-1]}-2" if below.endswith("2") else f"{below}-1"))
    return spellings


_UNITS = {
    kind: {
        spelling: unit if isinstance(unit, Unit) else Unit(unit)
        for words, unit in units.items()
        for spelling in _spellings(words)
    }
    for kind, (_, units) in _KINDS.items()
}


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", text.replace("\N{MASCULINE ORDINAL INDICATOR}", "°")).lower()
    text = re.sub(r"°|degrees?", "deg", text.replace("\N{MINUS SIGN}", "-").partition(" since ")[0])
    return re.sub(r"[\s_^*.{}$·⋅]", "", re.sub(r"\bper\b", "/", text))


def si_unit(kind: str) -> str:
    return _KINDS[kind][0]


def find_unit(text: str, kind: str) -> Unit | None:
    """The unit that `text` names, if it is one of this kind. A power of ten may lead: `1e-2 K m/s`."""
    factor = _FACTOR.fullmatch(text)
    unit = _UNITS[kind].get(_tidy(factor[2] if factor else text))
    return Unit(unit.scale * float(factor[1]), unit.offset) if unit and factor else unit


def is_unit(text: str) -> bool:
    return any(find_unit(text, kind) for kind in _KINDS)


def usual_units(kind: str) -> str:
    """One spelling of each unit of a kind, for a message."""
    others = [words.split()[0] for words in _KINDS[kind][1]][1:]
    return ", ".join([si_unit(kind), *({"c": "degC", "f": "degF", "hpa": "hPa"}.get(o, o) for o in others)])
