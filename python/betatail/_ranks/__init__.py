"""Ranks and pseudo-observations."""
