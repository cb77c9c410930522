"""``p(z) V₊ diag(I, B(z, α)) V₋ diag(I, B(z, ᾱ)) U``, with ``V₊`` and ``V₋`` from SVDs.

Only the last column ``v`` of each singular-vector matrix matters, since
``V diag(I, B) V* = I + (B − 1) v v*``. The unitary ``U`` makes the product real: it is the
inverse of the filter's value at ``z = 1``, which is the unitary polar factor of the mirrored
polynomial there, up to a real rotation.
"""

import numpy as np
from scipy import linalg

from reference.arrays import Array
from reference.blaschke import blaschke
from reference.checks import checked_real
from reference.coefficients import equilibrate, evaluate, times_blaschke
from reference.kernel import Zero


def reflect(p: Array, zero: Zero) -> Array:
    identity = np.eye(p.shape[1])
    steps = [(zero.root, zero.vector)]
    p = _reflect_along(p, *steps[0])
    if np.imag(zero.root):
        steps.append((np.conj(zero.root), _conjugate_vector(p, zero)))
        p = _reflect_along(p, *steps[1])
    for root, v in reversed(steps):
        projector = np.outer(v, v.conj())
        p = p @ (identity - projector + projector / blaschke(1, root))
    return checked_real(p)


def _reflect_along(p: Array, root: complex, v: Array) -> Array:
    column = (p @ v)[..., None]
    return p - column * v.conj() + times_blaschke(column, root) * v.conj()


def _conjugate_vector(p: Array, zero: Zero) -> Array:
    """The kernel vector at ``ᾱ``, once ``α`` has been mirrored."""
    root, v = np.conj(zero.root), zero.vector
    rows, columns = equilibrate(p)
    _, singular, vh = linalg.svd(evaluate(p * rows[:, None] * columns, root))
    if len(singular) == 1 or singular[-2] > 1e-3:
        second = columns * vh[-1].conj()
    else:
        # The SVD cannot single out the direction, and only one gives a real result: that of
        # conj(v), carried through the first factor. This form of it has no cancellation.
        across = -2j * (v.imag - v * (v.conj() @ v.imag))
        second = across + v * np.conj(v @ v) / blaschke(root, zero.root)
    return second / np.linalg.norm(second)
