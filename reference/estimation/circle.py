"""The highest point of the penalised objective at which some MA roots lie on the unit circle."""

import numpy as np

from reference.arrays import Array
from reference.coefficients import derivative, evaluate
from reference.estimation.penalised import Peak, Penalised

MOST_STEPS = 12


def indifferent(objective: Penalised, peak: Peak) -> float:
    """The value without the penalty on the circle, which would prejudge a test of it."""
    return objective.evaluate(peak.x, penalties=(1, 0))[0]


def held_on_circle(
    objective: Penalised, peak: Peak, ranks: range, side: int, least: float, limit: Array
) -> Peak | None:
    """With the roots of these ranks by modulus just across the circle: inside for ``side`` 1.

    Linearised constraints on the moduli lead the roots there in steps. The last climb holds
    ``u'Θ(z) = 0``, which is linear as it stands. The result is None if on the way the
    `indifferent` value falls below ``least``.
    """
    # The likelihood changes on a scale of 1/T near the circle, and of 1/√T elsewhere.
    goal, longest = -side * 0.01 / objective.length, 4 / np.sqrt(objective.length)
    arrived = False
    for _ in range(MOST_STEPS):
        roots = {complex(z.real, abs(z.imag)) for z in peak.ma.roots()[ranks.start : ranks.stop]}
        if not roots or 0 in roots or not limit[0] or indifferent(objective, peak) < least:
            return None
        gaps, ma = np.array([goal - np.log(abs(z)) for z in roots]), peak.ma.coefficients
        if arrived:
            rows = np.vstack([_vanishing(ma, z, z / abs(z) * np.exp(goal)) for z in roots])
            return _climb(objective, peak, rows, np.zeros(len(rows)), limit)
        rows = np.array([_log_modulus_slope(ma, z).ravel() for z in roots])
        if not np.isfinite(rows).all():
            return None
        targets = rows @ ma.ravel() + np.clip(gaps, -longest, longest)
        peak, arrived = _climb(objective, peak, rows, targets, limit), max(abs(gaps)) <= longest
    return None


def _climb(objective: Penalised, peak: Peak, rows: Array, targets: Array, limit: Array) -> Peak:
    """Holding ``rows @ Θ = targets``, so stiffly that the roots miss by much less than 0.01/T."""
    pins = np.zeros((len(rows), objective.size + 1))
    pins[:, slice(*objective.ends)], pins[:, -1] = rows, targets
    stiffness = 300 * objective.length / np.linalg.norm(rows, axis=1, keepdims=True)
    return objective.climb(peak.x, limit, pins * stiffness)


def _vanishing(ma: Array, root: complex, point: complex) -> Array:
    """The real rows of ``u'Θ(point) = 0``, where ``u`` is the left kernel vector at ``root``."""
    if not root.imag:
        root, point = root.real, point.real
    left = np.linalg.svd(evaluate(ma, root))[0][:, -1].conj()
    rows = np.kron(np.kron(point ** np.arange(len(ma)), left), np.eye(len(left)))
    return np.vstack([rows.real, rows.imag]) if root.imag else rows.real


def _log_modulus_slope(coefficients: Array, root: complex) -> Array:
    """The derivative of ``log|root|`` by the coefficients. It is not finite at a double root."""
    u, _, vh = np.linalg.svd(evaluate(coefficients, root))
    left, right = u[:, -1].conj(), vh[-1].conj()
    with np.errstate(all="ignore"):
        scale = root ** np.arange(len(coefficients)) / (
            -root * (left @ evaluate(derivative(coefficients), root) @ right)
        )
        return np.real(np.multiply.outer(scale, np.outer(left, right)))  # log|z| is Re log z
