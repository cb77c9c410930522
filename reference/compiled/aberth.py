"""A quick guess at the roots of a long polynomial, in O(q²n²) where the companion takes O(q³n³).

The determinant is interpolated on a circle, and Aberth's iteration finds the roots of that scalar
polynomial. This loses accuracy where their moduli differ much, so nothing is taken on trust:
`reference.compiled.roots` certifies each guess on the matrix polynomial, or starts anew.
"""

import math

import numpy as np

from reference.arrays import Array
from reference.compiled.jit import inner, leaf
from reference.compiled.vectors import evaluate, factor, inverse, square

SWEEPS = 40
SETTLED = 1e-6  # the iteration is cubic, so a step of this relative size leaves rounding error


@leaf
def _interpolate(values: Array, unity: Array, coefficients: Array) -> None:
    """The real polynomial with ``values`` at the first half of an odd number of roots of unity."""
    for power in range(len(coefficients)):
        total, index = values[0].real / 2, 0
        for m in range(1, len(values)):
            index += power if index + power < len(unity) else power - len(unity)
            total += values[m].real * unity[index].real + values[m].imag * unity[index].imag
        coefficients[power] = total


@leaf
def _logarithmic_derivative(coefficients: Array, z: complex) -> complex:
    degree, outside = len(coefficients) - 1, square(z) > 1
    x, value, derivative = inverse(z) if outside else z, 0 * z, 0 * z
    for k in range(degree + 1):
        derivative = derivative * x + value
        value = value * x + coefficients[k if outside else degree - k]
    ratio = derivative * inverse(value)
    return x * (degree - x * ratio) if outside else ratio


@leaf
def _iterate(coefficients: Array, z: Array, settled: Array) -> bool:
    for _ in range(SWEEPS):
        done = True
        for i in range(len(z)):
            if settled[i]:
                continue
            total = _logarithmic_derivative(coefficients, z[i])
            for j in range(len(z)):
                if j != i:
                    total -= inverse(z[i] - z[j])
            step = inverse(total)
            settled[i] = not square(step) > SETTLED**2 * square(z[i])  # NaN: on the very root
            z[i] -= step if square(step) < np.inf else 0
            done &= settled[i]
        if done:
            return True
    return False


@inner
def guess_eigenvalues(p: Array, rows: Array, s: Array, values: Array) -> bool:
    """Fill ``values`` with the inverse roots, each pair side by side. False if that failed."""
    size, reverse = len(values), len(values) > 0  # True, but of no type of its own to compile for
    evaluate(p, rows, 0j, reverse, s)
    last = square(factor(s))
    evaluate(p, rows, 0j, not reverse, s)
    product = last / square(factor(s))
    if not 1e-300 < product < 1e300:
        return False
    radius = math.pow(product, 0.5 / size)  # the geometric mean of the moduli

    unity = np.empty((size + 1) | 1, np.complex128)
    for m in range(len(unity)):
        angle = 2 * math.pi * m / len(unity)
        unity[m] = complex(math.cos(angle), math.sin(angle))
    z, coefficients = np.empty(size, np.complex128), np.empty(size + 1)
    for m in range(len(unity) // 2 + 1):
        evaluate(p, rows, radius * unity[m], reverse, s)
        z[m] = factor(s)
    _interpolate(z[: len(unity) // 2 + 1], unity, coefficients)
    for m in range(size):  # on two rings, and with no symmetry for the iteration to be caught in
        z[m] = unity[m] * ((1.1 + 0.013j) if m % 2 else (0.9 + 0.011j))
    if not _iterate(coefficients, z, np.zeros(size, np.bool_)):
        return False

    count = 0
    for m in range(size):
        real = square(z[m].imag) <= SETTLED**2 * square(z[m])
        for sign in range(1 if real else 2 if z[m].imag > 0 else 0):
            if count < size:
                values[count] = radius * (z[m].real if real else np.conj(z[m]) if sign else z[m])
            count += 1
    return count == size
