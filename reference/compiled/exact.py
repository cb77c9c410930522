"""The penalised likelihood with exact end effects, and its gradient.

The AR residuals are ``v = Mη``, where the banded matrix ``M`` holds ``Θ_q … Θ₀`` in each block row
and ``η`` starts q periods before the sample. With ``Γ = MM'`` the shocks are ``η = M'Γ⁻¹v``, and
the log-likelihood is ``Σ log f(η) − ½ log det Γ + ½nq log 2π``. No root is computed, and the value
is smooth where one crosses the unit circle. The penalty on roots near the circle is
``log det Γ_{T/2} − ½ log det Γ_T``, which for one root of modulus ``r`` is ``−½ log(1 − r²)``.

The parameter vector holds the regression's slopes (regressors by variables), then ``Θ₀ … Θ_q``,
then the shocks' angles. ``Γ = LDL'`` is kept by rows of the band: entry ``c`` of a row in period
``t`` belongs to column ``(t − q)n + c``.
"""

import numpy as np

from reference.arrays import Array
from reference.compiled.densities import log_density, mixture_penalty
from reference.compiled.jit import inner, kernel, leaf

STEADY = 1e-13
"""The factor's rows converge. Once D changes by less than this share of Γ's diagonal, which is
near its rounding error, the last rows serve for all later periods."""
PATIENCE, LOOSEST = 200, 30.0
"""An ill-conditioned Γ has more rounding error. So after these many periods that share grows, by at
most this factor."""


@leaf
def _factor(band: Array, lower: Array, inverse: Array, work: Array) -> int:
    """Fills ``L`` and ``1/D``. Returns the last period that it needed, or −1 if Γ is singular."""
    n, width = band.shape
    q, length = width // n - 1, len(inverse) // n
    calm = 0
    for t in range(length):
        first = max(q - t, 0)
        calm += 1
        steady = STEADY * min(max((t / PATIENCE) ** 2, 1.0), LOOSEST)
        for a in range(n):
            i = t * n + a
            row, diagonal = lower[i], band[a, q * n + a]
            for block in range(first, q + 1):
                for b in range(n if block < q else a):
                    c, j = block * n + b, (t - q + block) * n + b
                    total, other = band[a, c], lower[j, (q - block) * n :]
                    for k in range(np.uintp(first * n), np.uintp(c)):
                        total -= work[k] * other[k]
                    work[c], row[c] = total, total * inverse[j]
                    diagonal -= total * row[c]
            if not diagonal > 0:
                return -1
            inverse[i] = 1 / diagonal
            if t == 0 or abs(diagonal - 1 / inverse[i - n]) > steady * band[a, q * n + a]:
                calm = 0
        if calm > q:
            return t
    return length - 1


@leaf
def _log_det(inverse: Array, last: int, n: int, length: int) -> float:
    """``log det Γ`` of the first ``length`` periods."""
    total = 0.0
    for t in range(min(last + 1, length)):
        product = 1.0
        for a in range(n):
            product *= inverse[t * n + a]
        total -= np.log(product) * (length - t if t == last else 1)
    return total


@leaf
def _solve(lower: Array, inverse: Array, last: int, n: int, x: Array) -> None:
    """Replaces the flat ``x`` with ``Γ⁻¹x``."""
    q, length = lower.shape[1] // n - 1, len(x) // n
    for t in range(length):
        start, first, own = (t - q) * n, max(q - t, 0) * n, min(t, last) * n
        for a in range(n):
            total, row = x[t * n + a], lower[own + a]
            for c in range(first, q * n + a):
                total -= row[np.uintp(c)] * x[np.uintp(start + c)]
            x[t * n + a] = total
    for t in range(length):
        for a in range(n):
            x[t * n + a] *= inverse[min(t, last) * n + a]
    for t in range(length - 1, -1, -1):
        start, first, own = (t - q) * n, max(q - t, 0) * n, min(t, last) * n
        for a in range(n - 1, -1, -1):
            known, row = x[t * n + a], lower[own + a]
            for c in range(first, q * n + a):
                x[np.uintp(start + c)] -= row[np.uintp(c)] * known


@leaf
def _inverse_sums(
    lower: Array, inverse: Array, last: int, length: int, weight: float, z: Array, column: Array,
    sums: Array,
) -> None:  # fmt: skip
    """Adds ``weight·Σ_t (Γ⁻¹)_{t+h,t}`` for ``h = 0 … q``, stacked, by Takahashi's recursion.

    Γ is that of the first ``length`` periods. ``z`` is a window of ``Γ⁻¹`` that slides backward. It
    settles as fast as the factor did, and then stands for every period down to ``last``.
    """
    width, n = sums.shape
    q, t = width // n - 1, length - 1
    while t >= 0:
        blocks = min(q + 1, length - t)
        for i in range(width - 1, n - 1, -1):
            for j in range(np.uintp(n), np.uintp(width)):
                z[i, j] = z[i - n, j - np.uintp(n)]
        for a in range(n - 1, -1, -1):
            for block in range(blocks):
                for b in range(0 if block else a + 1, n):
                    column[block * n + b] = lower[min(t + block, last) * n + b, (q - block) * n + a]
            diagonal = inverse[min(t, last) * n + a]
            for i in range(np.uintp(a + 1), np.uintp(blocks * n)):
                total = 0.0
                for j in range(np.uintp(a + 1), np.uintp(blocks * n)):
                    total -= z[i, j] * column[j]
                z[i, a] = z[a, i] = total
                diagonal -= total * column[i]
            z[a, a] = diagonal
        times = t - last + 1 if last < t < length - 1 - last - q else 1
        for i in range(blocks * n):
            for a in range(n):
                sums[i, a] += weight * times * z[i, a]
        t -= times


@leaf
def _add(out: Array, scale: float, a: Array) -> None:
    for i in range(len(out)):
        out[i] += scale * a[i]


@inner
def _spread(z: Array, ma: Array) -> Array:
    """``M'z``, with one row for each period from −q on."""
    q, length = len(ma) - 1, len(z)
    out = np.zeros((length + q, z.shape[1]))
    for k in range(q + 1):
        _add(out[q - k : q - k + length].ravel(), 1.0, np.dot(z, ma[k]).ravel())
    return out


@kernel
def penalised(
    x: Array, y: Array, regressors: Array, q: int, floor: float, weights: Array, gradient: Array,
    eta: Array,
) -> float:  # fmt: skip
    """The penalised log-likelihood, or NaN outside the model. ``y`` is T × n.

    ``weights`` are those of the penalty on the mixtures and of the one on the circle. It fills
    ``gradient``, and ``eta``, which is n × (T + q), with the shocks.
    """
    (length, n), width = y.shape, y.shape[1] * (q + 1)
    ar = regressors.shape[1] * n
    ma, shape = x[ar : ar + n * width].reshape(q + 1, n, n), ar + n * width
    band = np.zeros((n, width))
    for h in range(q + 1):
        for k in range(q + 1 - h):
            for a in range(n):
                for b in range(n):
                    for c in range(n):
                        band[a, (q - h) * n + b] += ma[k + h, a, c] * ma[k, b, c]
    lower, inverse, work = np.empty((length * n, width)), np.empty(length * n), np.empty(width)
    last, half = _factor(band, lower, inverse, work), length // 2
    if last < 0:
        return np.nan
    # In the penalty on the circle the terms that grow with T cancel, and the end effect is left.
    of_half, of_all = weights[1] * length / (length - half), 1 - weights[1] * half / (length - half)
    log_det = of_all * _log_det(inverse, last, n, length) + of_half * _log_det(
        inverse, last, n, half
    )

    z = y.copy()
    if ar:
        _add(z.ravel(), -1.0, np.dot(regressors, x[:ar].reshape(ar // n, n)).ravel())
    _solve(lower, inverse, last, n, z.ravel())
    shocks, score, own = _spread(z, ma), np.empty((length + q, n)), np.empty(length + q)
    total, each = (n * q * np.log(2 * np.pi) - log_det) / 2, (len(x) - shape) // n
    for i in range(n):
        angles = slice(shape + i * each, shape + (i + 1) * each)
        for t in range(length + q):
            eta[i, t] = shocks[t, i]
        total += log_density(eta[i], x[angles], floor, own, gradient[angles])
        if each == 3:
            total -= mixture_penalty(x[angles], floor, weights[0], gradient[angles])
        for t in range(length + q):
            score[t, i] = own[t]

    adjoint = np.zeros((length, n))
    for k in range(q + 1):
        _add(adjoint.ravel(), 1.0, np.dot(score[q - k : q - k + length], ma[k].T).ravel())
    _solve(lower, inverse, last, n, adjoint.ravel())
    _add(score.ravel(), -1.0, _spread(adjoint, ma).ravel())
    sums, window = np.zeros((width, n)), np.zeros((width, width))
    _inverse_sums(lower, inverse, last, length, of_all, window, work, sums)
    _inverse_sums(lower, inverse, last, half, of_half, window, work, sums)
    gradient[:shape] = 0.0
    if ar:
        _add(gradient[:ar], -1.0, np.dot(regressors.T, adjoint).ravel())
    for k in range(q + 1):
        slope = gradient[ar + k * n * n : ar + (k + 1) * n * n]
        _add(slope, 1.0, np.dot(z.T, score[q - k : q - k + length]).ravel())
        _add(slope, -1.0, np.dot(adjoint.T, shocks[q - k : q - k + length]).ravel())
        for j in range(q + 1):
            for a in range(n):
                for c in range(n):
                    entry = sums[(k - j) * n + a, c] if k >= j else sums[(j - k) * n + c, a]
                    for b in range(n):
                        slope[a * n + b] -= entry * ma[j, c, b]
    return total
