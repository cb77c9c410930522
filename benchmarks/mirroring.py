"""Mirroring: against GMR's code, and as n and q grow."""

from collections.abc import Iterator

import numpy as np

from benchmarks.timing import duration, ours, race, require, theirs
from gmr_r import GMR
from pyaudit.diff.measure import measure
from pyaudit.sweep.families import example
from pyaudit.table import Row
from reference import MatrixPolynomial, mirror, mirror_batch, representations
from reference.arrays import Array
from reference.checks import autocovariance_error


def _placed(theta: Array, c: Array, result: Array, result_c: Array) -> tuple[bool, bool]:
    """Whether all roots were mirrored, and whether the spectrum was kept."""
    (found,) = measure(theta, c, result[None], result_c[None], 1 / np.linalg.eigvals(theta)[None])
    return found.roots_placed, found.equivalent


def races(gmr: GMR) -> Iterator[Row]:
    rng, (theta, c), names = np.random.default_rng(0), example(4, 3, 2), gmr.source.names

    def single() -> tuple[Array, Array]:
        p = MatrixPolynomial.from_gmr(theta, c)
        return mirror(p, p.roots()).to_gmr()

    each, form = theirs(gmr, names.form, [theta, c, np.zeros(2)], 300)
    require(_placed(theta, c, form["Theta"], form["C"])[0], "GMR's code did not mirror the roots")
    row, result = race("one 2×2 model, both roots mirrored", each, single, 10)
    require(all(_placed(theta, c, *result)), "our single call is wrong")
    yield row

    thetas = theta + 0.3 * rng.normal(size=(100_000, 2, 2))
    stack = np.stack([np.broadcast_to(c, thetas.shape), -thetas], axis=1)
    sample = np.mean([theirs(gmr, names.form, [t, c, np.zeros(2)], 20, 3)[0] for t in thetas[:50]])
    row, results = race(
        "100,000 such models (R: 50, scaled)",
        sample * len(stack),
        lambda: mirror_batch(stack, "all"),
        200,
    )
    for i in range(0, len(stack), 1000):
        require(
            all(_placed(thetas[i], c, *MatrixPolynomial(results[i]).to_gmr())), "our batch is wrong"
        )
    yield row

    basis, big_c = np.eye(10) + rng.normal(size=(2, 10, 10)) / 5
    big = basis @ np.diag(np.linspace(0.35, 3.05, 10)) @ np.linalg.inv(basis)
    seconds, forms = theirs(gmr, names.all_forms, [big, big_c], 1, 3)
    row, results = race(
        "every form at n = 10, real roots",
        seconds,
        lambda: list(representations(MatrixPolynomial.from_gmr(big, big_c))),
        200,
    )
    traces = np.sort([np.trace(form.to_gmr()[0]) for form in results])
    require(
        np.allclose(traces, np.sort(np.trace(forms["all.Theta"]))), "the two sets of forms differ"
    )
    yield row


def growth() -> Iterator[Row]:
    for n, q in (
        (2, 1),
        (5, 1),
        (10, 1),
        (20, 1),
        (4, 2),
        (4, 4),
        (4, 8),
        (4, 16),
        (10, 10),
        (20, 12),
    ):
        coefficients = np.random.default_rng(0).normal(size=(q + 1, n, n))

        def half(coefficients: Array = coefficients) -> MatrixPolynomial:
            p = MatrixPolynomial(coefficients)
            roots = p.roots()
            return mirror(p, roots[roots.imag >= 0][::2])

        seconds, result = ours(half, 3)
        error = autocovariance_error(coefficients, result.coefficients)
        yield {"n": n, "q": q, "time": duration(seconds), "autocovariance error": error}
