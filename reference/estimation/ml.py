"""Maximum likelihood by BFGS, restarted from mirrored forms."""

import warnings
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.optimize import minimize

from reference.arrays import Array
from reference.errors import DataError
from reference.estimation.model import StructuralModel
from reference.estimation.objective import Objective
from reference.estimation.search import Restarts, Search, search
from reference.mirroring import mirror
from reference.polynomial import MatrixPolynomial
from reference.varma import VARMA

GRADIENT_TOLERANCE = 1e-6
"""On the mean log-likelihood, whose curvature is of order one in the optimiser's coordinates."""
START_SAMPLE = 5000  # observations that choose a start; more would only cost time


@dataclass(frozen=True)
class MLFit:
    model: StructuralModel
    value: float
    gradient_norm: float
    evaluations: int
    intercept: Array | None = None
    """Of the centred data's regression. Only the penalised objective has one."""

    @property
    def inside(self) -> int:
        return self.ma.count_inside()

    @property
    def ma(self) -> MatrixPolynomial:
        return self.model.varma.ma

    @property
    def converged(self) -> bool:
        # A line search cannot see a gain of g² under the likelihood's own rounding error.
        return self.gradient_norm <= 100 * GRADIENT_TOLERANCE


def maximise(objective: Objective, start: Array) -> MLFit:
    """Climb from the parameter vector ``start`` to a local maximum."""
    u, evaluations, previous = np.linalg.solve(objective.basis, start), 0, np.inf
    for _ in range(3):  # BFGS stalls where a root meets the circle, and a fresh start can go on
        with warnings.catch_warnings():
            # The line search warns when it tries a point outside the model, and steps back.
            warnings.simplefilter("ignore", RuntimeWarning)
            result = minimize(
                objective.loss,
                u,
                jac=True,
                method="BFGS",
                options={"gtol": GRADIENT_TOLERANCE, "maxiter": 20 * len(u)},
            )
        u, evaluations = result.x, evaluations + result.nfev
        if result.success or not result.fun < previous - GRADIENT_TOLERANCE:
            break
        previous = result.fun
    if not np.isfinite(result.fun):
        raise DataError("the likelihood is not finite at the starting point")
    model = objective.model(objective.basis @ u).labelled()
    gradient_norm = float(np.abs(result.jac).max())
    return MLFit(model, -float(result.fun) * objective.length, gradient_norm, evaluations)


def start_from(objective: Objective, varma: VARMA, rng: np.random.Generator | None = None) -> Array:
    """Complete a representation, which fixes no rotation and no distribution, to a start.

    The rotation is the one that makes the shocks least Gaussian, and the distribution the likeliest
    on a grid. With ``rng``, both are drawn at random.
    """
    n, trials = objective.n, objective.family.trial_angles()
    varma = VARMA(varma.phi, mirror(varma.ma, []))
    if rng:
        rotation = np.linalg.qr(rng.normal(size=(n, n)))[0]
        angles = trials[rng.integers(len(trials), size=n)]
    else:
        objective.loglik(objective.vector(varma, trials[[0] * n]))
        eta = objective.eta.T[objective.p :][:START_SAMPLE]
        rotation = least_gaussian_rotation(eta)
        grid = objective.family.from_angles(trials, objective.floor)
        angles = trials[[grid.logpdf(x[:, None]).sum(axis=0).argmax() for x in (eta @ rotation).T]]
    rotated = MatrixPolynomial(varma.ma.coefficients @ rotation)
    return objective.vector(VARMA(varma.phi, rotated), angles)


def ml(
    objective: Objective, starts: list[Array], restarts: Restarts, seed: int = 0
) -> Search[MLFit]:
    """Maximise from ``starts``, then from the mirrored forms, then from jittered best fits."""

    def restart(origin: MLFit, ma: MatrixPolynomial) -> MLFit:
        return maximise(objective, start_from(objective, VARMA(origin.model.varma.phi, ma)))

    found = search([maximise(objective, start) for start in starts], restart, restarts, 0.01)
    rng = np.random.default_rng(seed)
    for best in found.by_regime().values():
        for _ in range(restarts.jitter):
            found.optima.append(maximise(objective, start_from(objective, best.model.varma, rng)))
    return found


def least_gaussian_rotation(eta: Array) -> Array:
    """Jacobi sweeps that maximise the sum of the shocks' Jarque–Bera statistics."""
    n = eta.shape[1]
    rotation, angles = np.eye(n), np.linspace(0, np.pi / 2, 18, endpoint=False)
    cos, sin = np.cos(angles), np.sin(angles)
    for _ in range(n - 1):
        for i, j in combinations(range(n), 2):
            turned = eta @ rotation[:, [i, j]] @ np.block([[cos, -sin], [sin, cos]])
            turned = (turned - turned.mean(axis=0)) / turned.std(axis=0)
            square = turned * turned
            score = (square * turned).mean(axis=0) ** 2 + ((square**2).mean(axis=0) - 3) ** 2 / 4
            k = score.reshape(2, -1).sum(axis=0).argmax()
            rotation[:, [i, j]] = rotation[:, [i, j]] @ [[cos[k], -sin[k]], [sin[k], cos[k]]]
    return rotation
