"""What `scm.les` returns."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..analysis.diagnostics import diagnose_for, diagnose_reference
from ..analysis.score import reference_noise, score_profiles
from ..case.table import on_common_heights
from ..errors import InputError
from .dataset import FORMAT, les_contents
from .driver import Saved
from .members import Members, measured_members, sampling_member
from .notes import notes_on
from .plan import Plan
from .reference import reference_case, write_case, write_updrafts
from .statistics import Statistics

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.figure import Figure


class LesResult:
    """A finished LES.

    `case` is the case with this LES as its reference, which `scm.run` takes. `notes` say when not to trust
    it.
    """

    def __init__(self, plan: Plan, saved: Saved, others: dict[str, Statistics], command: str) -> None:
        self._plan, self._steps = plan, int(saved["steps"])
        self._statistics = statistics = Statistics(plan, saved)
        table, tables = statistics.table(), {name: other.table() for name, other in others.items()}
        scalars = {"wind_10m": float(statistics.mean("wind_10m"))}
        self._diagnosed = diagnose_for(plan.case, table, scalars, ceiling=plan.damping[0])
        depth = self._diagnosed.values["pbl_height"]
        self.notes = [*plan.case.notes, *notes_on(plan, statistics, depth)]
        self.case = bare = reference_case(plan, statistics, depth, {}, command)
        self._sampling_error, self._errors = None, {}
        try:
            member, self._sampling_error = sampling_member(
                statistics, lambda t: score_profiles(bare, t).score
            )
        except InputError:
            self.notes.append("The turbulence changed nothing, so no scheme can be scored against this run.")
            return
        members: Members = {("sampling", "blocks"): member}
        members |= measured_members(table, tables, plan) if others else {}
        self.case = reference_case(plan, statistics, depth, members, command)
        self._errors = {"-".join(key): score_profiles(bare, member).score for key, member in members.items()}

    @property
    def profiles(self) -> "pd.DataFrame":
        """The window's means, as in reference.csv."""
        import pandas as pd

        return pd.DataFrame(on_common_heights(self._statistics.table())).set_index("z")

    def summary(self) -> dict[str, Any]:
        """summary.json. `score` and `reference` compare this run with the reference that the case had."""
        plan, reference = self._plan, self.case.reference
        earlier = diagnose_reference(plan.case, self._diagnosed.values)
        assert reference
        score = score_profiles(plan.case, self._statistics.table()) if earlier else None
        return {
            "format": FORMAT,
            "case": plan.case.name,
            "command": reference.command,
            "source": reference.source,
            "overrides": plan.case.overrides,
            "spacing": plan.spacing,
            "width": plan.true_width,
            "shape": list(plan.mesh[:3]),
            "cells": plan.mesh.cells,
            "seed": plan.seed,
            "spin_up": plan.spin_up and {"spacing": plan.coarse.spacing, "until": plan.handover},
            "constants": plan.constants.model_dump(),
            "window": list(plan.case.settings.time.average),
            "steps": self._steps,
            "diagnostics": self._diagnosed.values,
            "sampling_error": self._sampling_error,
            "members": self._errors,
            "reference_noise": reference_noise(self.case) if self._errors else None,
            "score": score and score.score,
            "errors": score and score.errors,
            "reference": earlier and earlier.values,
            "notes": self.notes,
        }

    def to_xarray(self) -> "xr.Dataset":
        """les.nc."""
        return les_contents(self._statistics, self.case, self.summary()).to_xarray()

    def plot(self) -> "Figure":
        """profiles.png."""
        from .figures import draw_profiles

        return draw_profiles(self._plan, self._statistics, self._diagnosed)

    def _write(self, folder: Path, state: Any) -> None:
        from ..figures.style import save_figure
        from .figures import draw_slices

        folder.mkdir(exist_ok=True)
        summary = self.summary()
        write_case(self.case, folder)
        write_updrafts(self._statistics, folder)
        (folder / "summary.json").write_text(json.dumps(summary, indent=2) + "\n", "utf-8")
        les_contents(self._statistics, self.case, summary).write(folder / "les.nc")
        save_figure(self.plot(), folder / "profiles.png")
        save_figure(
            draw_slices(self._plan, state, self._diagnosed.values["pbl_height"]), folder / "slices.png"
        )
