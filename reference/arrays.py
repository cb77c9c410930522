"""The array type, and the check that every array passes on its way in."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from reference.errors import InvalidModelError

Array = NDArray[Any]
EPS = float(np.finfo(float).eps)


def real_array(value: ArrayLike, name: str, error: type[ValueError] = InvalidModelError) -> Array:
    """Return a C-ordered copy of ``value`` in doubles. Refuse what is not real and finite."""
    if isinstance(value, np.ma.MaskedArray) and np.ma.is_masked(value):
        raise error(f"{name} holds masked values")
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O":
            array = array.astype(complex)
    except (TypeError, ValueError, OverflowError):
        raise error(f"{name} is not a rectangular array of numbers") from None
    if array.dtype.kind == "c":
        if np.isfinite(array).all() and array.imag.any():
            raise error(f"{name} is complex; the model must be real")
        array = np.where(np.isfinite(array), array.real, np.nan)
    if array.dtype.kind not in "fiu":
        raise error(f"{name} is not a rectangular array of numbers")
    array = np.array(array, dtype=float, order="C")
    if np.count_nonzero(np.isfinite(array)) != array.size:
        raise error(f"{name} holds missing, NaN or infinite values")
    return array


def square_matrix(value: ArrayLike, name: str) -> Array:
    """Return ``value`` as a real square matrix. A single number is a 1 × 1 matrix."""
    matrix = real_array(value, name)
    if matrix.size == 1:
        return matrix.reshape(1, 1)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise InvalidModelError(f"{name} must be a square matrix, not of shape {matrix.shape}")
    return matrix
