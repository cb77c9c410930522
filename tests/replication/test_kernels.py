"""The compiled objectives against the R functions for which they stand in."""

import numpy as np
import pytest

from pyaudit.replication.settings import default_directions

kernels = pytest.importorskip("pyaudit.replication.kernels")

ROUNDING = 1e-9
"""A sum of 60 terms, after a filter and an inverse whose condition numbers reach 1e4."""


def compiled(par, y, p):
    floors = np.zeros(1)
    value = kernels.likelihood(par, np.r_[y.shape[1], len(y), p, y.ravel("F")], floors)
    return value, floors[0]


@pytest.mark.parametrize(("n", "p"), [(1, 0), (1, 1), (2, 0), (2, 3), (3, 1), (4, 0)])
def test_the_likelihood_in_every_regime_and_order_of_blocks(either, n, p):
    script, rng = either._all[0].script, np.random.default_rng([n, p])
    script.assign("indic.solve.C", 1)
    y, floored = rng.normal(size=(30, n)), 0
    model = {"Phi": np.zeros((n, n, max(p, 1))), "Mu": np.zeros(n)}
    for scale in [1] * 12 + [0.01] * 3:
        par = rng.normal(size=n * n * (p + 2) + 3 * n)
        par[n * n * (p + 1) : -3 * n] *= scale
        ours, floors = compiled(par, y, p)
        theirs = script.call("ML.inversion.loglik", par, model, y).result()
        assert ours == pytest.approx(theirs.item(), rel=ROUNDING)
        floored += floors
    assert 0 < floored < 15


@pytest.mark.parametrize(
    ("theta", "c", "shape"),
    [
        ([0.5, 0, 0, 2], [1, 2, 2, 4], 0),  # a singular C
        ([0.5, 0, 0, 2], [1e-11, 0, 0, 1e-11], 0),  # a small one
        ([0.5, 0, 0, 2], [0, 1, -1, 0], 0),  # one with imaginary eigenvalues
        ([1, 0, 0, 2], [1, 0, 0, 1], 0),  # a root on the circle
        ([0.5, 0, 0, 2], [1, 0, 0, 1], -1e30),  # a component without variance
        ([np.nan, 0, 0, 2], [1, 0, 0, 1], 0),
    ],
)
def test_at_a_guard_the_likelihood_leaves_the_answer_to_the_script(theta, c, shape):
    y = np.random.default_rng(0).normal(size=(20, 2))
    assert np.isnan(compiled(np.r_[theta, c, 0, 0, shape, 0, 0, 0].astype(float), y, 0)[0])


@pytest.mark.parametrize("n", [1, 2, 3])
def test_the_distance(either, n):
    rng = np.random.default_rng(n)
    z, par = rng.normal(size=(40, n)), rng.normal(size=2 * n * (n + 1))
    u, v = np.split(default_directions(n), 2, axis=1)
    weights = np.cov(rng.normal(size=(3 * len(u), 99)))
    sums = z[1:] @ u.T + z[:-1] @ v.T
    moments = np.hstack([sums**2, sums**3, sums**4]).mean(axis=0)
    data = np.r_[n, len(u), u.ravel("F"), v.ravel("F"), moments, weights.ravel("F")]
    theirs = either._all[0].script.call("compute.distance.moments", par, z, u, v, weights).result()
    assert kernels.distance(par, data) == pytest.approx(theirs.item(), rel=1e-12)
