"""Find a case by its name or its path."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from os import PathLike, fspath, scandir
from pathlib import Path
from typing import Any

from ..errors import InputError, unknown
from ..files import read_toml
from .built_in import CASE_FILE, built_in_cases, built_in_folder, editions_of, newer_edition, split_edition
from .case import RADIATION, Case, make_case
from .readers.netcdf import is_netcdf, open_netcdf

CaseLike = str | PathLike[str] | Case


def load_case(case: CaseLike, overrides: Mapping[str, Any] | None = None) -> Case:
    """A built-in case, a case folder, its case.toml, a DEPHY file, or the run.nc of an earlier run.

    A built-in name wins over a folder: write ./name.
    """
    return _load(case, RADIATION in (overrides or {})).with_overrides(overrides or {})


def for_reading(overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Those that `load_case` must have, if the others are applied later."""
    return {key: value for key, value in overrides.items() if key == RADIATION}


def _load(case: CaseLike, without_radiation: bool) -> Case:
    if isinstance(case, Case):
        return case
    if isinstance(case, str) and (folder := built_in_folder(case)):
        return _load_built_in(
            case, folder, frozenset((f.name, f.stat().st_mtime_ns) for f in scandir(folder))
        )
    path = Path(case)
    try:
        exists, is_folder = path.exists(), path.is_dir()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    if not exists:
        if len(path.parts) > 1 or path.suffix:
            raise InputError(f"{path}: there is no such file or folder.")
        if editions := editions_of(name := split_edition(fspath(case))[0]):
            raise InputError(f"there is no {case}. Choices: {', '.join(f'{name}@{n}' for n in editions)}.")
        raise InputError(unknown("case", fspath(case), built_in_cases()))
    if not is_folder and (is_netcdf(path) or path.suffix.lower() == ".nc"):
        return _load_netcdf(path, without_radiation)
    return _load_folder(path / CASE_FILE if is_folder else path)


@lru_cache(maxsize=64)
def _load_built_in(name: str, folder: Path, _modified: frozenset[tuple[str, int]]) -> Case:
    """Kept, since reading a reference's members would otherwise be much of a run's time."""
    return replace(_load_folder(folder / CASE_FILE), name=name)


def built_in_name(case: Case) -> str | None:
    """The name, without an edition, of a built-in case. A user's folder of the same name does not count."""
    name, _ = split_edition(case.name)
    folder = editions_of(name).get(case.edition)
    return name if folder and case.folder and folder.samefile(case.folder) else None


def in_edition(case: Case, edition: int) -> Case:
    """A built-in case, under the name that it has, in the edition that some earlier work was done on.

    It stays as it is if it is a user's, names its own edition, or has no such edition.
    """
    if case.edition == edition or built_in_name(case) != case.name or edition not in editions_of(case.name):
        return case
    return replace(load_case(f"{case.name}@{edition}", case.overrides), name=case.name)


def _with_edition_note(case: Case) -> Case:
    """A case that a result holds is repeated as it was, and may be a built-in one that has been bettered."""
    note, earlier = newer_edition(case.name, case.edition), f"{split_edition(case.name)[0]}@{case.edition}"
    if note and note not in case.notes and load_case(earlier).settings == case.original:
        return replace(case, notes=(*case.notes, note))
    return case


def _load_netcdf(path: Path, without_radiation: bool) -> Case:
    from .archive import ARCHIVE_MARK, restore_case
    from .dephy.case import read_dephy

    with open_netcdf(path) as file:
        try:
            if ARCHIVE_MARK in file.ncattrs():
                return _with_edition_note(
                    restore_case({name: file.getncattr(name) for name in file.ncattrs()})
                )
            return read_dephy(file, path, without_radiation)
        except InputError as error:
            raise InputError(str(error) if str(error).startswith(str(path)) else f"{path}: {error}") from None


def _load_folder(file: Path) -> Case:
    content, folder = read_toml(file), file.absolute().parent
    name = folder.resolve().name if file.name == CASE_FILE else file.stem
    try:
        case = make_case(name.encode(errors="replace").decode(), content, folder)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    profiles = (profile for table in case.tables.values() for profile in table.values())
    return _first_loaded(case.name, folder, repr(case.content), *profiles).setdefault("case", case)


@lru_cache(maxsize=64)
def _first_loaded(*_content: Any) -> dict[str, Case]:
    """A place for a case. Unchanged, it stays the same object, so that its noise is worked out once."""
    return {}
