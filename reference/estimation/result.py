"""A fitted model, with what it takes to judge it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from reference.arrays import Array
from reference.estimation import inference, notes, responses
from reference.estimation.gmm import GMMFit, MomentStage
from reference.estimation.ml import MLFit
from reference.estimation.model import StructuralModel
from reference.estimation.objective import Objective
from reference.estimation.penalised import Penalised
from reference.estimation.regimes import critical_gap, plausible
from reference.estimation.search import Search
from reference.selection import format_root

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Fit:
    """What `fit` returns.

    Attributes
    ----------
    names : tuple of str
        The variables.
    mean : ndarray
        What was subtracted from each variable before fitting.
    centred : bool
        Whether the means count as estimated, and not as known to be zero.
    floor, penalty : float
        As given to `fit`.
    ml_search : Search
        The maxima, with the number of ``starts`` and how many ``reached`` the best.
    moments : MomentStage
        The GMM stage, behind `gmm`.
    objective, penalised_objective
        GMR's likelihood of the centred data, and what was maximised in its place, if anything.

    Examples
    --------
    >>> import numpy as np
    >>> from reference.estimation import fit
    >>> result = fit(np.random.default_rng(0).exponential(size=200), ar=0)
    >>> print(result.summary())
    Verdict: these data cannot tell...
    >>> result.regimes["plausible"].tolist()
    [True, True]
    """

    names: tuple[str, ...]
    mean: Array
    centred: bool
    floor: float
    moments: MomentStage
    ml_search: Search[MLFit]
    objective: Objective
    penalty: float = 0.0
    penalised_objective: Penalised | None = None
    _uncertainties: dict[int, inference.Uncertainty | None] = field(
        default_factory=dict, init=False
    )

    @cached_property
    def model(self) -> StructuralModel:
        """The estimate: the model at the highest maximum."""
        return self.ml_search.best.model

    @cached_property
    def loglik(self) -> float:
        """GMR's log-likelihood at the estimate, without a penalty."""
        return self._loglik(self.ml_search.best)

    @property
    def penalised_loglik(self) -> float:
        """The value that was maximised. With ``penalty=0`` it is `loglik`."""
        return self.ml_search.best.value

    @property
    def exact_loglik(self) -> float | None:
        """The log-likelihood with exact end effects, given the first p rows. None if no penalty."""
        return self._exact[0] if self.penalty else None

    @property
    def aic(self) -> float:
        """Akaike's criterion, from `exact_loglik`, or without a penalty from `loglik`."""
        return self._criterion(2)

    @property
    def bic(self) -> float:
        """Schwarz's criterion, likewise. `compare_orders` puts several orders on one sample."""
        return self._criterion(np.log((self.penalised_objective or self.objective).length))

    @cached_property
    def plausible_regimes(self) -> list[int]:
        """The numbers of roots inside that the data do not reject against the best, at 95%."""
        found, every = self.ml_search, range(self.objective.n * self.objective.q + 1)
        if found.interrupted:
            return list(every)
        values = {inside: best.value for inside, best in found.by_regime().items()}
        kept = plausible(values, self.objective.n, found.crossings)
        return [k for k in every if k in kept or (found.unmirrored and k not in values)]

    @property
    def verdict(self) -> str:
        """`plausible_regimes` in words: fundamental, not fundamental or these data cannot tell."""
        if 0 not in self.plausible_regimes:
            return "not fundamental"
        return "fundamental" if self.plausible_regimes == [0] else "these data cannot tell"

    @property
    def root_on_circle(self) -> bool:
        """Whether the data allow an MA root on the unit circle, as after over-differencing."""
        if self.penalty:
            values = {k: best.value for k, best in self.ml_search.by_regime().items()}
            return any(
                k in plausible(values, self.objective.n) for k, _ in self.ml_search.crossings
            )
        distances = np.abs(np.abs(self.model.varma.ma.roots()) - 1)
        return bool((distances < 3 / self.objective.length).any())

    @property
    def converged(self) -> bool:
        """Whether the gradient vanished at the estimate."""
        return self.ml_search.best.converged

    @property
    def on_floor(self) -> bool:
        """Whether a shock's distribution sits on one of its bounds."""
        return bool(self.model.shocks.at_bound(self.floor).any())

    @property
    def gmm(self) -> GMMFit:
        """The GMM estimate. With a penalty it is computed when first asked for."""
        return self.moments.result[0]

    @property
    def gmm_search(self) -> Search[GMMFit]:
        """The restarts behind `gmm`."""
        return self.moments.result[1]

    @property
    def searches(self) -> dict[str, Search[GMMFit] | Search[MLFit]]:
        """The stages that the estimate came from."""
        used = not self.penalty or self.moments.directions is not None
        return {**({"GMM": self.gmm_search} if used else {}), "ML": self.ml_search}

    @cached_property
    def shocks(self) -> Array:
        """The structural shocks, T × n. The first p rows rest on no observation of their own."""
        o = self.objective
        if self.penalty:
            return np.pad(self._exact[1], ((o.p, 0), (0, 0)))[o.q :]
        o.loglik(o.vector_of(self.model))
        return o.eta.T.copy()

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """Estimates and standard errors. The errors are NaN, with a note, where there are none."""
        return inference.estimates(self.model, self._uncertainty(self.ml_search.best), self.floor)

    @cached_property
    def regimes(self) -> pd.DataFrame:
        """The best fit that was found for each number of roots inside."""
        return pd.DataFrame(
            {
                "inside": inside,
                "loglik": self._loglik(best),
                "converged": best.converged,
                "on_floor": bool(best.model.shocks.at_bound(self.floor).any()),
                "penalised_loglik": best.value,
                "plausible": inside in self.plausible_regimes,
            }
            for inside, best in self.ml_search.by_regime().items()
        )

    @cached_property
    def checks(self) -> pd.DataFrame:
        """Each shock's shape, and p-values against normality and serial dependence."""
        return inference.residual_checks(self.shocks[self.objective.p :])

    def impulse_responses(self, horizon: int = 20) -> Array:
        """The responses to shocks of one standard deviation, as an array.

        Parameters
        ----------
        horizon : int
            The last period after the shock.

        Returns
        -------
        ndarray
            ``[h, i, j]`` is the response of variable i to shock j.
        """
        return self.model.varma.impulse_responses(horizon)

    def responses(
        self, horizon: int = 20, cumulate: str | Iterable[str] = (), level: float = 0.95,
        inside: int | None = None,
    ) -> pd.DataFrame:  # fmt: skip
        """The impulse responses with pointwise confidence bands, which take the regime as given.

        Parameters
        ----------
        horizon : int
            The last period after the shock.
        cumulate : str or list of str
            Variables whose responses are summed over time: a growth rate's give its level's.
        level : float
            Of the bands.
        inside : int, optional
            Use the best fit with so many roots inside, and not the best of all.

        Returns
        -------
        DataFrame
            ``response``, ``lower`` and ``upper`` by variable, shock and horizon. The bands are NaN
            if there are no standard errors.

        Raises
        ------
        ValueError
            If a name is no variable's, or no fit was found in that regime.

        Examples
        --------
        >>> import numpy as np
        >>> from reference.estimation import fit
        >>> result = fit(np.random.default_rng(0).exponential(size=99), 1, 0)
        >>> result.responses(8, cumulate="y1").loc["y1", 1].shape
        (9, 3)
        """
        best, mask = self._best(inside), responses.chosen(self.names, cumulate)
        uncertainty = self._uncertainty(best)
        return responses.response_table(best.model, uncertainty, self.names, horizon, mask, level)

    def variance_decomposition(
        self, horizon: int = 20, cumulate: str | Iterable[str] = (), inside: int | None = None
    ) -> pd.DataFrame:
        """Each shock's share in the variance of the forecast error of one who sees the shocks.

        Parameters
        ----------
        horizon, cumulate, inside
            As for `responses`. Horizon 0 is the period of the shock.

        Returns
        -------
        DataFrame
            One column for each shock, by variable and horizon. Each row sums to 1.

        Raises
        ------
        ValueError
            As `responses` does.
        """
        mask = responses.chosen(self.names, cumulate)
        return responses.decomposition_table(self._best(inside).model, self.names, horizon, mask)

    def notes(self) -> list[str]:
        """Every reason for caution that the fit itself shows."""
        o, best = self.objective, self.ml_search.best
        flags = {
            notes.CIRCLE: self.root_on_circle,
            notes.NO_PENALTY: not self.penalty,
            notes.NOT_CONVERGED: not self.converged,
            notes.NO_ERRORS: self._uncertainty(best) is None,
            notes.END_EFFECTS: self.penalty
            and self._exact[0] - self.loglik > 5 * o.n * (o.p + o.q),
        }
        return [
            *(note for stage, s in self.searches.items() for note in notes.on_search(stage, s)),
            *(note for note, applies in flags.items() if applies),
            *notes.on_bounds(self.model, self.floor, self.penalty),
            *notes.on_roots(self.model.varma, o.length),
            *notes.on_shocks(self.checks),
        ]

    def summary(self) -> str:
        """The verdict, the notes, the regimes, the estimates and the residual checks, as text."""
        o, found, ma = self.objective, self.ml_search, self.model.varma.ma
        shown = {"float_format": "{:.4f}".format, "na_rep": "-"}
        roots = ", ".join(f"{format_root(z, 4)} (modulus {abs(z):.3f})" for z in ma.roots())
        exact = (
            f"; with exact end effects {self.exact_loglik:.4f}; penalised {found.best.value:.4f}"
            if self.penalty
            else ""
        )
        lines = [
            f"Verdict: {self.verdict}. Numbers of roots inside the unit circle that are not "
            f"rejected at 95%: {', '.join(map(str, self.plausible_regimes))}."
            + (" A root may lie on the circle." if self.root_on_circle else ""),
            f"\nStructural VARMA({o.p},{o.q}) for {', '.join(self.names)}, T = {o.length}",
            f"Best fit: {ma.count_inside()} of {len(ma.roots())} roots inside the unit circle",
            f"Roots: {roots or 'none'}",
            f"Log-likelihood {self.loglik:.4f}{exact}",
            f"AIC {self.aic:.2f}, BIC {self.bic:.2f}",
            f"{'Converged' if self.converged else 'Not converged'}: largest gradient "
            f"{found.best.gradient_norm:.1e}; reached from {found.reached} of {found.starts} "
            f"{'independent ' if self.penalty else ''}starts",
            "Means subtracted: "
            + (", ".join(f"{x:.4g}" for x in self.mean) if self.mean.any() else "none"),
            *(f"Note: {note}" for note in self.notes()),
            "\nBest fit in each regime (rejected if its penalised value is more than "
            f"{critical_gap(o.n):.2f} below the best)",
            self.regimes.to_string(index=False, **shown),
            "\nEstimates (shocks ordered to maximise the product of C's diagonal, kept positive)",
            self.estimates.to_string(**shown),
            "\nResidual checks",
            self.checks.to_string(**shown),
        ]
        return "\n".join(lines)

    def plot(
        self, horizon: int = 20, cumulate: str | Iterable[str] = (), level: float = 0.95
    ) -> "Figure":
        """Roots, regimes, each plausible regime's responses, variance shares and shocks.

        Parameters
        ----------
        horizon, cumulate, level
            As for `responses`.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from reference.estimation.plot import Drawing  # Matplotlib is slow to import

        mask, best = responses.chosen(self.names, cumulate), self.ml_search.by_regime()
        summed = [name for name, chosen in zip(self.names, mask, strict=True) if chosen]
        return Drawing(
            labels=[f"{name}, cumulated" if name in summed else name for name in self.names],
            verdict=self.verdict,
            regimes=self.regimes,
            critical_gap=critical_gap(self.objective.n),
            inside=self.ml_search.best.inside,
            models={k: best[k].model for k in self.plausible_regimes if k in best},
            cumulated=mask,
            bands=self.responses(horizon, summed, level),
            level=level,
            shares=self.variance_decomposition(horizon, summed),
            shocks=self.shocks,
        ).figure()

    @cached_property
    def _exact(self) -> tuple[float, Array]:
        o, best = self.penalised_objective, self.ml_search.best
        assert o
        value, _, eta = o.evaluate(o.vector(best.model, best.intercept), penalties=(0, 0))
        return value, eta

    def _loglik(self, optimum: MLFit) -> float:
        return optimum.model.loglik(self.objective.y) if self.penalty else optimum.value

    def _criterion(self, price: float) -> float:
        count = len(inference.parameters(self.model)) + self.centred * self.objective.n
        return float(price * count - 2 * (self._exact[0] if self.penalty else self.loglik))

    def _best(self, inside: int | None) -> MLFit:
        found = self.ml_search.by_regime()
        if inside is not None and inside not in found:
            raise ValueError(f"no fit was found with {inside} roots inside, only {list(found)}")
        return self.ml_search.best if inside is None else found[inside]

    def _uncertainty(self, optimum: MLFit) -> inference.Uncertainty | None:
        if optimum.inside not in self._uncertainties:
            self._uncertainties[optimum.inside] = (
                inference.penalised_uncertainty(self.penalised_objective, optimum)
                if self.penalised_objective
                else inference.plain_uncertainty(self.objective, optimum.model, self.centred)
            )
        return self._uncertainties[optimum.inside]
