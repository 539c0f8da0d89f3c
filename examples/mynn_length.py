"""MYNN with a mixing length of its own: scm run tc-v35 --scheme examples/mynn_length.py:CappedMynn"""

import scm
from scm_schemes.mynn import Mynn


class CappedMynn(Mynn):
    """MYNN level 3 with a length that levels off, as Blackadar's does."""

    longest: float = scm.parameter(
        40.0, "m", "limit of the length", bounds=(1.0, 1000.0), sweep=(20.0, 100.0)
    )

    @scm.compiled
    def adjust_length(self, column, surface, own, mixing):
        for k in range(1, column.cells):
            own.length[k] = (own.length[k] ** -2 + self.longest**-2) ** -0.5
