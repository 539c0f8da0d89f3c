"""One call of the scheme against the operational Fortran, intermediate by intermediate."""

import numpy as np
import pytest

from scm_schemes.edmf_tke import variables
from scm_schemes.edmf_tke.parcel import RISING, SINKING
from scm_schemes.edmf_tke.plume import grid_box_share, unresolved_share
from scm_schemes.edmf_tke.thermodynamics import LATENT_WARMING
from support.edmf import SNAPSHOTS, changes_by_driver, load, stepped
from support.oracle import mismatch

TOLERANCE = 1e-6
WITH_UPDRAFT = [name for name in SNAPSHOTS if load(name).results["convective"]]
WITH_DOWNDRAFT = [name for name in SNAPSHOTS if load(name).results["downdraft_found"]]
CARRIED = {
    "T": variables.TEMPERATURE,
    "q": variables.VAPOUR,
    "ql": variables.LIQUID,
    "u": variables.WIND_U,
    "v": variables.WIND_V,
    "tke": variables.TKE,
}


def assert_columns(call, ours, rows=slice(0, -1)):
    """The table has a row per cell, with the values of its upper face."""
    errors = {}
    for name, values in ours.items():
        by_cell = values[1:] if len(values) > call.column.cells else values
        errors[name] = mismatch(by_cell[rows], call.table[name][rows])
    assert {name: error for name, error in errors.items() if not error < TOLERANCE} == {}


def assert_results(call, ours):
    assert ours == pytest.approx({name: call.results[name] for name in ours}, rel=TOLERANCE)


def test_all_snapshots_are_found():
    assert (len(SNAPSHOTS), len(WITH_UPDRAFT), len(WITH_DOWNDRAFT)) == (13, 8, 3)


@pytest.mark.parametrize("name", SNAPSHOTS)
def test_height_and_regime(name):
    call = stepped(name)
    own = call.own
    ours = {
        "Ri_c": own.critical_richardson,
        "h_first": own.first_height,
        "k_ref": own.reference_cell + 1,
        "h_diag": call.mixing.scheme_pbl_height,
        "phi_m": own.phi_m,
        "phi_h": own.phi_h,
        "convective": int(own.convective),
        "h_excess": own.thermal_height,
        "h": own.working_height,
        "k_h": own.top_cell + 1,
        "downdraft_found": int(own.downdraft_origin > 0),
    }
    if own.convective:
        ours |= {"theta_excess": own.theta_scale, "w_s": own.surface_buoyancy_flux / own.theta_scale}
    assert_results(call, ours)
    assert own.plume_sets_height == (call.results["h"] < call.results["h_excess"])
    assert_results(call, {"taper": stepped(name, zeta_threshold=0.0).own.taper_factor})


@pytest.mark.parametrize("name", SNAPSHOTS)
def test_stratification_lengths_and_diffusivities(name):
    call = stepped(name)
    own, mixing = call.own, call.mixing
    ours = {
        "N2": own.buoyancy_frequency_squared,
        "S2": own.shear_squared,
        "cloud_frac": own.cloud_fraction,
        "theta_v": own.virtual_theta,
        "Km_bg": own.background_km,
        "Kh_bg": own.background_kh,
        "l_floor": own.shortest_length,
        "lambda": own.asymptotic_length,
        "l_surf": own.surface_length,
        "l_mix": own.length,
        "l_diss": own.dissipation_length,
        "c_K": own.coefficient,
        "Pr": own.prandtl,
        "Km": mixing.km,
        "Kh": mixing.kh,
    }
    assert_columns(call, ours)


@pytest.mark.parametrize("name", SNAPSHOTS)
def test_parcel_distances(name):
    call = stepped(name, max_mixing_length=10000.0)  # the hurricane form follows no parcel beyond its cap
    assert_columns(call, {"l_up": call.own.parcel_length[RISING], "l_down": call.own.parcel_length[SINKING]})


@pytest.mark.parametrize("name", SNAPSHOTS)
def test_tke(name):
    call = stepped(name)
    own, mixing = call.own, call.mixing
    without_plumes = stepped(name, updraft=False, downdraft=False).mixing
    ours = {
        "tke_min": own.least_tke,
        "P_shear": mixing.tke_shear,
        "P_buoy": mixing.tke_buoyancy,
        "P_shear_mf": mixing.tke_shear - without_plumes.tke_shear,
        "P_buoy_mf": mixing.tke_buoyancy - without_plumes.tke_buoyancy,
        "diss": own.dissipation,
        "tke_src": own.produced_tke,
    }
    assert_columns(call, ours)
    tendency = (own.tke - call.table.tke.to_numpy()) / call.column.dt
    assert_columns(call, {"dtke_dt": tendency}, slice(None))


@pytest.mark.parametrize("name", WITH_UPDRAFT)
def test_updraft(name):
    call = stepped(name)
    assert_columns(call, {"M_u": call.mixing.updraft_mass_flux})
    if not call.own.updraft_active:  # the Fortran works out a plume even when it has no mass flux
        call = stepped(name, zeta_threshold=0.0, updraft_fraction=1e-12)
    own, top = call.own, call.own.top_cell
    assert_columns(call, {"eps_u": own.updraft_entrainment, "w2_u": own.updraft_velocity_squared}, slice(top))
    carried = {f"{label}_u": own.updraft[row] for label, row in CARRIED.items()}
    assert_columns(call, {"b_u": own.updraft_buoyancy, **carried}, slice(top + 1))
    sigma = grid_box_share(call.column, own.updraft_entrainment, 0, top, call.scheme.grid_spacing)
    assert_results(call, {"sigma_u": sigma, "scale_u": unresolved_share(sigma, 0.13)})


@pytest.mark.parametrize("name", WITH_DOWNDRAFT)
def test_downdraft(name):
    call = stepped(name)
    own, base, origin = call.own, call.own.downdraft_base, call.own.downdraft_origin
    assert_columns(call, {"M_d": call.mixing.downdraft_mass_flux})
    on_faces = {"eps_d": own.downdraft_entrainment, "w2_d": own.downdraft_velocity_squared}
    assert_columns(call, on_faces, slice(base, origin))
    carried = {f"{label}_d": own.downdraft[row] for label, row in CARRIED.items()}
    assert_columns(call, {"b_d": own.downdraft_buoyancy, **carried}, slice(base, origin + 1))
    sigma = grid_box_share(call.column, own.downdraft_entrainment, base, origin, call.scheme.grid_spacing)
    ours = {"k_top": origin + 1, "k_base": base + 1, "a_d": own.downdraft_area, "sigma_d": sigma}
    assert_results(call, ours | {"scale_d": unresolved_share(sigma, own.downdraft_area)})


@pytest.mark.parametrize("name", SNAPSHOTS)
def test_tke_budget_closes_and_clipping_is_only_the_floor(name):
    call = stepped(name)
    own, mixing, before = call.own, call.mixing, call.table.tke.to_numpy()
    terms = [mixing.tke_shear, mixing.tke_buoyancy, mixing.tke_transport, mixing.tke_dissipation]
    rounding = 1e-13 * before.max()
    assert sum(terms) + mixing.tke_clipping == pytest.approx(
        (own.tke - before) / call.column.dt, abs=rounding
    )
    free = (own.produced_tke > own.least_tke) & (before > own.least_tke)
    assert free.sum() > 5
    assert np.abs(mixing.tke_clipping[free]).max() < rounding
    assert mixing.tke_transport @ (call.column.density * call.column.dz) == pytest.approx(0, abs=1e-10)


@pytest.mark.parametrize("name", SNAPSHOTS)
def test_tendencies_after_the_drivers_solve(name):
    """The Fortran mixes temperature and specific humidity, and the driver theta and the mixing ratio."""
    call = stepped(name)
    table, column = call.table, call.column
    change = changes_by_driver(call)
    assert_columns(call, {"du_dt": change["u"] / column.dt, "dv_dt": change["v"] / column.dt}, slice(None))
    warming = change["theta"] * column.exner / column.dt
    assert mismatch(warming, table.dT_dt - LATENT_WARMING * table.dql_dt) < 0.035
    moistening = (column.qv / (1 + column.qv) - table.q) / column.dt
    assert mismatch(moistening, table.dq_dt + table.dql_dt) < 0.007
