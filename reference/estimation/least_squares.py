"""The linear first steps: two-stage least squares, and Hannan and Rissanen's regression."""

import numpy as np

from reference.arrays import Array
from reference.polynomial import MatrixPolynomial
from reference.varma import VARMA


def lagged(y: Array, first: int, last: int) -> Array:
    """``[y_{t−first} … y_{t−last}]`` side by side, with zeros before the sample."""
    blocks = [np.pad(y, ((k, 0), (0, 0)))[: len(y)] for k in range(first, last + 1)]
    return np.hstack([y[:, :0], *blocks])


def stacked(wide: Array) -> Array:
    """The stack of shape ``(k, n, n)`` from ``[A₁ … A_k]``."""
    n = len(wide)
    return wide.reshape(n, wide.shape[1] // n, n).transpose(1, 0, 2)


def regress(x: Array, y: Array) -> Array:
    """Least-squares slopes. The columns are scaled first, so that their units decide no rank."""
    size = np.linalg.norm(x, axis=0)
    return np.linalg.lstsq(x / size, y)[0] / size[:, None]


def two_stage(y: Array, p: int, q: int, extra: int) -> tuple[Array, Array]:
    """``Φ``, with ``y_{t−q−1} … y_{t−q−p−extra}`` as instruments, and its influence weights.

    The estimation error of ``[Φ₁ … Φ_p]`` is the mean of the residual times these weights.
    """
    skip = p + q + extra
    x, instruments = lagged(y, 1, p)[skip:], lagged(y, q + 1, skip)[skip:]
    weights = np.zeros((len(y), x.shape[1]))
    projected, size = instruments @ regress(instruments, x), np.linalg.norm(x, axis=0)
    weights[skip:] = np.linalg.pinv(projected / size).T / size
    return stacked(y.T @ weights), weights * len(y)


def long_var(y: Array, p: int, q: int) -> tuple[Array, int]:
    """The residuals of a VAR that is long enough for these orders, and its own order."""
    order = max(min(p + 4 * q + 2, len(y) // (5 * y.shape[1])), 1)
    history = lagged(y, 1, order)
    return y - history @ regress(history[order:], y[order:]), order


def hannan_rissanen(y: Array, p: int, q: int) -> VARMA:
    """A rough fundamental fit: regress on lags of ``y`` and of a long VAR's residuals."""
    innovations, order = long_var(y, p, q)
    x = np.hstack([lagged(y, 1, p), lagged(innovations, 1, q)])[max(order, p) :]
    target = y[max(order, p) :]
    slopes = regress(x, target)
    residuals = target - x @ slopes
    c = np.linalg.cholesky(residuals.T @ residuals / len(residuals))
    blocks = stacked(slopes.T)
    return VARMA(blocks[:p], MatrixPolynomial([c, *(blocks[p:] @ c)]))
