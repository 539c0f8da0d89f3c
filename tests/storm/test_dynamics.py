from typing import ClassVar

import numpy as np
import pytest

import scm
from scm.scheme.registry import load_scheme
from scm.storm.integrate import advance, build_domain
from scm.storm.storm import load_storm
from support.storms import SMALL, small_section

STRETCHED = {"grid.first": 20.0}
# Long steps under a strong storm: advection must divide them.
VIOLENT = {"forcing.max_wind": 80, "forcing.max_wind_radius": 20e3, "radial.spacing": 4e3, "time.step": 200}


class DyeVariables(scm.Variables):
    dye = scm.state("1", "a passive tracer", advected=True)


class Dye(scm.Scheme):
    """Constant viscosity, and a tracer that only the host moves."""

    Variables: ClassVar = DyeVariables

    @scm.compiled
    def step(self, column, surface, own, mixing):
        mixing.km = 50.0


def dyed(pattern, overrides):
    """The dye, a function of r and z at first, after every step of a section."""
    storm = load_storm(None, SMALL | overrides)
    domain = build_domain(storm, Dye())
    for r, model in zip(storm.radius, domain.models, strict=True):
        model.own.dye = pattern(r, model.column.z)
    history = []
    for step in range(storm.settings.time.steps + 1):
        advance(domain, step)
        history.append([model.own.dye.copy() for model in domain.models])
    return np.array(history)


@pytest.mark.parametrize(
    "overrides", [STRETCHED, VIOLENT, VIOLENT | {"turbulence.vertical_advection": False}]
)
def test_advection_makes_no_new_extremes(overrides):
    random = np.random.default_rng(0)
    dye = dyed(lambda r, z: random.integers(0, 2, z.size), overrides)
    assert dye.min() >= -1e-12 and dye.max() <= 1.0 + 1e-12
    assert np.abs(dye[-1] - dye[0]).mean() > 0.1


@pytest.mark.parametrize("radial", [True, False])
@pytest.mark.parametrize("vertical", [True, False])
def test_each_switch_controls_its_own_direction(radial, vertical):
    switches = {"turbulence.radial_advection": radial, "turbulence.vertical_advection": vertical}
    rings, layers = dyed(lambda r, z: r, switches), dyed(lambda r, z: z, switches)
    assert np.any(rings[-1] != rings[0]) == radial
    assert np.any(layers[-1] != layers[0]) == vertical
    # Inflow brings dye from further out, and the eyewall lifts it from below.
    assert not radial or rings[-1, 5, 0] > rings[0, 5, 0] + 10e3
    assert not vertical or layers[-1, 3, 15] < layers[0, 3, 15] - 200.0


def test_the_switches_leave_the_winds_advected():
    off = {"turbulence.radial_advection": False, "turbulence.vertical_advection": False}
    assert np.array_equal(small_section(overrides=off).means["u"], small_section().means["u"])


@pytest.mark.parametrize(
    ("scheme", "overrides"),
    [
        ("louis", STRETCHED),
        ("louis", VIOLENT),
        ("constant-k", {"radial.diffusivity": 1e5, "sponge": "none", "forcing.kind": "rankine"}),
        ("mynn3-revised", {"forcing.max_wind": 20, "thermodynamics.depth_scale": 900}),
        ("edmf-tke-tc", {}),
    ],
)
def test_mass_and_angular_momentum_are_conserved(scheme, overrides):
    section = small_section(scheme, overrides)
    data, budgets = section.to_xarray(), section.summary()["budgets"]
    outward = np.diff(data.r_edge.values * data.u_edge.values, axis=1) / np.diff(data.r_edge**2 / 2)
    upward = np.diff(data.density_face * data.w_face, axis=0) / np.diff(data.z_face)[:, None]
    assert data.density.values[:, None] * outward == pytest.approx(-upward, abs=1e-12 * np.abs(upward).max())
    assert budgets["mass"]["relative_residual"] < 1e-12

    torques = dict(budgets["angular_momentum"])
    assert torques.pop("relative_residual") < 1e-11
    assert torques.pop("storage") == pytest.approx(sum(torques.values()), abs=1e-10 * -torques["surface"])
    stress = data.density_face[0] * data.vw[0]
    assert torques["surface"] == pytest.approx(
        float(np.pi * np.diff(data.r_edge**2) @ (data.r * stress).values)
    )


@pytest.mark.parametrize("scheme", ["mynn3-revised", "edmf-tke-tc"])
def test_the_tke_budget_closes_with_its_advection(scheme):
    means = small_section(scheme).means
    terms = (
        "shear",
        "buoyancy",
        "transport",
        "dissipation",
        "clipping",
        "radial_advection",
        "vertical_advection",
    )
    assert sum(means[f"tke_{term}"] for term in terms) == pytest.approx(means["tke_tendency"], abs=1e-10)
    assert min(np.abs(means[f"tke_{term}"]).max() for term in terms[-2:]) > 1e-4


def test_the_momentum_budget_closes_in_every_cell():
    section = small_section(overrides=VIOLENT)
    means, fixed = section.means, section.output.fixed
    for name in "uv":
        friction = -np.diff(fixed["density_face"] * means[f"{name}w"]) / (100.0 * fixed["density"])
        assert means[f"{name}_forcing"] + friction == pytest.approx(means[f"{name}_tendency"], abs=1e-12)


def test_without_friction_the_vortex_stays_in_balance_whatever_the_diffusion():
    smooth = {"surface.kind": "bulk", "surface.drag_coefficient": 0, "surface.exchange_coefficient": 0}
    section = small_section("constant-k", smooth | {"radial.diffusivity": 1e5})
    assert np.abs(section.means["u"]).max() < 1e-9


def test_diffusion_weakens_the_eyewall_ascent_and_picks_its_own_step():
    ascent = [
        small_section(overrides=VIOLENT | {"radial.diffusivity": k}).means["w"].max() for k in (0.0, 3e4, 1e6)
    ]
    assert ascent[0] > ascent[1] > ascent[2] > 0.0


def test_the_outer_edge_does_little_harm():
    near, far = (
        small_section(overrides={"radial.extent": r, "time.duration": 43200}) for r in (200e3, 500e3)
    )
    error = near.diagnostics["peak_inflow"] / far.diagnostics["peak_inflow"][:20] - 1.0
    assert np.abs(error).max() < 0.05


def test_the_southern_hemisphere_is_a_mirror():
    north = small_section("mynn3-revised")
    south = small_section("mynn3-revised", {"forcing.max_wind": -39, "forcing.coriolis": -4.988e-5})
    for name, sign in {"u": 1, "v": -1, "w": 1, "tke": 1}.items():
        assert south.means[name] == pytest.approx(sign * north.means[name], abs=1e-9)
    assert south.at_rmw == pytest.approx(north.at_rmw)
    assert south.linear["u"] == pytest.approx(north.linear["u"], abs=1e-9)


def test_a_scheme_sees_the_vertical_wind():
    domain = build_domain(load_storm(None, SMALL), load_scheme("louis").scheme)
    advance(domain, 180)
    seen = np.array([model.column.w for model in domain.models])
    mean = small_section(overrides={"time.average": [3580, 3600]}).means["w"]
    assert seen == pytest.approx(mean) and mean.max() > 0.1
