"""Section 1: complex roots, the scalar example, and what all representations would cost."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from pyaudit.claims.claim import Judgement, about, among, claim
from pyaudit.claims.constructions import CIRCLE, from_unitary
from pyaudit.claims.lab import ROUNDING, SEED, Lab, measurement, need, remembered
from pyaudit.diff.measure import EQUIVALENT
from pyaudit.sweep.examine import examine
from pyaudit.sweep.families import Family
from pyaudit.sweep.summary import Summary
from reference import MatrixPolynomial, count_representations, representations

MODELS = Family("random", 100, SEED, sizes=(2, 3, 4))


@dataclass(frozen=True)
class Frequency:
    roots: str
    models: int
    right: int
    wrong: int
    error: int
    wrong_regime: int
    median_distance: float | None

    @property
    def changes_density(self) -> bool:
        """In the median wrong model. Equivalent forms with other roots are wrong too."""
        return (self.median_distance or 0) > EQUIVALENT


@remembered
def sweep(lab: Lab) -> Summary:
    return Summary(examine(lab.implementation, MODELS, i) for i in range(MODELS.size))


@measurement("sweep-totals")
def frequencies(lab: Lab) -> list[Frequency]:
    """Real roots against complex roots. Gaussian Θ and C with n = 2, 3 and 4, each judged by its
    worst form after Re(). An error is any result that is not a finite form."""
    found = sweep(lab)

    def of(roots: str) -> Frequency:
        models, right, wrong, error, regime = (
            found.total(k, roots) for k in ("models", "right", "wrong", "error", "wrong regime")
        )
        median = found.median([key for key in found.counts if key[1] == roots])
        return Frequency(roots, models, right, wrong, error, regime, median)

    return [of("complex"), of("real")]


@claim("complex-roots", "Section 1", 103)
def complex_roots(lab: Lab) -> Judgement:
    """With complex roots, GMR's mirrored forms are not equivalent to the model."""
    pairs, real = frequencies(lab)
    need(
        pairs.right + pairs.wrong or None, "a form to judge: the code gives none for complex roots"
    )
    errors = f" and gives no usable answer for {pairs.error}" if pairs.error else ""
    roots = " In the median wrong model the forms are equivalent, and only their roots are wrong."
    return Judgement(
        pairs.changes_density,
        f"The code is wrong for {among(pairs.wrong, pairs.models)} random models with complex"
        f" roots{errors}. It is right for {among(real.right, real.models)} with real roots only."
        + roots
        * (pairs.wrong > 0 and not pairs.changes_density),
        wholly=pairs.right == 0,
    )


@dataclass(frozen=True)
class Factor:
    factor: str
    from_allpass: Annotated[float, "distance from all-pass"]
    from_reference: Annotated[float, "distance of Θ·g from a representation"]
    representations: int


@measurement("scalar")
def scalar_factors(lab: Lab) -> list[Factor]:
    """The scalar MA(2): the comment's factors and the reference's forms."""
    p = MatrixPolynomial(np.convolve([1, -3 / 4], [1, -1 / 4]))
    forms = [form(CIRCLE).ravel() for form in representations(p)]
    g1, g2 = (1 - 4 * CIRCLE) / (CIRCLE - 4), (1 - 4 / 3 * CIRCLE) / (CIRCLE - 4 / 3)
    rows = []
    for name, g in {"g1": g1, "g2": g2, "g3": g1 * g2}.items():
        gap = min(np.abs(p(CIRCLE).ravel() * g - s * f).max() for f in forms for s in (1, -1))
        rows.append(Factor(name, from_unitary(g[:, None, None]), float(gap), len(forms)))
    return rows


@claim("scalar-ma2", "Section 1", 124)
def scalar_ma2(lab: Lab) -> Judgement:
    """The scalar MA(2) example has three all-pass factors, and so four representations."""
    factors = scalar_factors(lab)
    worst = max(max(f.from_allpass, f.from_reference) for f in factors)
    return Judgement(
        worst < ROUNDING and factors[0].representations == 4,
        f"The reference finds {factors[0].representations} representations, and the printed"
        f" factors differ from them by {about(worst)}.",
    )


@dataclass(frozen=True)
class Cost:
    quantity: str
    printed: int
    regenerated: float


@measurement("costs", digits=6)
def costs(lab: Lab) -> list[Cost]:
    """The comment's arithmetic."""
    return [
        Cost("years for 2^32 starts of one second", 136, 2**32 / (3600 * 24 * 365)),
        Cost("rows for 7 variables and 4 lags", 268_435_456, 2 ** (7 * 4)),
        Cost("GB for those rows of 28 doubles", 60, 2**28 * 28 * np.dtype(float).itemsize / 1e9),
    ]


@claim("cost", "Section 1, with footnotes", 181)
def cost(lab: Lab) -> Judgement:
    """2^32 starts take 136 years; 7 variables and 4 lags need 268,435,456 rows and 60 GB."""
    years, rows, gigabytes = found = costs(lab)
    return Judgement(
        all(round(number.regenerated) == number.printed for number in found),
        f"The arithmetic gives {years.regenerated:.1f} years, {rows.regenerated:,} rows and"
        f" {gigabytes.regenerated:.1f} GB. These are upper bounds, as the comment says.",
    )


@dataclass(frozen=True)
class Count:
    n: int
    q: int
    choices: Annotated[int, "2^(nq)"]
    complex_pairs: int
    real_representations: int


@measurement("counts", keys=2)
def counts(lab: Lab) -> list[Count]:
    """Pairs reduce the number of representations. Gaussian models."""
    rng = np.random.default_rng(SEED)
    models = [MatrixPolynomial(rng.normal(size=(q + 1, n, n))) for n, q in ((7, 4), (4, 8))]
    return [
        Count(p.n, p.q, 2 ** (p.n * p.q), int(sum(p.roots().imag > 0)), count_representations(p))
        for p in models
    ]


@claim("pairs-reduce-count", "Section 1, footnote", 174)
def pairs_reduce_count(lab: Lab) -> Judgement:
    """Keeping conjugate pairs together reduces the number of representations."""
    first, _ = found = counts(lab)
    return Judgement(
        all(c.real_representations << c.complex_pairs == c.choices for c in found)
        and first.complex_pairs > 0,
        f"A random model with n = {first.n} and q = {first.q} has {first.complex_pairs} pairs and"
        f" {first.real_representations:,} real representations, for {first.choices:,} choices.",
    )
