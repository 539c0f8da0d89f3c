"""EDMF-TKE in UFS: the namelist's switch, and where ccpp-physics keeps the values that have no entry."""

from scm.scheme.namelist.names import Host

_MAIN, _PLUMES = "satmedmfvdifq.F", "mfpbltq.f and mfscuq.f"
_MFFAC, _ZOL = f"{_MAIN}: mffac, under tc_pbl == 1", f"{_MAIN}: the test zol(i) > -0.5, under tc_pbl == 1"
_TC_PBL = (
    "form",
    "surface_coefficient",
    "dissipation_coefficient",
    "wind_taper",
    "zeta_threshold",
    "zeta_height",
)

HAFS1 = Host(
    release="HAFS v1",
    group="gfs_physics_nml",
    selection={"satmedmf": True, "isatmedmf": 1},
    switches={
        "tc_pbl": {
            0: dict(zip(_TC_PBL, ("gfs", 0.4, 0.4, False, 0.0, 0.0), strict=True)),
            1: dict(zip(_TC_PBL, ("hurricane", 0.55, 0.12, True, -0.5, 0.0), strict=True)),
        }
    },
    logicals=("dspheat",),
    constants={
        "version": "ccpp-physics from 109d7f36 on has this; no edit is needed there",
        "parcel_shear_coefficient": f"{_MAIN}: cs0",
        "surface_coefficient": f"{_MAIN}: ck0 and ch0",
        "upper_coefficient": f"{_MAIN}: ck1 and ch1",
        "dissipation_coefficient": f"{_MAIN}: ce0",
        "critical_richardson": f"{_MAIN}: rbcr",
        "convective_trigger": f"{_MAIN}: zolcru",
        "updraft": f"{_MAIN}: zero xmf after the call of mfpbltq",
        "plume_limits_height": "mfpbltq.f: where kpblx and hpblx replace kpbl and hpbl",
        "downdraft": f"{_MAIN}: scuflg",
        "entrainment_coefficient": f"{_PLUMES}: ce0",
        "pressure_gradient_coefficient": f"{_PLUMES}: pgcon",
        "land_factor": f"{_MAIN}: zvfun, which the model takes from the land's cover",
        "grid_spacing": "the model's own grid",
        "wind_taper": _MFFAC,
        "wind_taper_start": _MFFAC,
        "wind_taper_end": _MFFAC,
        "zeta_threshold": _ZOL,
        "zeta_height": f"{_MAIN}: zol is the lowest level's; scale it where it meets zolcru and -0.5",
    },
)
HAFS2 = HAFS1._replace(
    release="HAFS v2 (ccpp-physics 109d7f36)",
    constants={**HAFS1.constants, "parcel_shear_coefficient": f"{_MAIN}: cs0 is twice this"},
)
HOSTS = {"hafs1": HAFS1, "hafs2": HAFS2}
