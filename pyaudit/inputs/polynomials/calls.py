"""The functions of R, MATLAB and NumPy with which a matrix is written down."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from pyaudit import limits
from pyaudit.errors import InputError
from pyaudit.inputs.formats.r import r_object
from pyaudit.inputs.formats.trees import Instance
from reference.arrays import Array

Arguments = list[tuple[str | None, Any]]
_OLD_NAMES = {".Dim": "dim", ".Dimnames": "dimnames", ".Names": "names", ".Tsp": "tsp"}
_SHORT_NAMES = {"nr": "nrow", "nc": "ncol"}


def is_known(name: str) -> bool:
    # SciPy's linalg.cholesky is the upper factor, and NumPy's the lower.
    return name != "linalg.cholesky" and name.removeprefix("np.").removeprefix("numpy.") in CALLS


def call(name: str, arguments: Arguments) -> Any:
    name = name.removeprefix("np.").removeprefix("numpy.")
    try:
        return CALLS[name](arguments)
    except InputError:
        raise
    except (TypeError, ValueError, IndexError):
        raise InputError(f"the arguments of {name}(...) do not make a matrix of numbers") from None


def _plain(function: Callable[..., Any]) -> Callable[[Arguments], Any]:
    def bound(arguments: Arguments) -> Any:
        named = {_SHORT_NAMES.get(k, k): x for k, x in arguments if k and k != "dtype"}
        return function(*(value for name, value in arguments if not name), **named)

    return bound


def _list(arguments: Arguments) -> Any:
    names, values = [name or "" for name, _ in arguments], [value for _, value in arguments]
    return r_object(values, {"names": names} if any(names) else {})


def _concatenate(arguments: Arguments) -> Any:
    values = [value for _, value in arguments]
    if any(name for name, _ in arguments) or any(isinstance(x, str | bool) for x in values):
        return _list(arguments)
    return np.concatenate([np.ravel(np.asarray(x, float), order="F") for x in values or [[]]])


def _structure(value: Any, **given: Any) -> Any:
    attributes = {_OLD_NAMES.get(name, name): item for name, item in given.items()}
    for name in {"class", "names"} & set(attributes):
        attributes[name] = np.ravel(attributes[name]).tolist()
    if isinstance(value, dict):
        value, attributes = list(value.values()), {"names": list(value)} | attributes
    return r_object(np.array([value]) if isinstance(value, float) else value, attributes)


def _matrix(data: Any, nrow: Any = None, ncol: Any = None, byrow: Any = False, **rest: Any) -> Any:
    if isinstance(data, list):  # NumPy's
        return data
    if rest.keys() - {"dimnames"} or not isinstance(byrow, bool | float):
        raise TypeError
    shape = int(nrow or -1), int(ncol or (-1 if nrow else 1))
    return np.reshape(np.ravel(np.asarray(data, float), "F"), shape, order="C" if byrow else "F")


def _array(data: Any, dim: Any = None, dimnames: Any = None) -> Any:
    return data if isinstance(data, list) else r_object(np.asarray(data, float), {"dim": dim})


def _size(n: float) -> int:
    limits.require(n, limits.ROOTS, f"n = {n:,.0f}")
    return int(n)


def _diagonal(x: Any, nrow: Any = None) -> Array:
    if isinstance(x, float):
        return x * np.eye(_size(nrow)) if nrow else np.eye(_size(x))
    if np.ndim(x) != 1 or nrow not in (None, len(x)):
        raise TypeError
    _size(len(x))
    return np.diag(np.asarray(x, float))


def _identity(n: float, columns: float | None = None) -> Array:
    if columns not in (None, n):
        raise TypeError
    return np.eye(_size(n))


def _reshape(x: Any, *shape: Any, by_row: bool) -> Any:
    """MATLAB's goes by column. NumPy's goes by row, and only its method takes several numbers."""
    sizes = [int(k) for k in (np.ravel(shape) if by_row else shape)]
    result = np.reshape(np.asarray(x, float), sizes, order="C" if by_row else "F")
    return result.tolist() if by_row else result


def _repeat(x: Any, times: float) -> Array:
    limits.require(np.size(x) * times, limits.OBJECTS, "the number of objects")
    return np.tile(np.ravel(np.asarray(x, float), "F"), int(times))


def _product(a: Any, b: Any) -> Array:
    left, right = np.asarray(a, float), np.asarray(b, float)
    if left.ndim != 2 or right.ndim != 2:
        raise TypeError
    _size(max(*left.shape, *right.shape))
    return left @ right


def _cholesky(x: Any, side: str) -> Any:
    if isinstance(x, Instance):
        return x
    matrix = np.atleast_2d(np.asarray(x, float))
    if side not in ("lower", "upper") or not np.allclose(matrix, matrix.T):
        raise TypeError
    _size(len(matrix))
    lower = np.linalg.cholesky(matrix)
    return lower if side == "lower" else lower.T


def _transpose(x: Any) -> Any:
    if isinstance(x, Instance):
        return x
    if np.ndim(x) > 2:
        raise TypeError
    return (
        np.atleast_2d(np.asarray(x, float)).T
        if isinstance(x, list)
        else np.atleast_2d(np.transpose(x))
    )


def _stack(axis: float, *matrices: Any) -> Any:
    if axis == 3:
        return list(matrices)
    return np.concatenate([np.atleast_2d(x) for x in matrices], axis=int(axis) - 1, dtype=float)


CALLS: dict[str, Callable[[Arguments], Any]] = {
    "list": _list,
    "dict": _list,
    "c": _concatenate,
    "structure": _plain(_structure),
    "matrix": _plain(_matrix),
    "array": _plain(_array),
    "asarray": _plain(_array),
    "rbind": lambda arguments: np.vstack([x for _, x in arguments], dtype=float),
    "cbind": lambda arguments: np.column_stack([np.asarray(x, float) for _, x in arguments]),
    "diag": _plain(_diagonal),
    "eye": _plain(_identity),
    "identity": _plain(_identity),
    "Matrix": _plain(_matrix),
    "float64": _plain(float),
    "rep": _plain(_repeat),
    "reshape": _plain(partial(_reshape, by_row=False)),
    "reshape by row": _plain(partial(_reshape, by_row=True)),
    "blocks": lambda rows: np.block([[np.asarray(x, float) for x in row] for _, row in rows]),
    "cat": _plain(_stack),
    "t": _plain(_transpose),
    "tensor": _plain(_array),
    "matrix product": _plain(_product),
    "chol": _plain(lambda x, side="upper": _cholesky(x, side)),
    "linalg.cholesky": _plain(lambda x: _cholesky(x, "lower")),
}
