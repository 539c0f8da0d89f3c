"""MYNN's equations in their order. Each is in a file of its own."""

import math
from collections.abc import Mapping
from typing import Any

from scm.jit import kernel, plain_loops, stage
from scm.physics.constants import CP, LATENT_HEAT, R_DRY, REFERENCE_PRESSURE
from scm.scheme.exchange import Column, Mixing, Surface
from scm.scheme.formulas import offers
from scm.scheme.tridiagonal import factorise, substitute

from ..common.taper import record_updraft, set_taper, taper
from .cloud_memory import remember_cloud
from .cloud_top import cloud_top_production
from .conserved import conserved_variables
from .constants import derive_closure
from .cumulus import cumulus
from .depth import boundary_layer_height, find_depth
from .diffusivity import diffusivities, measure_flicker, prandtl_number
from .fluxes import nonlocal_fluxes
from .gaussian_cloud import gaussian_cloud
from .gradients import shear_and_stratification
from .layer_cloud import find_tropopause, layer_cloud, pressure_altitude
from .length import blend, buoyancy_length, master_length, surface_length, turbulent_length
from .length_option0 import length_option0
from .length_option1 import free_length, length_option1
from .length_option2 import length_option2, turnover_lengths
from .level2 import equilibrium_stability, level2
from .level3 import level3, limit_countergradient, moment_departures, no_corrections
from .level25 import level25, stability_functions
from .moments import advance_moments, moment_production
from .notes import notes_on, quirks_of
from .parameters import MynnParameters
from .parcel import integrate_theta
from .plume_ascent import entrainment, raise_plumes
from .plume_base import count_plumes, launch_plumes, share_area, updraft_area
from .plume_flux import plume_fluxes
from .plume_sources import plume_sources
from .quasi_equilibrium import quasi_equilibrium
from .saturation import linearise_saturation
from .start import PASSES, clear_air, finish_start, guess_tke, relax_to_level2
from .tke import (
    accept_tke,
    decay_rates,
    dissipation,
    dissipative_heating,
    surface_buoyancy_flux,
    tke_production,
    tke_system,
)
from .variables import MynnVariables, on_face


@plain_loops
@stage
def _plumes(
    scheme: MynnParameters, column: Column, surface: Surface, own: MynnVariables, mixing: Mixing
) -> None:
    own.plume_top = 0
    own.plume_velocity = 0.0
    own.plume_cloud_water = 0.0
    speed = math.sqrt(column.u[0] ** 2 + column.v[0] ** 2)
    set_taper(scheme, column, surface, own, mixing, speed, own.depth)
    own.plume_count = count_plumes(scheme, column, surface, own) if scheme.plumes else 0
    if own.plume_count:
        share_area(scheme, column, surface, own)
    triggered = own.plume_count > 0
    if triggered and own.taper_factor > 0.0:
        launch_plumes(column, surface, own)
        raise_plumes(scheme, column, own)
        triggered = own.plume_top > 0
    record_updraft(own, triggered)
    if not own.plume_top:
        own.plume_count = 0
        return
    plume_fluxes(scheme, column, surface, own, mixing)
    if scheme.plume_sources:
        plume_sources(scheme, column, own, mixing)
    cumulus(column, own, mixing)


@plain_loops
@stage
def _mixing_length(
    scheme: MynnParameters,
    column: Column,
    surface: Surface,
    own: MynnVariables,
    mixing: Mixing,
    heat_flux: float,
    buoyancy_flux: float,
) -> None:
    if scheme.length_option == 0:
        length_option0(scheme, column, surface, own, buoyancy_flux)
    elif scheme.length_option == 1:
        length_option1(scheme, column, surface, own, buoyancy_flux)
    else:
        length_option2(scheme, column, surface, own, mixing, heat_flux, buoyancy_flux)
    scheme.adjust_length(column, surface, own, mixing)


@offers(
    boundary_layer_height,
    taper,
    updraft_area,
    entrainment,
    surface_length,
    turbulent_length,
    buoyancy_length,
    turnover_lengths,
    blend,
    free_length,
    master_length,
    equilibrium_stability,
    stability_functions,
    prandtl_number,
    dissipation,
)
class Mynn(MynnParameters):
    """MYNN-EDMF: a TKE closure of level 2.5, 2.6 or 3, with plumes and subgrid cloud."""

    @plain_loops
    @kernel
    def setup(self, column: Column, surface: Surface, own: MynnVariables, mixing: Mixing) -> None:
        own.a1, own.a2, own.b1, own.c1, own.gamma2 = derive_closure(self.b1, self.prandtl)
        own.radiatively_cooled = False
        for k in range(column.cells):
            own.condensation_warming[k] = LATENT_HEAT / (CP * column.exner[k])
            own.pressure_altitude[k] = pressure_altitude(column.pressure[k])
            own.radiatively_cooled |= column.radiative_heating[k] < 0.0
        for k in range(1, column.cells):
            own.plume_pressure[k] = on_face(column, column.pressure, k)
            own.plume_exner[k] = (own.plume_pressure[k] / REFERENCE_PRESSURE) ** (R_DRY / CP)

    @kernel
    def prepare(self, column: Column, surface: Surface, own: MynnVariables, mixing: Mixing) -> None:
        conserved_variables(column, own)
        linearise_saturation(column, own)
        find_tropopause(column, own)
        if self.length_option == 1:
            integrate_theta(column, own)

    @plain_loops
    @kernel
    def start(self, column: Column, surface: Surface, own: MynnVariables, mixing: Mixing) -> None:
        guess_tke(column, surface, own, 2.5 * surface.friction_velocity)  # only to find a depth
        find_depth(self, column, surface, own)
        surface_tke = 0.75 * surface.friction_velocity**2 * self.b1 ** (2.0 / 3.0)
        guess_tke(column, surface, own, surface_tke)
        own.tke[0] = surface_tke
        clear_air(own)
        shear_and_stratification(column, own, own.vapour)
        level2(self, column, own)
        for _ in range(PASSES):
            _mixing_length(self, column, surface, own, mixing, 0.0, 0.0)
            relax_to_level2(column, surface, own)
        finish_start(column, own)

    @kernel
    def step(self, column: Column, surface: Surface, own: MynnVariables, mixing: Mixing) -> None:
        find_depth(self, column, surface, own)
        mixing.scheme_pbl_height = own.depth
        if self.cloud_option == 2:
            layer_cloud(self, column, surface, own)
        else:
            gaussian_cloud(self, column, own)
        if own.radiatively_cooled:
            cloud_top_production(self, column, surface, own)
        _plumes(self, column, surface, own, mixing)

        shear_and_stratification(column, own, own.water)
        _mixing_length(
            self, column, surface, own, mixing, surface.heat_flux, surface_buoyancy_flux(surface, own)
        )
        level2(self, column, own)
        level25(self, column, own)
        if self.quasi_equilibrium:
            quasi_equilibrium(self, column, own)
        if self.level == 3.0:
            moment_departures(column, own)
            level3(column, own)
            if self.countergradient_limit:
                limit_countergradient(column, own, self.countergradient_limit)
        else:
            no_corrections(own)
        diffusivities(self, column, own, mixing)
        measure_flicker(column, own, mixing)
        nonlocal_fluxes(column, own, mixing)

        rows = column.cells - 1
        tke_production(self, column, surface, own, mixing)
        decay_rates(self, column, own, mixing)
        tke_system(self, column, own, mixing)
        factorise(own.lower, own.diagonal, own.upper, rows)
        substitute(own.lower, own.diagonal, own.upper, own.solved_tke, rows)
        accept_tke(self, column, own, mixing)
        if self.dissipative_heating:
            dissipative_heating(self, column, own, mixing)

        moment_production(self, column, own)
        advance_moments(self, column, own, mixing)
        remember_cloud(self, column, own)

    def notes(self, means: Mapping[str, Any]) -> list[str]:
        return notes_on(self, means) + (super().notes(means) if self.plumes else [])

    def quirks(self) -> dict[str, str]:
        return quirks_of(self)
