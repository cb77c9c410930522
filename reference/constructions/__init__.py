"""The comment's three ways to mirror one real root or one conjugate pair.

Each takes real coefficients ``p`` and a `Zero` of theirs inside the unit circle. It returns the
real coefficients of ``p(z) V(z)``, for the all-pass ``V`` with ``V(1) = I`` that mirrors it.
"""

from collections.abc import Callable

from reference.arrays import Array
from reference.constructions import state_space, svd, unitary
from reference.kernel import Zero

Construction = Callable[[Array, Zero], Array]

METHODS: dict[str, Construction] = {
    "svd": svd.reflect,
    "state-space": state_space.reflect,
    "unitary": unitary.reflect,
}
