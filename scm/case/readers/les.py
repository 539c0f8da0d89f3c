"""The horizontal means that CM1 and DALES write, against time."""

from collections.abc import Sequence

import numpy as np

from ...errors import InputError
from ...jit.fields import Array
from ..profile import SURFACE, Profile
from .air import mixing_ratio
from .netcdf import Dataset, attribute, in_si, values_of
from .reading import Reading, Understood
from .vocabulary import QUANTITIES

CM1_FORMAT = "CM1 domain diagnostics"
# The last letter of a CM1 flux: resolved, subgrid, the advection scheme's diffusion, the near-wall model.
_CM1_FLUX_PARTS = "rsdw"
_CM1_FLUXES = {"uw": "uf", "vw": "vf", "wtheta": "thf", "wqv": "qvf"}
_CM1_SCALARS = {
    "friction_velocity": "ust",
    "wind_10m": "s10",
    "heat_flux": "thflux",
    "moisture_flux": "qvflux",
}
_SAME_SPEED = 2.0  # m/s: the mean speed exceeds the speed of the mean wind by less than this, aloft
# DALES renamed the heat flux after release 3.
_DALES = {
    "u": ("u",),
    "v": ("v",),
    "theta": ("thl",),
    "uw": ("uwt",),
    "vw": ("vwt",),
    "wtheta": ("wthlt", "wtlt"),
}


class _Means:
    """The variables of a file as (time, height) arrays, from which a reading is put together."""

    def __init__(self, file: Dataset, reading: Reading, time: str) -> None:
        self.file, self.reading = file, reading
        self.times = self.axis(time, "time")
        self.written = np.isfinite(self.times)
        if not self.written.any() or (np.diff(self.times[self.written]) <= 0.0).any():
            raise InputError(f"{reading.source}, variable {time}: there are no times, or they do not rise.")

    def axis(self, name: str, kind: str = "length") -> Array:
        if name not in self.file.variables:
            raise InputError(f"{self.reading.source}: there is no variable {name}.")
        return in_si(self.file[name], kind, self.reading.source).ravel()

    def present(self, *names: str) -> list[str]:
        return [name for name in names if name in self.file.variables]

    def __getitem__(self, name: str) -> Array:
        values = values_of(self.file[name], self.reading.source)
        if not values.size or values.shape[:1] != self.times.shape:
            raise InputError(f"{self.reading.source}, variable {name}: it has no record for each time.")
        return values.reshape(self.times.size, -1)[self.written]

    def total(self, names: Sequence[str], z: Array) -> Array:
        """The sum of some variables on the heights `z`."""
        for name in (name for name in names if self[name].shape[1] not in (1, z.size)):
            raise InputError(
                f"{self.reading.source}, variable {name}: it is no mean profile on {z.size} heights."
            )
        return sum((self[name] for name in names), np.zeros((1, z.size)))

    def put(self, quantity: str, z: Array, names: Sequence[str], values: Array | None = None) -> None:
        """The sum of the variables, or `values` made from them, where it has no gap."""
        if not names:
            return
        values = self.total(names, z) if values is None else values
        times = np.isfinite(values).any(axis=1)
        heights = np.isfinite(values[times]).all(axis=0) & np.isfinite(z)
        if times.any() and heights.any():
            if (np.diff(z[heights]) <= 0.0).any():
                raise InputError(f"{self.reading.source}: the heights of {names[0]} do not rise.")
            kept, possible = values[np.ix_(times, heights)], QUANTITIES[quantity]
            for row, k in np.argwhere((kept < possible.low) | (kept > possible.high)):
                raise InputError(
                    f"{self.reading.source}, variable {names[0]}: {quantity} = {kept[row, k]:g} at "
                    f"{z[heights][k]:g} m is impossible."
                )
            self.reading.table[quantity] = Profile(z[heights], kept, self.times[self.written][times])
            units = attribute(self.file[names[0]], "units")
            self.reading.columns.append(Understood(" + ".join(names), quantity, units))

    def heights(self, *names: str) -> list[Array]:
        axes = [self.axis(name) for name in names]
        self.reading.columns.append(
            Understood(", ".join(names), "z", attribute(self.file[names[0]], "units"))
        )
        return axes


def is_cm1(file: Dataset) -> bool:
    return {"zh", "zf", "u", "th"} <= file.variables.keys() and bool({"mtime", "ufr"} & file.variables.keys())


def read_cm1(file: Dataset, source: str) -> Reading:
    """One cm1out_diag file. Its winds are relative to the grid, which may move."""
    means = _Means(file, Reading(source, CM1_FORMAT), "mtime" if "mtime" in file.variables else "time")
    centres, faces = means.heights("zh", "zf")
    for name in ("u", "v"):
        moving = "ground" not in attribute(file[name], "long_name") if means.present(name) else False
        means.put(name, centres, means.present(name, *[f"{name}move"] * moving))
    means.put("theta", centres, ["th"])
    means.put("qv", centres, means.present("qv"))
    for name, stem in _CM1_FLUXES.items():
        means.put(name, faces, means.present(*(stem + part for part in _CM1_FLUX_PARTS)))
    if len(variances := means.present("upup", "vpvp", "wpwp")) == 3 and faces.size == centres.size + 1:
        on_faces = means.total(means.present("stke"), faces)
        on_faces[:, 0] = on_faces[:, 1]  # the surface has a boundary value, not a TKE
        tke = 0.5 * (means.total(variances, centres) + on_faces[:, :-1] + on_faces[:, 1:])
        means.put("tke", centres, variances + means.present("stke"), tke)
    for name, theirs in _CM1_SCALARS.items():
        means.put(name, SURFACE, means.present(theirs))
    if means.present("psfc"):
        means.reading.surface_pressure = float(means["psfc"].mean())
    if means.present("umove", "wsp") == ["wsp"] and means.present("v"):
        aloft = np.hypot(means["u"][:, -1], means["v"][:, -1]) - means["wsp"][:, -1]
        if np.abs(aloft).max() > _SAME_SPEED:
            raise InputError(
                f"{source}: the domain moves (wsp is not the speed of u and v), but there is no umove."
            )
    return means.reading


def is_dales(file: Dataset) -> bool:
    return {"zt", "zm", "thl", "time"} <= file.variables.keys()


def read_dales(file: Dataset, source: str) -> Reading:
    """A profiles file. Its winds include the domain's motion, and each record is a mean up to its time."""
    means = _Means(file, Reading(source, "DALES profiles"), "time")
    centres, faces = means.heights("zt", "zm")
    times = means.times[means.written]
    means.reading.interval = float(np.diff(times).min() if times.size > 1 else times[0])
    for name, theirs in _DALES.items():
        means.put(name, centres if name in ("u", "v", "theta") else faces, means.present(*theirs)[:1])
    if means.present("qt"):
        humidity = means.total(["qt"], centres)
        means.put("qv", centres, ["qt"], mixing_ratio(humidity))
        if means.present("wqtt") and faces.size == centres.size:
            means.put("wqv", faces, ["wqtt"], means.total(["wqtt"], faces) / (1.0 - humidity) ** 2)
    if len(parts := means.present("u2r", "v2r", "w2r", "w2s")) == 4 and faces.size == centres.size:
        vertical = np.array([np.interp(centres, faces, row) for row in means.total(["w2r"], faces)])
        # Whatever its name and stated axis, w2s is the subgrid TKE at the centres.
        tke = 0.5 * (means.total(parts[:2], centres) + vertical) + means.total(["w2s"], centres)
        means.put("tke", centres, parts, tke)
    if means.present("ql") and (means["ql"] > 0.0).any():
        means.reading.notes.append("there is cloud: theta and qv stand for thl and total water")
    return means.reading
