"""Profiles in memory."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..jit.fields import Array

HEIGHT_TOLERANCE = 1.0e-6  # m: heights that differ by rounding alone are the same


@dataclass(frozen=True, eq=False)
class Profile:
    """One variable on its own rising heights, with no gaps.

    With `times`, `values` has a row for each. A series at the surface has the one height 0.
    """

    z: Array
    values: Array
    times: Array | None = None

    def at(self, z: Array) -> Array:
        """Interpolated linearly; with a row for each time, if it has times."""
        if self.times is None:
            return np.interp(z, self.z, self.values)
        return np.array([np.interp(z, self.z, row) for row in self.values])

    def during(self, times: Array, z: Array) -> Array:
        """Interpolated linearly in height and time: a row for each of `times`."""
        if self.times is None:
            return np.tile(self.at(z), (len(times), 1))
        return np.column_stack([np.interp(times, self.times, series) for series in self.at(z).T])

    def mean_at(self, z: Array, start: float, end: float) -> Array:
        """The mean from `start` to `end`, or the value at that time if they are equal."""
        if self.times is None or start == end:
            return self.during(np.array([start]), z)[0]
        times = np.concatenate([[start], self.times[(self.times > start) & (self.times < end)], [end]])
        return np.asarray(np.trapezoid(self.during(times, z), times, axis=0)) / (end - start)

    def to_the_ground(self) -> "Profile":
        """With its lowest values held down to the surface."""
        if self.z[0] <= 0.0:
            return self
        return Profile(np.append(0.0, self.z), np.insert(self.values, 0, self.values[..., 0], -1), self.times)

    def over_its_cells(self) -> "Profile":
        """Values at a model's centres, held down to the surface and up to the top of the last cell."""
        if self.z.size < 2:
            return self
        z = np.append(self.z, 1.5 * self.z[-1] - 0.5 * self.z[-2])
        return Profile(z, np.append(self.values, self.values[-1])).to_the_ground()

    def spans(self, z: Array) -> np.ndarray:
        """Which of these heights lie within the profile's range."""
        return (z >= self.z[0] - HEIGHT_TOLERANCE) & (z <= self.z[-1] + HEIGHT_TOLERANCE)


Table = Mapping[str, Profile]
SURFACE = np.zeros(1)  # the heights of a series
