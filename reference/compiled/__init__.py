"""Kernels for the common cases: loops that Python interprets, or Numba compiles once it pays."""
