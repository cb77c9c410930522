"""BFGS on the penalised likelihood, compiled whole, so that threads can climb side by side."""

import numpy as np

from reference.arrays import Array
from reference.compiled.exact import penalised
from reference.compiled.jit import kernel, leaf

LONGEST_STEP = 0.5  # the parameters are of order one, and a longer step would skip basins


@leaf
def _dot(a: Array, b: Array) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@leaf
def _largest(a: Array) -> float:
    size = 0.0
    for value in a:
        size = max(size, abs(value))
    return size


@leaf
def _times(matrix: Array, vector: Array, out: Array) -> None:
    """For a symmetric matrix. Adding whole rows lets the compiler use vector instructions."""
    out[:] = 0.0
    for i in range(len(out)):
        factor, row = vector[i], matrix[i]
        for j in range(len(out)):
            out[j] += factor * row[j]


@leaf
def _update(inverse: Array, step: Array, change: Array, work: Array) -> None:
    """BFGS's change to the inverse Hessian. ``change`` is the fall of the gradient."""
    _times(inverse, change, work)
    curvature = _dot(step, change)
    factor = (1 + _dot(change, work) / curvature) / 2
    for i in range(len(step)):
        work[i] = (factor * step[i] - work[i]) / curvature
    for i in range(len(step)):
        a, b, row = step[i], work[i], inverse[i]
        for j in range(len(step)):
            row[j] += a * work[j] + b * step[j]


@kernel
def climb(
    x: Array, inverse: Array, y: Array, regressors: Array, q: int, floor: float, weights: Array,
    pins: Array, tolerance: float, limit: Array,
) -> tuple[float, float, int]:  # fmt: skip
    """Moves ``x`` uphill until no slope is above ``tolerance``, and updates the inverse Hessian.

    Each row ``(a, b)`` of ``pins`` takes ``½(a'x − b)²`` off the objective. ``limit[0]`` bounds the
    evaluations, and another thread may lower it. Returns the value, the largest slope and the
    number of evaluations.
    """
    size = len(x)
    eta = np.empty((y.shape[1], len(y) + q))
    trial, step, work = x.copy(), np.zeros(size), np.empty(size)
    gradient, new = np.zeros(size), np.zeros(size)
    value, slope, rate, evaluations = -np.inf, 0.0, 0.0, 0
    while True:
        for i in range(size):
            trial[i] = x[i] + rate * step[i]
        reached = penalised(trial, y, regressors, q, floor, weights, new, eta)
        for k in range(len(pins)):
            gap = _dot(trial, pins[k]) - pins[k, size]
            reached -= gap * gap / 2
            for i in range(size):
                new[i] -= gap * pins[k, i]
        evaluations += 1
        if not np.isfinite(reached + _dot(new, new)):
            reached = -np.inf
        if reached > value + 1e-4 * rate * slope:
            for i in range(size):
                step[i], gradient[i] = rate * step[i], gradient[i] - new[i]
            if _dot(step, gradient) > 0:
                _update(inverse, step, gradient, work)
            elif evaluations > 1:  # the way curves upward, so the steps are too timid
                for i in range(size):
                    for j in range(size):
                        inverse[i, j] += step[i] * step[j] / (rate * slope)
            for i in range(size):
                x[i], gradient[i] = trial[i], new[i]
            value = reached
            if _largest(gradient) <= tolerance:
                break
            _times(inverse, gradient, step)
            slope, rate = _dot(step, gradient), min(1.0, LONGEST_STEP / _largest(step))
        else:
            # The top of the parabola through both ends. A gain below rounding cannot be seen.
            rate *= max(0.1, rate * slope / (2 * (value + rate * slope - reached)))
            if not rate * slope > 1e-15 * abs(value):
                break
        if evaluations >= limit[0]:
            break
    return value, _largest(gradient), evaluations
