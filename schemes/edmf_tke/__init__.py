"""The TKE-based eddy-diffusivity mass-flux scheme of GFS and HAFS. `scheme.py` calls the rest in order."""
