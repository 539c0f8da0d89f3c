"""A failure as a file that repeats it."""

import json
import os
from pathlib import Path
from typing import Any

import pydantic

from ..errors import InputError, explain
from ..files import folder_names, staged
from ..scheme.registry import names_file
from .runner import Outcome
from .scenario import Scenario

FORMAT = 1


class Replay(pydantic.BaseModel):
    """The content of a replay file."""

    model_config = pydantic.ConfigDict(extra="forbid", frozen=True)

    format: int = FORMAT
    scheme: str  # a file's path is relative to the replay file
    values: dict[str, Any] = pydantic.Field(default_factory=dict)  # the parameters given with --set
    property: str
    message: str = ""  # what was found, for the reader
    scenario: Scenario


def save_replay(outcome: Outcome, scheme: str, name: str, values: dict[str, Any], folder: Path) -> Path:
    """Save a failure of the scheme that `scheme` loads and that the output calls `name`."""
    assert outcome.scenario
    if names_file(scheme):
        path = Path(scheme).expanduser().resolve()
        same_drive = path.drive == folder.resolve().drive
        scheme = Path(os.path.relpath(path, folder.resolve()) if same_drive else path).as_posix()
    checked, message = outcome.checked.name, outcome.findings[0].message
    replay = Replay(
        scheme=scheme, values=values, property=checked, message=message, scenario=outcome.scenario
    )
    file = f"{folder_names([name])[0]}-{checked}.json"
    with staged(folder) as draft:
        (draft / file).write_text(replay.model_dump_json(indent=2) + "\n", encoding="utf-8")
    return folder / file


def read_replay(path: Path) -> Replay:
    """A replay file, with its scheme's path made good for the current folder."""
    try:
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    except ValueError as error:
        raise InputError(f"{path}: not valid JSON: {error}.") from None
    if not isinstance(content, dict) or not isinstance(content.get("scenario"), dict):
        raise InputError(f"{path}: not a replay file of `scm check`: it has no scenario.")
    if content.get("format") != FORMAT:
        raise InputError(f"{path}: format = {content.get('format')!r}: this release reads format {FORMAT}.")
    model: type[pydantic.BaseModel] = Scenario
    try:
        scenario, model = Scenario.model_validate(content["scenario"]), Replay
        replay = Replay.model_validate(content | {"scenario": scenario})
    except pydantic.ValidationError as error:
        prefix = "scenario." if model is Scenario else ""
        raise InputError(f"{path}: {explain(error, model.model_fields, prefix)}") from None
    if not names_file(replay.scheme):
        return replay
    return replay.model_copy(update={"scheme": os.path.normpath(path.resolve().parent / replay.scheme)})
