"""Figures of results. They use matplotlib's objects alone, so they need no display and leave pyplot alone."""
