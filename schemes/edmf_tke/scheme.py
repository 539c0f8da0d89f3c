"""EDMF-TKE (Han and Bretherton 2019), with the hurricane form of Chen et al. (2022). The flux of phi is

    w'phi' = -K dphi/dz + Mu (phi_u - phi) - Md (phi_d - phi)

with K from a prognostic TKE, an updraft driven by the surface, and a downdraft driven by cloud-top cooling.
"""

from collections.abc import Mapping
from typing import Any, ClassVar

from scm.jit import kernel
from scm.physics.constants import CP, R_DRY, REFERENCE_PRESSURE
from scm.scheme.base import hook, spent
from scm.scheme.exchange import Column, Mixing, Surface
from scm.scheme.formulas import offers, replacements_of

from ..common.taper import set_taper, taper, wind_factor
from .background import set_background, set_pressure_decay
from .diffusivity import diffusivity_coefficient, prandtl_number, set_diffusivities, stability_functions
from .dissipation import LEAST_TKE, dissipation, produce_and_dissipate
from .downdraft import find_downdraft, run_downdraft
from .fluxes import set_cloud_water_flux, set_plume_fluxes
from .hafs2 import set_plume_surroundings, walk_parcels
from .height import boundary_layer_height, critical_richardson_number, set_height, similarity_functions
from .length import asymptotic_length, blend, dissipation_length, set_lengths, surface_length
from .parameters import Parameters
from .parcel import set_parcel_lengths, set_parcel_limits, set_path_sums
from .plume import TRACER_ENTRAINMENT
from .production import set_production
from .stratification import set_buoyancy_frequency, set_shear
from .thermodynamics import set_cloud_fraction, set_moist_variables, set_surface_buoyancy
from .transport import transport_tke
from .updraft import entrainment, find_updraft_top, try_updraft, updraft_area
from .variables import Own

# Notes. A plume top under this share of the diagnosed height changes the diffusivities markedly.
SHALLOW_PLUME = 0.8
NEAR_TRIGGER = 0.1  # the regime changes u* by up to 4 %, and so zeta by about this share


@offers(
    critical_richardson_number,
    boundary_layer_height,
    similarity_functions,
    entrainment,
    taper,
    updraft_area,
    surface_length,
    asymptotic_length,
    blend,
    dissipation_length,
    diffusivity_coefficient,
    prandtl_number,
    stability_functions,
    dissipation,
)
class EdmfTke(Parameters):
    """TKE-based eddy diffusivity with an updraft and a downdraft."""

    Variables: ClassVar = Own

    @hook
    @spent(surface_length="surface_length", asymptotic_length="asymptotic_length")
    def adjust_length(self, column: Column, surface: Surface, own: Own, mixing: Mixing) -> None:
        """Override to change `own.length` and `own.dissipation_length` (m, positive, at centres)."""

    @kernel
    def setup(self, column: Column, surface: Surface, own: Own, mixing: Mixing) -> None:
        own.surface_exner = (column.pressure_face[0] / REFERENCE_PRESSURE) ** (R_DRY / CP)
        own.entrainment_factor = 1.0
        own.tracer_entrainment = TRACER_ENTRAINMENT if self.version == "hafs1" else 1.0
        set_pressure_decay(column, own)
        set_parcel_limits(self, column, own)

    @kernel
    def prepare(self, column: Column, surface: Surface, own: Own, mixing: Mixing) -> None:
        set_moist_variables(column, own)
        set_cloud_fraction(column, own)
        set_buoyancy_frequency(column, own)
        find_downdraft(self, column, own)
        set_background(self, column, surface, own)
        set_path_sums(self, column, own)

    @kernel
    def step(self, column: Column, surface: Surface, own: Own, mixing: Mixing) -> None:
        for k in range(column.cells):
            own.floored_tke[k] = max(own.tke[k], LEAST_TKE)
        set_surface_buoyancy(column, surface, own)
        set_shear(column, own)
        set_height(self, column, surface, own, mixing)
        if self.version == "hafs2":
            set_plume_surroundings(self, column, surface, own, mixing)
            find_downdraft(self, column, own)
        own.plume_sets_height = False
        if own.convective:
            find_updraft_top(self, column, own)

        set_taper(self, column, surface, own, mixing, surface.wind_10m, mixing.scheme_pbl_height)
        try_updraft(self, column, surface, own, mixing)
        downdraft_taper = wind_factor(surface.wind_10m, self.wind_taper_start, self.wind_taper_end)
        own.downdraft_active = self.downdraft and own.downdraft_origin > 0
        if own.downdraft_active:
            run_downdraft(self, column, own, mixing, downdraft_taper if self.wind_taper else 1.0)

        if self.version == "hafs2":
            walk_parcels(self, column, surface, own)
        else:
            set_parcel_lengths(self, column, own)
        set_lengths(self, column, own)
        self.adjust_length(column, surface, own, mixing)
        set_diffusivities(self, column, own, mixing)

        set_production(column, surface, own, mixing)
        produce_and_dissipate(self, column, own, mixing)
        transport_tke(self, column, own, mixing)
        if own.updraft_active:
            set_plume_fluxes(column, own, mixing, own.updraft_active)
        if own.downdraft_active:
            set_plume_fluxes(column, own, mixing, not own.downdraft_active)
        if own.has_liquid:
            set_cloud_water_flux(column, own, mixing)

    def quirks(self) -> dict[str, str]:
        quirks = dict.fromkeys(
            ("zigzag:hurricane", "zigzag:stable", "zigzag:fine"),
            "Above the working height the stress falls as the shear grows, for Richardson numbers from"
            " 0.48 to 1.43, so a sheared stable layer breaks into steps one cell thick.",
        )
        quirks["grid-convergence:stable"] = quirks["grid-convergence:convective"] = (
            "The surface length uses the lowest level's zeta at every height, and the shortest length is"
            " half a cell and sets the floor of TKE, so the mixing depends on the grid."
        )
        quirks["continuity:heating"] = (
            "The least heating changes the reference theta and the critical Richardson number of the search"
            " for the height, so the height and K jump."
        )
        if self.background_viscosity:
            quirks["log-layer"] = (
                "In light wind the background viscosity exceeds kappa u* z in the lowest few metres."
            )
            quirks["step-convergence:stable"] = (
                "In quiet stable air the floor of TKE and the mixing length are each set from the other's"
                " last value, so the mixing there depends on the step."
            )
        return quirks

    def notes(self, means: Mapping[str, Any]) -> list[str]:
        zeta, trigger = float(means["taper_zeta"]), self.convective_trigger
        if not (self.updraft and (self.updraft_fraction or "updraft_area" in replacements_of(type(self)))):
            notes = ["The updraft never ran: it is switched off, so no taper could act on it."]
        else:
            notes = super().notes(means)
        if not means["convective"]:
            notes[0] += f" The layer was not convective: zeta was {zeta:.3g}, and the trigger is {trigger:g}."
        if share := float(means["plume_sets_height"]):
            working, diagnosed = float(means["working_height"]), float(means["scheme_pbl_height"])
            note = (
                f"The plume has set the height for {share:.0%} of the window: the scheme worked with a"
                f" boundary layer of {working:.0f} m, where it diagnosed {diagnosed:.0f} m."
            )
            if working < SHALLOW_PLUME * diagnosed:
                note += (
                    " That weakens the mixing whatever a taper does, and can move the score more than the"
                    " mass flux. Compare scheme.updraft=false (the same height, no mass flux) and"
                    " scheme.plume_limits_height=false (the mass flux, in a layer of the full depth)."
                )
            notes.append(note)
        if abs(zeta - trigger) < NEAR_TRIGGER * abs(trigger):
            notes.append(
                f"Zeta ({zeta:.4f}) is close to the convective trigger ({trigger:g}). The column can have two"
                " steady states there, and a small change can move it from one to the other."
            )
        return notes
