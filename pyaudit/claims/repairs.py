"""What changes when GMR's code is repaired: one fault at a time, or as a whole."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from gmr_r import GMR
from pyaudit.claims.claim import Judgement, among, claim, say
from pyaudit.claims.lab import SEED, Lab, measurement, need
from pyaudit.diff.engine import REAL, diff
from pyaudit.diff.implementations import RFunction
from pyaudit.diff.measure import EQUIVALENT
from pyaudit.sweep.families import example
from reference.arrays import Array

GUARD = 1e-10
"""An eigenvalue of C below this sets off the script's guard, as the table guards shows."""


def _drop_in(lab: Lab) -> RFunction:
    return RFunction(lab.ours("repair.R"), None, "compute.all.forms", may_refuse=True)


@dataclass(frozen=True)
class Rung:
    code: str
    forms: int
    not_allpass: Annotated[int, "not all-pass"]
    split_pairs: int
    complex: int
    wrong: Annotated[int, "wrong after Re()"]
    raw: Annotated[float | None, "M(4,3,2), raw"]
    real: Annotated[float | None, "M(4,3,2), after Re()"]


def _rung(label: str, implementation: RFunction) -> Rung:
    gaussian = np.random.default_rng(SEED).normal(size=(8, 2, 3, 3))
    models = [example(4, 3, 2), example(2, 2, 4), *gaussian]
    rows = [row for theta, c in models for row in diff(implementation, theta, c, None, False).rows]
    forms = [(r, r.raw, r.real) for r in rows if r.roots.imag.any() and r.raw and r.real]
    return Rung(
        label,
        len(forms),
        sum(not raw.equivalent for _, raw, _ in forms),
        sum(row.answer != REAL for row, _, _ in forms),
        sum(max(raw.imag_theta, raw.imag_c) > EQUIVALENT for _, raw, _ in forms),
        sum(not real.equivalent for _, _, real in forms),
        rows[0].raw.spectral_distance if rows[0].raw else None,
        rows[0].real.spectral_distance if rows[0].real else None,
    )


@measurement("ladder")
def ladder(lab: Lab) -> list[Rung]:
    """The repair ladder: GMR's code, one repair at a time. Counts of the returned forms that
    mirror a complex root, for two of the comment's examples and for random 3 × 3 models. The
    distances are spectral, with both roots mirrored; after Re() they depend on the phases of the
    unitary basis."""
    basis, form = map(lab.used, lab.gmr.source.names[:2])
    repairs, patched = lab.ours("ladder.R"), GMR(lab.gmr.session, lab.gmr.source)
    patched.borrow(basis, repairs, "unitary_basis")
    repairs.borrow("published", patched, form)
    return [
        _rung("as published", lab.implementation),
        _rung("with a unitary basis", RFunction(patched, form, None, False)),
        _rung("and pairs together", RFunction(repairs, "pairs_together", None, True)),
        _rung("and the rotation to real", RFunction(repairs, "rotated_to_real", None, True)),
        _rung("the drop-in, repair.R", _drop_in(lab)),
    ]


@claim("slips-not-enough", "Section 2, and 4.2", 293)
def slips_not_enough(lab: Lab) -> Judgement:
    """Fixing the basis and keeping pairs together would still not give real, equivalent forms."""
    _, _, fixed, rotated, _ = ladder(lab)
    if not fixed.forms:
        raise ValueError("with both fixes the code returns no form to judge")
    return Judgement(
        fixed.complex > 0 and fixed.wrong > 0,
        f"With both fixes, {among(fixed.complex, fixed.forms)} forms are still complex, and"
        f" {among(fixed.wrong, fixed.forms)} are wrong after Re(). After a final rotation,"
        f" {among(rotated.forms - rotated.wrong, rotated.forms)} are equivalent.",
        wholly=rotated.wrong == 0,
    )


@dataclass(frozen=True)
class Singular:
    models: str
    count: int
    code: Annotated[int, "singular C, by the code and Re()"]
    repair: Annotated[int, "by the repair"]


@measurement("singular")
def singular(lab: Lab) -> list[Singular]:
    """Models with a mirrored form whose C is singular. Singular means an eigenvalue below 1e-10, at
    which the script's guard fires."""

    def count(implementation: RFunction, models: list[tuple[Array, Array]]) -> int:
        results = [diff(implementation, *model, with_reference=False).rows for model in models]
        return sum(
            any(np.abs(np.linalg.eigvals(r.form.c.real)).min() < GUARD for r in rows if r.form)
            for rows in results
        )

    steps = [
        (b * sign, c * sign) for b in (1, 2, 5, 9) for c in (1, 2, 4, 7, 9) for sign in (1, -1)
    ]
    families = {
        "M(0,b,c) with bc > 0": [example(0, b, c) for b, c in steps],
        "a real root at 1e11": [(np.diag([0.5, 1e-11]), np.eye(2))],
    }
    return [
        Singular(
            label, len(models), count(lab.implementation, models), count(_drop_in(lab), models)
        )
        for label, models in families.items()
    ]


@claim("singular-c", "Section 5.2, footnote", 735)
def singular_c(lab: Lab) -> Judgement:
    """A singular C arises only from the incorrect mirroring."""
    pairs, remote = singular(lab)
    need(
        lab.diff(*example(0, 1, 1), (0, 0)).rows[0].form, "a form: the code gives none for M(0,1,1)"
    )
    but = "It blames every singular C on the flaw; a remote root can give a nearly singular one."
    return Judgement(
        pairs.code > pairs.repair,
        f"The code and Re() give a singular C for {among(pairs.code, pairs.count)} matrices"
        f" M(0,b,c), and a correct mirroring does for {among(pairs.repair, pairs.count)}. In the"
        " contrived case of a root at 1e11, a correct mirroring"
        f" {say(remote.repair, 'also gives a', 'gives no')} C that the guard takes for singular.",
        wholly=pairs.repair + remote.repair == 0,
        but=but * (remote.repair > 0),
    )
