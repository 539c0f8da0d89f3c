"""Reading and writing files so that a failure is a clear error and loses nothing."""

import os
import re
import secrets
import shutil
import tempfile
import tomllib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from .errors import InputError

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def read_toml(path: Path) -> dict[str, Any]:
    """A TOML file's content, as editors save it: UTF-8 or UTF-16, with or without a byte-order mark."""
    try:
        raw = path.read_bytes()
        content = tomllib.loads(
            raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        )
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: byte {error.start} is not UTF-8 text; save the file as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}.") from None
    if not content:
        raise InputError(f"{path}: the file is empty.")
    return content


def check_writable(folder: Path) -> None:
    """Refuse an output folder that cannot be made or written. Leaves nothing behind."""
    try:
        existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
        if not existing.is_dir():
            raise InputError(f"cannot write to the output folder {folder}: {existing} is not a folder.")
        tempfile.TemporaryFile(dir=existing).close()
    except OSError as error:
        raise InputError(f"cannot write to the output folder {folder}: {error.strerror}.") from None


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a temporary path beside `path`, with its suffix, that replaces it if the block succeeds."""
    draft = path.with_name(f".{secrets.token_hex(6)}-{path.name}")
    try:
        yield draft
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """Yield an empty folder whose files move into `folder` once the block has written them all.

    Other files in `folder` are not touched, and a failure in the block leaves it as it was.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        stage = Path(tempfile.mkdtemp(prefix=".draft-", dir=folder))
        try:
            yield stage
            moves = {
                draft: folder / draft.relative_to(stage) for draft in stage.rglob("*") if draft.is_file()
            }
            for target in moves.values():
                if target.is_dir():
                    raise InputError(f"cannot write {target}: a folder has that name.")
                target.parent.mkdir(parents=True, exist_ok=True)
            for draft, target in moves.items():
                draft.replace(target)
        finally:
            shutil.rmtree(stage, ignore_errors=True)
    except OSError as error:
        raise InputError(f"cannot write to the output folder {folder}: {error.strerror or error}.") from None


def folder_names(names: Iterable[str]) -> list[str]:
    """For each name, a file or folder name that is safe on any system and differs from the others."""
    chosen: dict[str, str] = {}
    for name in names:
        safe = candidate = re.sub(r"[^\w+.-]", "_", name)[:100].strip(".") or "_"
        copies = 1
        while candidate.lower() in chosen:
            copies += 1
            candidate = f"{safe}-{copies}"
        chosen[candidate.lower()] = candidate
    return list(chosen.values())


def csv_text(text: str) -> str:
    """`text` as a CSV cell that a spreadsheet shows as text and does not evaluate."""
    return "'" + text if text.startswith(_FORMULA_STARTS) else text
