"""A start for large models that chooses a side for all roots at once.

A long VAR's innovations are an all-pass filter of the shocks, so each shock is a combination of
the innovations' leads: one that is as far from Gaussian as it can be. With the shocks in hand,
the model is a regression. This needs a long sample.
"""

import numpy as np
from numpy.random import Generator

from reference.arrays import Array
from reference.estimation.least_squares import lagged, stacked
from reference.estimation.penalised import Penalised

ROWS_PER_WEIGHT = 25
"""With fewer, the filter that extracts a shock would fit noise."""
DRAWS, STEPS = 16, 30
ODD, EVEN = 36 / (8 * 3**0.5 - 9), 24 / (16 * 3**0.5 - 27)
"""The weights of the two terms of the negentropy."""
PASSES = 4
"""Of the regression. Each takes its weights from the one before."""
SLACK = 3
"""Delays so many periods from the one with the largest responses are tried."""


def reach(objective: Penalised) -> int:
    """The number of leads in the filter, or 0 if the sample is too short for one."""
    leads = min(4 * objective.q + 4, objective.length // (ROWS_PER_WEIGHT * objective.n))
    return leads if leads >= 2 * objective.q + 2 else 0


def deconvolved(objective: Penalised, rough: Array, rng: Generator) -> Array:
    """The model of the extracted shocks. ``rough`` need only be right in its second moments."""
    shocks, models = _extracted_shocks(objective, rng), [rough]
    for _ in range(PASSES):
        models.append(regressed(objective, shocks, objective.parts(models[-1])[1]))
    return max(models[1:], key=lambda x: np.nan_to_num(objective.evaluate(x)[0], nan=-np.inf))


def _extracted_shocks(objective: Penalised, rng: Generator) -> Array:
    """One shock after another, each with an arbitrary delay."""
    left, width, shocks = objective.innovations, reach(objective), []
    for _ in range(objective.n):
        window = lagged(left, 0, width)
        draws = lagged(left, width // 2 - 1, width // 2 + 1) @ rng.normal(
            size=(3 * objective.n, DRAWS)
        )
        found = _least_gaussian(window, draws, STEPS)
        # The filter may have settled against an end of the window, so other delays are tried.
        delays = range(-width // 2, width // 2 + 1, 2)
        shock = _least_gaussian(window, np.column_stack([np.roll(found, k) for k in delays]), 8)
        around = np.column_stack([np.roll(shock, k) for k in range(-width, width + 1)])
        left = left - around @ (around.T @ left) / len(left)
        shocks.append(shock)
    return np.column_stack(shocks)


def _least_gaussian(window: Array, s: Array, steps: int) -> Array:
    """Moves each column of ``s`` to a fixed point of the gradient of its negentropy, within the
    span of ``window``, and returns the best.

    That is Hyvärinen's approximation, by ``s·exp(−s²/2)`` and ``exp(−s²/2)``. Both are bounded:
    by cumulants, a filter that piles its weights onto one observation would beat a true shock.
    """
    for step in range(steps + 1):
        s = s / s.std(axis=0)
        square = s * s
        bell = np.exp(-square / 2)
        odd, even = (s * bell).mean(axis=0), bell.mean(axis=0) - np.sqrt(0.5)
        if step < steps:
            slope = bell * (ODD * odd * (1 - square) - EVEN * even * s)
            curve = bell * (ODD * odd * s * (square - 3) + EVEN * even * (square - 1))
            s = window @ (window.T @ (slope - slope.mean(axis=0) - curve.mean(axis=0) * s))
    return s[:, np.argmax(ODD * odd**2 + EVEN * even**2)]


def regressed(objective: Penalised, shocks: Array, ma: Array) -> Array:
    """The regression on the lags and on these shocks, each with the delay that fits best.

    Its residuals are weighed in the space of the shocks, for which any form of ``ma`` serves.
    Plain least squares would lose the directions in which the spectrum is small.
    """
    o, n = objective, objective.n
    own = o.y - o.regressors @ (o.regressors.T @ o.y) / o.length
    lags = np.arange(-reach(o) - o.q, reach(o) + o.q + 1)
    energy = np.array([((np.roll(shocks, k, axis=0).T @ own) ** 2).sum(axis=1) for k in lags])
    firsts = [lags[np.convolve(e, np.ones(o.q + 1), "valid").argmax()] - SLACK for e in energy.T]
    rolled = [
        np.roll(shocks[:, j], firsts[j] + k) for k in range(o.q + 1 + 2 * SLACK) for j in range(n)
    ]
    # The moments join the sample's ends, and the weights would magnify the jump there.
    taper = np.sin(np.pi / 2 * np.clip(10 - np.abs(np.linspace(-10, 10, o.length)), 0, 1)) ** 2
    moments = o.weighted_moments(np.column_stack([*rolled, o.regressors, o.y]) * taper[:, None], ma)
    with_y = np.einsum("aibb->ai", moments[..., -n:])

    def solve(delays: list[int]) -> tuple[float, Array]:
        places = (np.arange(o.q + 1)[:, None] + delays) * n + np.arange(n)
        used = np.concatenate([places.ravel(), len(rolled) + np.arange(o.regressors.shape[1])])
        right = with_y[:, used].ravel()
        solution = np.linalg.solve(moments[:, used][..., used].reshape(len(right), -1), right)
        return solution @ right, solution.reshape(n, -1)

    delays = [SLACK] * n
    for i in [*range(n)] * 2:
        options = [[*delays[:i], d, *delays[i + 1 :]] for d in range(2 * SLACK + 1)]
        delays = max(options, key=lambda option: solve(option)[0])
    x, solution = np.full(o.size, 0.5), solve(delays)[1]
    slopes, coefficients, _ = o.parts(x)
    coefficients[:], slopes[:] = (
        stacked(solution[:, : n * (o.q + 1)]),
        solution[:, n * (o.q + 1) :].T,
    )
    return x
