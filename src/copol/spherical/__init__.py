"""Spherical wave expansions."""
