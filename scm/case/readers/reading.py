"""What a reader is told, and what it gives back."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from ...errors import InputError, unknown
from ..profile import Profile
from .vocabulary import QUANTITIES, SPREAD, split_units


class Source(NamedTuple):
    """The user's word on where a quantity is: the sum of these columns, perhaps in stated units."""

    names: tuple[str, ...]
    units: str


@dataclass(frozen=True)
class Hints:
    """What a file may not say about itself."""

    names: dict[str, Source] = field(default_factory=dict)  # by our name
    surface_pressure: float | None = None
    usual_pressure: float = 1.0e5  # at the surface, for a file with no pressure if that is not stated
    elevation: float | None = None  # of the ground, if heights are above sea level
    axis: str = "z"  # or "radius", for a storm's gradient wind
    sheet: str | None = None  # of a workbook
    timed: bool = False  # whether a time column separates profiles; in a sounding it does not
    strict: bool = False  # whether an unknown or empty column is an error, as it is in a forcing
    used: set[str] = field(default_factory=set)  # which of `names` the readers have found


class Understood(NamedTuple):
    """How a column or variable of the file was taken."""

    label: str
    quantity: str
    units: str


@dataclass(eq=False)
class Reading:
    """The content of a file in SI units, and an account of it."""

    source: str
    format: str
    table: dict[str, Profile] = field(default_factory=dict)
    columns: list[Understood] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what was left out, derived or assumed
    surface_pressure: float | None = None
    winds: str | None = None  # `earth` or `storm`, if the file tells which way u and v point
    interval: float = 0.0  # s: a record is the mean over this time before its stamp

    def drop_lone_times(self) -> None:
        """What is given at only one time is steady."""
        for name, profile in self.table.items():
            if profile.times is not None and profile.times.size == 1:
                self.table[name] = Profile(profile.z, profile.values[0])

    def leave_out_winds(self, reason: str) -> None:
        if self.table.keys() & {"u", "v"}:
            self.table = {
                name: p for name, p in self.table.items() if name.partition("_")[0] not in ("u", "v")
            }
            self.notes.append(f"u and v are left out: {reason}")


def parse_names(entries: list[str]) -> dict[str, Source]:
    """The mapping in some texts such as `theta=th_mean`, `z=height[km]` or `uw=uw_res+uw_sgs`."""
    names = {}
    for entry in (entry for text in entries for entry in re.split(r",(?=\s*\w+\s*=)", text)):
        ours, _, theirs = (part.strip() for part in entry.partition("="))
        columns, units = split_units(theirs)
        if not columns:
            raise InputError(f"--map '{entry}': write OURS=THEIRS or OURS=THEIRS[UNITS], such as z=alt[km].")
        if ours.removesuffix(SPREAD) not in QUANTITIES:
            raise InputError(f"--map: {unknown('quantity', ours, QUANTITIES)}")
        if ours in names:
            raise InputError(f"--map gives {ours} twice.")
        names[ours] = Source(tuple(name.strip() for name in columns.split("+")), units)
    return names


def check_names_used(hints: Hints) -> None:
    """After all files are read: a mapping that none of them could use is a mistake."""
    for name in (name for name in hints.names if name not in hints.used):
        wanted = " and ".join(map(quoted, hints.names[name].names))
        raise InputError(f"--map {name}: no table or netCDF file of profiles has {wanted}.")


def listed(items: list[str] | list[int], most: int = 6) -> str:
    """The first few items, for a message."""
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + more


def quoted(text: str) -> str:
    """A user's text for a message: short, and with no control characters."""
    return repr(text if len(text) <= 40 else text[:37] + "...")
