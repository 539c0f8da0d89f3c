"""MYNN in WRF: where release 4.2 keeps the values that have no entry in the namelist."""

from scm.scheme.namelist.names import Host

_CONSTANTS = {
    "alpha1": "alp1 in mym_length",
    "alpha2": "alp2 in mym_length",
    "alpha3": "alp3 in mym_length",
    "alpha4": "alp4 in mym_length",
    "stable_surface_coefficient": "cns in mym_length",
    "parcel_length_factor": "alp5 in mym_length",
    "blend_exponent": "the blend of els, elt and elb into el, in mym_length",
    "surface_buoyancy": "pdk1 in mym_predict",
    "tke_diffusivity_factor": "Sqfac",
    "prandtl": "pr",
    "b1": "b1",
    "dissipative_heating": "dheat_opt",
    "plume_sources": "env_subs",
    "plume_trigger_depth": "the 50 m of the test for a superadiabatic surface layer, in DMP_mf",
    "plume_area": "Atot in DMP_mf",
    "plume_entrainment": "the 0.31 of ENT in DMP_mf",
    **dict.fromkeys(("wind_taper", "wind_taper_start", "wind_taper_end"), "wspd_pbl in acfac, in DMP_mf"),
}

WRF = Host(
    release="WRF 4.2",
    group="physics",
    selection={"bl_pbl_physics": 5},
    switches={},
    logicals=(),
    constants={name: f"phys/module_bl_mynn.F: {place}" for name, place in _CONSTANTS.items()}
    | {"grid_spacing": "dx of the domain"},
    advice="Before WRF 4.5, leave out bl_mynn_closure: level 3 is bl_pbl_physics = 6.\n"
    "! With nests, repeat bl_pbl_physics and the bl_mynn_edmf entries for each domain.",
)
