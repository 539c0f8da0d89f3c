"""A one-equation TKE scheme: scm run tc-v35 --scheme examples/one_equation.py:OneEquation

    de/dt = K (S^2 - N^2) - c^3 e^(3/2) / l + d/dz (K de/dz),        K = c l sqrt(e)

With l = kappa z in a neutral surface layer, these give K = kappa u* z and e = (u* / c)^2.
"""

import numpy as np

import scm

GRAVITY, VON_KARMAN = 9.81, 0.4
LEAST_TKE = 1.0e-6  # m2/s2: turbulence cannot grow from nothing


def between(values):
    """Means of neighbours: from centres to interior faces, or from faces to centres."""
    return 0.5 * (values[1:] + values[:-1])


class OneEquation(scm.Scheme):
    """Prognostic TKE, with Blackadar's length shortened in stable air."""

    asymptotic_length: float = scm.parameter(
        60.0, "m", "mixing length far from the surface", bounds=(1.0, 1000.0), sweep=(20.0, 150.0)
    )
    c: float = scm.parameter(0.5, "1", "K over l sqrt(e)", bounds=(0.1, 1.0), sweep=(0.4, 0.6))

    class Variables(scm.Variables):
        tke = scm.state("m2 s-2", "turbulent kinetic energy", advected=True, bounds=(0.0, np.inf))
        neutral_length = scm.prepared(at="face")

    def setup(self, column, surface, own, mixing):
        wall = VON_KARMAN * column.z_face
        own.neutral_length = wall / (1.0 + wall / self.asymptotic_length)

    def start(self, column, surface, own, mixing):
        own.tke = (surface.friction_velocity / self.c) ** 2 * np.exp(-column.z / 300.0)

    @scm.compiled
    def step(self, column, surface, own, mixing):
        mixing.tke_clipping = np.maximum(LEAST_TKE - own.tke, 0.0) / column.dt
        own.tke = np.maximum(own.tke, LEAST_TKE)

        dz = column.dz_face[1:-1]
        shear_squared = (np.diff(column.u) ** 2 + np.diff(column.v) ** 2) / dz**2
        stratification = GRAVITY * np.diff(column.theta_v) / (dz * between(column.theta_v))  # N^2
        velocity = np.sqrt(between(own.tke))
        stable = np.sqrt(np.maximum(stratification, 0.0)) / velocity
        length = 1.0 / (1.0 / own.neutral_length[1:-1] + stable)
        mixing.mixing_length[1:-1] = length
        mixing.km[1:-1] = self.c * length * velocity
        mixing.kh = mixing.km

        # Production on the faces. At the ground it comes from the surface layer.
        shear, buoyancy = np.zeros(column.cells + 1), np.zeros(column.cells + 1)
        shear[1:-1] = mixing.km[1:-1] * shear_squared
        shear[0] = surface.friction_velocity**3 / (VON_KARMAN * column.dz[0])
        buoyancy[1:-1] = -mixing.kh[1:-1] * stratification
        buoyancy[0] = GRAVITY * surface.buoyancy_flux / column.theta_v[0]
        mixing.tke_shear = between(shear)

        # Sinks are implicit, which keeps the TKE positive at any time step.
        gain = np.maximum(between(buoyancy), 0.0)
        loss_rate = (gain - between(buoyancy)) / own.tke
        decay_rate = self.c**3 * np.sqrt(own.tke) / between(mixing.mixing_length)
        mixing.tke_transport = scm.diffuse(
            column, own.tke, mixing.km, mixing.tke_shear + gain, decay_rate + loss_rate
        )
        mixing.tke_buoyancy = gain - loss_rate * own.tke
        mixing.tke_dissipation = -decay_rate * own.tke
