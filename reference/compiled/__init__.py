"""Numba kernels for the common cases. Each has a plain twin that the tests hold it to.

Numba's cache notices changes to a kernel's own file only, so kernels that call each other share
a file.
"""
