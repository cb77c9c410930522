"""Starting points for the penalised objective: fresh ones, and neighbours of a known maximum."""

from collections.abc import Iterable
from contextlib import suppress
from itertools import product

import numpy as np
from numpy.random import Generator

from reference.arrays import Array
from reference.errors import AccuracyError
from reference.estimation.alignment import SHORT_CLIMB, realigned
from reference.estimation.deconvolution import deconvolved, reach
from reference.estimation.least_squares import regress, stacked
from reference.estimation.ml import START_SAMPLE, least_gaussian_rotation
from reference.estimation.model import side_by_side
from reference.estimation.penalised import Penalised
from reference.estimation.search import movable_roots, single_flips, split_pairs
from reference.mirroring import fundamental, mirror
from reference.polynomial import MatrixPolynomial

QUANTILES = 200  # stand for a shock's values when its distribution is chosen
ATTEMPTS = 4  # at deconvolution, whose random draws can all miss a shock


def first(objective: Penalised) -> Array:
    """Hannan and Rissanen's regression."""
    x = np.hstack([objective.past_innovations, objective.regressors])
    theta = regress(x, objective.y)[: objective.n * objective.q]
    return completed(objective, _given_ma(objective, stacked(theta.T)))


def random(objective: Penalised, rng: Generator, wide: bool) -> Array:
    """A random MA part with the AR part that suits it, mirrored and rotated at random.

    It is drawn about the regression's with three times its errors, or, if ``wide``, without regard
    to the data. Wide draws find the maxima at which an MA root mirrors an AR root, of which second
    moments show nothing.
    """
    o = objective
    own = o.past_innovations - o.regressors @ (o.regressors.T @ o.past_innovations) / o.length
    weight = 0 if wide else 1 / 9
    precision = weight * own.T @ own + 2 * o.n * o.q * np.eye(o.n * o.q)  # roots fill the circle
    noise = np.linalg.cholesky(precision) @ rng.normal(size=(o.n * o.q, o.n))
    x = _given_ma(o, stacked(np.linalg.solve(precision, weight * own.T @ o.y + noise).T))
    _, coefficients, angles = o.parts(x)
    ma = MatrixPolynomial(coefficients)
    with suppress(AccuracyError):  # any other start is as good
        ma = mirror(ma, [root for root in movable_roots(ma) if rng.random() < 0.5])
    coefficients[:], angles[:] = (
        ma.coefficients @ _rotation(o.n, rng),
        o.family.random_angles(rng, o.n),
    )
    return x


def jittered(objective: Penalised, origin: Array, rng: Generator) -> Array:
    """``origin`` with noise of up to two standard errors, and a new shape for one or two shocks."""
    x, n = origin.copy(), objective.n
    _, coefficients, angles = objective.parts(x)
    chosen = rng.permutation(n)[: rng.integers(1, 3)]
    coefficients[:, :, chosen] = coefficients[:, :, chosen] @ _rotation(len(chosen), rng)
    angles[chosen] = objective.family.random_angles(rng, len(chosen))
    size = objective.ends[1]
    x[:size] += rng.normal(size=size) * rng.uniform(0, 2) / np.sqrt(objective.length)
    return x


def flips(objective: Penalised, origin: Array, split: bool = True) -> list[tuple[int, Array]]:
    """``origin`` with one root or pair mirrored or split, least Gaussian first, by regime."""
    ma, forms = MatrixPolynomial(objective.parts(origin)[1]), list[MatrixPolynomial]()
    with suppress(AccuracyError):  # the forms up to the one that failed are still good
        forms.extend(single_flips(ma))
        forms.extend(split_pairs(ma) if split else [])
    starts = with_forms(objective, origin, forms)
    return sorted(starts, key=lambda start: -_non_gaussianity(objective, start[1]))


def with_forms(
    objective: Penalised, origin: Array, forms: Iterable[MatrixPolynomial]
) -> list[tuple[int, Array]]:
    """``origin`` with each form as its MA part, and the number of roots that this has inside."""
    ar, ma = objective.ends
    return [
        (form.count_inside(), np.concatenate([origin[:ar], form.coefficients.ravel(), origin[ma:]]))
        for form in forms
    ]


def from_shocks(objective: Penalised, rng: Generator, limit: Array) -> Array | None:
    """By deconvolution, or None if the sample is too short or that is no likelier than `first`."""
    if not reach(objective):
        return None
    rough = first(objective)
    for _ in range(ATTEMPTS):
        x = completed(objective, deconvolved(objective, rough, rng))
        if objective.evaluate(x)[0] > objective.evaluate(rough)[0] or not limit[0]:
            return _aligned(objective, x, limit)
    return None


def _aligned(objective: Penalised, x: Array, limit: Array) -> Array:
    """Chooses the shocks' delays anew, for as long as that gains."""
    best = objective.climb(x, np.minimum(limit, SHORT_CLIMB))
    while limit[0]:
        cut, fitted = realigned(objective, best.x, limit)
        points = cut, completed(objective, fitted)
        peaks = [objective.climb(x, np.minimum(limit, 2 * SHORT_CLIMB)) for x in points]
        if not (found := max(peaks, key=lambda peak: peak.value)).value > best.value + 1:
            break
        best = found
    return best.x


def delays(objective: Penalised, origin: Array) -> list[Array]:
    """``origin`` with one shock a period earlier or later, the likeliest first.

    The coefficient that leaves at one end comes back at the other, where it is free to grow.
    """
    points = []
    for shock, step in product(range(objective.n), (-1, 1)):
        points.append(x := origin.copy())
        column = objective.parts(x)[1][:, :, shock]
        column[:] = np.roll(column, step, axis=0)
        column[0 if step > 0 else -1] *= 0.01  # zero would put a root at 0 or at infinity
    return sorted(points, key=lambda x: -np.nan_to_num(objective.evaluate(x)[0], nan=-np.inf))


def sharpened(objective: Penalised, x: Array, limit: Array) -> Array:
    """Flips roots for as long as that makes the shocks less Gaussian.

    A flip is judged by one evaluation and no climb, which a model with many roots can afford.
    """
    score = _non_gaussianity(objective, x)
    while limit[0] and (options := flips(objective, x, split=False)):
        if not (better := _non_gaussianity(objective, options[0][1])) > score:
            break
        x, score = options[0][1], better
    return x


def completed(objective: Penalised, origin: Array) -> Array:
    """Rotated to make the shocks least Gaussian, and with the likeliest shapes on a grid."""
    x, trials = origin.copy(), objective.family.trial_angles()
    _, coefficients, angles = objective.parts(x)
    eta = objective.evaluate(x)[2][:START_SAMPLE]
    rotation = least_gaussian_rotation(eta)
    coefficients[:] = coefficients @ rotation
    grid, step = objective.family.from_angles(trials, objective.floor), -(-len(eta) // QUANTILES)
    for i, values in enumerate(np.sort(eta @ rotation, axis=0)[step // 2 :: step].T):
        angles[i] = trials[grid.logpdf(values[:, None]).sum(axis=0).argmax()]
    return x


def _given_ma(objective: Penalised, theta: Array) -> Array:
    """The fundamental model with ``I + Σθ_k zᵏ`` as its MA part, and the AR part that suits it."""
    x = np.full(objective.size, 0.5)
    slopes, coefficients, _ = objective.parts(x)
    target = objective.y - objective.past_innovations @ side_by_side(theta).T
    slopes[:] = objective.regressors.T @ target / objective.length
    residuals = target - objective.regressors @ slopes
    c = np.linalg.cholesky(residuals.T @ residuals / objective.length)
    ma = MatrixPolynomial([c, *(theta @ c)])
    with suppress(AccuracyError):
        ma = fundamental(ma)
    coefficients[:] = ma.coefficients
    return x


def _rotation(n: int, rng: Generator) -> Array:
    return np.linalg.qr(rng.normal(size=(n, n)))[0] * rng.choice([-1, 1], n)


def _non_gaussianity(objective: Penalised, x: Array) -> float:
    """The squared third and fourth cumulants of the whitened shocks, which no rotation changes."""
    eta, n = objective.evaluate(x)[2], objective.n
    eta = eta @ np.linalg.inv(np.linalg.cholesky(eta.T @ eta / len(eta))).T
    pairs = (eta[:, :, None] * eta[:, None, :]).reshape(len(eta), -1)
    third, fourth = pairs.T @ eta / len(eta), (pairs.T @ pairs / len(eta)).reshape(n, n, n, n)
    gaussian = np.multiply.outer(np.eye(n), np.eye(n))
    fourth -= gaussian + gaussian.transpose(0, 2, 1, 3) + gaussian.transpose(0, 3, 2, 1)
    return float((third**2).sum() + (fourth**2).sum() / 4)
