import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import scm
from scm_schemes.edmf_tke.presets import GFS, TC
from scm_schemes.edmf_tke.scheme import EdmfTke
from support.edmf import run, stepped

PARAMETERS = EdmfTke.parameters()
# For each parameter: a state in which it should matter, and a value other than that state's.
CHANGES = {
    "wind_taper": ("unstable-taper", False),
    "wind_taper_start": ("unstable-taper", 15.0),
    "wind_taper_end": ("unstable-taper", 25.0),
    "zeta_threshold": ("unstable-ctl", -0.5),
    "zeta_height": ("unstable-taper", 0.0),
    "h_over_l_threshold": ("unstable-ctl", 5.0),
    "threshold_width": ("convective-greyzone", 1.0, {"zeta_threshold": -10.0}),
    "form": ("neutral-gfs", "hurricane"),
    "version": ("neutral-gfs", "hafs2"),
    "max_mixing_length": ("neutral-hurricane", 75.0),
    "max_dissipation_length": ("neutral-gfs", 75.0),
    "surface_layer_length": ("neutral-gfs", True),
    "parcel_shear_coefficient": ("neutral-gfs", 0.0),
    "surface_coefficient": ("neutral-gfs", 0.5),
    "upper_coefficient": ("neutral-gfs", 0.2),
    "dissipation_coefficient": ("neutral-gfs", 0.3),
    "critical_richardson": ("neutral-gfs", 0.4),
    "convective_trigger": ("unstable-ctl", -0.5),
    "updraft": ("cloudy-gfs", False),
    "plume_limits_height": ("unstable-ctl", False),
    "downdraft": ("cloudy-gfs", False),
    "updraft_fraction": ("cloudy-gfs", 0.2),
    "downdraft_fraction": ("cloudy-gfs", 0.2),
    "entrainment_coefficient": ("cloudy-gfs", 0.6),
    "pressure_gradient_coefficient": ("cloudy-gfs", 0.0),
    "background_viscosity": ("stable-gfs", 2.0),
    "background_diffusivity": ("stable-gfs", 2.0),
    "land_factor": ("stable-gfs", 1.0),
    "grid_spacing": ("convective-gfs", 200.0),
    "heat_from_dissipation": ("neutral-gfs", False),
    "heating_fraction": ("neutral-gfs", 0.5),
}


@pytest.mark.parametrize("name", PARAMETERS)
def test_a_parameter_is_described_and_changes_the_step(name):
    about = PARAMETERS[name]
    assert about.meaning and about.source
    assert about.choices or (
        about.units and about.bounds[0] <= about.sweep[0] < about.sweep[1] <= about.bounds[1]
    )
    snapshot, value, base = (*CHANGES[name], {})[:3]
    before, after = (stepped(snapshot, **base, **change).mixing for change in ({}, {name: value}))
    assert np.abs(after.block("diagnostic") - before.block("diagnostic")).max() > 1e-6


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"upper_coefficient": 0.6}, r"upper_coefficient \(0.6\) must not be above surface_coefficient"),
        ({"wind_taper_start": 35.0}, r"wind_taper_start \(35\) must not be above wind_taper_end \(30\)"),
        ({"zeta_threshold": 0.05}, "scheme.zeta_threshold = 0.05"),
    ],
)
def test_contradictions_are_refused(values, message):
    with pytest.raises(scm.InputError, match=message):
        TC.with_values(values)


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(
    st.fixed_dictionaries(
        {},
        optional={name: st.sampled_from(about.choices or about.bounds) for name, about in PARAMETERS.items()},
    ),
    st.sampled_from(["tc-v18", "tc-v45", "cbl-calm", "gabls1"]),
    st.sampled_from([5, 20, 100]),
    st.sampled_from([10.0, 300.0]),
)
def test_parameters_at_their_bounds_give_finite_results(values, case, cells, step):
    try:
        scheme = GFS.with_values(values)
    except scm.InputError:
        assume(False)
    time = {"time.step": step, "time.duration": 3600, "time.average": [1800, 3600]}
    result = run(case, time | {"grid.cells": cells, "thermodynamics.mode": "free"}, scheme)
    assert all(np.isfinite(mean).all() for mean in result.means.values())


def test_a_plume_that_does_not_limit_the_height_still_ends_where_it_stalls():
    published, free = (
        scm.run("tc-v18@1", "edmf-tke-tc", {"scheme.plume_limits_height": on}) for on in (True, False)
    )
    assert published.means["working_height"] < 0.6 * published.means["scheme_pbl_height"]
    assert free.means["working_height"] >= free.means["scheme_pbl_height"]
    assert not free.means["plume_sets_height"]
    top = free.output.z_face[free.means["updraft_mass_flux"] > 0].max()
    assert top == pytest.approx(published.means["working_height"], abs=60)
