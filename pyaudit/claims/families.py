"""Sections 2 and 4.1: what the code does with whole families of special matrices."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from gmr_r import GMR
from pyaudit.claims.claim import Judgement, about, among, claim
from pyaudit.claims.lab import SEED, Lab, is_noise, measurement, need
from pyaudit.diff.engine import diff
from pyaudit.diff.implementations import RFunction
from pyaudit.diff.verdict import Reason
from pyaudit.sweep.families import GRID, example
from reference.arrays import Array

Models = Sequence[tuple[Array, Array]]
HUGE = 1e6
"""A right form of these models has no entry above 1e3."""
NOTE = "Counts of models, each by its worst form over every w. Huge means an entry of Θ above 1e6."
PURE = [example(0, b, 0) for b in range(-9, 11) if b]
ROTATIONS = [example(a, b, 0) for a in (-7, -2, 1, 2, 5) for b in range(-9, 11) if b]
GENERAL = [example(*abc) for abc in [abc for abc in GRID if abc[2]][::63]]


@dataclass(frozen=True)
class Outcomes:
    models: str
    count: int
    error: int
    huge: int
    wrong: int
    right: int
    noise: bool

    def tell(self, number: int) -> str:
        return about(number) if self.noise else str(number or "none")


def _outcome(implementation: RFunction, theta: Array, c: Array) -> str:
    faults = diff(implementation, theta, c, with_reference=False).faults
    if any(row.flaw == Reason.ERROR for row in faults):
        return "error"
    huge = any(np.abs(row.form.theta).max() > HUGE for row in faults if row.form)
    return "right" if not faults else "huge" if huge else "wrong"


def _tally(implementation: RFunction, label: str, models: Models) -> Outcomes:
    def forms(theta: Array, c: Array) -> Array | None:
        rows = diff(implementation, theta, c, with_reference=False).rows
        found = [row.form.theta for row in rows if row.form]
        return np.array(found) if len(found) == len(rows) else None

    n = Counter(_outcome(implementation, *model) for model in models)
    noise = any(is_noise(forms, *model) for model in models[:5])
    return Outcomes(label, len(models), n["error"], n["huge"], n["wrong"], n["right"], noise)


@measurement("skew", note=NOTE, keys=2)
def rotations(lab: Lab) -> list[Outcomes]:
    """Rotation matrices: an error, or huge entries."""
    families = {"M(0,b,0)": PURE, "M(a,b,0)": ROTATIONS}
    return [_tally(lab.implementation, *family) for family in families.items()]


def _told(found: Outcomes) -> str:
    text = f"The code is right for {among(found.right, found.count)} matrices."
    if not found.error + found.huge:
        return text
    return (
        f"{text} Of them, {found.tell(found.error)} end in an error and {found.tell(found.huge)} in"
        f" huge entries.{' Rounding decides which.' * found.noise}"
    )


@claim("purely-complex", "Section 4.1.1", 590)
def purely_complex(lab: Lab) -> Judgement:
    """On a purely complex matrix M(0,b,0) the code does not work: it ends in an error."""
    found = rotations(lab)[0]
    but = "It says that purely complex matrices end in an error; some give huge entries instead."
    failed = found.error + found.huge > 0
    return Judgement(failed, _told(found), found.error == found.count, but=but * (found.huge > 0))


@claim("skew-symmetric", "Section 4.1.2", 604)
def skew_symmetric(lab: Lab) -> Judgement:
    """M(a,b,0) gives sometimes an error, and sometimes huge and wrong entries."""
    found = rotations(lab)[1]
    failed, both = found.error + found.huge, found.error > 0 and found.huge > 0
    return Judgement(failed > 0, _told(found), wholly=both and failed == found.count)


@measurement("general", note=NOTE, keys=2)
def general(lab: Lab) -> list[Outcomes]:
    """General matrices with complex roots."""
    # In the units of this C, M(a,b,3b) is a rotation again.
    scaled = [(example(a, b, 3 * b)[0], np.diag([1.0, 2])) for a in range(5) for b in range(1, 9)]
    families = {"M(a,b,c) with bc > 0": GENERAL, "M(a,b,3b) with C = diag(1,2)": scaled}
    return [_tally(lab.implementation, *family) for family in families.items()]


@claim("general-no-error", "Section 4.1.3", 625)
def general_no_error(lab: Lab) -> Judgement:
    """Whenever Θ is not skew-symmetric there is no error, and the result is still wrong."""
    plain, scaled = general(lab)
    but = "It says that only skew-symmetric matrices give an error; with another C, others do."
    wrong = plain.wrong + plain.huge
    return Judgement(
        wrong == plain.count,
        f"With C = I, as in the comment's examples, {among(wrong, plain.count)} matrices give"
        f" a wrong result without an error. With C = diag(1,2), {scaled.tell(scaled.error)} of"
        f" {scaled.count} matrices M(a,b,3b) end in an error.",
        wholly=scaled.error == 0,
        but=but * (scaled.error > 0 and wrong == plain.count),
    )


@measurement("real-roots", note=NOTE, keys=2)
def real_roots(lab: Lab) -> list[Outcomes]:
    """Real roots: repeated, simple, and special."""
    cs = np.random.default_rng(SEED).normal(size=(30, 3, 3))
    simple = np.diag([3, 2, 0.4])
    families = {
        "Θ = 2I, Gaussian C": [(2 * np.eye(3), c) for c in cs],
        "Θ = diag(3, 2, 0.4), Gaussian C": [(simple, c) for c in cs],
        "diag(3, 2, 0.4) and diag(2, 0), C = I": [
            (simple, np.eye(3)),
            (np.diag([2.0, 0]), np.eye(2)),
        ],
    }
    return [_tally(lab.implementation, *family) for family in families.items()]


@claim("multiplicity", "Section 2", 234)
def multiplicity(lab: Lab) -> Judgement:
    """Repeated eigenvalues get no treatment of their own, which is a minor problem."""
    repeated, simple, special = real_roots(lab)
    need(simple.right == simple.count or None, "code that is right where the roots are simple")
    return Judgement(
        repeated.right < repeated.count,
        f"With Θ = 2I and a Gaussian C the code fails for"
        f" {repeated.tell(repeated.count - repeated.right)} of {repeated.count} models. With simple"
        f" roots and the same C it is right for {among(simple.right, simple.count)}. It fails on"
        f" {among(special.count - special.right, special.count)} diagonal models with C = I, a"
        " case that the comment does not mention.",
    )


@dataclass(frozen=True)
class Errors:
    models: str
    count: int
    theirs: Annotated[int, "under their solve()"]
    own: Annotated[int, "in this R"]


@measurement("own-r", unchecked=("under their solve()", "in this R"))
def own_r(lab: Lab) -> list[Errors]:
    """Models that end in an error: under the solve() of GMR's day, and in this R."""
    native = RFunction.of_gmr(GMR(lab.gmr.session, lab.gmr.source, native=True))
    rows = []
    for found, models in ((rotations(lab)[1], ROTATIONS), (general(lab)[0], GENERAL)):
        errors = found.error
        if lab.gmr.solve_replaced:
            errors = sum(_outcome(native, *model) == "error" for model in models)
        rows.append(Errors(found.models, found.count, found.error, errors))
    return rows
