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
