"""Section 2: how GMR's three functions behave."""

from dataclasses import dataclass, replace
from itertools import product
from typing import Annotated

import numpy as np
from scipy.linalg import svd

from gmr_r import GMR, Outcome
from pyaudit.claims.claim import Judgement, about, among, claim, say
from pyaudit.claims.constructions import from_unitary
from pyaudit.claims.lab import ROUNDING, SEED, Lab, is_noise, measurement, need
from pyaudit.diff.engine import SPLIT, diff
from pyaudit.sweep.families import example
from reference.arrays import Array


@dataclass(frozen=True)
class Basis:
    vectors: str
    defect: Annotated[float | None, "distance from unitary"]
    of_svd: Annotated[float, "the same for the SVD"]
    noise: bool


@measurement("bases")
def bases(lab: Lab) -> list[Basis]:
    """The code's basis for some vectors. The largest entry of KK* − I, and for several vectors its
    median. Empty if no basis is built."""
    lab.used(lab.gmr.source.names.basis)

    def defect(vectors: Array) -> float | None:
        built = [lab.gmr.basis(vector).evidence().value for vector in vectors]
        if any(np.shape(k) != (vectors.shape[1],) * 2 for k in built):
            return None
        return float(np.median([from_unitary(k) for k in built]))

    real = np.random.default_rng(SEED).normal(size=(21, 3))
    families = {
        "(1, i)": np.array([[1, 1j]]),
        "(1, 2i)": np.array([[1, 2j]]),
        "real, Gaussian": real,
        "the same, with the first entry times 1e-9": real * [1e-9, 1, 1],
    }
    return [
        Basis(label, defect(z), from_unitary(svd(z[0][:, None])[0]), is_noise(defect, z))
        for label, z in families.items()
    ]


@claim("zero-length", "Section 2", 229)
def zero_length(lab: Lab) -> Judgement:
    """GMR's basis squares complex entries without conjugating, so (1, i) gets length zero."""
    isotropic, other, *_ = bases(lab)
    built = "none" if other.defect is None else f"one that is {other.defect:.2g} from unitary"
    return Judgement(
        isotropic.defect is None and other.defect is not None and other.defect > ROUNDING,
        f"For (1, i) the code builds {say(isotropic.defect is None, 'no', 'a')} basis, and for"
        f" (1, 2i) {built}.",
    )


@claim("svd-more-stable", "Section 3, footnote", 329)
def svd_more_stable(lab: Lab) -> Judgement:
    """An SVD gives a better conditioned basis than GMR's orthogonalisation."""
    *_, usual, steep = bases(lab)
    if usual.defect is None or steep.defect is None:
        return Judgement(True, "The code builds no basis for some real vectors, and an SVD does.")
    return Judgement(
        steep.defect > ROUNDING > steep.of_svd,
        f"For real vectors the code's basis is {about(usual.defect)} from orthogonal, and with a"
        f" small first entry {about(steep.defect)}. The SVD's stays at {about(steep.of_svd)}.",
    )


def _same(a: Outcome, b: Outcome) -> bool:
    if a.evidence().error or b.evidence().error:
        return a.error == b.error
    return all(np.array_equal(a.value[key], b.value[key], equal_nan=True) for key in a.value)


@dataclass(frozen=True)
class Entry:
    w: str
    keeps: Annotated[bool, "returns the given form"]
    mirrors: Annotated[bool, "acts as w = (0,0)"]


@measurement("conventions")
def entries(lab: Lab) -> list[Entry]:
    """What w means, for M(4,3,2)."""
    lab.used(lab.gmr.source.names.form)
    theta, c = example(4, 3, 2)
    given, zeros = Outcome({"Theta": theta, "C": c}), lab.gmr.form(theta, c, [0, 0])
    choices = {"(1,1)": [1.0, 1], "(-1,2)": [-1.0, 2], "(5,0.3)": [5, 0.3]}
    found = {label: lab.gmr.form(theta, c, w) for label, w in choices.items()}
    return [Entry(w, _same(form, given), _same(form, zeros)) for w, form in found.items()]


@claim("meaning-of-w", "Section 2", 248)
def meaning_of_w(lab: Lab) -> Judgement:
    """A 1 in w keeps a root, and any other value mirrors it."""
    ones, *others = entries(lab)
    alike = all(other.mirrors and not other.keeps for other in others)
    return Judgement(
        ones.keeps and alike,
        f"w = (1,1) {say(ones.keeps, 'returns', 'changes')} the given form, and other values"
        f" {say(alike, 'mirror', 'do not mirror')} as 0 does.",
    )


@claim("w-is-the-eigenvector", "Section 2", 250)
def w_is_the_eigenvector(lab: Lab) -> Judgement:
    """The basis is built from w, an eigenvector."""
    ignored = all(other.mirrors for other in entries(lab)[1:])
    theta, c = example(4, 3, 2)
    names = lab.gmr.source.names
    outcome, calls = lab.gmr.trace(names.form, [theta, c, np.zeros(2)], [lab.used(names.basis)])
    outcome.result()
    # Of this model, only an eigenvector is complex.
    given = calls[0]["arguments"] == "complex"
    return Judgement(
        given,
        f"The basis {say(given, 'is', 'is not')} built from a complex eigenvector. The values in w"
        f" {say(ignored, 'do not enter it, so the letter w is a slip', 'do change the result')}.",
        as_printed=not ignored,
    )


@dataclass(frozen=True)
class Splits:
    n: int
    choices: int
    forms: Annotated[int, "forms returned"]
    split: Annotated[int, "of them with a split pair"]


@measurement("splits")
def splits(lab: Lab) -> list[Splits]:
    """The forms of models with one complex pair."""
    whole = replace(lab.implementation, form=None, all_forms=lab.gmr.source.names.all_forms)
    found = []
    for n in (2, 3, 4):
        theta = np.pad(example(4, 3, 2)[0], (0, n - 2)) + np.diag([0, 0, 0.4, -3][:n])
        rows = diff(whole, theta, np.eye(n) + np.tri(n).T / 3, with_reference=False).rows
        placed = [row.answer for row in rows if row.raw and row.raw.roots_placed]
        found.append(Splits(n, 2**n, sum(bool(row.form) for row in rows), placed.count(SPLIT)))
    return found


@claim("pairs-split", "Section 2", 259)
def pairs_split(lab: Lab) -> Judgement:
    """compute.all.forms runs all 2^n choices, and so mirrors the members of a pair separately."""
    found = splits(lab)
    choices, forms, split = map(
        sum, zip(*((s.choices, s.forms, s.split) for s in found), strict=True)
    )
    return Judgement(
        split > 0,
        f"For {len(found)} models with a pair, it returns a form for {among(forms, choices)}"
        f" choices of w. In {split or 'none'} of these the pair is split.",
        wholly=forms == choices,
    )


@dataclass(frozen=True)
class Listings:
    models: int
    identical: int


@measurement("listings")
def listings(lab: Lab) -> list[Listings]:
    """The comment's two listings. Identical: the same error, or the same bits."""
    comment = need(lab.comment, "the comment's LaTeX source, as --gmr-source or --comment")
    original, renamed = (GMR(lab.gmr.session, s) for s in (comment, need(comment.renamed(), "")))
    rng = np.random.default_rng(SEED)
    models = [example(a, b, c) for a, b, c in product((0, 1, 2), (1, -6), (0, 2))]
    models += [tuple(rng.normal(size=(2, n, n))) for n in (1, 2, 3) for _ in range(10)]
    original.all_forms(*models[-1]).result()  # or two codes that never run would be identical
    same = sum(_same(original.all_forms(*model), renamed.all_forms(*model)) for model in models)
    return [Listings(len(models), same)]


@claim("renamed-listing", "Appendix, first listing", 813)
def renamed_listing(lab: Lab) -> Judgement:
    """The renamed and commented listing behaves as GMR's original one."""
    (found,) = listings(lab)
    return Judgement(
        found.identical == found.models,
        f"The two give the same bits, or the same error, for"
        f" {among(found.identical, found.models)} models.",
    )
