"""Single calls against the operational Fortran: every intermediate, to 1e-6 of its largest value."""

import numpy as np
import pytest

from support.mynn import SNAPSHOTS, call, load, stepped
from support.oracle import mismatch

TOLERANCE = 1e-6
every_snapshot = pytest.mark.parametrize("name", SNAPSHOTS)


def assert_agree(table, ours, rows=slice(None)):
    errors = {name: mismatch(values[: len(table)][rows], table[name][rows]) for name, values in ours.items()}
    assert not {name: f"{error:.1e}" for name, error in errors.items() if not error < TOLERANCE}


def test_there_are_fourteen_snapshots():
    assert len(SNAPSHOTS) == 14


@every_snapshot
def test_scalars(name):
    state = stepped(name)
    own, mixing = state.own, state.mixing
    ours = {
        "pblh": mixing.scheme_pbl_height,
        "k_pbl": own.depth_cell + 1,
        "scale_local": own.local_share,
        "scale_plume": own.plume_share,
        "Lt": own.turbulent_length,
        "q_conv": own.convective_velocity,
        "P1": mixing.tke_shear[0] + mixing.tke_buoyancy[0],
        "n_plumes": own.plume_count,
        "flux_limiter": own.plume_limiter if own.plume_count else 1.0,
    }
    assert ours == pytest.approx(state.results, rel=TOLERANCE)


@every_snapshot
def test_layer_cloud(name):
    state = stepped(name, plumes=False)  # cumulus would replace it
    own = state.own
    assert_agree(state.table, {"sigma_s": own.excess_spread}, slice(None, -1))
    ours = {"cf_strat": own.cloud_fraction, "beta_th_strat": own.beta_heat, "beta_q_strat": own.beta_water}
    assert_agree(state.table, ours)


@every_snapshot
def test_cumulus_cloud_top_and_memory(name):
    state = stepped(name)
    own = state.own
    ours = {
        "cf": own.cloud_fraction,
        "beta_th": own.beta_heat,
        "beta_q": own.beta_water,
        "P_rad": own.cloud_top_production,
        "cf_out": own.lingering_cloud_fraction,
        "qc_sub_out": own.lingering_cloud_water,
    }
    assert_agree(state.table, ours)


@every_snapshot
def test_plumes(name):
    state = stepped(name)
    own, mixing, moist = state.own, state.mixing, 1 + state.column.qv
    # The driver is given the plumes' flux of the vapour's mixing ratio; the Fortran reports total water.
    water_flux = np.zeros(len(moist))
    for k in range(1, own.plume_top + 1):
        living = [i for i in range(own.plume_count) if own.w_of[i, k] > 0]
        weights = own.area_of[living, 1] * own.w_of[living, k]
        liquid = np.average(own.liquid_of[living, k], weights=weights) - own.liquid[k - 1 : k + 1].mean()
        water_flux[k] = (
            mixing.wqv_updraft[k] / (moist[k - 1] * moist[k]) + mixing.updraft_mass_flux[k] * liquid
        )
    ours = {
        "plume_area": mixing.updraft_area,
        "plume_w": own.plume_velocity,
        "plume_qc": own.plume_cloud_water,
        "mass_flux": mixing.updraft_mass_flux,
        "mf_thl": mixing.wtheta_updraft,
        "mf_qw": water_flux,
        "mf_u": mixing.uw_updraft,
        "mf_v": mixing.vw_updraft,
        "env_u": mixing.u_source,
        "env_v": mixing.v_source,
        "env_thl": mixing.theta_source,
        "env_qv": mixing.qv_source / moist**2,
    }
    assert_agree(state.table, ours)


@every_snapshot
def test_closure(name):
    state = stepped(name)
    own, mixing = state.own, state.mixing
    ours = {
        "M2": own.shear_squared,
        "N2": own.stratification,
        "Sm2": own.equilibrium_momentum,
        "Sh2": own.equilibrium_heat,
        "Ls": own.surface_length,
        "Lb": own.buoyancy_length,
        "Lfree": own.free_length,
        "L": mixing.mixing_length,
        "alpha_g": own.growth_factor,
        "Sm": own.stability_momentum,
        "Sh": own.stability_heat,
        "gamma_th": own.gamma_heat,
        "gamma_q": own.gamma_water,
        "gamma_v": own.gamma_buoyancy,
        "Km": mixing.km,
        "Kh": mixing.kh,
        "P": own.shear_production + own.buoyancy_production,
    }
    assert_agree(state.table, ours, slice(1, None))
    # Lb is 1e10 m in unstable air, which would hide any error elsewhere.
    np.testing.assert_allclose(own.buoyancy_length[:-1], state.table.Lb, rtol=TOLERANCE)


@every_snapshot
def test_turbulence_equations(name):
    state = stepped(name)
    ours = {
        "q2": 2 * state.own.tke,
        "var_thl": state.own.heat_variance,
        "var_qw": state.own.water_variance,
        "cov": state.own.heat_water_covariance,
        "diss_heat": state.mixing.dissipative_heating,
    }
    assert_agree(state.table, ours)


def test_starting_values():
    state = load("start_l3_rev_ml1")
    state.own.block("advected", "state")[:] = 0.0
    own = call(state, "start").own
    ours = {
        "q2_in": 2 * own.tke,
        "var_thl_in": own.heat_variance,
        "var_qw_in": own.water_variance,
        "cov_in": own.heat_water_covariance,
        "L_in": own.length,
        "Sh_in": own.stability_heat,
    }
    assert_agree(state.table, ours)
