"""A whole case as text attributes of a netCDF file, so that a result can be repeated without its folder."""

import json
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

import numpy as np

from .case import Case, make_case
from .table import Profile

ARCHIVE_MARK = "case_settings"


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
    }


def _as_lists(profile: Profile) -> dict[str, Any]:
    arrays = {field.name: getattr(profile, field.name) for field in fields(profile)}
    return {name: array.tolist() for name, array in arrays.items() if array is not None}


def restore_case(attributes: Mapping[str, Any]) -> Case:
    """The case that `archive_case` stored among these attributes."""
    tables = {
        file: {name: Profile(**{key: np.array(lists[key]) for key in lists}) for name, lists in table.items()}
        for file, table in json.loads(attributes["case_tables"]).items()
    }
    case = make_case(attributes["case"], json.loads(attributes[ARCHIVE_MARK]), tables=tables)
    return replace(case, voided_by=tuple(json.loads(attributes["case_voided_by"])))
