"""A whole case as text attributes of a netCDF file, so that a result can be repeated without its folder."""

import json
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

import numpy as np

from ..errors import InputError
from .case import Case, make_case
from .settings import parse_settings
from .table import Profile

ARCHIVE_MARK = "case_settings"
ARCHIVE_FORMAT = 1  # the newest `format` of a result that this release can repeat


def archive_case(case: Case) -> dict[str, str]:
    """The settings, overrides applied, and every table, as JSON."""
    tables = {
        file: {name: _as_lists(profile) for name, profile in table.items()}
        for file, table in case.tables.items()
    }
    return {
        ARCHIVE_MARK: json.dumps(case.content),
        "case_tables": json.dumps(tables),
        "case_voided_by": json.dumps(case.voided_by),
        "case_original": case.original.model_dump_json(exclude_none=True),
        "case_notes": json.dumps(case.notes),
    }


def _as_lists(profile: Profile) -> dict[str, Any]:
    arrays = {field.name: getattr(profile, field.name) for field in fields(profile)}
    return {name: array.tolist() for name, array in arrays.items() if array is not None}


def restore_case(attributes: Mapping[str, Any]) -> Case:
    """The case that `archive_case` stored among these attributes."""
    if str(attributes.get("format")) != str(ARCHIVE_FORMAT):
        raise InputError(
            f"format = {attributes.get('format')}: this release of pbl-scm reads format {ARCHIVE_FORMAT}."
        )
    try:
        stored = {key: json.loads(value) for key, value in attributes.items() if key.startswith("case_")}
        tables = {
            file: {name: _as_profile(lists) for name, lists in table.items()}
            for file, table in stored["case_tables"].items()
        }
        return replace(
            make_case(attributes["case"], stored[ARCHIVE_MARK], tables=tables),
            voided_by=tuple(stored["case_voided_by"]),
            original=parse_settings(stored["case_original"]),
            notes=tuple(stored["case_notes"]),
        )
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"the case stored in its attributes is damaged: {error!r}.") from None


def _as_profile(lists: dict[str, Any]) -> Profile:
    return Profile(**{key: np.array(values, dtype=float) for key, values in lists.items()})
