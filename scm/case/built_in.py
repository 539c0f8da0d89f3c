"""The cases that ship with pbl-scm, and their editions. Listing them imports nothing heavy.

The folder NAME holds a case's best edition, and NAME@N each earlier one.
"""

import re
from importlib import resources
from pathlib import Path

from ..files import read_toml

CASE_FILE, UPDRAFTS_FILE = "case.toml", "updrafts.csv"


def cases_folder() -> Path:
    return Path(str(resources.files("scm_cases")))


def built_in_cases() -> dict[str, Path]:
    """The folder of each case's best edition, by name."""
    folders = sorted(path.parent for path in cases_folder().glob(f"*/{CASE_FILE}"))
    return {folder.name: folder for folder in folders if "@" not in folder.name}


def split_edition(name: str) -> tuple[str, int | None]:
    """NAME@N as its parts; None if no edition is named."""
    parts = re.fullmatch(r"(.+)@([0-9]{1,6})", name)
    return (parts[1], int(parts[2])) if parts else (name, None)


def editions_of(name: str) -> dict[int, Path]:
    """The folders of a case by rising edition; none if no such case ships."""
    if (best := built_in_cases().get(name)) is None:
        return {}
    number = read_toml(best / CASE_FILE).get("reference", {}).get("edition", 1)
    return {earlier: best.with_name(f"{name}@{earlier}") for earlier in range(1, number)} | {number: best}


def built_in_folder(name: str) -> Path | None:
    """The folder of NAME or NAME@N, if it ships."""
    name, edition = split_edition(name)
    return built_in_cases().get(name) if edition is None else editions_of(name).get(edition)


def newer_edition(name: str, edition: int) -> str | None:
    """A note for old work on a shipped case, if there is now a better reference."""
    name, _ = split_edition(name)
    if (best := max(editions_of(name), default=0)) <= edition:
        return None
    return f"This is on {name}@{edition}. A newer edition, {name}@{best}, has a better reference."
