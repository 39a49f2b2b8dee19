"""A primal-dual interior-point solver for dense, tall programs with many small cones."""

from copol.conic.native.path import solve

__all__ = ["solve"]
