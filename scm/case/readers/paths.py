"""The files that a user names."""

import glob
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from ...errors import InputError

_CM1_FILES = "cm1out_diag_*.nc"


def expand(names: Iterable[str]) -> list[Path]:
    """A pattern stands for its matches, as not every shell sees to that; a folder for CM1's files in it."""
    paths: list[Path] = []
    for name in names:
        path = Path(name)
        try:
            found = sorted(path.glob(_CM1_FILES)) if path.is_dir() else [path] if path.exists() else None
        except OSError as error:
            raise InputError(f"{name}: cannot be read: {error.strerror}.") from None
        if found == []:
            raise InputError(f"{name}: this folder has no {_CM1_FILES}; name the files in it.")
        if not (found := found or [Path(match) for match in sorted(glob.glob(name))]):
            raise InputError(f"{name}: there is no such file.")
        paths += found
    for path, count in Counter(path.resolve() for path in paths).items():
        if count > 1:
            raise InputError(f"{path} is given twice.")
    return paths
