"""Fill in a `Column`'s grid."""

import numpy as np

from ..jit.fields import Array
from .exchange import Column


def column_on(faces: Array, dt: float) -> Column:
    """A column with its grid and time step set, and everything else zero."""
    z, dz = 0.5 * (faces[:-1] + faces[1:]), np.diff(faces)
    dz_face = np.diff(np.concatenate([faces[:1], z, faces[-1:]]))
    return Column(len(z)).assign(
        cells=len(z),
        dt=dt,
        z=z,
        z_face=faces,
        dz=dz,
        dz_face=dz_face,
        inverse_dz=1.0 / dz,
        inverse_dz_face=1.0 / dz_face,
        upper_weight=np.concatenate([[1.0], dz[:-1] / (dz[:-1] + dz[1:]), [0.0]]),
    )


def to_faces(column: Column, values: Array) -> Array:
    """Values at centres interpolated linearly to the faces; the end faces copy their cell."""
    return np.interp(column.z_face, column.z, values)
