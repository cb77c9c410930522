"""Claims of the section with the examples, and of their code in the appendix."""

from itertools import pairwise

from pyaudit.claims.claim import ROUNDING, Judgement, claim, grade, say
from pyaudit.diff.measure import EQUIVALENT
from pyaudit.measurements import examples, printed
from pyaudit.measurements.exact import exact_results
from pyaudit.measurements.lab import Lab


@claim("purely-complex", "Section 4.1.1", "A purely complex matrix M(0,b,0) ends in an error.")
def purely_complex(lab: Lab) -> Judgement:
    table = examples.skew_outcomes(lab)
    one, row = table.row("M(0,1,0)"), table.row("M(0,b,0)")
    return (
        grade(row["errors"], row["errors"] == row["count"]),
        (
            f"Of {row['count']} values of b, {row['errors']} end in an error and {row['huge']} in"
            f" huge entries; rounding decides which. The printed case, b = 1, {say(one['errors'])}"
            " end in one. Its roots lie on the unit circle, which the comment's own assumption"
            " excludes."
        ),
    )


@claim(
    "skew-symmetric",
    "Section 4.1.2",
    "M(a,b,0) gives an error, as for a = b = 1, or huge wrong entries, as for (2,5) and (2,−6).",
)
def skew_symmetric(lab: Lab) -> Judgement:
    table = examples.skew_outcomes(lab)
    row, named = (
        table.row("M(a,b,0)"),
        [table.row(name) for name in ("M(2,5,0) and its transpose", "M(2,-6,0)")],
    )
    as_told = table.row("M(1,1,0)")["errors"] and all(
        case["huge"] == case["count"] for case in named
    )
    return (
        grade(not row["neither"], as_told),
        (
            f"Of {row['count']} such matrices, {row['errors']} end in an error, {row['huge']} in"
            f" huge entries and {row['neither']} in neither. The named cases"
            f" {say(as_told, 'behave', 'do not behave')} as described. The main text displays the"
            " transposes of the matrices that its code builds."
        ),
    )


@claim(
    "general-no-error",
    "Section 4.1.3",
    "With bc > 0 the roots are complex, and the code gives no error but a wrong result.",
)
def general_no_error(lab: Lab) -> Judgement:
    whole, small = examples.general_outcomes(lab).where()
    holds = (
        whole["complex roots"] == whole["count"] and not whole["equivalent"] and not whole["errors"]
    )
    return (
        grade(holds, not small["errors"]),
        (
            f"Of {whole['count']} matrices with whole entries, {whole['complex roots']} have"
            f" complex roots, {whole['errors']} give an error and {whole['equivalent']} an"
            f" equivalent form. With c from 1e-6 down, {small['errors']} of {small['count']} give"
            " an error."
        ),
    )


@claim(
    "c-sets-distance",
    "Section 4.1.3",
    "The size of c sets the distance from an all-pass transformation.",
)
def c_sets_distance(lab: Lab) -> Judgement:
    table = examples.distance_against_c(lab)
    c, distances = table.column("c"), table.column("raw, ten points")
    steady = all(EQUIVALENT < a < b for a, b in pairwise(distances))
    return (
        grade(steady),
        (
            f"For M(4,3,c) the relative distance is {distances[0]:.3g} at c = {c[0]} and"
            f" {distances[-1]:.4g} at c = {c[-1]}. It {say(steady)} grow steadily as c shrinks."
        ),
    )


@claim(
    "not-equivalent",
    "Section 4.1.3, and appendix",
    "For M(4,3,2) the roots are mirrored but the spectral density changes, by the ten printed"
    " distances.",
)
def not_equivalent(lab: Lab) -> Judgement:
    raw = examples.example_diffs(lab).row("M(4,3,2)", "(0,0)", "raw")
    distances = printed.ten_distances(lab).where()
    gap = max(row["relative difference"] for row in distances)
    precise = max(abs(row["in 50 digits"] / row["printed"] - 1) for row in distances)
    return (
        grade(raw["spectral distance"] > EQUIVALENT, raw["roots placed"] and gap < ROUNDING),
        (
            f"The spectral distance is {raw['spectral distance']:.3g}, and the roots"
            f" {say(raw['roots placed'], 'are', 'are not')} where they belong. The ten distances"
            f" differ from the printed ones by {gap:.0e}, relative. GMR's algorithm in 50 digits"
            f" gives the printed ones to {precise:.0e}, so they are not floating-point error."
        ),
    )


@claim(
    "real-answer-exists",
    "Section 4.2",
    "With both roots of a pair mirrored, a real and equivalent form exists.",
)
def real_answer_exists(lab: Lab) -> Judgement:
    theta, covariance, proof, *_ = exact_results(lab).where()
    error = max(theta["error in doubles"], covariance["error in doubles"])
    return (
        grade(proof["exact value"] and error < 1e-13),
        (
            f"For M(4,3,2) it is Θ = [{theta['exact value']}], which {say(proof['exact value'])}"
            f" pass the check in rational arithmetic. The reference is {error:.0e} from it."
        ),
    )


@claim(
    "joint-still-complex",
    "Section 4.2",
    "Even with both roots of a pair mirrored, GMR's Θ and C are complex.",
)
def joint_still_complex(lab: Lab) -> Judgement:
    table = examples.joint_mirroring(lab)
    models, theta, c = (sum(table.column(name)) for name in table.columns[1:])
    own = say(table.row("M(4,3,2)")["Θ complex"], "complex", "real")
    return (
        grade(c or theta, c == theta == models),
        (
            f"Of {models} models with complex roots, C is complex for {c} and Θ for {theta}. In the"
            f" comment's own example, M(4,3,2), Θ is {own}."
        ),
    )


@claim(
    "re-not-equivalent",
    "Section 4.2",
    "Dropping the imaginary parts leaves a model with other second moments.",
)
def re_not_equivalent(lab: Lab) -> Judgement:
    rows = [r for r in examples.example_diffs(lab).where(form="after Re()") if r["w"] != "(1,1)"]
    errors = [row["autocovariance error"] for row in rows]
    return (
        grade(min(errors) > EQUIVALENT),
        (
            f"For the {len(errors)} mirrored forms of the two general examples, the autocovariance"
            f" error after Re() runs from {min(errors):.2g} to {max(errors):.2g}."
        ),
    )


@claim(
    "re-changes-regime",
    "Section 4.2, and appendix",
    "For M(2,2,4), dropping the imaginary parts moves a root, and leaves all roots outside the"
    " circle.",
)
def re_changes_regime(lab: Lab) -> Judgement:
    table = examples.example_diffs(lab)
    raw, real = (table.row("M(2,2,4)", "(1,0)", form)["inside"] for form in ("raw", "after Re()"))
    return grade(raw != real, real == 0), (
        f"The number of roots inside is {raw} before Re() and {real} after."
        + (
            " It is the eigenvalues that are outside, and the roots are their inverses."
            if real == 2
            else ""
        )
    )


@claim(
    "printed-numbers",
    "Appendix, examples",
    "The printed matrices and eigenvalues are what GMR's code returns.",
)
def printed_numbers(lab: Lab) -> Judgement:
    agreement = printed.printed_numbers(lab).column("agreement")
    same, noise, other = map(agreement.count, (printed.AGREES, printed.NOISE, printed.DIFFERS))
    return (
        grade(not other, not noise),
        (
            f"{same} numbers agree to the printed digits, up to the signs of C's columns, and"
            f" {other} do not. Another {noise}, all for M(2,−6,0), are rounding noise: the"
            " algorithm divides by zero there, and the digits change with the BLAS."
        ),
    )
