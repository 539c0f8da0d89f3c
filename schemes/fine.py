"""Presets that were calibrated on the eight storms at 25 m.

docs/validation/fine.md has the commands, the scores, and the reason for each value that was not fitted.
"""

from .edmf_tke.presets import ZETA
from .mynn.presets import MYNN3_REVISED

MYNN3_FINE = MYNN3_REVISED.preset(
    "mynn3-revised without its zigzag, with plumes for weak convection, and fitted to the eight storms",
    quasi_equilibrium=1.0,
    blend_exponent=2.6,
    plume_trigger_depth=0.0,
    alpha1=0.1632,
    alpha2=0.2315,
    alpha4=4.03,
    parcel_length_factor=0.1478,
)
EDMF_TKE_FINE = ZETA.preset(
    "edmf-tke-zeta with a height that the plume does not lower, and fitted to the eight storms",
    plume_limits_height=False,
    zeta_threshold=-0.25,
    critical_richardson=0.08,
    max_mixing_length=66.4,
    upper_coefficient=0.0522,
    parcel_shear_coefficient=0.558,
)
