"""Find a case by its name or its path."""

from os import PathLike, fspath
from pathlib import Path

from ..errors import InputError, unknown
from ..files import read_toml
from .built_in import CASE_FILE, built_in_cases
from .case import Case, make_case

CaseLike = str | PathLike[str] | Case


def load_case(case: CaseLike) -> Case:
    """A built-in case, a case folder or its case.toml. A built-in name wins over a folder: write ./name."""
    if isinstance(case, Case):
        return case
    built_in = built_in_cases()
    path = built_in[case] if isinstance(case, str) and case in built_in else Path(case)
    try:
        exists, is_folder = path.exists(), path.is_dir()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    if not exists:
        if len(path.parts) > 1 or path.suffix:
            raise InputError(f"{path}: there is no such file or folder.")
        raise InputError(unknown("case", fspath(case), built_in))
    return _load_folder(path / CASE_FILE if is_folder else path)


def _load_folder(file: Path) -> Case:
    content, folder = read_toml(file), file.absolute().parent
    try:
        return make_case(folder.resolve().name if file.name == CASE_FILE else file.stem, content, folder)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
