"""The forms that an estimator restarts from: GMR's, and what each arm makes of them."""

from dataclasses import dataclass, replace
from itertools import product
from typing import Any, Self

import numpy as np
from scipy.linalg import orthogonal_procrustes

from pyaudit.diff.measure import measure
from reference import MatrixPolynomial, mirror, representations
from reference.arrays import Array

NUDGE = 1e-3
"""The standard deviation of the relative change that the nudge makes in each entry of Θ and C."""


@dataclass(frozen=True)
class Judgement:
    """Of one form that GMR's function returned. A form that is not finite has no distance."""

    w: tuple[int, ...] | None
    wrong: bool
    """Whether its real part, from which the estimator restarts, has another spectral density."""
    spectral_distance: float | None
    dropped_theta: float
    dropped_c: float
    """The largest imaginary parts, which ``Re()`` drops."""


@dataclass(frozen=True)
class Forms:
    """The answer of ``compute.all.forms`` for ``(I − Θz)C``, whose own form comes last."""

    theta: Array
    c: Array
    eigenvalues: Array
    """In R's order, to which ``w`` refers."""
    thetas: Array
    cs: Array
    error: str | None = None
    """If GMR's function failed, the forms are those that could be had one at a time."""

    @classmethod
    def from_r(cls, asked: dict[str, Any]) -> Self:
        stacks = (np.moveaxis(asked[key], 2, 0) for key in ("all.Theta", "all.C"))
        error = "\n".join(asked["error"]) if "error" in asked else None
        return cls(
            asked["Theta"], asked["C"], asked["eigenvalues"], next(stacks), next(stacks), error
        )

    def to_r(self, only: int | None = None) -> dict[str, Any]:
        """All of them, or those that make the estimator run one restart only.

        That one is given as GMR's ``Re()`` will leave it, so that conjugate forms are one step. The
        run with all forms uses its result only if it starts from the very same point.
        """
        if self.error:
            return {"error": self.error}
        thetas, cs = self.thetas, self.cs
        if only is not None:
            thetas, cs = thetas[[only, -1]].real, cs[[only, -1]].real
        return {"all.Theta": np.moveaxis(thetas, 0, 2), "all.C": np.moveaxis(cs, 0, 2)}

    @property
    def restarts(self) -> int:
        return len(self.thetas) - 1

    def judge(self) -> list[Judgement]:
        n = len(self.theta)
        # Code that returns fewer forms than GMR's does not say which roots each mirrors.
        selections = list(product((0, 1), repeat=n)) if len(self.thetas) == 2**n else None
        judgements = []
        for i in range(self.restarts):
            theta, c = self.thetas[i], self.cs[i]
            wrong, distance = True, None
            if np.isfinite([theta, c]).all():
                (found,) = measure(
                    self.theta, self.c, theta.real[None], c.real[None], self.eigenvalues[None]
                )
                wrong, distance = not found.equivalent, found.spectral_distance
            dropped = float(np.abs(theta.imag).max()), float(np.abs(c.imag).max())
            judgements.append(
                Judgement(selections[i] if selections else None, wrong, distance, *dropped)
            )
        return judgements

    def repaired(self) -> tuple[Self, dict[int, str]]:
        """Each wrong form replaced and no bit of another changed; and why any had to stay."""
        thetas, cs, stayed = self.thetas.copy(), self.cs.copy(), {}
        for i, judgement in enumerate(self.judge()):
            if judgement.wrong:
                try:
                    thetas[i], cs[i] = self._correct(i, judgement.w)
                except ValueError as error:
                    stayed[i] = str(error)
        return replace(self, thetas=thetas, cs=cs, error=self.error if stayed else None), stayed

    def nudged(self, rng: np.random.Generator) -> Self:
        factors = 1 + NUDGE * rng.standard_normal((2, *self.thetas.shape))
        factors[:, -1] = 1
        with np.errstate(invalid="ignore"):  # a form need not be finite
            return replace(self, thetas=self.thetas * factors[0], cs=self.cs * factors[1])

    def _correct(self, i: int, w: tuple[int, ...] | None) -> tuple[Array, Array]:
        """The right form, in the rotation nearest to GMR's.

        A ``w`` that splits a conjugate pair has no real form. There the whole pair is mirrored, so
        that every arm has as many restarts.
        """
        theta, c = self.thetas[i].real, self.cs[i].real
        if not np.isfinite([theta, c]).all():
            theta, c = self.theta, self.c
        target = np.vstack([c, -theta @ c])

        def nearest(form: MatrixPolynomial) -> Array:
            stacked = np.vstack(list(form.coefficients))
            return stacked @ orthogonal_procrustes(stacked, target)[0]

        p = MatrixPolynomial.from_gmr(self.theta, self.c)
        if w is None:
            options = list(representations(p))[1:]
        elif (moved := self.eigenvalues[np.equal(w, 0)]).all():
            options = [mirror(p, 1 / moved)]
        else:
            raise ValueError("a root at infinity has no mirror image")
        best = min(map(nearest, options), key=lambda stacked: np.linalg.norm(stacked - target))
        return MatrixPolynomial(best.reshape(2, *c.shape)).to_gmr()
