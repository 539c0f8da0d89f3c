"""What the formats of dropsondes share."""

import numpy as np

from ...errors import InputError
from .profiles import to_profiles
from .reading import Hints, Reading
from .sheet import Sheet


class EmptySondeError(InputError):
    """A sonde that measured no heights or no temperatures. A composite can do without it."""


def finish_sonde(sheet: Sheet, hints: Hints) -> Reading:
    """A record against time. Winds come more often than heights, and get theirs by interpolation."""
    for name in ("z", "temperature"):
        if name not in sheet.values:
            raise EmptySondeError(
                f"{sheet.reading.source}: the sonde has no {'height' if name == 'z' else name}."
            )
    sheet.measured, sheet.reading.winds = True, "earth"
    if "time" in sheet.values:
        times, z = sheet.values["time"], sheet.values["z"]
        known = np.flatnonzero(np.isfinite(times + z))
        if known.size:
            known = known[np.argsort(times[known])]
            between = np.interp(times, times[known], z[known], left=np.nan, right=np.nan)
            sheet.values["z"] = np.where(np.isnan(z), between, z)
    return to_profiles(sheet, hints)
