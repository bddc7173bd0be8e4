"""Searches over numpy arrays, compiled with numba. Nothing here knows a solver."""

__all__: list[str] = []
