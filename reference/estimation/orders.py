"""Information criteria over a range of orders, on a common sample."""

from collections.abc import Iterable
from itertools import product
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from reference.estimation.fitting import Interrupted, fit
from reference.estimation.sample import checked_sample


def compare_orders(
    data: ArrayLike | pd.DataFrame, ar: Iterable[int], ma: Iterable[int] = (1,), **options: Any
) -> pd.DataFrame:
    """Fit each pair of orders to the same periods: all but as many as the largest AR order.

    Parameters
    ----------
    data : array_like or DataFrame
        As for `fit`.
    ar, ma : iterable of int
        The orders p and q to try.
    **options
        Passed to `fit`.

    Returns
    -------
    DataFrame
        By ``ar`` and ``ma``: ``exact_loglik``, ``aic``, ``bic``, ``plausible_regimes``, ``verdict``
        and the number of starts that ``reached`` the fit. Lower criteria are better.

    Raises
    ------
    ValueError
        As `fit` does, and for ``penalty=0``, whose likelihood counts the first p rows.

    Examples
    --------
    >>> import numpy as np
    >>> from reference.estimation import compare_orders
    >>> noise = np.random.default_rng(0).exponential(size=200)
    >>> print(*compare_orders(noise, ar=range(3), ma=[0])["bic"].idxmin())
    0 0
    """
    orders = list(product(ar, ma))
    if not orders or min(map(min, orders)) < 0:
        raise ValueError("ar and ma must each hold at least one order, and none that is negative")
    longest = max(p for p, _ in orders)
    y, _ = checked_sample(data, longest, max(q for _, q in orders))
    rows = []
    for p, q in orders:
        try:
            result = fit(y[longest - p :], p, q, **options)
        except Interrupted:  # its fit is of one order only, and of a shortened sample
            raise KeyboardInterrupt from None
        if not result.penalty:
            raise ValueError("orders cannot be compared on a common sample without a penalty")
        shown = ("exact_loglik", "aic", "bic", "plausible_regimes", "verdict")
        rows.append({k: getattr(result, k) for k in shown} | {"reached": result.ml_search.reached})
    return pd.DataFrame(rows, pd.MultiIndex.from_tuples(orders, names=["ar", "ma"]))
