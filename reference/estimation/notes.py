"""The reasons for caution that a fit shows, each as a sentence."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from reference.estimation.model import StructuralModel
from reference.estimation.search import Search
from reference.estimation.shocks import GaussianMixture
from reference.polynomial import MatrixPolynomial
from reference.selection import format_root
from reference.varma import VARMA

LEVEL = 0.05
CIRCLE = (
    "The data do not reject an MA root on the unit circle, as in an over-differenced series. Such "
    "a root is neither inside nor outside, and the standard errors do not hold for it."
)
NO_PENALTY = (
    "Without a penalty the fit can depend on the seed, and the plausible regimes do not have their "
    "level of 95%."
)
NOT_CONVERGED = "The optimiser stopped before the gradient vanished."
NO_ERRORS = "There are no standard errors: the Hessian is not negative definite."
END_EFFECTS = (
    "GMR's log-likelihood is far below the one with exact end effects. Its filter starts from "
    "zero, and with these roots that error dies out slowly."
)


def on_search(stage: str, found: Search[Any]) -> Iterator[str]:
    if found.interrupted:
        yield "The search was interrupted. This is the best fit so far, and no regime is rejected."
    elif stage == "ML" and found.reached == 1:
        yield (
            f"Only one of {found.starts} starts reached this optimum, so another seed or more "
            "starts may find a higher one, also in another regime."
            if found.starts > 1
            else "There was only one start, so more starts may find a higher optimum."
        )
    if found.unmirrored:
        yield (
            "A mirrored form of the best fit failed its accuracy check, so some regimes were not "
            "tried. Those without a fit of their own are not rejected."
        )
    if found.single_flips:
        yield (
            f"The {stage} stage had too many representations for its budget and searched by single "
            f"flips, with {found.restarts} restarts."
        )
    if found.out_of_budget:
        yield f"The {stage} stage used up its budget of {found.restarts} restarts."


def on_bounds(model: StructuralModel, floor: float, penalty: float) -> Iterator[str]:
    if not model.shocks.at_bound(floor).any():
        return
    if not isinstance(model.shocks, GaussianMixture):
        note = "A shock's degrees of freedom sit on their bound, 2.1 or 200."
    else:
        note = (
            f"A mixture component sits on its floor (standard deviation {floor:g}, or weight 0.01)."
        )
        if not penalty:
            note += (
                " The likelihood is unbounded there, so the floor decides its value. Try a higher"
                " floor before trusting the regime."
            )
    yield f"{note} A parameter on its bound has no standard error."


def on_roots(varma: VARMA, length: int) -> Iterator[str]:
    """Roots are compared by their inverses, which an estimate knows to about 1/√T."""
    if not varma.is_stationary():
        yield "The AR part is not stationary."
    ar = MatrixPolynomial([np.eye(varma.ma.n), *-varma.phi]).roots()
    near = [
        (gap, z, w, mirrored)
        for z in varma.ma.roots()
        for w in ar
        for mirrored in [abs(z) < 1]
        if z.imag >= 0
        and (gap := abs((z.conjugate() if mirrored else 1 / z) - 1 / w)) < 2 / length**0.5
    ]
    if near:
        _, z, w, mirrored = min(near, key=lambda pair: pair[0])
        yield (
            f"The AR root {format_root(w, 3)} and {'the mirror image of ' if mirrored else ''}the "
            f"MA root {format_root(z, 3)} nearly cancel. The orders may be too high, and Φ and Θ "
            "are then poorly determined."
        )


def on_shocks(checks: pd.DataFrame) -> Iterator[str]:
    """The residual tests are at 5% over all shocks together, by Bonferroni's bound."""
    if gaussian := ", ".join(checks.index[checks["Jarque-Bera p"] > LEVEL]):
        yield (
            f"A shock looks Gaussian ({gaussian}; Jarque-Bera test at 5%). Gaussian shocks do not "
            "identify the regime, and two of them do not identify C."
        )
    for test, meaning in (
        ("Ljung-Box p", "is autocorrelated, so the orders may be too low"),
        (
            "Ljung-Box p, squares",
            "has autocorrelated squares. The regime rests on independent shocks, and changing "
            "volatility can pass for non-fundamentalness",
        ),
    ):
        if (p := checks[test].min()) < LEVEL / len(checks):
            shock = checks[test].idxmin()
            yield f"A residual test fails (Ljung-Box p = {p:.1g}): {shock} {meaning}."
