"""Claims of the section on real-valued constructions."""

from pyaudit.claims.claim import ROUNDING, Judgement, claim, grade, say
from pyaudit.measurements.lab import Lab
from pyaudit.measurements.mathematics import constructions, formulas
from pyaudit.measurements.procedure import bases


def _works(lab: Lab, method: str) -> tuple[bool, str]:
    rows = constructions(lab).where(construction=method)
    worst = max(value for row in rows for value in list(row.values())[3:])
    return (
        worst < ROUNDING,
        (
            f"On {len(rows)} models it is real, and its largest error in spectrum, roots and filter"
            f" is {worst:.0e}."
        ),
    )


def _misprint(lab: Lab, formula: str) -> tuple[bool, bool, str]:
    """Whether the formula holds once corrected, whether as printed, and a sentence on both."""
    row = formulas(lab).row(formula)
    fixed, printed = row["after it"] < ROUNDING, row["holds as printed"]
    return (
        fixed,
        printed,
        (
            f"The {formula} {say(printed)} hold as printed. With the correction"
            f" ({row['correction']}) it {say(fixed)}."
        ),
    )


@claim(
    "blaschke-factors",
    "Section 3.1",
    "The elementary Blaschke factor is all-pass, and a pair's two multiply to the real squared"
    " factor.",
)
def blaschke_factors(lab: Lab) -> Judgement:
    holds = [
        formulas(lab).row(name)["holds as printed"]
        for name in ("elementary factor", "squared factor")
    ]
    return (
        grade(all(holds)),
        f"{sum(holds)} of these 2 identities hold to rounding on the unit circle.",
    )


@claim(
    "bivariate-factor",
    "Section 3.1",
    "The bivariate factor is b(z) over a(z), where b loses rank at the pair and its images.",
)
def bivariate_factor(lab: Lab) -> Judgement:
    fixed, printed, sentence = _misprint(lab, "bivariate factor")
    rank = formulas(lab).row("rank of b(z)")["holds as printed"]
    return (
        grade(fixed and rank, printed),
        f"{sentence} b(z) {say(rank)} have the stated rank and column space.",
    )


@claim(
    "svd-construction",
    "Section 3.2",
    "Two SVD steps and a polar factor mirror a pair with real coefficients.",
)
def svd_construction(lab: Lab) -> Judgement:
    works, measured = _works(lab, "svd")
    fixed, printed, sentence = _misprint(lab, "polar factor")
    needed = not formulas(lab).row("no last rotation")["holds as printed"]
    return (
        grade(works and fixed, printed and needed),
        f"{measured} The last rotation {say(needed, 'is', 'is not')} needed. {sentence}",
    )


@claim(
    "svd-more-stable",
    "Section 3, footnote",
    "An SVD gives a better conditioned basis than GMR's orthogonalisation.",
)
def svd_more_stable(lab: Lab) -> Judgement:
    row = bases(lab).row("(1e-7, 1, 1)")
    theirs, svd = row["distance from unitary"], row["the same for the SVD"]
    return (
        grade(theirs is None or theirs > 1000 * svd),
        (
            "For the real vector (1e-7, 1, 1), GMR's basis is"
            f" {'undefined' if theirs is None else f'{theirs:.0e} from orthogonal'}, and the SVD's"
            f" is {svd:.0e} from it."
        ),
    )


@claim(
    "state-space-construction",
    "Section 3.3",
    "A QR decomposition and a Lyapunov equation mirror a pair in real arithmetic.",
)
def state_space_construction(lab: Lab) -> Judgement:
    works, measured = _works(lab, "state-space")
    return (
        grade(works),
        (
            f"{measured} One of them has a real kernel vector, a case that the comment's assumption"
            " leaves out."
        ),
    )


@claim(
    "unitary-construction",
    "Section 3.3",
    "Three parametrised unitary matrices mirror a pair with real coefficients.",
)
def unitary_construction(lab: Lab) -> Judgement:
    works, measured = _works(lab, "unitary")
    fixed, printed, sentence = _misprint(lab, "first column of Vβ")
    angles = formulas(lab).row("four angles")["holds as printed"]
    return grade(works and fixed and angles, printed), f"{measured} {sentence}"
