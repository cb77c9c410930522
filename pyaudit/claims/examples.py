"""Sections 4.1.3 and 4.2: the comment's examples, run again and in exact arithmetic."""

from dataclasses import dataclass
from itertools import pairwise, product
from typing import Annotated

import numpy as np
import sympy

from pyaudit.claims.claim import Judgement, about, among, claim, say
from pyaudit.claims.lab import ROUNDING, SEED, Lab, MissingInputError, is_noise, measurement, need
from pyaudit.diff.engine import Row
from pyaudit.diff.measure import EQUIVALENT, comment_distances, density
from pyaudit.sweep.families import example
from reference import MatrixPolynomial, mirror
from reference.arrays import Array

TEN_POINTS = 2 * np.pi * np.arange(10) / 10
EXAMPLES = [(4, 3, 2), (2, 2, 4), (0, 1, 0), (1, 1, 0), (2, 5, 0), (2, -6, 0)]


def mirrored(lab: Lab, abc: tuple[int, int, int], w: tuple[int, int]) -> tuple[Row | None, bool]:
    """What the code does with M(a,b,c), if it answers this ``w``, and whether that is noise."""

    def theta_of(theta: Array, c: Array) -> Array | None:
        return next((row.form.theta for row in lab.diff(theta, c, w).rows if row.form), None)

    return next(iter(lab.diff(*example(*abc), w).rows), None), is_noise(theta_of, *example(*abc))


@dataclass(frozen=True)
class Mirrored:
    model: str
    w: str
    status: str
    noise: bool
    raw: Annotated[float | None, "spectral distance"] = None
    real: Annotated[float | None, "after Re()"] = None
    moments: Annotated[float | None, "autocovariance error after Re()"] = None
    roots_placed: bool | None = None
    inside: Annotated[int | None, "roots inside"] = None
    inside_real: Annotated[int | None, "inside after Re()"] = None


@measurement("examples", keys=2)
def examples(lab: Lab) -> list[Mirrored]:
    """The comment's examples, for every w that mirrors."""
    found = []
    for abc, w in product(EXAMPLES, [(0, 0), (1, 0), (0, 1)]):
        row, noise = mirrored(lab, abc, w)
        head = "M({},{},{})".format(*abc), "({},{})".format(*w), row.status if row else "", noise
        if row and (raw := row.raw) and (real := row.real):
            sizes = raw.spectral_distance, real.spectral_distance, real.autocovariance_error
            found.append(Mirrored(*head, *sizes, raw.roots_placed, raw.inside, real.inside))
        else:
            found.append(Mirrored(*head))
    return found


@claim("re-not-equivalent", "Section 4.2", 647)
def re_not_equivalent(lab: Lab) -> Judgement:
    """Dropping the imaginary parts leaves a model with other second moments."""
    errors = [form.moments for form in examples(lab)[:6] if form.moments is not None]
    need(errors or None, "a form: the code gives none for the two general examples")
    if not (wrong := [error for error in errors if error > EQUIVALENT]):
        return Judgement(False, "After Re(), every form of the two general examples is equivalent.")
    return Judgement(
        True,
        f"After Re(), {among(len(wrong), len(errors))} mirrored forms of the two general examples"
        f" have other autocovariances, by {min(wrong):.2g} to {max(wrong):.3g} times their size.",
        wholly=wrong == errors,
    )


@claim("re-changes-regime", "Section 4.2, and appendix", 649)
def re_changes_regime(lab: Lab) -> Judgement:
    """For M(2,2,4), dropping the imaginary parts moves a root, and leaves all roots outside."""
    form = examples(lab)[4]
    if form.inside is None:
        return Judgement(False, "The code returns no form for w = (1,0), which splits the pair.")
    slip = " It is the eigenvalues that are all outside; the roots are their inverses."
    return Judgement(
        form.inside != form.inside_real,
        f"The number of roots inside is {form.inside} before Re() and {form.inside_real} after."
        + slip * (form.inside != form.inside_real == 2),
        as_printed=form.inside_real == 0,
    )


@dataclass(frozen=True)
class Distance:
    c: float
    raw: Annotated[float | None, "distance"]


@measurement("distance-against-c")
def against_c(lab: Lab) -> list[Distance]:
    """M(4,3,c), both roots mirrored. The largest relative distance at the comment's ten points,
    before Re()."""
    found: list[Distance] = []
    for c in (100, 10, 1, 0.1, 0.01):
        model, (row,) = example(4, 3, c), lab.diff(*example(4, 3, c), (0, 0)).rows
        if not row.form:
            return [*found, Distance(c, None)]
        size = np.linalg.norm(density(*model, TEN_POINTS), axis=(1, 2))
        raw = np.sqrt(comment_distances(*model, *row.form, TEN_POINTS)) / size
        found.append(Distance(c, float(raw.max())))
    return found


@claim("c-sets-distance", "Section 4.1.3", 631)
def c_sets_distance(lab: Lab) -> Judgement:
    """The size of c sets the distance from an all-pass transformation."""
    found = against_c(lab)
    if len(raw := [d.raw for d in found if d.raw is not None]) < len(found):
        raise MissingInputError(f"a form: the code gives none for M(4,3,{found[-1].c})")
    steady = all(EQUIVALENT < a < b for a, b in pairwise(raw))
    return Judgement(
        steady,
        f"For M(4,3,c) the relative distance is {raw[0]:.3g} at c = {found[0].c} and {raw[-1]:.3g}"
        f" at c = {found[-1].c}. It {say(steady, 'grows', 'does not grow')} steadily as c shrinks.",
    )


@dataclass(frozen=True)
class Exact:
    theta: Annotated[str, "Θ"]
    covariance: Annotated[str, "CC'"]
    holds: Annotated[bool, "same autocovariances, mirrored roots"]
    error: Annotated[float, "error of the reference"]


@measurement("exact")
def exact(lab: Lab) -> list[Exact]:
    """The right answer for M(4,3,2), in rational arithmetic."""
    # Equal autocovariances turn into Θ'YΘ = I + Y, with CC' = I + Y⁻¹. No root is computed, so
    # this is independent of the reference.
    given, eye = sympy.Matrix(example(4, 3, 2)[0].astype(int)), sympy.eye(2)
    system = sympy.kronecker_product(given.T, given.T) - sympy.eye(4)
    covariance = eye + system.LUsolve(eye.reshape(4, 1)).reshape(2, 2).inv()
    theta = given * covariance.inv()
    holds = covariance + theta * covariance * theta.T == eye + given * given.T
    holds &= theta.charpoly() == given.inv().charpoly()

    p = MatrixPolynomial.from_gmr(*example(4, 3, 2))
    computed, c = mirror(p, p.roots()).to_gmr()
    targets = [np.array(matrix, dtype=float) for matrix in (theta, covariance)]
    gaps = np.abs([computed - targets[0], c @ c.T - targets[1]]).max(axis=(1, 2))
    texts = ["; ".join(" ".join(map(str, r)) for r in m.tolist()) for m in (theta, covariance)]
    return [Exact(texts[0], texts[1], holds, float(max(gaps / np.abs(targets).max(axis=(1, 2)))))]


@claim("real-answer-exists", "Section 4.2", 642)
def real_answer_exists(lab: Lab) -> Judgement:
    """With both roots of a pair mirrored, a real and equivalent form exists."""
    (found,) = exact(lab)
    if not found.error < ROUNDING:
        raise ArithmeticError(f"the reference is {found.error:.0e} from the exact answer")
    return Judgement(
        found.holds,
        f"For M(4,3,2), Θ = [{found.theta}] {say(found.holds, 'passes', 'fails')} the check in"
        f" rational arithmetic. The reference is {about(found.error)} from it.",
    )


@dataclass(frozen=True)
class Joint:
    models: str
    forms: Annotated[int, "with complex roots"]
    theta: Annotated[int, "Θ complex"]
    c: Annotated[int, "C complex"]


@measurement("joint")
def joint(lab: Lab) -> list[Joint]:
    """All roots mirrored: what comes out complex."""
    rng, found = np.random.default_rng(SEED), []
    gaussian = [model for n in (2, 3, 4) for model in rng.normal(size=(30, 2, n, n))]
    for label, models in {"Gaussian, n = 2 to 4": gaussian, "M(4,3,2)": [example(4, 3, 2)]}.items():
        results = [lab.diff(theta, c, (0,) * len(c)) for theta, c in models]
        forms = [form for r in results if r.complex_roots and (form := r.rows[0].form)]
        theta, c = (
            sum(bool(np.abs(f[k].imag).max() > EQUIVALENT * np.abs(f[k]).max()) for f in forms)
            for k in range(2)
        )
        found.append(Joint(label, len(forms), theta, c))
    return found


@claim("joint-still-complex", "Section 4.2", 641)
def joint_still_complex(lab: Lab) -> Judgement:
    """Even with both roots of a pair mirrored, GMR's Θ and C are in general complex."""
    found, own = joint(lab)
    if not found.forms or not own.forms:
        raise MissingInputError("a form: the code gives none with both roots of a pair mirrored")
    return Judgement(
        found.c + found.theta > 0,
        f"C is complex for {among(found.c, found.forms)} random models with complex roots, and Θ"
        f" for {among(found.theta, found.forms)}. In the comment's own example C is"
        f" {say(own.c, 'complex', 'real')} and Θ is {say(own.theta, 'complex', 'real')}.",
        wholly=found.c == found.theta == found.forms,
    )
