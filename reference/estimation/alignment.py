"""The delay of each shock, which deconvolution leaves open.

With a wrong delay a climb drifts to a model in which the AR part makes up for it. With one more lag
at each end it can leave that model.
"""

import numpy as np
from scipy.special import chdtri

from reference.arrays import Array
from reference.estimation.deconvolution import regressed
from reference.estimation.penalised import Penalised

SHORT_CLIMB = 120  # evaluations
LEVEL = 1e-4
"""Of the test that a shock's responses have not yet begun."""
STIFFNESS = (0.1, 10, 1000)
"""For each period. The spare lags are drawn to zero in steps, so that the rest can follow."""


def realigned(objective: Penalised, x: Array, limit: Array) -> tuple[Array, Array]:
    """Two new starts: by the first significant lags, and by a regression on the wide fit's shocks.

    The first needs those lags to be clear, and the second the AR part.
    """
    wide, (ar, ma), n = objective.widened(2), objective.ends, objective.n
    x = np.concatenate([x[:ar], np.zeros(n * n), x[ar:ma], np.zeros(n * n), x[ma:]])
    x = wide.climb(x, np.minimum(limit, 3 * SHORT_CLIMB)).x
    fitted = regressed(objective, wide.evaluate(x)[2][wide.q :], wide.parts(x)[1])
    places, covariance = np.arange(*wide.ends).reshape(-1, n, n), np.linalg.inv(wide.information(x))

    def is_zero(entries: Array) -> bool:
        wald = x[entries] @ np.linalg.solve(covariance[np.ix_(entries, entries)], x[entries])
        return bool(wald < chdtri(len(entries), LEVEL))

    delays = [sum(is_zero(places[:k, :, j].ravel()) for k in (1, 2)) for j in range(n)]
    kept = np.stack([places[k : k + objective.q + 1, :, j] for j, k in enumerate(delays)], axis=-1)
    spare = np.eye(wide.size + 1)[np.setdiff1d(places, kept)]
    for stiffness in STIFFNESS:
        x = wide.climb(
            x, np.minimum(limit, SHORT_CLIMB), spare * (stiffness * wide.length) ** 0.5
        ).x
    return np.concatenate([x[:ar], x[kept.ravel()], x[wide.ends[1] :]]), fitted
