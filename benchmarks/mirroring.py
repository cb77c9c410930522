"""Mirroring: against GMR's code, against rationalmatrices, and as n and q grow."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.timing import duration, ours, race, require, theirs
from gmr_r import GMR, Script, Session, Source
from pyaudit.diff.measure import measure
from pyaudit.sweep.families import example
from pyaudit.table import Row
from reference import MatrixPolynomial, all_gmr_forms, fundamental, mirror, mirror_gmr_batch
from reference.arrays import Array
from reference.checks import autocovariance_error


def _placed(theta: Array, c: Array, result: Array, result_c: Array) -> tuple[bool, bool]:
    """Whether all roots were mirrored, and whether the spectrum was kept."""
    (found,) = measure(theta, c, result[None], result_c[None], 1 / np.linalg.eigvals(theta)[None])
    return found.roots_placed, found.equivalent


def races(gmr: GMR) -> Iterator[Row]:
    rng, (theta, c), names = np.random.default_rng(0), example(4, 3, 2), gmr.source.names
    script = Script(gmr.session, gmr.source, native=True)  # no wrapper of ours may slow it

    def single() -> tuple[Array, Array]:
        p = MatrixPolynomial.from_gmr(theta, c)
        return mirror(p, p.roots()).to_gmr()

    each, form = theirs(script, names.form, [theta, c, np.zeros(2)], 300)
    require(_placed(theta, c, form["Theta"], form["C"])[0], "GMR's code did not mirror the roots")
    row, result = race("one 2×2 model, both roots mirrored", each, single, 10)
    require(all(_placed(theta, c, *result)), "our single call is wrong")
    yield row

    thetas = theta + 0.3 * rng.normal(size=(100_000, 2, 2))
    cs = np.array([c] * len(thetas))
    sample = [theirs(script, names.form, [t, c, np.zeros(2)], 100, 3)[0] for t in thetas[:10]]
    row, (mirrored, mirrored_c) = race(
        "100,000 such models (R: 10, scaled)",
        float(np.mean(sample)) * len(thetas),
        lambda: mirror_gmr_batch(thetas, cs, "all"),
        1000,
    )
    for i in range(0, len(thetas), 1000):
        require(all(_placed(thetas[i], c, mirrored[i], mirrored_c[i])), "our batch is wrong")
    yield row

    basis, big_c = np.eye(10) + rng.normal(size=(2, 10, 10)) / 5
    big = basis @ np.diag(np.linspace(0.35, 3.05, 10)) @ np.linalg.inv(basis)
    seconds, forms = theirs(script, names.all_forms, [big, big_c], 1, 3)
    row, (mirrored, _) = race(
        "every form at n = 10, real roots", seconds, lambda: all_gmr_forms(big, big_c), 1000
    )
    traces = np.sort(np.trace(mirrored, axis1=1, axis2=2))
    require(np.allclose(traces, np.sort(np.trace(forms["all.Theta"]))), "the sets of forms differ")
    yield row


def _gaussian(n: int, q: int) -> Array:
    return np.random.default_rng(0).normal(size=(q + 1, n, n))


def _half(coefficients: Array) -> Array:
    p = MatrixPolynomial(coefficients)
    roots = p.roots()
    return mirror(p, roots[roots.imag >= 0][::2]).coefficients


def _fundamental(coefficients: Array) -> Array:
    return fundamental(MatrixPolynomial(coefficients)).coefficients


def peer(session: Session) -> Iterator[Row]:
    """The fundamental form of a Gaussian model whose lag k is multiplied by ``decay**k``."""
    file = Path(__file__).with_name("rationalmatrices.R")
    script = Script(session, Source("candidate", file.name, "", file.read_text()))
    for n, q, decay in ((2, 1, 1), (10, 10, 1), (10, 10, 0.7)):
        coefficients = _gaussian(n, q) * decay ** np.arange(q + 1)[:, None, None]
        seconds, result = ours(partial(_fundamental, coefficients))
        error = autocovariance_error(coefficients, result)
        for method in ("polynomial", "state_space"):
            row: Row = {"n": n, "q": q, "decay": decay, "ours": duration(seconds), "error": error}
            row["roots inside"] = MatrixPolynomial(coefficients).count_inside()
            row["its method"], array = method, coefficients.transpose(1, 2, 0)
            if refusal := script.call(method, array).evidence().error:
                yield row | {"its time": refusal.partition(":")[0]}
                continue
            their_seconds, found = theirs(script, method, [array], 3 if n > 2 else 100, 3)
            found = found.transpose(2, 0, 1)
            sizes = [np.linalg.slogdet(x[0])[1] for x in (found, result)]
            yield row | {
                "its time": duration(their_seconds),
                "its error": autocovariance_error(coefficients, found),
                "same roots": bool(abs(sizes[0] - sizes[1]) < 1e-3),
                "ratio": round(their_seconds / seconds),
            }


def growth() -> Iterator[Row]:
    for n, q in ((2, 1), (10, 1), (20, 1), (4, 4), (4, 16), (10, 10), (20, 12)):
        coefficients = _gaussian(n, q)
        seconds, result = ours(partial(_half, coefficients), 3)
        error = autocovariance_error(coefficients, result)
        yield {"n": n, "q": q, "time": duration(seconds), "autocovariance error": error}
