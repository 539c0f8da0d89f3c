"""MYNN's parameters. The defaults are the released scheme's: level 3, as in WRF 4.2 and CM1 20."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal, Self

import pydantic

from scm.scheme.base import hook, parameter, spent
from scm.scheme.exchange import Column, Mixing, Surface
from scm.scheme.namelist.names import Host

from ..common.taper import TaperedScheme
from .constants import derive_closure, has_equilibrium
from .host import WRF
from .variables import MynnVariables

RELEASED = "the scheme as released in WRF 4.2 and CM1 20"
CHEN_BRYAN = "Chen and Bryan 2021"

# Each length option comes with its own values of these parameters.
LENGTH_CONSTANTS: dict[int, dict[str, float]] = {
    0: {"alpha2": 1.0, "alpha3": 5.0, "alpha4": 100.0, "stable_surface_coefficient": 2.7},
    1: {"alpha2": 0.65, "alpha3": 3.0, "alpha4": 20.0, "stable_surface_coefficient": 2.3},
    2: {"alpha2": 0.3, "alpha3": 2.0, "alpha4": 20.0, "stable_surface_coefficient": 3.5},
}


def _length_constant(name: str, meaning: str, bounds: tuple[float, float], sweep: tuple[float, float]) -> Any:
    values = ", ".join(f"{constants[name]:g}" for constants in LENGTH_CONSTANTS.values())
    source = f"{values} with length options 0, 1, 2; it follows length_option unless it is set"
    return parameter(LENGTH_CONSTANTS[1][name], "1", meaning, bounds=bounds, sweep=sweep, source=source)


def _constants_of(option: Any) -> dict[str, float]:
    """Empty for what is no option: the field's own validation then refuses it."""
    try:
        return LENGTH_CONSTANTS[pydantic.TypeAdapter(int).validate_python(option)]
    except (pydantic.ValidationError, KeyError):
        return {}


class MynnParameters(TaperedScheme):
    """What can be set in MYNN, and its hook. `Mynn` adds the equations."""

    Variables: ClassVar[type[MynnVariables]] = MynnVariables

    level: float = parameter(
        3.0,
        "",
        "closure level: 2.6 predicts the variance of water; 3 that of heat too, with countergradient fluxes",
        choices=(2.5, 2.6, 3.0),
        source="Nakanishi and Niino 2009; 2.6 is from later releases of WRF",
        namelist="bl_mynn_closure",
    )
    alpha1: float = parameter(
        0.23,
        "1",
        "turbulent length over the mean height of the turbulence; sets Km in the middle of the layer",
        bounds=(0.01, 1.0),
        sweep=(0.08, 0.30),
        source=f"0.23 as released, 0.10 in {CHEN_BRYAN}",
    )
    blend_exponent: float = parameter(
        1.0,
        "1",
        "n of the blend L^-n = Ls^-n + Lt^-n + Lb^-n; the larger, the closer L is to the least of them",
        bounds=(0.5, 10.0),
        sweep=(1.0, 3.0),
        source=f"1 as released, 2 in {CHEN_BRYAN}",
    )
    surface_buoyancy: Literal["similarity", "flux"] = parameter(
        "similarity",
        "",
        "the lowest cell's buoyancy production: from the Obukhov length, or from the surface fluxes",
        source=f"similarity as released, flux in {CHEN_BRYAN}",
    )
    length_option: int = parameter(
        1,
        "",
        "mixing length: 0 Nakanishi and Niino's; 1 with a parcel length aloft; 2 with an eddy turnover time",
        choices=(0, 1, 2),
        source=f"CM1 20 has 1, which is the one that the text of {CHEN_BRYAN} describes",
        namelist="bl_mynn_mixlength",
    )
    alpha2: float = _length_constant(
        "alpha2", "buoyancy length over q/N; sets the mixing in stable air", (0.05, 2.0), (0.2, 1.0)
    )
    alpha3: float = _length_constant(
        "alpha3", "growth of the buoyancy length with convection; sets entrainment", (0.0, 20.0), (0.0, 5.0)
    )
    alpha4: float = _length_constant(
        "alpha4", "growth of the surface length in unstable air", (0.0, 500.0), (5.0, 100.0)
    )
    stable_surface_coefficient: float = _length_constant(
        "stable_surface_coefficient", "decline of the surface length in stable air", (0.0, 10.0), (2.0, 4.0)
    )
    parcel_length_factor: float = parameter(
        0.4,
        "1",
        "mixing length above the boundary layer over the parcel length; length option 1 only",
        bounds=(0.01, 2.0),
        sweep=(0.2, 1.0),
        source=RELEASED,
    )
    tke_diffusivity_factor: float = parameter(
        3.0, "1", "diffusivity of TKE over Km", bounds=(0.0, 10.0), sweep=(1.0, 4.0), source=RELEASED
    )
    prandtl: float = parameter(
        0.74,
        "1",
        "Km / Kh in neutral air; A2 follows from it",
        bounds=(0.5, 2.0),
        sweep=(0.7, 1.0),
        source="Nakanishi and Niino 2009",
    )
    b1: float = parameter(
        24.0,
        "1",
        "dissipation is q^3 / (B1 L), so TKE / u*^2 = B1^(2/3) / 2; A1, A2, C1 and gamma2 follow from it",
        bounds=(14.0, 28.0),
        sweep=(16.0, 26.0),
        source="Nakanishi and Niino 2009",
    )
    countergradient_limit: float = parameter(
        0.0,
        "K",
        "most that level 3's countergradient flux through a face may warm a cell in one step; 0 for no limit",
        bounds=(0.0, 10.0),
        sweep=(0.02, 0.5),
        source="ours: a remedy for level 3's divergence at long steps and in thin cells",
    )
    quasi_equilibrium: float = parameter(
        0.0,
        "1",
        "share of SM that is taken at the shear of equilibrium; 1 removes the zigzag in Km",
        bounds=(0.0, 1.0),
        source="ours: a remedy for the zigzag in stable shear",
    )
    dissipative_heating: bool = parameter(True, "", "dissipated TKE heats the air", source=RELEASED)
    cloud_option: int = parameter(
        2,
        "",
        "subgrid cloud: Gaussian, from 0 the second moments or 1 the gradients; 2 Chaboureau and Bechtold's",
        choices=(0, 1, 2),
        source=RELEASED,
        namelist="bl_mynn_cloudpdf",
    )
    plumes: bool = parameter(
        True, "", "mass flux of up to ten plumes", source=RELEASED, namelist="bl_mynn_edmf"
    )
    plume_momentum: bool = parameter(
        True, "", "the plumes carry momentum", source=RELEASED, namelist="bl_mynn_edmf_mom"
    )
    plume_tke: bool = parameter(
        False, "", "the plumes carry TKE", source=RELEASED, namelist="bl_mynn_edmf_tke"
    )
    plume_sources: bool = parameter(
        True,
        "",
        "explicit subsidence and detrainment on top of the plumes' flux; they do not conserve",
        source=RELEASED,
    )
    plume_trigger_depth: float = parameter(
        50.0,
        "m",
        "plumes start only if theta falls steeply up to this height; 0 tests the surface alone",
        bounds=(0.0, 200.0),
        source="50 m as released; 0 is our remedy for weak convection",
    )
    plume_area: float = parameter(
        0.1,
        "1",
        "area of all plumes together under strong heating",
        bounds=(0.0, 0.5),
        sweep=(0.05, 0.15),
        source=RELEASED,
    )
    plume_entrainment: float = parameter(
        0.31,
        "m s-1",
        "a plume's entrainment rate times its diameter and its velocity; sets the depth of the plumes",
        bounds=(0.01, 5.0),
        sweep=(0.2, 0.5),
        source=RELEASED,
    )
    wind_taper: bool = parameter(
        True, "", "reduce the mass flux linearly with the wind speed at the lowest level", source=RELEASED
    )
    grid_spacing: float = parameter(
        3000.0,
        "m",
        "horizontal spacing of the host model; the scheme fades as it nears the boundary layer's depth",
        bounds=(1.0, 1.0e6),
        sweep=(250.0, 12000.0),
        source=CHEN_BRYAN,
        namelist="dx",
    )

    @hook
    @spent(
        surface_length="surface_length",
        turbulent_length="turbulent_length",
        buoyancy_length="buoyancy_length",
        free_length="free_length",
        depth="boundary_layer_height",
    )
    def adjust_length(self, column: Column, surface: Surface, own: Any, mixing: Mixing) -> None:
        """Override to change `own.length`, in metres and positive, on the faces 1 to `cells` - 1.

        It holds the finished length. Its parts can be read, but no longer changed: `own.surface_length`,
        `own.turbulent_length` (one number), `own.buoyancy_length` and `own.free_length`. Also set are
        `own.depth`, and on the faces `own.q`, `own.shear_squared` and `own.stratification` (N^2).
        """

    @pydantic.model_validator(mode="before")
    @classmethod
    def _length_constants_of_option(cls, values: Any) -> Any:
        default = cls.model_fields["length_option"].default
        if isinstance(values, dict) and values.get("length_option", default) != default:
            return _constants_of(values["length_option"]) | values
        return values

    @pydantic.model_validator(mode="after")
    def _level_2_is_real(self) -> Self:
        if not has_equilibrium(derive_closure(self.b1, self.prandtl)):
            raise ValueError(
                f"with b1 = {self.b1:g} and prandtl = {self.prandtl:g} the closure has no equilibrium"
                " in stable air; lower b1 or raise prandtl"
            )
        return self

    def with_values(self, values: Mapping[str, Any]) -> Self:
        """A new length option brings its constants, but for those that have been given other values."""
        present = LENGTH_CONSTANTS[self.length_option]
        wanted = _constants_of(values["length_option"]) if "length_option" in values else {}
        following = {name: value for name, value in wanted.items() if getattr(self, name) == present[name]}
        return super().with_values(following | dict(values))

    def _host(self) -> Host:
        return WRF
