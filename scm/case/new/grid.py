"""The grid and sponge that a new case gets for its top."""

import math

from ...errors import InputError
from ..settings import MAX_TOP
from .draft import Draft

# About as in the hurricane cases, whose 77 cells reach 3 km.
_FIRST_DEPTH, _GROWTH = 20.0, 1.0165
_LEAST_CELLS = 40
_LEAST_TOP = 50.0  # m; a smaller number is meant in km


def grid_up_to(top: float) -> dict[str, float]:
    if not _LEAST_TOP <= top <= MAX_TOP:
        raise InputError(f"the model top, {top:g} m, must be from {_LEAST_TOP:g} to {MAX_TOP:g} m.")
    first = min(_FIRST_DEPTH, top / _LEAST_CELLS)
    cells = round(math.log1p(top * (_GROWTH - 1.0) / first) / math.log(_GROWTH))
    return {"top": top, "cells": cells, "first": first}


def set_top(draft: Draft, top: float, origin: str = "") -> None:
    """A sponge keeps its share of the column."""
    before = draft.get("grid.top") or draft.get("grid.faces")[-1]
    draft.content["grid"] = grid_up_to(top)
    draft.origins["grid.top"] = origin
    if bottom := draft.get("sponge.bottom"):
        draft.change({"sponge.bottom": float(round(bottom * top / before))})
