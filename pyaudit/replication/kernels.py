"""GMR's two objectives, compiled, to stand behind their optimisers.

They differ from `reference.estimation` as GMR's do: in the parameters, in the order of the Schur
blocks, which is LAPACK's, and in a floor under the density. Near any other guard of GMR's, and
wherever rounding could choose a branch, they return NaN, and GMR's own function is asked.
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numba import carray, cfunc, njit, types

from reference.arrays import Array
from reference.compiled import lapack

DENSITY_FLOOR = 1e-100
"""What GMR put in the place of a density that underflows to zero."""

F = TypeVar("F", bound=Callable[..., Any])
_SEXP = types.voidptr
R_FUNCTIONS = {
    "REAL": types.CPointer(types.float64)(_SEXP),
    "Rf_xlength": types.intp(_SEXP),
    "Rf_ScalarReal": _SEXP(types.float64),
}
"""Those of R's that `entries` call, as the symbols ``gmr_audit_NAME``."""
_numbers, _length, _scalar = (
    types.ExternalFunction(f"gmr_audit_{name}", kind) for name, kind in R_FUNCTIONS.items()
)
_dgees = lapack.dgees.external()


def _compiled(function: F, compiler: Callable[..., Any] = njit, *signature: Any) -> F:
    # No fused multiply-add: the second component's variance is a difference that the optimisers
    # drive to rounding level, where it has to round as it does in R.
    try:
        return compiler(*signature, cache=True, error_model="numpy")(function)
    except RuntimeError:  # Numba has found no folder that it may write to
        return compiler(*signature, error_model="numpy")(function)


@_compiled
def _schur(entries: Array, n: int) -> tuple[Array, Array, Array]:
    """``S'`` and ``U'`` of ``U S U'``, unsorted, and the eigenvalues' parts: NaN on failure."""
    st, ut, real = entries.copy().reshape(n, n), np.empty((n, n)), np.empty((10, n))
    integers, letters = np.zeros(5, np.int32), np.empty(2, np.uint8)
    integers[0], integers[1], letters[0], letters[1] = n, 8 * n, ord("V"), ord("N")
    size, spare = integers[0:].ctypes, integers[2:].ctypes
    _dgees(
        letters[0:].ctypes, letters[1:].ctypes, spare, size, st.ctypes, size, integers[3:].ctypes,
        real[0].ctypes, real[1].ctypes, ut.ctypes, size, real[2].ctypes, integers[1:].ctypes,
        spare, integers[4:].ctypes,
    )  # fmt: skip
    if integers[4]:
        real[0, 0] = np.nan
    return st, ut, real


@_compiled
def _log_det(entries: Array, n: int) -> float:
    """``log|det C|``, or NaN within a factor of ten of a condition under which GMR replace C."""
    parts, total, squares = _schur(entries, n)[2], 0.0, 0.0
    for i in range(n):
        modulus = math.hypot(parts[0, i], parts[1, i])
        if not modulus > 1e-9 or abs(parts[1, i]) > 1e4 * abs(parts[0, i]):
            return np.nan
        total += math.log(modulus)
    for entry in entries:
        squares += entry * entry
    # The condition number is at most the norm to the power n, over the determinant.
    return total if n / 2 * math.log(squares) - total < math.log(1e12) else np.nan


@_compiled
def _filter(st: Array, parts: Array, x: Array) -> float:
    """Solve ``x_t − S x_{t−1} = w_t`` in place, by blocks. Returns ``Σ log|λ|`` over |λ| > 1."""
    end, length = x.shape
    jacobian = 0.0
    while end:
        j = end - 1
        i = j - 1 if j and st[j - 1, j] != 0 else j
        modulus = math.hypot(parts[0, i], parts[1, i])
        if not abs(modulus - 1) > 1e-13:
            return np.nan
        # A real eigenvalue is a diagonal block whose two rows are the same row of x.
        a, b, c, d = st[i, i], st[j, i] * (i != j), st[i, j] * (i != j), st[j, j]
        if modulus < 1:
            first, second = x[i, 0], x[j, 0]
            for t in range(1, length):
                first, second = x[i, t] + a * first + b * second, x[j, t] + c * first + d * second
                x[i, t], x[j, t] = first, second
        else:
            det = a * d - b * c
            if b * b + c * c > 1e12 * det:
                return np.nan
            a, b, c, d = d / det, -b / det, -c / det, a / det
            jacobian += (end - i) * math.log(modulus)
            first = second = 0.0
            for t in range(length - 1, -1, -1):
                one, two = first - x[i, t], second - x[j, t]
                x[i, t], x[j, t] = first, second
                first, second = a * one + b * two, c * one + d * two
        for row in range(i):
            for column in range(i, end):
                for t in range(1, length):
                    x[row, t] += st[column, row] * x[column, t - 1]
        end = i
    return jacobian


@_compiled
def _log_density(eta: Array, first: float, second: float, third: float) -> tuple[float, bool]:
    """The sum over one shock, and whether the floor was used."""
    p = 0.001 + 0.998 * 0.5 * (1 + math.atan(first) * 2 / math.pi)
    s1 = math.sqrt(1 / p * 0.5 * (1 + math.atan(second) * 2 / math.pi))
    m1 = math.atan(third) * 2 / math.pi * np.sqrt((1 - p * (s1 * s1)) * (1 - p) / p)
    m2 = -p / (1 - p) * m1
    s2 = np.sqrt(1 / (1 - p) * (1 - p * (s1 * s1) - p / (1 - p) * (m1 * m1)))
    if not (s1 > 0 and s2 > 0):
        return np.nan, False
    h1, h2 = p / math.sqrt(2 * math.pi) / s1, (1 - p) / math.sqrt(2 * math.pi) / s2
    k1, k2 = -0.5 / (s1 * s1), -0.5 / (s2 * s2)
    total, product, floored = 0.0, 1.0, False
    for x in eta:
        e1, e2 = k1 * (x - m1) ** 2, k2 * (x - m2) ** 2
        density = 0.0 if e1 < -746 else h1 * math.exp(e1)
        density += 0.0 if e2 < -746 else h2 * math.exp(e2)
        if density == 0:
            density, floored = DENSITY_FLOOR, True
        if density > 1e-150:  # one logarithm serves for a whole run of periods
            product *= density
        else:
            total += math.log(density)
        if not 1e-150 < product < 1e150:
            total, product = total + math.log(product), 1.0
    return total + math.log(product), floored


@_compiled
def _add_rows(out: Array, weight: float, row: Array) -> None:
    for t in range(len(out)):
        out[t] += weight * row[t]


@_compiled
def likelihood(par: Array, data: Array, floors: Array) -> float:
    """Minus GMR's log-likelihood. ``floors[0]`` counts the calls that used the density's floor.

    ``data`` is n, T, p and the series, one after another. ``par`` is Φ₁ … Φ_p, Θ and C, each by
    column, and then three rows of n for the mixtures.
    """
    n, length, p = int(data[0]), int(data[1]), int(data[2])
    for value in par:
        if not abs(value) < 1e100:
            return np.nan
    y, at = data[3:].reshape(n, length), n * n * p
    c, shapes = par[at + n * n : at + 2 * n * n], par[at + 2 * n * n :]
    if n == 1:
        c = np.abs(c)
    log_det = _log_det(c, n)
    st, ut, parts = _schur(par[at : at + n * n], n)
    if math.isnan(log_det + parts[0, 0]):
        return np.nan
    v, x, skip = np.zeros((n, length)), np.zeros((n, length)), max(p, 1)
    for i in range(n):
        _add_rows(v[i, skip:], 1.0, y[i, skip:])
        for lag in range(1, p + 1):
            for j in range(n):
                _add_rows(v[i, skip:], -par[((lag - 1) * n + j) * n + i], y[j, skip - lag :])
    for i in range(n):
        for j in range(n):
            _add_rows(x[i], ut[i, j], v[j])
    total = -length * (_filter(st, parts, x) + log_det)
    inverse, floored = np.linalg.inv(c.reshape(n, n)), False  # of C', as c is by column
    for i in range(n):
        eta = np.zeros(length)
        for j in range(n):
            weight = 0.0
            for k in range(n):
                weight += inverse[k, i] * ut[j, k]
            _add_rows(eta, weight, x[j])
        term, low = _log_density(eta, shapes[i], shapes[n + i], shapes[2 * n + i])
        total, floored = total + term, floored or low
    if not math.isfinite(total):
        return np.nan
    floors[0] += floored
    return -total


@_compiled
def distance(par: Array, data: Array) -> float:
    """GMR's GMM criterion, on the moments of orders 2, 3 and 4.

    ``data`` is n, the number of directions, u, v, the sample's moments and the weights, each by
    column. ``par`` is C, Θ, the third cumulants, and the fourth ones' distances from their bound.
    """
    n, k = int(data[0]), int(data[1])
    u, v = data[2:], data[2 + n * k :]
    gap, weights = data[2 + 2 * n * k : 2 + 2 * n * k + 3 * k].copy(), data[2 + 2 * n * k + 3 * k :]
    lagged = np.zeros(n * n)
    for j in range(n):
        for m in range(n):
            for i in range(n):
                lagged[j * n + i] -= par[(n + m) * n + i] * par[j * n + m]
    for row in range(k):
        m2 = m3 = m4 = 0.0
        for j in range(n):
            a = b = c = 0.0
            for i in range(n):
                now, before = par[j * n + i], lagged[j * n + i]
                a += u[i * k + row] * now
                b += u[i * k + row] * before + v[i * k + row] * now
                c += v[i * k + row] * before
            third = par[2 * n * n + j]
            m2 += a**2 + b**2 + c**2
            m3 += (a**3 + b**3 + c**3) * third
            m4 += (a**4 + b**4 + c**4) * (third**2 + abs(par[2 * n * n + n + j]) - 2)
        gap[row] -= m2
        gap[k + row] -= m3
        gap[2 * k + row] -= m4 + 3 * m2**2
    weighted, total = np.zeros(3 * k), 0.0
    for j in range(3 * k):
        _add_rows(weighted, gap[j], weights[3 * k * j :])
    for j in range(3 * k):
        total += weighted[j] * gap[j]
    return 1000 * total if math.isfinite(1000 * total) else np.nan


def _call_likelihood(par: Any, data: Any, floors: Any) -> Any:
    x, given = carray(_numbers(par), _length(par)), carray(_numbers(data), _length(data))
    return _scalar(likelihood(x, given, carray(_numbers(floors), 1)))


def _call_distance(par: Any, data: Any, _: Any) -> Any:
    x, given = carray(_numbers(par), _length(par)), carray(_numbers(data), _length(data))
    return _scalar(distance(x, given))


def entries() -> dict[str, Any]:
    """The two, for R's ``.Call``. They are in this file because Numba's cache watches no other."""
    calls = {"likelihood": _call_likelihood, "distance": _call_distance}
    signature = _SEXP(_SEXP, _SEXP, _SEXP)
    return {name: _compiled(call, cfunc, signature) for name, call in calls.items()}
