"""MYNN as released, and with the three changes of Chen and Bryan 2021."""

from .scheme import Mynn

_REVISION = {"alpha1": 0.10, "blend_exponent": 2.0, "surface_buoyancy": "flux"}

MYNN25 = Mynn().preset("MYNN level 2.5, as released in WRF 4.2", level=2.5)
MYNN3 = Mynn().preset("MYNN level 3, as released in WRF 4.2")
MYNN25_REVISED = MYNN25.preset("MYNN level 2.5 with the revision of Chen and Bryan 2021", **_REVISION)
MYNN3_REVISED = MYNN3.preset("MYNN level 3 with the revision of Chen and Bryan 2021", **_REVISION)
