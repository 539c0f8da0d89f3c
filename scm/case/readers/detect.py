"""Tell a file's format from its content, and read it."""

from pathlib import Path

from ...errors import InputError
from . import layouts, les, mapped
from .delimited import read_delimited
from .netcdf import attribute, is_netcdf, open_netcdf
from .profiles import to_profiles
from .reading import Hints, Reading
from .text import read_bytes, read_lines

_WORKBOOK = b"PK\x03\x04"
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "this is an old or protected Excel workbook; save it as .xlsx or CSV",
    b"\x1f\x8b\x08": "the file is compressed; unpack it first",
}


def read_file(path: Path, hints: Hints) -> Reading:
    """The profiles in a table, a workbook, a sounding or a netCDF file."""
    start, source = read_bytes(path, 4), str(path)
    for signature, cause in _OTHER_FORMATS.items():
        if start.startswith(signature):
            raise InputError(f"{path}: {cause}.")
    if is_netcdf(path):
        return _read_netcdf(path, hints)
    if start == _WORKBOOK:
        from .workbook import read_workbook

        return to_profiles(read_workbook(path, hints), hints)
    lines = read_lines(path)
    if layouts.is_frd(lines):
        return layouts.read_frd(lines, source, hints)
    if layouts.is_wyoming(lines):
        return layouts.read_wyoming(lines, source, hints)
    if layouts.is_input_sounding(lines):
        return layouts.read_input_sounding(lines, source, hints)
    if path.name.startswith("prof.inp"):
        return layouts.read_dales_start(lines, source, hints)
    if any(line.lstrip().lower().startswith(("&param", "&run")) for line in lines[:10]):
        raise InputError(f"{path}: this is a namelist, not a table; give it to scm new-case with --namelist.")
    if path.name.startswith("lscale.inp"):
        raise InputError(
            f"{path}: this is DALES's forcing; scm new-case reads it with --namelist namoptions.NNN."
        )
    return to_profiles(read_delimited(lines, Reading(source, ""), hints), hints)


def _read_netcdf(path: Path, hints: Hints) -> Reading:
    with open_netcdf(path) as file:
        if les.is_cm1(file):
            return les.read_cm1(file, str(path))
        if les.is_dales(file):
            return les.read_dales(file, str(path))
        if mapped.is_aspen(file):
            return mapped.read_aspen(file, str(path), hints)
        if "DEPHY" in attribute(file, "format_version"):
            raise InputError(
                f"{path}: this is a whole DEPHY case; give it to scm run, or to scm new-case --like."
            )
        if {"ustar", "obukh", "zi"} <= file.variables.keys() and len(file.dimensions) == 1:
            raise InputError(f"{path}: these are DALES's time series; its profiles are in profiles.NNN.nc.")
        return mapped.read_mapped(file, str(path), hints)
