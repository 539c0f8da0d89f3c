"""From a run's records to named profiles: a row for each record."""

from typing import NamedTuple

import numpy as np

from ..case.table import Profile, Table
from ..jit.fields import Array
from ..scheme.exchange import Column
from .driver import NAMES, Saved
from .plan import BLOCKS, Plan
from .solver.flow import ADVECTED, RESOLVED, SUBGRID, THETA, VAPOUR, U, V, W
from .solver.stepper import buoyancy_coefficients, convergence

# For each field but w: meaning, units, its flux's name and units, and the units of its variance and tendency.
FIELDS = {
    U: ("radial wind, or wind along x", "m s-1", "uw", "m2 s-2", "m2 s-2", "m s-2"),
    V: ("tangential wind, or wind along y", "m s-1", "vw", "m2 s-2", "m2 s-2", "m s-2"),
    THETA: ("potential temperature", "K", "wtheta", "K m s-1", "K2", "K s-1"),
    VAPOUR: ("water vapour mixing ratio", "kg kg-1", "wqv", "m s-1", "1", "s-1"),
}
REFERENCE_COLUMNS = ("u", "v", "theta", "qv", "tke", "uw", "vw", "wtheta", "wqv")
UPDRAFT_COLUMNS = ("updraft_mass_flux", "uw_updraft", "vw_updraft")


class Series(NamedTuple):
    values: Array  # by record, and then by centre or face if it is a profile
    units: str
    meaning: str


def _centred(values: Array) -> Array:
    return 0.5 * (values[..., :-1] + values[..., 1:])


def _of_fields(records: dict[str, Array]) -> dict[str, Series]:
    series = {}
    for field in (field for field in FIELDS if field < records["means"].shape[1]):
        (meaning, units, flux, flux_units, squared, rate), name = FIELDS[field], NAMES[field]
        parts, wall = records["fluxes"][:, :, field], records["wall_flux"][:, field]
        fluxes = {
            "": (parts[:, ADVECTED] + parts[:, SUBGRID] + wall, "all that was applied"),
            "_resolved": (parts[:, RESOLVED], "the covariance on the grid"),
            "_subgrid": (parts[:, SUBGRID] + wall, "by the subgrid model, the wall model and the surface"),
            "_numerical": (
                parts[:, ADVECTED] - parts[:, RESOLVED],
                "by the upwind scheme, beyond the covariance",
            ),
            "_updraft": (records["updraft_flux"][:, field], "by the fastest updrafts, as a top hat"),
        }
        series[name] = Series(records["means"][:, field], units, meaning)
        series[f"{name}_variance"] = Series(
            records["variance"][:, field], squared, f"resolved variance of {name}"
        )
        series[f"{name}_forcing"] = Series(
            records["forcing"][:, field], rate, f"large-scale tendency of {name}"
        )
        for part, (values, how) in fluxes.items():
            series[flux + part] = Series(values, flux_units, f"vertical flux of {name}: {how}")
    return series


def _tke_budget(records: dict[str, Array], tke: Array, column: Column, lengths: Array) -> dict[str, Series]:
    """Of the resolved TKE. The subgrid model takes K S^2, less what it takes from the mean wind."""
    wind, fluxes = records["means"][:, : V + 1], records["fluxes"]
    shear = np.pad(np.diff(wind) * column.inverse_dz_face[1:-1], ((0, 0), (0, 0), (1, 1)))
    production = -(fluxes[:, :, : V + 1] * shear[:, None]).sum(2)
    # K S^2 is summed at centres and the fluxes on faces. In laminar flow they must still cancel.
    viscosity, squared = records["viscosity"], (shear**2).sum(1)
    correlated = production[:, SUBGRID] - np.pad(_centred(viscosity), ((0, 0), (1, 1))) * squared
    squared[:, 0] = squared[:, 1]  # as in the viscosity of the lowest cell
    from_mean = viscosity * _centred(squared) + _centred(correlated)
    scalars = fluxes[:, RESOLVED, THETA:]
    lift = (buoyancy_coefficients(column)[: scalars.shape[1]] * scalars).sum(1)
    terms = {
        "shear": (_centred(production[:, RESOLVED]), "shear"),
        "buoyancy": (_centred(lift), "buoyancy"),
        "transport": (convergence(column, records["energy_flux"]), "turbulent transport"),
        "pressure": (convergence(column, records["pressure_flux"]), "pressure transport"),
        "dissipation": (from_mean - records["dissipation"], "the subgrid model"),
    }
    storage = np.diff(tke, axis=0, prepend=0.0) / lengths[:, None]
    residual = storage - sum(values for values, _ in terms.values())
    terms["residual"] = (residual, "the rest: numerical dissipation, subgrid transport, damping and sampling")
    budget = {
        f"tke_{name}": Series(v, "m2 s-3", f"resolved TKE tendency from {how}")
        for name, (v, how) in terms.items()
    }
    return budget | {"tke_storage": Series(storage, "m2 s-3", "rate of change of resolved TKE")}


class Statistics:
    """Means and fluxes are summed over every step. Variances and updrafts are sampled as each record ends."""

    def __init__(self, plan: Plan, saved: Saved) -> None:
        records = {name.removeprefix("record_"): saved[name] for name in saved if name.startswith("record_")}
        self.column, self.ends = plan.set_up()[0], plan.record_ends
        start, end = plan.case.settings.time.average
        self.window = np.flatnonzero((self.ends > start) & (self.ends <= end))
        variance, series = records["variance"], _of_fields(records)
        w_variance = np.pad(variance[:, W], ((0, 0), (0, 1)))
        resolved, subgrid = (
            0.5 * (variance[:, U] + variance[:, V] + _centred(w_variance)),
            records["subgrid_tke"],
        )
        stress = np.hypot(series["uw"].values[:, 0], series["vw"].values[:, 0])
        self.series = series | {
            "w_variance": Series(w_variance, "m2 s-2", "resolved variance of w"),
            "w_third_moment": Series(records["w_third_moment"], "m3 s-3", "resolved third moment of w"),
            "tke": Series(resolved + subgrid, "m2 s-2", "turbulent kinetic energy, resolved and subgrid"),
            "tke_resolved": Series(resolved, "m2 s-2", "resolved turbulent kinetic energy"),
            "tke_subgrid": Series(subgrid, "m2 s-2", "subgrid TKE, estimated from the viscosity"),
            "subgrid_viscosity": Series(records["viscosity"], "m2 s-1", "mean Smagorinsky viscosity"),
            "updraft_mass_flux": Series(
                records["updraft_mass_flux"], "m s-1", "mass flux of the fastest updrafts"
            ),
            **_tke_budget(records, resolved, self.column, np.diff(self.ends, prepend=0.0)),
            "friction_velocity": Series(np.sqrt(stress), "m s-1", "friction velocity, of the mean stress"),
            "wind_10m": Series(records["surface"][:, 0], "m s-1", "wind speed at 10 m"),
            "roughness": Series(records["surface"][:, 1], "m", "roughness length"),
        }

    def mean(self, name: str) -> Array:
        """Over the window, whose records are equally long."""
        return self.series[name].values[self.window].mean(0)

    def profile(self, values: Array) -> Profile:
        return Profile(self.column.z if values.size == self.column.cells else self.column.z_face, values)

    def table(self, names: tuple[str, ...] = REFERENCE_COLUMNS) -> Table:
        """The window's means; by default, as a reference holds them."""
        return {name: self.profile(self.mean(name)) for name in names if name in self.series}

    def blocks(self, name: str) -> Array:
        """The means over equal parts of the window."""
        values = self.series[name].values[self.window]
        return values.reshape(BLOCKS, -1, *values.shape[1:]).mean(1)
