"""``p(z) Q V_β diag(B(z, α), 1) V_γ diag(B(z, ᾱ), 1) V_δ`` in the plane of the kernel vector.

``QR = (Re v, Im v)``. The first column of ``V_β`` spans ``R(1, i)'``, that of ``V_γ`` spans what
the first factor makes of ``R(1, −i)'``, and ``V_δ`` brings the product to the identity at 1.
"""

import numpy as np
from scipy import linalg

from reference.arrays import Array
from reference.blaschke import blaschke
from reference.checks import checked_real
from reference.coefficients import times_blaschke
from reference.kernel import Zero


def unitary_matrix(phi0: float, phi1: float, phi2: float, phi3: float) -> Array:
    """The comment's four-angle parametrisation of the unitary 2 × 2 matrices."""
    diagonal, off = np.exp(1j * phi1) * np.cos(phi3), np.exp(1j * phi2) * np.sin(phi3)
    return np.exp(0.5j * phi0) * np.array([[diagonal, off], [-np.conj(off), np.conj(diagonal)]])


def reflect(p: Array, zero: Zero) -> Array:
    root, v = zero.root, zero.vector
    if not np.imag(root):
        column = (p @ v)[..., None]
        return p - column * v + times_blaschke(column, root) * v

    q, r = linalg.qr(np.column_stack([v.real, v.imag]), mode="economic")
    if len(v) == 1:  # a scalar model is a bivariate one with an idle second shock
        q, r = np.pad(q, ((0, 0), (0, 1))), np.pad(r, ((0, 1), (0, 0)))
    w = r @ [1, 1j]
    beta = _with_first_column(w)
    gamma = _with_first_column(beta.conj().T @ w.conj() / [blaschke(np.conj(root), root), 1])
    delta = (beta * [blaschke(1, root), 1] @ (gamma * [blaschke(1, np.conj(root)), 1])).conj().T

    plane = p @ q
    mirrored = plane
    for rotation, pole in ((beta, root), (gamma, np.conj(root))):
        mirrored = mirrored @ rotation
        mirrored[..., 0] = times_blaschke(mirrored[..., 0], pole)
    return checked_real(p - plane @ q.T + mirrored @ delta @ q.T)


def _with_first_column(w: Array) -> Array:
    """The matrix with ``φ₀ = φ₁ = 0`` whose first column spans ``w``."""
    phase = np.angle(w[0]) - np.angle(w[1])
    return unitary_matrix(0, 0, float(phase), -np.arctan2(abs(w[1]), abs(w[0])))
