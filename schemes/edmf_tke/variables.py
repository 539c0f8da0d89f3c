"""The variables of EDMF-TKE, in the order in which they are computed."""

from typing import Any

import numpy as np

from scm.scheme.variables import NOT_NEGATIVE, diagnostic, prepared, state, work

from ..common.taper import TaperVariables, flag

# The rows of a plume's properties.
TEMPERATURE, VAPOUR, LIQUID, WIND_U, WIND_V, TKE = range(6)
# The lowest cell. A plain 0 as an argument would make numba compile the callee again for that literal.
GROUND: Any = np.int64(0)


class Own(TaperVariables):
    tke = state("m2 s-2", "turbulent kinetic energy", advected=True, bounds=NOT_NEGATIVE)

    convective = flag("share of the time in the convective regime")
    plume_sets_height = flag("share of the time in which the updraft's top was the working height")
    working_height = diagnostic(
        "m", "the boundary-layer height that shapes the diffusivities", at="scalar", bounds=NOT_NEGATIVE
    )
    dissipation_length = diagnostic("m", "dissipation length", bounds=NOT_NEGATIVE)

    # thermodynamics.py. Water is specific humidity, and potential temperatures refer to the surface pressure.
    surface_exner = prepared(at="scalar")  # turns the column's potential temperatures into these
    temperature = prepared()
    vapour = prepared()
    liquid = prepared()
    saturation = prepared()
    virtual_temperature = prepared()
    virtual_theta = prepared()
    liquid_theta = prepared()
    liquid_virtual_theta = prepared()
    cloud_fraction = prepared()
    has_liquid = prepared(at="scalar", kind=bool)
    surface_virtual_theta = work(at="scalar")
    surface_buoyancy_flux = work(at="scalar")

    # stratification.py
    buoyancy_frequency_squared = prepared(at="face")
    shear_squared = work(at="face")
    wind_jump = work(at="face")

    # height.py
    richardson_per_kelvin = work()
    surface_richardson = work(at="scalar")
    critical_richardson = work(at="scalar")
    first_height = work(at="scalar")
    reference_cell = work(at="scalar", kind=int)
    top_cell = work(at="scalar", kind=int)  # holds the working height; faces 1 to this one are inside
    limited_zeta = work(at="scalar")
    phi_m = work(at="scalar")
    phi_h = work(at="scalar")
    theta_scale = work(at="scalar")
    thermal_height = work(at="scalar")  # the working height before the updraft lowers it

    # updraft.py
    updraft_entrainment = work(at="face")
    updraft_buoyancy = work()
    updraft_velocity_squared = work(at="face")
    updraft = work(rows=6)

    # downdraft.py. It fills the faces above its base cell, up to the one below its origin.
    downdraft_origin = prepared(at="scalar", kind=int)  # 0 if there is none
    downdraft_base = prepared(at="scalar", kind=int)
    downdraft_area = prepared(at="scalar")
    downdraft_entrainment = prepared(at="face")
    downdraft_buoyancy = prepared()
    downdraft_velocity_squared = prepared(at="face")
    downdraft_active = work(at="scalar", kind=bool)
    downdraft = work(rows=6)

    # background.py
    pressure_decay = prepared(at="face")
    background_km = prepared(at="face")
    background_kh = prepared(at="face")
    shortest_length = prepared()

    # parcel.py. Row 0 is for rising parcels and row 1 for sinking ones.
    parcel_limit = prepared(rows=2)
    path_weight = prepared(rows=2)
    path_theta = prepared(rows=2)
    path_instability = prepared()
    path_shear = work()
    floored_tke = work()
    parcel_drag = work()
    parcel_length = work(rows=2)

    # length.py
    surface_length = work()
    asymptotic_length = work()
    length = work()  # the mixing length

    # diffusivity.py
    coefficient = work(at="face")
    prandtl = work(at="face")
    neutral_diffusivity = work(at="face")

    # dissipation.py
    least_tke = work()
    production = work()
    dissipation_factor = work()
    dissipation = work()
    produced_tke = work()

    # transport.py
    plume_tke_flux = work(at="face")
    conductance = work(at="face")
    lower = work()
    diagonal = work()
    upper = work()
