"""A stack of square matrices, one for each lag, from the shapes in which people keep them."""

from typing import Any

import numpy as np

from pyaudit import limits
from pyaudit.errors import InputError
from pyaudit.inputs.formats.trees import Frame
from reference.arrays import Array, real_array, square_matrix


def numeric(value: Any) -> Any:
    """A data frame as the matrix of its columns of numbers."""
    if isinstance(value, Frame):
        columns = [column for column in value.values() if isinstance(column, np.ndarray)]
        return np.column_stack(columns) if columns else None
    if isinstance(value, list) and any(isinstance(item, Frame) for item in value):
        return [numeric(item) for item in value]
    return value


def require_size(n: int, q: int) -> None:
    limits.require(n * max(q, 1), limits.ROOTS, f"n·q = {n * max(q, 1):,}")


def lag_first(value: Any, name: str, kind: str, layout: str | None) -> Array:
    """A stack of matrices. JSON and NumPy put the lag first; R and MATLAB usually put it last."""
    array = real_array(numeric(value), name)
    if array.ndim == 2 and layout == "lag-last":  # MATLAB drops a last dimension of length one
        return array[None]
    if array.ndim != 3 or isinstance(value, list):
        return array
    first, last = array.shape[1] == array.shape[2], array.shape[0] == array.shape[1]
    if layout in ("lag-first", "lag-last"):
        last = layout == "lag-last"
    elif first and last and array.size > 1:
        if kind in ("r", "mat", "source"):
            raise InputError(
                f"{name} has shape {array.shape}, so the lag may be its first or its last index; "
                "give --layout lag-first or --layout lag-last"
            )
        last = False
    return np.moveaxis(array, 2, 0) if last else array


def squares(matrix: Array) -> Array | None:
    """The square blocks of a matrix, side by side or stacked, if it divides into such."""
    (rows, columns), n = matrix.shape, min(matrix.shape)
    if not n or max(rows, columns) % n:
        return None
    return np.array(np.split(matrix, max(rows, columns) // n, axis=int(columns > rows)))


def stack(
    value: Any, name: str, kind: str, layout: str | None, notes: list[str], *, monic: bool, n: int
) -> Array:
    """The matrices under one name. If ``monic``, lag 0 is not among them.

    ``n`` is the size of C or Sigma, or 0 if there is neither.
    """
    array = lag_first(value, name, kind, layout)
    if not array.size:
        raise InputError(f"{name} is empty")
    if array.ndim == 3:
        require_size(array.shape[1], len(array) - (not monic))
        return np.array([square_matrix(matrix, name) for matrix in array])
    if array.ndim > 3:
        raise InputError(f"{name} has shape {array.shape}, which is no stack of square matrices")
    matrix = np.atleast_2d(array)
    blocks, (rows, columns) = squares(matrix), matrix.shape
    if blocks is None or (len(blocks) == 1 < rows and not monic):
        kinds = "a square matrix" if monic else "a stack of square matrices"
        raise InputError(f"{name} must be {kinds}, not of shape {matrix.shape}")
    require_size(blocks.shape[1], len(blocks) - (not monic))
    halves = kind in ("grid", "typed") and columns == 2 * rows and not (matrix % 1).any()
    if halves and not layout:
        raise InputError(
            f"{name} is {rows} × {columns}. Give --decimal , if its commas mark decimals, or"
            f" --layout {'lags' if monic else 'coefficients'} if it holds two lags"
        )
    if len(blocks) == 1 or (not monic and min(rows, columns) == 1):
        return blocks
    if layout != ("lags" if monic else "coefficients"):
        if rows > columns > 1:
            raise InputError(
                f"{name} is {rows} × {columns}, which is not square. If it stacks the lags, none"
                f" of them transposed, give --layout {'lags' if monic else 'coefficients'}"
            )
        # A longer row may be a flattened matrix, or all parameters of a fit, which many call theta.
        if min(rows, columns) == 1 and n != 1 and matrix.size > 3:
            raise InputError(
                f"{name} is one row of {matrix.size} numbers. Write a matrix by rows, or give"
                " --layout lags if they are the lags of a scalar model"
            )
    notes.append(f"{name} was read as {len(blocks)} lags in turn, from lag {int(monic)}.")
    return blocks


def numbered(lags: dict[int, tuple[str, Any]], first: int, *, gaps: bool) -> Array:
    """The matrices of names such as Theta1 and Theta2. With ``gaps``, absent lags are zero."""
    names = ", ".join(name for name, _ in list(lags.values())[:12])
    if not gaps and sorted(lags) != list(range(first, first + len(lags))):
        raise InputError(
            f"the lags must be numbered {first}, {first + 1}, {first + 2} and so on, and it"
            f" has {names}"
        )
    matrices = [square_matrix(numeric(lags[k][1]), lags[k][0]) for k in sorted(lags)]
    if len({matrix.shape for matrix in matrices}) > 1:
        raise InputError(f"{names} differ in size")
    require_size(len(matrices[0]), max(lags))
    result = np.zeros((max(lags) + 1 - first, *matrices[0].shape))
    result[np.array(sorted(lags)) - first] = matrices
    return result
