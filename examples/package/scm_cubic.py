"""A scheme that is installed as a package, and so has a name in every command."""

import numpy as np

import scm

VON_KARMAN = 0.4


class Cubic(scm.Scheme):
    """K = kappa u* z (1 - z/h)^2, with a given depth h."""

    depth: float = scm.parameter(1000.0, "m", "h", bounds=(10.0, 10000.0), sweep=(400.0, 2000.0))

    @scm.compiled
    def step(self, column, surface, own, mixing):
        z = column.z_face
        mixing.km = VON_KARMAN * surface.friction_velocity * z * np.maximum(1.0 - z / self.depth, 0.0) ** 2
        mixing.kh = mixing.km


SHALLOW = Cubic().preset("A cubic K profile, 600 m deep", depth=600.0)
