"""The linear boundary layer: equations (14) and (15) of Gao and Ginis 2016, with the density added.

    -(f + 2 V/r) v'          = (1/rho) d/dz (rho K du/dz)
    (f + V/r + dV/dr) u      = (1/rho) d/dz (rho K dv'/dz),          v' = v - V

It is steady, has no advection of the departures, and knows nothing of the next radius. It shares no code with
the section, so the two check each other. With s the square root of the second bracket over the first and I
the inertial frequency, the pair is one equation for p = s u + i v':  (1/rho) d/dz (rho K dp/dz) = i I p.
"""

import numpy as np

from ..jit.fields import Array


def linear_wind(
    faces: Array, density: Array, viscosity: Array, drag: float, wind: float, couplings: tuple[float, float]
) -> tuple[Array, Array]:
    """u and v at the centres, where `density` is; `viscosity` is on the faces.

    The surface stress is `drag` (m/s) times the lowest wind, and the top cell has the gradient `wind`.
    `couplings` are the two brackets.
    """
    from scipy.linalg import solve_banded

    z = 0.5 * (faces[:-1] + faces[1:])
    stretch = np.sqrt(couplings[1] / couplings[0])
    conductance = np.interp(faces[1:-1], z, density) * viscosity[1:-1] / np.diff(z)
    below = np.append(density[0] * drag, conductance[:-1])
    bands, known = np.zeros((3, z.size - 1), complex), np.zeros(z.size - 1, complex)
    bands[0, 1:] = bands[2, :-1] = -conductance[:-1]
    bands[1] = below + conductance + 1j * stretch * couplings[0] * (density * np.diff(faces))[:-1]
    known[0] = -1j * below[0] * wind
    departure = np.append(solve_banded((1, 1), bands, known), 0.0)
    return departure.real / stretch, wind + departure.imag
