"""Small cases made in memory."""

import numpy as np

from scm.case.case import make_case
from scm.case.table import Profile

SEA = {"kind": "sea", "temperature": 302.0}
NO_DRAG = {"kind": "bulk", "temperature": 300.0, "drag_coefficient": 0.0, "exchange_coefficient": 0.0}
VORTEX = {"kind": "vortex", "gradient_wind": 40.0, "radius": 80e3, "decay_exponent": 0.6, "coriolis": 5e-5}
AT_REST = {"kind": "geostrophic", "u": 0.0, "v": 0.0, "coriolis": 0.0}


def table(z, **columns):
    z = np.asarray(z, dtype=float)
    return {
        name: Profile(z, np.broadcast_to(values, z.shape).astype(float)) for name, values in columns.items()
    }


def small_case(*, mode="fixed", duration=3600.0, step=10.0, sounding=None, tables=None, **sections):
    """A 2 km column under a vortex, averaged over its second half; any table of case.toml can be replaced."""
    content = {
        "format": 1,
        "time": {"duration": duration, "step": step, "average": [duration / 2, duration]},
        "grid": {"top": 2000.0, "cells": 30, "first": 20.0},
        "forcing": VORTEX,
        "surface": SEA,
        "thermodynamics": {"mode": mode, "sounding": "sounding", "surface_pressure": 1e5},
    }
    sounding = sounding or table([0, 400, 20e3], theta=[300, 300.2, 400], qv=[0.016, 0.015, 0])
    return make_case("small", content | sections, tables={"sounding": sounding, **(tables or {})})


def weak_convection():
    """Windless and dry, under weak heating: the DALES set-up of docs/validation/ordinary-weather.md."""
    return small_case(
        time={"duration": 14400.0, "step": 10.0, "average": [10800.0, 14400.0]},
        grid={"top": 1920.0, "cells": 96},
        forcing=AT_REST,
        surface={"kind": "land", "roughness": 0.16, "heat_flux": 0.06},
        thermodynamics={"mode": "free", "sounding": "sounding", "surface_pressure": 101300.0},
        sounding=table([0, 750, 2000], theta=[300, 300, 303.75]),
    )
