"""A case: its settings, its tables, and the readers of the files that they come from."""
