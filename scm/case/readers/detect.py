"""Tell a file's format from its content, and read it."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from ...errors import InputError
from .evidence import check_reading
from .layouts import read_text
from .netcdf import attribute, is_netcdf, open_netcdf
from .profiles import to_profiles
from .reading import Hints, Reading
from .text import read_bytes, read_lines

_WORKBOOK = b"PK\x03\x04"
_SMALL_FILE = 200_000  # bytes
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "this is an old or protected Excel workbook; save it as .xlsx or CSV",
    b"\x1f\x8b\x08": "the file is compressed; unpack it first",
    b"BUFR\0": "this is BUFR; decode it to a table, as with bufr_dump of ecCodes",
    b"GRIB\0": "this is GRIB; extract one column as a table or as netCDF",
}
# netCDF files that hold no profiles: some of their variables, and the message.
_OTHER_NETCDF = {
    ("ustar", "obukh", "zi"): "these are DALES's time series; its profiles are in profiles.NNN.nc",
    ("PH", "PHB", "T"): "this is WRF's own output; write z, u, v and theta of one column, as with wrf-python",
}


def is_workbook(path: Path) -> bool:
    return read_bytes(path, len(_WORKBOOK)) == _WORKBOOK


def read_file(path: Path, hints: Hints) -> Reading:
    """The profiles in a table, a workbook, a sounding or a netCDF file."""
    return check_reading(read_part(path, hints), hints)


def read_remembered(path: Path, **hints: Any) -> Reading:
    """`read_file`, but a small file is parsed only when its bytes change: that costs as much as a run."""
    content = read_bytes(path, _SMALL_FILE)
    if len(content) == _SMALL_FILE:
        return read_file(path, Hints(**hints))
    reading = _remembered(path, content, **hints)
    return replace(reading, table=dict(reading.table), notes=list(reading.notes))


@lru_cache(maxsize=256)
def _remembered(path: Path, _content: bytes, **hints: Any) -> Reading:
    return read_file(path, Hints(**hints))


def read_part(path: Path, hints: Hints) -> Reading:
    """A file that may be one of a run's several. They pass `check_reading` together."""
    start, source = read_bytes(path, 5), str(path)
    for signature, cause in _OTHER_FORMATS.items():
        if start.startswith(signature):
            raise InputError(f"{path}: {cause}.")
    if start.startswith(_WORKBOOK):
        from .workbook import read_workbook

        return to_profiles(read_workbook(path, hints), hints)
    if not is_netcdf(path):
        return read_text(read_lines(path), path.name, source, hints)
    from .mapped import read_netcdf

    with open_netcdf(path) as file:
        if "DEPHY" in attribute(file, "format_version"):
            raise InputError(
                f"{path}: this is a whole DEPHY case; give it to scm run, or to scm new-case --like."
            )
        for names, cause in _OTHER_NETCDF.items():
            if file.variables.keys() >= set(names) and "thl" not in file.variables and not hints.names:
                raise InputError(f"{path}: {cause}.")
        return read_netcdf(file, source, hints)
