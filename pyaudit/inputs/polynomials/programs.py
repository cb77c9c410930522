"""The fits that other programs save, each with that program's own convention."""

from typing import Any, NamedTuple

import numpy as np

from pyaudit import limits
from pyaudit.errors import InputError
from pyaudit.inputs.formats.trees import Instance
from reference.arrays import Array, real_array, square_matrix


class Fitted(NamedTuple):
    program: str
    sign: str
    lags: Array
    """Θ₁ … Θ_q, as they enter with that sign."""
    sigma: Array


def recognises(fields: dict[str, Any]) -> bool:
    return _is_arima(fields) or _is_mts(fields)


def convert(fields: dict[str, Any]) -> Fitted:
    return _arima(fields) if _is_arima(fields) else _mts(fields)


def _is_arima(fields: dict[str, Any]) -> bool:
    classes = set(fields.classes) if isinstance(fields, Instance) else {"Arima"}
    return bool(classes & {"Arima", "arima0"}) and {"coef", "sigma2", "arma"} <= set(fields)


def _is_mts(fields: dict[str, Any]) -> bool:
    """Its fits are lists without a class."""
    marks = {"MAorder", "Kindex", "SCMs", "sorder"} & set(fields)
    shaped = "Sigma" in fields and {"Theta", "regTheta"} & set(fields)
    return bool(marks and shaped) and not isinstance(fields, Instance) and "C" not in fields


def _arima(fit: dict[str, Any]) -> Fitted:
    """``X[t] = a[1]X[t-1] + … + e[t] + b[1]e[t-1] + …``, as R's manual has it."""
    p, q, seasonal_p, seasonal_q, period = map(int, real_array(fit["arma"], "arma")[:5])
    given = fit["coef"]
    estimates = real_array(list(given.values()) if isinstance(given, dict) else given, "coef")
    start = p + q + seasonal_p
    regular, seasonal = estimates[p : p + q], estimates[start : start + seasonal_q]
    lags = _product(regular.reshape(q, 1, 1), seasonal.reshape(seasonal_q, 1, 1), period)
    return Fitted("R's arima", "plus", lags, square_matrix(fit["sigma2"], "sigma2"))


def _mts(fit: dict[str, Any]) -> Fitted:
    """``a[t] − Θ₁a[t-1] − …``, with the lags side by side, and ``Sigma`` the variance of ``a``."""
    sigma = square_matrix(fit["Sigma"], "Sigma")
    n = len(sigma)

    def lags(key: str) -> Array:
        matrix = real_array([] if fit.get(key) is None else fit[key], key)
        if matrix.size % n**2 or (matrix.size and n > 1 and len(matrix) != n):
            raise InputError(f"{key} has shape {matrix.shape}, and Sigma has shape {sigma.shape}")
        return matrix.reshape(n, matrix.size // n**2, n).swapaxes(0, 1)

    if "regTheta" in fit:
        switched = np.ravel(fit.get("switch", False)).tolist() in (["TRUE"], [True])
        period = int(real_array(fit["period"], "period").item())
        thetas = -_product(-lags("regTheta"), -lags("seaTheta"), period, switched=switched)
    elif "MAlags" in fit:  # VMAs keeps only the lags that it was asked for
        chosen = real_array(fit["MAlags"], "MAlags").astype(int).ravel()
        limits.require(n * chosen.max(), limits.ROOTS, f"n·q = {n * chosen.max():,}")
        thetas = np.zeros((chosen.max(), n, n))
        thetas[chosen - 1] = lags("Theta")
    else:
        thetas = lags("Theta")
    if "SCMs" in fit and _is_refined(thetas, real_array(fit.get("coef", []), "coef")):
        thetas = -thetas
    if {"Kindex", "SCMs"} & set(fit):  # there Ph0 multiplies both sides, and is no constant
        thetas = np.linalg.solve(square_matrix(fit["Ph0"], "Ph0"), thetas)
    if "MAorder" in fit and (order := np.ravel(fit["MAorder"])[0]) != len(thetas):
        raise InputError(f"MAorder is {order:g}, and Theta has {len(thetas)} lags")
    return Fitted("R's MTS package", "minus", thetas, sigma)


def _is_refined(thetas: Array, estimates: Array) -> bool:
    """refSCMfit returns the fields of SCMfit, with Theta negated. In ``coef`` it has plus."""
    free = thetas[thetas != 0]
    return bool(np.isin(free, estimates).sum() > np.isin(-free, estimates).sum())


def _product(regular: Array, seasonal: Array, period: int, *, switched: bool = False) -> Array:
    """The lags of ``(I + Σ Aᵢzⁱ)(I + Σ Bⱼz^{js})``, or with the factors switched."""
    n, q = regular.shape[1], len(regular) + period * len(seasonal)
    limits.require(n * q, limits.ROOTS, f"n·q = {n * q:,}")
    result = np.zeros((q + 1, n, n))
    for i, a in enumerate([np.eye(n), *regular]):
        for j, b in enumerate([np.eye(n), *seasonal]):
            result[i + j * period] += b @ a if switched else a @ b
    return result[1:]
