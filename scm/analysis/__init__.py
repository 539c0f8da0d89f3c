"""Diagnostics and scores: the same code for a run and for an LES."""
