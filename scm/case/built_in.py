"""The cases that ship with pbl-scm. Listing them imports nothing heavy."""

from importlib import resources
from pathlib import Path

CASE_FILE = "case.toml"


def built_in_cases() -> dict[str, Path]:
    """The folders of the cases that ship with pbl-scm, by name."""
    root = Path(str(resources.files("scm_cases")))
    return {path.parent.name: path.parent for path in sorted(root.glob(f"*/{CASE_FILE}"))}
