"""The TKE-based eddy-diffusivity mass-flux scheme of GFS and HAFS. `scheme.py` calls the rest in order."""

from .scheme import EdmfTke

__all__ = ["EdmfTke"]
