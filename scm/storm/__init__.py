"""A whole storm in radius and height: a row of columns, joined by advection under a prescribed vortex."""
