"""The built-in cases: one folder each, data only."""
