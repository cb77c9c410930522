"""Standard errors and residual checks."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from reference.arrays import EPS, Array
from reference.estimation.model import StructuralModel
from reference.estimation.objective import Objective

LJUNG_BOX_LAGS = 12


def parameters(model: StructuralModel) -> dict[str, float]:
    """Every parameter by name, with indices from 1."""
    matrices = {f"Phi{k}": phi for k, phi in enumerate(model.varma.phi, start=1)}
    matrices |= {f"Theta{k}": theta for k, theta in enumerate(model.theta, start=1)}
    return {
        f"{name}[{','.join(str(i + 1) for i in index)}]": float(value)
        for name, array in (matrices | {"C": model.c} | vars(model.shocks)).items()
        for index, value in np.ndenumerate(array)
    }


def standard_errors(objective: Objective, model: StructuralModel, centred: bool) -> Array | None:
    """From the Hessian, by the delta method. None if the point is no strict local maximum.

    A parameter on a bound has a zero derivative in the optimiser's coordinates, so it is held
    fixed in the others' errors. If the data were ``centred`` at their sample mean, that mean's
    error is passed on too. It is uncorrelated with the score, since no parameter moves the mean.
    """
    u = np.linalg.solve(objective.basis, objective.vector_of(model))
    hessian = _jacobian(lambda u: objective.loss(u)[1], u) * objective.length
    curvature, axes = np.linalg.eigh((hessian + hessian.T) / 2)
    if curvature[0] <= np.abs(hessian - hessian.T).max():  # the asymmetry shows its error
        return None
    slopes = _jacobian(
        lambda u: np.array([*parameters(objective.model(objective.basis @ u)).values()]), u
    )
    variance = (slopes @ axes) ** 2 @ (1 / curvature)
    if centred:
        ar = np.eye(objective.n) - model.varma.phi.sum(axis=0)
        error = np.linalg.solve(ar, model.varma.ma(1.0)) / np.sqrt(objective.length)
        score = _jacobian(lambda m: objective.shifted(error @ m).loss(u)[1], np.zeros(objective.n))
        moves = slopes @ (axes / curvature) @ axes.T @ score * objective.length
        variance += (moves**2).sum(axis=1)
    return np.sqrt(variance)


def _jacobian(function: Callable[[Array], Array], u: Array) -> Array:
    step = EPS ** (1 / 3) / 10  # a narrow mixture component makes the third derivative large
    columns = [function(u + shift) - function(u - shift) for shift in step * np.eye(len(u))]
    return np.array(columns).T / (2 * step)


def residual_checks(eta: Array) -> pd.DataFrame:
    """For each shock: its shape, and p-values against normality and serial dependence."""
    length = len(eta)
    z = (eta - eta.mean(axis=0)) / eta.std(axis=0)
    skewness, kurtosis = (z**3).mean(axis=0), (z**4).mean(axis=0) - 3
    columns = {
        "skewness": skewness,
        "excess kurtosis": kurtosis,
        "Jarque-Bera p": chdtrc(2, length * (skewness**2 / 6 + kurtosis**2 / 24)),
        "Ljung-Box p": _ljung_box(z),
        "Ljung-Box p, squares": _ljung_box(z**2 - 1),
    }
    return pd.DataFrame(columns, index=[f"shock {i + 1}" for i in range(eta.shape[1])])


def _ljung_box(z: Array) -> Array:
    length = len(z)
    lags = range(1, min(LJUNG_BOX_LAGS, length // 2) + 1)
    total = sum((z[k:] * z[:-k]).sum(axis=0) ** 2 / (length - k) for k in lags)
    return chdtrc(len(lags), length * (length + 2) * total / (z * z).sum(axis=0) ** 2)
