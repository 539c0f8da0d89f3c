"""Columns and helpers for the tests of inputs that have broken other boundary-layer codes."""

import numpy as np

from scm.column.build import build_model
from scm.scheme.registry import load_scheme, presets
from scm.testing import PROPERTIES, Scenario
from scm.testing.trajectory import follow

# Land under a mixed layer, with enough of a superadiabatic surface layer to start any scheme's plumes.
HEATED = Scenario(
    cells=40, steps=60, wind=5.0, surface="flux", heat_flux=0.2, surface_excess=1.0, upper_lapse=0.005
)


def presets_with(parameter):
    """The names of the presets that have a parameter."""
    return [name for name in presets() if parameter in load_scheme(name).scheme.parameters()]


def has_plumes(scheme):
    return "wind_taper" in scheme.parameters()


def conservative(scheme):
    """Without MYNN's explicit sources, which are known not to conserve."""
    return scheme.with_values({"plume_sources": False}) if "plume_sources" in scheme.parameters() else scheme


def with_plumes(scheme):
    """With nothing that tapers the updraft."""
    return scheme.with_values({"wind_taper": False, "zeta_threshold": 0.0}) if has_plumes(scheme) else scheme


def assert_sound(scheme, scenario):
    """Finite and within bounds, but for the scheme's named quirks."""
    for name in ("finite", "bounds"):
        PROPERTIES[name].verify(scheme, scenario)


def run_case(scheme, case, change=lambda model: None):
    """Every step of a case, after `change` has altered the started model."""
    model = build_model(case, scheme)
    change(model)
    run = follow(model, case.settings.time.steps)
    assert run.error is None
    assert all(np.isfinite(values[1:]).all() for values in run.values.values())
    return run


def totals(run, name):
    """The mass-weighted column total after each step."""
    return run[name] @ run.model.applied.mass
