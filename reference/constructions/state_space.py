"""``V(z) = D + C (zI − A)⁻¹ B`` with ``[[A, B], [C, D]]`` orthogonal, in real arithmetic.

``A`` has the roots as its eigenvalues, and ``C`` comes from the QR decomposition of the kernel
vector's real and imaginary parts, so that ``Σ p[k] Q C Aᵏ = 0`` and the poles cancel. The
solution of ``X = A'XA + C'C`` gives the state basis in which ``[A; C]`` has orthonormal columns.
A root outside the circle arrives here on the reversed polynomial, which is the comment's form
in ``1/z`` and ``λ = 1/α``.
"""

import numpy as np
from scipy import linalg

from reference.arrays import Array
from reference.kernel import Zero


def reflect(p: Array, zero: Zero) -> Array:
    re, im, v = np.real(zero.root), np.imag(zero.root), zero.vector
    if im:
        # Stretching the second state keeps the Gramian well conditioned for a nearly real pair.
        stretch = max(float(np.linalg.norm(v.imag)), abs(im))
        a = np.array([[re, im / stretch], [-im * stretch, re]])
        q, c = linalg.qr(np.column_stack([v.real, v.imag / stretch]), mode="economic")
    else:
        a, q, c = np.array([[re]]), v[:, None], np.ones((1, 1))
    a, b, c, d = _orthogonal_realisation(a, c)

    columns = p @ q
    quotient = np.zeros((len(p), p.shape[1], len(a)))
    for k in range(len(p) - 1, 0, -1):
        quotient[k - 1] = columns[k] @ c + quotient[k] @ a
    at_one = linalg.polar(d + c @ np.linalg.solve(np.eye(len(a)) - a, b))[0]
    return p - columns @ q.T + (columns @ d + quotient @ b) @ at_one.T @ q.T


def _orthogonal_realisation(a: Array, c: Array) -> tuple[Array, Array, Array, Array]:
    states = len(a)
    for _ in range(2):  # the second pass removes what an ill-conditioned Gramian left
        gramian = np.linalg.solve(np.eye(states**2) - np.kron(a.T, a.T), (c.T @ c).ravel())
        factor = linalg.cholesky(gramian.reshape(states, states))
        inverse = np.linalg.inv(factor)
        a, c = factor @ a @ inverse, c @ inverse
    complement = linalg.qr(np.vstack([a, c]))[0][:, states:]
    return a, complement[:states], c, complement[states:]
