"""Presets that were calibrated on the first editions of four storms.

docs/validation/tuned.md has the commands and the scores.
"""

from .edmf_tke.presets import CHEN2022
from .mynn.presets import MYNN3_REVISED

MYNN3_TUNED = MYNN3_REVISED.preset(
    "mynn3-revised with three length constants fitted to the four hurricane cases",
    alpha1=0.1722,
    alpha2=0.181,
    parcel_length_factor=0.14,
)
EDMF_TKE_TUNED = CHEN2022.preset(
    "edmf-tke-chen2022 with four parameters fitted to the four hurricane cases",
    max_mixing_length=83.1,
    upper_coefficient=0.0925,
    critical_richardson=0.0689,
    parcel_shear_coefficient=0.788,
)
