"""The columns in which whole runs are checked."""

from .scenario import Scenario

# Like the built-in cases tc-v35, gabls1 and cbl-shear, but shorter.
HURRICANE = Scenario(
    name="hurricane",
    cells=80,
    top=3000.0,
    stretch=4.0,
    step=10.0,
    steps=2160,
    fixed=True,
    wind=52.0,
    radius=75_000.0,
    coriolis=5.0e-5,
    contrast=1.5,
    humidity=0.85,
    depth=300.0,
    layer_lapse=0.003,
    upper_lapse=0.006,
)
STABLE = Scenario(
    name="stable",
    cells=64,
    top=400.0,
    step=10.0,
    steps=1440,
    wind=8.0,
    coriolis=1.39e-4,
    tke=0.4,
    theta=265.0,
    depth=100.0,
    upper_lapse=0.01,
    surface="land",
    contrast=-2.0,
    roughness=0.1,
)
CONVECTIVE = Scenario(
    name="convective",
    cells=48,
    top=2000.0,
    step=10.0,
    steps=720,
    wind=10.0,
    coriolis=1.0e-4,
    depth=800.0,
    upper_lapse=0.005,
    surface="flux",
    heat_flux=0.15,
    roughness=0.1,
)
STANDARD_COLUMNS = (HURRICANE, STABLE, CONVECTIVE)

# Weak enough for the sea's heating to start plumes, which change where a scheme zigzags.
WEAK_HURRICANE = HURRICANE.but(wind=32.0, contrast=2.5)

# Cells of a metre. Few schemes are smooth there and few runs need them, so noise in this column only warns.
FINE = STABLE.but(name="fine", cells=400, step=5.0, steps=1440)

NEUTRAL = Scenario(
    name="neutral",
    cells=40,
    steps=60,
    slowing=0.3,
    depth=200.0,
    layer_lapse=0.001,
    upper_lapse=0.005,
    surface="flux",
)

# Heated columns, in which a search for the top of the layer can run off the grid.
_HEATED = CONVECTIVE.but(cells=40, steps=360, wind=5.0, heat_flux=0.2, depth=1000.0, surface_excess=1.0)
DEPTH_COLUMNS = (
    _HEATED,
    _HEATED.but(name="low-lid", top=500.0, depth=400.0),
    _HEATED.but(name="no-inversion", upper_lapse=0.0, steps=720),
    _HEATED.but(name="five-cells", cells=5),
    _HEATED.but(name="thin-layer", cells=10, depth=20.0, upper_lapse=0.02, heat_flux=0.005, wind=1.0),
)
