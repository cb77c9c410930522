"""The log-likelihood and its gradient, by the adjoint of the two-sided filter.

The parameter vector is ``[Φ₁ … Φ_p]`` by row, then ``Θ₀ … Θ_q``, then the shocks' angles (see
`reference.estimation.shocks`). ``docs/estimation.md`` derives the gradient.
"""

import numpy as np

from reference.arrays import Array
from reference.compiled.densities import log_density
from reference.compiled.jit import inner, kernel, leaf
from reference.compiled.lapack import dgees, dtrsen, dtrsyl


@leaf
def _add_product(out: Array, scale: float, a: Array, b: Array) -> None:
    """``out += scale · a b``, for matrices too small to repay a call to BLAS."""
    for i in range(a.shape[0]):
        for k in range(a.shape[1]):
            factor = scale * a[i, k]
            for j in range(b.shape[1]):
                out[i, j] += factor * b[k, j]


@inner
def _product(a: Array, b: Array) -> Array:
    out = np.zeros((a.shape[0], b.shape[1]))
    _add_product(out, 1.0, a, b)
    return out


@inner
def _block(a: Array, row: int, rows: int, column: int, columns: int) -> Array:
    out = np.empty((rows, columns))
    for i in range(rows):
        for j in range(columns):
            out[i, j] = a[row + i, column + j]
    return out


@inner
def _transpose(a: Array) -> Array:
    out = np.empty((a.shape[1], a.shape[0]))
    for i in range(a.shape[0]):
        for j in range(a.shape[1]):
            out[j, i] = a[i, j]
    return out


@inner
def _gram(a: Array, b: Array, lag: int) -> Array:
    """``Σ_t a[:, t] b[:, t − lag]'``."""
    out = np.empty((len(a), len(b)))
    for i in range(len(a)):
        for j in range(len(b)):
            even = odd = 0.0  # two sums, so that each addition need not wait for the last
            last = a.shape[1] - 1
            for t in range(lag, last, 2):
                even += a[i, t] * b[j, t - lag]
                odd += a[i, t + 1] * b[j, t + 1 - lag]
            out[i, j] = even + odd + (a[i, last] * b[j, last - lag] if (last - lag) % 2 == 0 else 0)
    return out


@inner
def _invert(matrix: Array) -> tuple[Array, float]:
    """The inverse and ``log|det|`` by Gauss–Jordan. A singular matrix gives no finite values."""
    n = len(matrix)
    a, log_det = np.zeros((n, 2 * n)), 0.0
    for i in range(n):
        a[i, n + i] = 1
        for j in range(n):
            a[i, j] = matrix[i, j]
    for k in range(n):
        best = k
        for i in range(k + 1, n):
            if abs(a[i, k]) > abs(a[best, k]):
                best = i
        pivot = a[best, k]
        log_det += np.log(abs(pivot))
        for j in range(2 * n):
            entry = a[best, j]
            a[best, j] = a[k, j]
            a[k, j] = entry / pivot
        for i in range(n):
            factor = a[i, k] if i != k else 0.0
            for j in range(2 * n):
                a[i, j] -= factor * a[k, j]
    return _block(a, 0 * n, n, n, n), log_det


@inner
def _ordered_schur(a: Array) -> tuple[Array, Array, int]:
    """``a = U S U'`` with the stable block first: ``S``, ``U'``, and its size, or −1 on failure."""
    m = len(a)
    s, ut, real = _transpose(a), np.empty((m, m)), np.empty((10, m))
    integers, letters = np.zeros(m + 6, np.int32), np.empty(2, np.uint8)
    integers[0], integers[1], integers[2] = m, 8 * m, 1
    letters[0], letters[1] = ord("V"), ord("N")
    n, lwork, one, size = (
        integers[0:].ctypes,
        integers[1:].ctypes,
        integers[2:].ctypes,
        integers[3:].ctypes,
    )
    info, spare, select = integers[4:].ctypes, integers[5:].ctypes, integers[6:].ctypes
    yes, no = letters[0:].ctypes, letters[1:].ctypes
    re, im, work = real[0].ctypes, real[1].ctypes, real[2].ctypes
    dgees(yes, no, spare, n, s.ctypes, n, size, re, im, ut.ctypes, n, work, lwork, spare, info)
    if integers[4]:
        return s, ut, -1
    for i in range(m):
        integers[6 + i] = real[0, i] ** 2 + real[1, i] ** 2 <= 1
    dtrsen(
        no, yes, select, n, s.ctypes, n, ut.ctypes, n, re, im, size, work, work, work, lwork,
        spare, one, info,
    )  # fmt: skip
    return _transpose(s), ut, -1 if integers[4] else int(integers[3])


@inner
def _sylvester(s11: Array, s22: Array, g: Array) -> Array:
    """``Y`` with ``S₂₂'Y − Y S₁₁' = G``. Read by column, that is ``S₁₁Y' − Y'S₂₂ = −G'``."""
    integers, no, scale = np.zeros(4, np.int32), np.empty(1, np.uint8), np.empty(1)
    integers[0], integers[1], integers[2], no[0] = -1, len(s11), len(s22), ord("N")
    sign, m1, m2, info = (
        integers[0:].ctypes,
        integers[1:].ctypes,
        integers[2:].ctypes,
        integers[3:].ctypes,
    )
    y, a, b = g.copy(), _transpose(s11), _transpose(s22)
    dtrsyl(
        no.ctypes,
        no.ctypes,
        sign,
        m1,
        m2,
        a.ctypes,
        m1,
        b.ctypes,
        m2,
        y.ctypes,
        m1,
        scale.ctypes,
        info,
    )
    for i in range(len(s22)):
        for j in range(len(s11)):
            y[i, j] /= -scale[0]
    return y


@leaf
def _filter(w: Array, s: Array, inverse: Array, x: Array) -> None:
    """``x_t = S x_{t−1} + w_t``: the unstable part backward from zero, then the rest forward."""
    m, length = w.shape
    stable = m - len(inverse)
    for t in range(length - 1, 0, -1):
        for i in range(stable, m):
            total = 0.0
            for j in range(stable, m):
                total += inverse[i - stable, j - stable] * (x[j, t] - w[j, t])
            x[i, t - 1] = total
    for t in range(length):
        for i in range(stable):
            total = w[i, t]
            for j in range(m if t else 0):
                total += s[i, j] * x[j, t - 1]
            x[i, t] = total


@leaf
def _adjoint(g: Array, s: Array, inverse: Array, y: Array) -> None:
    """``y_t = S'y_{t+1} + g_t``, with each part run in the direction opposite to the filter's."""
    m, length = g.shape
    stable = m - len(inverse)
    for t in range(length - 1, -1, -1):
        for i in range(stable):
            total = g[i, t]
            for j in range(stable if t + 1 < length else 0):
                total += s[j, i] * y[j, t + 1]
            y[i, t] = total
    for t in range(length - 1):
        for j in range(stable, m):
            total = y[j, t] - g[j, t]
            for k in range(stable):
                total -= s[k, j] * y[k, t + 1]
            for i in range(stable, m):
                y[i, t + 1] += inverse[j - stable, i - stable] * total


@inner
def _schur_gradient(s: Array, inverse: Array, w: Array, x: Array, g: Array, y: Array) -> Array:
    """The derivative by ``S``, with what the turning of the stable subspace adds at both ends."""
    (m, length), unstable = w.shape, len(inverse)
    stable, last = m - unstable, length - 1
    gradient, turn = _gram(y, x, length - last), np.empty((unstable, stable))
    for i in range(stable, m):
        for j in range(stable, m):
            gradient[i, j] -= length * inverse[j - stable, i - stable]
        for j in range(stable):
            total = (g[i, last] - y[i, last]) * x[j, last] - (x[i, 0] - w[i, 0]) * y[j, 0]
            for k in range(stable, m):
                total += length * inverse[k - stable, i - stable] * s[j, k]
            turn[i - stable, j] = total
    if stable and unstable:
        s11, s22 = (
            _block(s, 0 * m, stable, 0 * m, stable),
            _block(s, stable, unstable, stable, unstable),
        )
        correction = _sylvester(s11, s22, turn)
        for i in range(unstable):
            for j in range(stable):
                gradient[stable + i, j] -= correction[i, j]
    return gradient


@kernel
def loglik(
    parameters: Array, data: Array, lags: Array, q: int, floor: float, gradient: Array, eta: Array
) -> float:
    """The log-likelihood, or NaN outside the model. ``data`` is n × T and ``lags`` is np × T.

    The shocks go to ``eta``, and the gradient to ``gradient`` unless that is empty.
    """
    (n, length), zero = data.shape, 0 * q
    m, ar, ma = n * max(q, 1), n * len(lags), n * n * (q + 1)
    coefficients = parameters[ar : ar + ma].reshape(q + 1, n, n)
    c_inverse, log_det = _invert(coefficients[0])
    companion = np.zeros((m, m))
    for k in range(q):
        theta = _product(coefficients[k + 1], c_inverse)
        for i in range(n):
            for j in range(n):
                if not np.isfinite(theta[i, j]):
                    return np.nan
                companion[i, k * n + j] = -theta[i, j]
    for i in range(n, m):
        companion[i, i - n] = 1
    s, ut, stable = _ordered_schur(companion)
    if stable < 0:
        return np.nan
    inverse, log_unstable = _invert(_block(s, stable, m - stable, stable, m - stable))

    v = data.copy()
    _add_product(v, -1.0, parameters[:ar].reshape(n, len(lags)), lags)
    into = _block(ut, zero, m, zero, n)
    w, x, out = _product(into, v), np.zeros((m, length)), _product(c_inverse, _transpose(into))
    _filter(w, s, inverse, x)
    eta.fill(0.0)
    _add_product(eta, 1.0, out, x)

    total, score = -length * (log_det + log_unstable), v
    each = (len(parameters) - ar - ma) // n
    for i in range(n):
        own = slice(ar + ma + i * each, ar + ma + (i + 1) * each)
        total += log_density(eta[i], parameters[own], floor, score[i], gradient[own])
    if not len(gradient):
        return total

    g, y = _product(_transpose(out), score), np.zeros((m, length))
    _adjoint(g, s, inverse, y)
    gradient[: ar + ma].fill(0.0)
    d_v = _product(_transpose(into), y)
    d_phi = _gram(d_v, lags, zero)
    for i in range(ar):
        gradient[i] = -d_phi.flat[i]
    d_theta = _product(_product(_transpose(into), _schur_gradient(s, inverse, w, x, g, y)), ut)
    d_ma, c_back = gradient[ar : ar + ma].reshape(q + 1, n, n), _transpose(c_inverse)
    moments = _gram(score, eta, zero)
    for i in range(n):
        moments[i, i] += length
    _add_product(d_ma[0], -1.0, c_back, moments)
    for k in range(q):
        _add_product(d_ma[k + 1], -1.0, _block(d_theta, zero, n, k * n, n), c_back)
        _add_product(d_ma[0], 1.0, _transpose(_block(companion, zero, n, k * n, n)), d_ma[k + 1])
    return total
