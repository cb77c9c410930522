"""Standard errors and residual checks."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from reference.arrays import EPS, Array
from reference.estimation.ml import MLFit
from reference.estimation.model import StructuralModel
from reference.estimation.objective import Objective
from reference.estimation.penalised import Penalised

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


@dataclass(frozen=True)
class Uncertainty:
    """The estimate's error is ``root`` times a standard normal, in the coordinates of ``point``."""

    point: Array
    root: Array
    model: Callable[[Array], StructuralModel]

    def errors(self, function: Callable[[StructuralModel], Array]) -> Array:
        """The standard error of each entry of ``function``, by the delta method."""
        slopes = _jacobian(lambda x: function(self.model(x)).ravel(), self.point)
        shape = function(self.model(self.point)).shape
        return np.linalg.norm(slopes @ self.root, axis=1).reshape(shape)


def penalised_uncertainty(objective: Penalised, optimum: MLFit) -> Uncertainty | None:
    """From the Hessian, in which the intercept stands for the error of the sample mean."""
    x = objective.vector(optimum.model, optimum.intercept)
    root = _inverse_root(_jacobian(lambda x: -objective.evaluate(x)[1], x))
    return None if root is None else Uncertainty(x, root, objective.model)


def plain_uncertainty(
    objective: Objective, model: StructuralModel, centred: bool
) -> Uncertainty | None:
    """From the Hessian. If the data were ``centred`` at their sample mean, its error is added.

    That error is uncorrelated with the score, since no parameter moves the mean.
    """
    u = np.linalg.solve(objective.basis, objective.vector_of(model))
    root = _inverse_root(_jacobian(lambda u: objective.loss(u)[1], u) * objective.length)
    if root is None:
        return None
    if centred:
        ar = np.eye(objective.n) - model.varma.phi.sum(axis=0)
        error = np.linalg.solve(ar, model.varma.ma(1.0)) / np.sqrt(objective.length)
        score = _jacobian(lambda m: objective.shifted(error @ m).loss(u)[1], np.zeros(objective.n))
        root = np.hstack([root, root @ root.T @ score * objective.length])
    return Uncertainty(u, root, objective.model_at)


def _inverse_root(hessian: Array) -> Array | None:
    """``R`` with ``RR' = hessian⁻¹``, or None if the point is no strict local maximum.

    A parameter on a bound has a zero derivative in the optimiser's coordinates, so it is held
    fixed in the others' errors.
    """
    if not np.isfinite(hessian).all():
        return None
    curvature, axes = np.linalg.eigh((hessian + hessian.T) / 2)
    if curvature[0] <= np.abs(hessian - hessian.T).max():  # the asymmetry shows its error
        return None
    return axes / np.sqrt(curvature)


def estimates(
    model: StructuralModel, uncertainty: Uncertainty | None, floor: float
) -> pd.DataFrame:
    """Each parameter with its standard error, which is NaN on a bound or without a Hessian."""
    table = pd.Series(parameters(model)).to_frame("estimate").assign(se=np.nan)
    if uncertainty:
        table["se"] = uncertainty.errors(lambda m: np.array([*parameters(m).values()]))
    for name, bound in model.shocks.bounds_met(floor).items():
        table.loc[[f"{name}[{i + 1}]" for i in np.flatnonzero(bound)], "se"] = np.nan
    return table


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
