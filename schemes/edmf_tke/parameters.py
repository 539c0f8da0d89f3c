"""The parameters of EDMF-TKE. The defaults are those of GFS; the tapers' come from the base class."""

from typing import Literal, Self

import pydantic

from scm.scheme.base import parameter
from scm.scheme.namelist.names import Host

from ..common.taper import CHEN_MARKS, TaperedScheme
from .host import HOSTS

GFS_CODE = "the GFS code"


class Parameters(TaperedScheme):
    form: Literal["gfs", "hurricane"] = parameter(
        "gfs",
        "",
        "formulae of the PBL height and the lengths; the coefficients and tapers are set separately",
        source="the GFS and HAFS code",
    )
    version: Literal["hafs1", "hafs2"] = parameter(
        "hafs1",
        "",
        "hafs2 has other parcel lengths and lowest length, and plumes that feel shear and TKE",
        source="NCAR/ccpp-physics cee2bbcc and 109d7f36",
    )
    max_mixing_length: float = parameter(
        300.0,
        "m",
        "cap on the asymptotic mixing length",
        bounds=(1.0, 10000.0),
        sweep=(20.0, 300.0),
        source=f"300 m in GFS, 75 m in HAFS-B, 40 m in {CHEN_MARKS}",
        namelist="rlmx",
    )
    max_dissipation_length: float = parameter(
        300.0,
        "m",
        "cap on the dissipation length; no effect in the hurricane form",
        bounds=(1.0, 10000.0),
        sweep=(20.0, 300.0),
        source=GFS_CODE,
        namelist="elmx",
    )
    surface_layer_length: bool = parameter(
        False,
        "",
        "use the surface length alone in an unstable surface layer; no effect in the hurricane form",
        source="on in the storm nest of HAFS-A",
        namelist="sfc_rlm",
    )
    parcel_shear_coefficient: float = parameter(
        0.2,
        "1",
        "energy that a parcel loses to shear, over sqrt(TKE) times the wind difference",
        bounds=(0.0, 5.0),
        sweep=(0.0, 0.5),
        source=GFS_CODE,
    )
    surface_coefficient: float = parameter(
        0.4,
        "1",
        "c0: Km / (length sqrt(TKE)) in the surface layer",
        bounds=(0.01, 2.0),
        sweep=(0.3, 0.65),
        source="0.4 in GFS, 0.55 in the hurricane form",
    )
    upper_coefficient: float = parameter(
        0.15,
        "1",
        "c1: the same ratio at and above the top of the boundary layer; at most c0",
        bounds=(0.01, 2.0),
        sweep=(0.1, 0.3),
        source=GFS_CODE,
    )
    dissipation_coefficient: float = parameter(
        0.4,
        "1",
        "dissipation times its length over TKE^(3/2)",
        bounds=(0.01, 5.0),
        sweep=(0.08, 0.8),
        source="0.4 in GFS, 0.12 in the hurricane form",
    )
    critical_richardson: float = parameter(
        0.25,
        "1",
        "bulk Richardson number at the top of the boundary layer over a heated surface",
        bounds=(0.01, 5.0),
        sweep=(0.15, 0.5),
        source=GFS_CODE,
    )
    convective_trigger: float = parameter(
        -0.02,
        "1",
        "the layer is convective, and has an updraft, where zeta at zeta_height is below this",
        bounds=(-100.0, 0.0),
        sweep=(-0.5, -0.005),
        source=f"{GFS_CODE}; {CHEN_MARKS}",
    )
    updraft: bool = parameter(
        True, "", "apply the surface-driven updraft's mass flux", source=f"off in NOSFC of {CHEN_MARKS}"
    )
    plume_limits_height: bool = parameter(
        True,
        "",
        "a test parcel that stalls inside the boundary layer lowers the height that shapes K",
        source=f"{GFS_CODE}; false is our remedy for the shallow mixing of sheared, weakly heated layers",
    )
    downdraft: bool = parameter(
        True, "", "apply the cloud-top-driven downdraft's mass flux", source=f"off in NOSC of {CHEN_MARKS}"
    )
    updraft_fraction: float = parameter(
        0.13,
        "1",
        "area fraction of the updraft",
        bounds=(0.0, 0.5),
        sweep=(0.05, 0.2),
        source=GFS_CODE,
        namelist="bl_upfr",
    )
    downdraft_fraction: float = parameter(
        0.1,
        "1",
        "area fraction of the downdraft under a stable cloud top",
        bounds=(0.0, 0.5),
        sweep=(0.05, 0.2),
        source=GFS_CODE,
        namelist="bl_dnfr",
    )
    entrainment_coefficient: float = parameter(
        0.4,
        "1",
        "a plume's entrainment rate times its distance from an end",
        bounds=(0.05, 1.0),
        sweep=(0.25, 0.8),
        source=GFS_CODE,
    )
    pressure_gradient_coefficient: float = parameter(
        0.55,
        "1",
        "share of the mean shear that pressure forces pass to a plume's wind",
        bounds=(0.0, 1.0),
        sweep=(0.0, 0.8),
        source=GFS_CODE,
    )
    background_viscosity: float = parameter(
        1.0,
        "m2 s-1",
        "least Km at the ground; it falls off with height",
        bounds=(0.0, 100.0),
        sweep=(0.0, 2.0),
        source=GFS_CODE,
        namelist="xkzm_m",
    )
    background_diffusivity: float = parameter(
        1.0,
        "m2 s-1",
        "least Kh at the ground; it falls off with height",
        bounds=(0.0, 100.0),
        sweep=(0.0, 2.0),
        source=GFS_CODE,
        namelist="xkzm_h",
    )
    land_factor: float = parameter(
        0.0,
        "1",
        "share of the background mixing that rough, green land keeps in a surface inversion",
        bounds=(0.0, 1.0),
        sweep=(0.0, 1.0),
        source=f"{GFS_CODE} derives it from roughness and vegetation",
    )
    grid_spacing: float = parameter(
        3000.0,
        "m",
        "horizontal grid length of the host model, for scale awareness",
        bounds=(1.0, 1.0e6),
        sweep=(200.0, 13000.0),
        source=f"the grid of {CHEN_MARKS}",
    )
    heat_from_dissipation: bool = parameter(
        True, "", "warm the air by the dissipation of TKE", source="on in HAFS", namelist="dspheat"
    )
    heating_fraction: float = parameter(
        1.0,
        "1",
        "share of the dissipation that becomes heat",
        bounds=(0.0, 1.0),
        sweep=(0.0, 1.0),
        source=GFS_CODE,
        namelist="dspfac",
    )

    @pydantic.model_validator(mode="after")
    def _coefficient_falls_with_height(self) -> Self:
        if self.upper_coefficient > self.surface_coefficient:
            raise ValueError(
                f"upper_coefficient ({self.upper_coefficient:g}) must not be above"
                f" surface_coefficient ({self.surface_coefficient:g})"
            )
        return self

    def _host(self) -> Host:
        return HOSTS[self.version]
