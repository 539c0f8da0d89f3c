"""The two ways in which a command can fail, and the wording that they share."""

import difflib
from collections.abc import Iterable

import pydantic


class InputError(ValueError):
    """Bad input. The message names the cause and the place; the command line exits with status 2."""


class RunError(RuntimeError):
    """A run that started and could not finish; the command line exits with status 1."""


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name most like `name`, if any is like it."""
    by_lower_case = {choice.lower(): choice for choice in known}
    matches = difflib.get_close_matches(name.lower(), by_lower_case, n=1, cutoff=0.5)
    return by_lower_case[matches[0]] if matches else None


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    """The message for an unknown name: the nearest known one, then the choices."""
    choices = list(known)
    guess = nearest(name, choices)
    hint = f" Did you mean '{guess}'?" if guess else ""
    return f"unknown {what} '{name}'.{hint} Choices: {', '.join(choices) or 'none'}."


def explain(error: pydantic.ValidationError, known: Iterable[str], prefix: str = "") -> str:
    """Pydantic's findings on one flat table, in our words. `known` lists that table's keys."""
    problems = error.errors()
    # A misspelt key also shows as a missing one; the misspelling is the cause.
    problem = next((p for p in problems if p["type"] == "extra_forbidden"), problems[0])
    key = prefix + "".join(f"[{part}]" if isinstance(part, int) else part for part in problem["loc"])
    if problem["type"] == "extra_forbidden":
        return unknown("key", key, (prefix + name for name in known))
    if problem["type"] == "missing":
        return f"{key} is missing."
    cause = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if not problem["loc"]:
        return f"{prefix.rstrip('.')}: {cause}." if prefix else f"{cause}."
    value = repr(problem["input"])
    return f"{key} = {value if len(value) <= 60 else value[:57] + '...'}: {cause}."
