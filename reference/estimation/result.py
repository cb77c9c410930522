"""A fitted model, with what it takes to judge it."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from reference.arrays import Array
from reference.estimation import inference
from reference.estimation.gmm import GMMFit
from reference.estimation.ml import MLFit
from reference.estimation.model import StructuralModel
from reference.estimation.objective import Objective
from reference.estimation.search import Search
from reference.estimation.shocks import GaussianMixture
from reference.selection import format_root

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Fit:
    names: tuple[str, ...]
    mean: Array
    """What was subtracted from each variable before fitting."""
    centred: bool
    """Whether the mean counts as estimated, and not as known to be zero."""
    floor: float
    gmm: GMMFit
    gmm_search: Search[GMMFit]
    ml_search: Search[MLFit]
    objective: Objective

    @property
    def model(self) -> StructuralModel:
        return self.ml_search.best.model

    @property
    def loglik(self) -> float:
        return self.ml_search.best.value

    @property
    def converged(self) -> bool:
        return self.ml_search.best.converged

    @property
    def on_floor(self) -> bool:
        """Whether a shock's distribution sits on one of its bounds."""
        return bool(self.model.shocks.at_bound(self.floor).any())

    @cached_property
    def shocks(self) -> Array:
        """The structural shocks, T × n. The first p rows rest on no observation."""
        self.objective.loglik(self.objective.vector_of(self.model))
        return self.objective.eta.T.copy()

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """Estimates and standard errors. The errors are NaN, with a note, where there are none."""
        errors = inference.standard_errors(self.objective, self.model, self.centred)
        table = pd.Series(inference.parameters(self.model)).to_frame("estimate")
        return table.assign(se=np.nan if errors is None else errors)

    @cached_property
    def regimes(self) -> pd.DataFrame:
        """The best fit that was found for each number of roots inside."""
        rows = [
            (inside, best.value, best.converged, bool(best.model.shocks.at_bound(self.floor).any()))
            for inside, best in self.ml_search.by_regime().items()
        ]
        return pd.DataFrame(rows, columns=["inside", "loglik", "converged", "on_floor"])

    @cached_property
    def checks(self) -> pd.DataFrame:
        return inference.residual_checks(self.shocks[self.objective.p :])

    def impulse_responses(self, horizon: int = 20) -> Array:
        """``[h, i, j]`` is the response of variable i to a shock j of one standard deviation."""
        return self.model.varma.impulse_responses(horizon)

    def notes(self) -> list[str]:
        """Every reason for caution that the fit itself shows."""
        notes, ma = [], self.model.varma.ma
        if self.on_floor and isinstance(self.model.shocks, GaussianMixture):
            notes.append(
                f"A mixture component sits on its floor (standard deviation {self.floor:g}, or "
                "weight 0.01). The likelihood is unbounded there, so the floor decides its value. "
                "Try a higher floor before trusting the regime."
            )
        elif self.on_floor:
            notes.append("A shock's degrees of freedom sit on their bound, 2.1 or 200.")
        if not self.converged:
            notes.append("The optimiser stopped before the gradient vanished.")
        values = [optimum.value for optimum in self.ml_search.optima]
        if len(values) > 1 and sum(value > self.loglik - 0.01 for value in values) == 1:
            notes.append(
                f"Only one of {len(values)} starts reached this likelihood, so another seed or "
                "more starts may find a higher one, also in another regime."
            )
        if (np.abs(np.abs(ma.roots()) - 1) < 3 / self.objective.length).any():
            notes.append("A root is within 3/T of the unit circle, where the regime is not known.")
        if self.estimates["se"].isna().any():
            notes.append("There are no standard errors: the Hessian is not negative definite.")
        if not self.model.varma.is_stationary():
            notes.append("The AR part is not stationary.")
        if (self.checks["Jarque-Bera p"] > 0.05).any():
            notes.append("A shock looks Gaussian, and Gaussian shocks do not identify the regime.")
        for stage, found in (("GMM", self.gmm_search), ("ML", self.ml_search)):
            if found.single_flips:
                notes.append(
                    f"The {stage} stage had too many representations for its budget and searched "
                    f"by single flips, with {found.restarts} restarts."
                )
            if found.out_of_budget:
                notes.append(f"The {stage} stage used up its budget of {found.restarts} restarts.")
        return notes

    def summary(self) -> str:
        o, best, ma = self.objective, self.ml_search.best, self.model.varma.ma
        evaluations = sum(optimum.evaluations for optimum in self.ml_search.optima)
        shown = {"float_format": "{:.4f}".format}
        roots = ", ".join(f"{format_root(z, 4)} (modulus {abs(z):.3f})" for z in ma.roots())
        lines = [
            f"Structural VARMA({o.p},{o.q}) for {', '.join(self.names)}, T = {o.length}",
            (
                f"Log-likelihood {self.loglik:.4f}, with {ma.count_inside()} of {len(ma.roots())} "
                "roots inside the unit circle"
            ),
            f"Roots: {roots or 'none'}",
            (
                f"{'Converged' if best.converged else 'Not converged'}: largest gradient "
                f"{best.gradient_norm:.1e}; {len(self.ml_search.optima)} ML starts, "
                f"{evaluations} evaluations"
            ),
            (
                "Means subtracted:"
                f" {', '.join(f'{x:.4g}' for x in self.mean) if self.mean.any() else 'none'}"
            ),
            *(f"Note: {note}" for note in self.notes()),
            "\nBest fit in each regime",
            self.regimes.to_string(index=False, **shown),
            (
                "\nEstimates (shocks ordered to maximise the product of C's diagonal, which is"
                " positive)"
            ),
            self.estimates.to_string(**shown),
            "\nResidual checks",
            self.checks.to_string(**shown),
        ]
        return "\n".join(lines)

    def plot(self, horizon: int = 20) -> "Figure":
        """Roots, regimes, impulse responses and shocks, as a Matplotlib figure."""
        from reference.estimation.plot import plot_fit  # Matplotlib is slow to import

        return plot_fit(self, horizon)
