"""The whole estimator, from the data to a `Fit`."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from reference.arrays import real_array
from reference.cores import cores
from reference.errors import DataError
from reference.estimation import starts
from reference.estimation.gmm import MomentStage
from reference.estimation.ml import MLFit, ml, start_from
from reference.estimation.model import StructuralModel
from reference.estimation.multistart import Start, multistart, pool, too_many_forms
from reference.estimation.objective import Objective
from reference.estimation.penalised import Penalised
from reference.estimation.regimes import Survey
from reference.estimation.result import Fit
from reference.estimation.sample import checked_sample
from reference.estimation.search import Progress, Restarts, Search, by_regime
from reference.estimation.shocks import FAMILIES

FLOOR = 0.05
THOROUGH = Restarts()


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `fit`, once that has a result.

    Attributes
    ----------
    fit : Fit
        The best fit so far. It rejects no regime.

    Examples
    --------
    >>> import numpy as np
    >>> from reference.estimation import Interrupted, fit
    >>> def impatient(progress):
    ...     if progress.done:
    ...         raise KeyboardInterrupt
    >>> try:
    ...     fit(np.random.default_rng(0).exponential(size=100), ar=0, progress=impatient)
    ... except Interrupted as stop:
    ...     print(stop.fit.verdict)
    these data cannot tell
    """

    def __init__(self, fit: Fit) -> None:
        super().__init__("the search was interrupted; the best fit so far is this error's .fit")
        self.fit = fit


def fit(
    data: ArrayLike | pd.DataFrame,
    ar: int,
    ma: int = 1,
    *,
    shocks: str = "mixture",
    floor: float = FLOOR,
    demean: bool = True,
    restarts: Restarts = THOROUGH,
    directions: ArrayLike | None = None,
    seed: int = 0,
    penalty: float | None = None,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Fit:
    """Fit a structural VARMA model whose roots may lie on both sides of the unit circle.

    Parameters
    ----------
    data : array_like or DataFrame
        One row for each period, and one column for each variable.
    ar, ma : int
        The orders p and q.
    shocks : {"mixture", "student"}
        The family of the shocks' distributions.
    floor : float
        The least standard deviation of a mixture component.
    demean : bool
        Whether the means are estimated. False says that they are known to be zero.
    restarts : Restarts
        How hard to search.
    directions : array_like, shape (k, ma + 1, n), optional
        GMM's vectors ``(u, v)``. With a penalty, GMM gives a start only if these are given.
    seed : int
        Of the random starts.
    penalty : float, optional
        The weight of the penalty on the mixtures: 1 by default, and 0 with ``restarts.forms``.
        With 0, GMR's likelihood itself is maximised after GMM. That is unbounded, and its result
        can depend on the seed.
    workers : int, optional
        Threads, by default one for each core. The result does not depend on them.
    progress : callable, optional
        Called about once a second or more with the search's ``stage``, ``done``, ``most`` and
        ``best``. This and ``workers`` have no effect with ``penalty=0``.

    Returns
    -------
    Fit

    Raises
    ------
    DataError
        If the data have a gap, a constant or redundant column, or too few rows.
    ValueError
        If an option is out of range.
    Interrupted
        On Ctrl-C, with the best fit so far.

    Examples
    --------
    >>> import numpy as np
    >>> from reference.estimation import fit
    >>> eta = np.random.default_rng(0).exponential(size=401) - 1
    >>> result = fit(eta[1:] - 2 * eta[:-1], ar=0)
    >>> result.verdict, result.plausible_regimes, result.model.theta.round().item()
    ('not fundamental', [1], 2.0)
    """
    penalty = float(not restarts.forms) if penalty is None else penalty
    if shocks not in FAMILIES:
        raise ValueError(f"shocks must be one of {', '.join(FAMILIES)}, not {shocks!r}")
    if not 1e-3 <= floor < 1:
        raise ValueError(f"floor must be at least 0.001 and below 1, not {floor}")
    if not 0 <= penalty <= 1000:
        raise ValueError(f"penalty must be between 0 and 1000, not {penalty}")
    if penalty and restarts.forms:
        raise ValueError("restarts.forms is GMR's procedure, which has no penalty")
    if min(ar, ma, restarts.budget, restarts.jitter) < 0:
        raise ValueError("the orders ar and ma and the numbers of restarts must not be negative")
    if any(count is not None and count < 1 for count in (workers, restarts.starts)):
        raise ValueError("the numbers of workers and of starts must be at least 1")
    y, names = checked_sample(data, ar, ma)
    vectors = None if directions is None else real_array(directions, "directions", DataError)
    if vectors is not None and (
        vectors.shape[1:] != (ma + 1, len(names)) or not vectors.any(axis=(1, 2)).all()
    ):
        raise DataError(f"directions must be non-zero, of shape (k, {ma + 1}, {len(names)})")
    off_centre = (np.abs(y.mean(axis=0)) > 0.1 * y.std(axis=0) / np.sqrt(len(y))).any()
    mean = y.mean(axis=0) if demean and off_centre else np.zeros(len(names))
    y = y - mean

    moments = MomentStage(y, ar, ma, restarts, vectors)
    try:
        with threadpool_limits(1):  # the matrices are small, and threads get in each other's way
            plain = Objective(y, ar, ma, FAMILIES[shocks], floor)
            result = partial(Fit, names, mean, demean, floor, moments, objective=plain)
            if not penalty:
                return result(_without_penalty(plain, moments, seed))
            objective = Penalised(y, ar, ma, FAMILIES[shocks], floor, penalty, demean)
            found = _with_penalty(objective, moments, seed, workers or cores(), progress)
    except np.linalg.LinAlgError as error:
        raise DataError(f"the columns vary too little to fit this model ({error})") from error
    fitted = result(found, penalty=penalty, penalised_objective=objective)
    if found.interrupted:
        raise Interrupted(fitted)
    return fitted


def _without_penalty(objective: Objective, moments: MomentStage, seed: int) -> Search[MLFit]:
    varma, restarts = moments.result[0].varma, moments.restarts
    # Weak instruments can put Φ far off, so the thorough search has a second start.
    models = [varma] if restarts.forms else [varma, objective.rough]
    return ml(objective, [start_from(objective, model) for model in models], restarts, seed)


def _with_penalty(
    objective: Penalised, moments: MomentStage, seed: int, workers: int,
    progress: Callable[[Progress], None] | None,
) -> Search[MLFit]:  # fmt: skip
    settings, report, given = moments.restarts, progress or (lambda _: None), []
    if moments.directions is not None:
        shocks = objective.model(np.full(objective.size, 0.5)).shocks
        model = StructuralModel(moments.result[0].varma, shocks)
        given.append(starts.completed(objective, objective.vector(model)))
    given.append(starts.first(objective))
    found, survey, interrupted = list[Start](), Survey(objective, settings, []), False
    try:
        multistart(objective, given, settings, seed, workers, report, found)
        survey.peaks += by_regime(peak for start in found for peak in start.peaks).values()
        with pool(objective, workers) as threads:
            survey.run(threads, seed, report)
    except KeyboardInterrupt:
        found, interrupted = [start for start in found if start.peaks], True
        if not found:
            raise
    best = by_regime([*(peak for start in found for peak in start.peaks), *survey.peaks])
    search = Search(
        [objective.optimum(peak) for peak in best.values() if np.isfinite(peak.value)],
        single_flips=too_many_forms(objective, settings),
        out_of_budget=any(start.out_of_budget for start in found),
        independent=[start.value for start in found],
        interrupted=interrupted,
        crossings=survey.crossings,
        unmirrored=survey.unmirrored,
    )
    search.restarts = max(start.restarts for start in found)
    return search
