"""Other libraries' fitted models as MA polynomials."""

from typing import Any

import numpy as np

from reference.arrays import real_array
from reference.errors import InvalidModelError
from reference.polynomial import MatrixPolynomial


def from_statsmodels(results: Any) -> MatrixPolynomial:
    """The MA polynomial of a model that statsmodels has fitted.

    statsmodels writes the MA part as ``ε_t + M₁ε_{t−1} + … + M_q ε_{t−q}``. The polynomial is
    ``(I + M₁z + … + M_q z^q)C``, where ``C`` is the lower Cholesky factor of the covariance of
    ``ε_t``. A seasonal factor is multiplied in. The AR part, trends and regressors play no part.

    Parameters
    ----------
    results
        What ``fit`` or ``smooth`` of ``ARIMA``, ``SARIMAX`` or ``VARMAX`` returns.

    Returns
    -------
    MatrixPolynomial

    Raises
    ------
    InvalidModelError
        For any other object, for a model with measurement error, whose MA part this is not, and
        if the covariance is singular.

    Examples
    --------
    >>> import numpy as np
    >>> from reference import from_statsmodels
    >>> from statsmodels.tsa.arima.model import ARIMA
    >>> y = np.random.default_rng(0).normal(size=50)
    >>> results = ARIMA(y, order=(0, 0, 1), trend="n").smooth([0.5, 4.0])  # ma.L1 and sigma2
    >>> from_statsmodels(results).coefficients.ravel()
    array([2., 1.])
    """
    model: Any = getattr(results, "model", None)
    classes = {c.__name__ for c in type(model).__mro__ if c.__module__.startswith("statsmodels.")}
    if not classes & {"SARIMAX", "VARMAX"} or not hasattr(results, "filter_results"):
        raise InvalidModelError(
            "expected the results of statsmodels' ARIMA, SARIMAX or VARMAX, and got"
            f" {type(results).__name__}"
        )
    if model.measurement_error:
        raise InvalidModelError("with measurement error, the MA terms are not those of the series")
    n = model.k_endog
    if "SARIMAX" in classes:
        monic = np.reshape(results.polynomial_reduced_ma, (-1, 1, 1))
    else:
        monic = np.array([np.eye(n), *(results.coefficient_matrices_vma if model.k_ma else ())])
    covariance = real_array(results.filter_results.state_cov[:n, :n, 0], "the covariance")
    try:
        return MatrixPolynomial(monic @ np.linalg.cholesky(covariance))
    except np.linalg.LinAlgError:
        raise InvalidModelError("the covariance of the errors is singular") from None
