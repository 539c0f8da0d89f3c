"""What MYNN carries, reports and works with.

Its heat is the liquid-water potential temperature (`theta_l`), and its water the total specific content.
"""

from typing import Any

from scm.jit import formula
from scm.jit.fields import Array
from scm.scheme.exchange import Column
from scm.scheme.variables import NOT_NEGATIVE, diagnostic, prepared, state, work

from ..common.taper import TaperVariables
from .constants import Closure

MAX_PLUMES = 10
_FRACTION = (0.0, 1.0)


def _positive(units: str, meaning: str, at: Any = "face") -> Any:
    return diagnostic(units, meaning, at=at, bounds=NOT_NEGATIVE)


def _each_plume() -> Any:
    return work(at="face", rows=MAX_PLUMES)


class MynnVariables(TaperVariables):
    tke = state("m2 s-2", "turbulent kinetic energy", advected=True, bounds=NOT_NEGATIVE)
    heat_variance = state("K2", "variance of theta_l", advected=True, bounds=NOT_NEGATIVE)
    water_variance = state("1", "variance of total water", advected=True, bounds=NOT_NEGATIVE)
    heat_water_covariance = state("K", "covariance of theta_l and total water", advected=True)
    previous_km = state(
        "m2 s-1", "viscosity of the last step, for km_flicker", at="face", bounds=NOT_NEGATIVE
    )
    # The next step's cloud reads these four.
    length = state("m", "mixing length L", at="face", bounds=NOT_NEGATIVE)
    stability_heat = state("1", "stability function for heat, SH", at="face", bounds=NOT_NEGATIVE)
    lingering_cloud_fraction = state("1", "subgrid cloud fraction, slow to fade", bounds=_FRACTION)
    lingering_cloud_water = state("kg kg-1", "subgrid cloud water, slow to fade", bounds=NOT_NEGATIVE)

    surface_length = _positive("m", "length set by the distance to the surface, Ls")
    turbulent_length = _positive("m", "length set by the depth of the turbulence, Lt", "scalar")
    buoyancy_length = _positive("m", "length set by stratification, Lb; 1e10 m where it sets no limit")
    free_length = _positive("m", "length of the free atmosphere")
    stability_momentum = _positive("1", "stability function for momentum, SM")
    stratification = diagnostic("s-2", "squared buoyancy frequency, with cloud", at="face")
    heat_water_correlation = diagnostic(
        "1", "correlation of theta_l and total water that level 3's fluxes use", at="face", bounds=(-1.0, 1.0)
    )
    cloud_fraction = diagnostic("1", "subgrid cloud fraction", bounds=_FRACTION)
    subgrid_cloud_water = _positive("kg kg-1", "subgrid cloud water", "centre")
    cloud_top_production = _positive("m2 s-3", "production of TKE by cloud-top cooling")
    plume_velocity = _positive("m s-1", "mean vertical velocity of the plumes")
    plume_cloud_water = _positive("kg kg-1", "mean cloud water of the plumes")
    km_flicker = _positive("1", "change of Km in one step over Km, each summed over the faces", "scalar")
    plume_count = diagnostic("1", "number of plumes", at="scalar", kind=int, bounds=(0.0, MAX_PLUMES))

    # From the parameters and the pressure.
    a1 = prepared(at="scalar")
    a2 = prepared(at="scalar")
    b1 = prepared(at="scalar")
    c1 = prepared(at="scalar")
    gamma2 = prepared(at="scalar")
    condensation_warming = prepared()  # Lv / (cp Exner): the rise of theta per unit of water condensed
    pressure_altitude = prepared()
    plume_pressure = prepared(at="face")
    plume_exner = prepared(at="face")
    radiatively_cooled = prepared(at="scalar", kind=bool)

    # From theta and water.
    theta_l = prepared()
    vapour = prepared()
    liquid = prepared()
    water = prepared()
    virtual_theta = prepared()
    saturation_excess = prepared()  # s = a (water - saturation)
    excess_per_water = prepared()  # a = ds / d(water)
    excess_per_kelvin = prepared()  # b = -ds / d(temperature)
    excess_gradient = prepared()  # |ds/dz| that a displaced parcel sees
    tropopause = prepared(at="scalar", kind=int)
    theta_face = prepared(at="face")  # less the lowest cell's, which keeps its integral small
    theta_integral = prepared(at="face")
    layer_top = prepared(at="face")  # the face up to which the sign of d(theta)/dz holds
    layer_base = prepared(at="face")  # and down to which

    depth = work(at="scalar")  # h
    depth_cell = work(at="scalar", kind=int)  # the cell that holds h
    local_share = work(at="scalar")  # of the mixing that the host's grid leaves to the closure
    plume_share = work(at="scalar")  # and to the plumes

    excess_spread = work()  # sigma_s
    beta_heat = work()  # the flux of virtual theta per unit flux of theta_l
    beta_water = work()  # and of water

    # Each plume on each face; above a plume's end they hold nothing.
    area_of = _each_plume()  # on face 1 alone
    w_of = _each_plume()
    entrainment_of = _each_plume()  # in the cell above the face
    theta_l_of = _each_plume()
    water_of = _each_plume()
    liquid_of = _each_plume()
    u_of = _each_plume()
    v_of = _each_plume()
    tke_of = _each_plume()
    plume_top = work(at="scalar", kind=int)  # the highest face that a plume reaches; 0 without plumes
    plume_strength = work(at="scalar")  # P_w
    plume_limiter = work(at="scalar")  # lambda
    plume_theta_l = work(at="face")
    plume_water = work(at="face")
    plume_tke = work(at="face")  # summed over the plumes, each times its mass flux
    open_area = work(at="face")  # of the plumes' surroundings
    subsidence = work(at="face")

    q = work(at="face")
    shear_squared = work(at="face")
    heat_gradient = work(at="face")
    water_gradient = work(at="face")
    beta_heat_face = work(at="face")
    beta_water_face = work(at="face")
    convective_velocity = work(at="scalar")
    free_weight = work(at="face")  # W
    stable_limit = work(at="face")  # alpha2 q / N
    # The cell in which a parcel stops, going up (row 0) and down (row 1).
    parcel_distance = work(at="face", rows=2)  # to that cell
    parcel_energy = work(at="face", rows=2)  # left on entering it, in K m
    parcel_excess = work(at="face", rows=2)  # by which theta brakes it there
    parcel_lapse = work(at="face", rows=2)  # the growth of that with distance

    weakened_a2 = work(at="face")
    equilibrium_momentum = work(at="face")  # SM of level 2
    equilibrium_heat = work(at="face")  # SH of level 2
    growth_factor = work(at="face")  # alpha
    inverse_q_squared = work(at="face")  # of the limited q that the stability functions use
    heat_departure = work(at="face")
    water_departure = work(at="face")
    buoyancy_departure = work(at="face")
    gamma_heat = work(at="face")
    gamma_water = work(at="face")
    gamma_buoyancy = work(at="face")

    shear_production = work(at="face")
    buoyancy_production = work(at="face")
    heat_production = work(at="face")
    water_production = work(at="face")
    covariance_production = work(at="face")
    turnover_rate = work()  # q / L of the old TKE
    conductance = work(at="face")  # K / dz
    lower = work()
    diagonal = work()
    upper = work()
    solved_tke = work()
    tke_flux = work(at="face")


@formula
def closure_of(own: MynnVariables) -> Closure:
    return Closure(own.a1, own.a2, own.b1, own.c1, own.gamma2)


@formula
def on_face(column: Column, values: Array, k: int) -> float:
    """Values at centres, interpolated to the interior face k."""
    return values[k - 1] + column.upper_weight[k] * (values[k] - values[k - 1])


@formula
def gradient(column: Column, values: Array, k: int) -> float:
    """The gradient of values at centres, on the interior face k."""
    return (values[k] - values[k - 1]) * column.inverse_dz_face[k]


@formula
def in_cell(values: Array, k: int) -> float:
    """The mean of values on the two faces of cell k."""
    return 0.5 * (values[k] + values[k + 1])
