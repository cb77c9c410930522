"""Claims of the introduction and of the section on GMR's procedure."""

from pyaudit.claims.claim import ROUNDING, Judgement, claim, grade, say
from pyaudit.measurements import frequency, mathematics, printed, procedure
from pyaudit.measurements.examples import example_diffs
from pyaudit.measurements.lab import Lab


@claim(
    "complex-roots",
    "Section 1",
    "With complex roots, GMR's mirrored forms are not equivalent to the model.",
)
def complex_roots(lab: Lab) -> Judgement:
    totals = frequency.by_roots(lab)
    frequency.by_size(lab)
    (right, models), (real_right, real) = (
        [sum(totals.column(name, roots=roots)) for name in ("right", "models")]
        for roots in ("complex", "real")
    )
    return (
        grade(right < models, right == 0),
        (
            f"Of {models} random models with complex roots, {right} are mirrored correctly. Of"
            f" {real} with real roots only, {real_right} are."
        ),
    )


@claim(
    "scalar-ma2",
    "Section 1",
    "The scalar MA(2) example has three all-pass factors, and so four representations.",
)
def scalar_ma2(lab: Lab) -> Judgement:
    table = mathematics.scalar_example(lab)
    worst = max(
        max(table.column(name))
        for name in ("distance from all-pass", "distance from Θ·g", "autocovariance error")
    )
    count = table.column("representations")[0]
    return (
        grade(worst < ROUNDING and count == 4),
        (
            f"The reference finds {count} representations. They match the printed factors to"
            f" {worst:.0e}."
        ),
    )


@claim(
    "cost",
    "Section 1, with footnotes",
    "2^32 starts take 136 years; 7 variables and 4 lags need 268,435,456 rows and 60 GB.",
)
def cost(lab: Lab) -> Judgement:
    table = printed.costs(lab)
    years, rows, gigabytes, _ = table.column("regenerated")
    return (
        grade(set(table.column("agreement")) == {printed.AGREES}),
        (
            f"The arithmetic gives {years:.1f} years, {rows:,} rows and {gigabytes:.1f} GB. The"
            " counts are upper bounds, reached when all roots are real."
        ),
    )


@claim(
    "pairs-reduce-count",
    "Section 1, footnote",
    "Keeping conjugate pairs together reduces the number of representations.",
)
def pairs_reduce_count(lab: Lab) -> Judgement:
    table = mathematics.counts(lab)
    halved = all(r["real representations"] << r["complex pairs"] == r["2^(nq)"] for r in table.rows)
    row = table.row(7, 4)
    return (
        grade(halved and any(table.column("complex pairs"))),
        (
            f"A random model with n = 7 and q = 4 has {row['complex pairs']} pairs and "
            f"{row['real representations']:,} real representations, for {row['2^(nq)']:,} choices."
        ),
    )


@claim(
    "companion",
    "Section 1, footnote",
    "The companion matrix's eigenvalues are the inverses of the roots.",
)
def companion(lab: Lab) -> Judgement:
    row = mathematics.formulas(lab).row("companion eigenvalues")
    return (
        grade(row["after it"] == 0, row["holds as printed"]),
        (
            f"In exact arithmetic, det(z^q Θ(1/z)) {say(row['after it'] == 0)} equal the"
            " characteristic polynomial. The footnote's det Θ(z^q/z), with z^q inside the"
            f" argument, {say(row['holds as printed'])}."
        ),
    )


@claim(
    "zero-length",
    "Section 2",
    "GMR's basis squares complex entries without conjugating, so (1, i) gets length zero.",
)
def zero_length(lab: Lab) -> Judgement:
    table = procedure.bases(lab)
    isotropic, defect = table.row("(1, i)"), table.row("(1, 2i)")["distance from unitary"]
    return (
        grade(not isotropic["basis built"] and defect > ROUNDING),
        (
            f"For (1, i) it {say(isotropic['basis built'])} build a basis. For (1, 2i) the basis is"
            f" {defect:.2g} from unitary."
        ),
    )


@claim(
    "multiplicity",
    "Section 2",
    "Repeated eigenvalues get no treatment of their own, which is a minor problem.",
)
def multiplicity(lab: Lab) -> Judgement:
    table = procedure.real_root_failures(lab)
    repeated, simple = (table.column("fails", repeated_root=flag) for flag in (True, False))
    return (
        grade(any(repeated) or any(simple), any(repeated)),
        (
            f"The code fails on {sum(repeated)} of {len(repeated)} matrices with a repeated root."
            f" It also fails on {sum(simple)} of {len(simple)} special ones with simple real roots,"
            " which the comment does not mention."
        ),
    )


@claim("meaning-of-w", "Section 2", "A 1 in w keeps a root, and any other value mirrors it.")
def meaning_of_w(lab: Lab) -> Judgement:
    holds = procedure.conventions(lab).column("holds")[:3]
    return (
        grade(all(holds)),
        (
            f"{sum(holds)} of {len(holds)} probes behave so. The comment's next sentence calls w an"
            " eigenvector, which is a slip: the eigenvector is computed inside the function."
        ),
    )


@claim(
    "pairs-split",
    "Section 2",
    "compute.all.forms runs all 2^n choices, and so mirrors the members of a pair separately.",
)
def pairs_split(lab: Lab) -> Judgement:
    holds = procedure.conventions(lab).column("holds")[3:]
    return (
        grade(all(holds)),
        (
            f"It returns one form for each w, split pairs included, in {sum(holds)} of {len(holds)}"
            " models with a pair."
        ),
    )


@claim(
    "split-is-complex",
    "Section 2, footnote",
    "Mirroring one root of a pair gives complex coefficients, whatever the method.",
)
def split_is_complex(lab: Lab) -> Judgement:
    identity = mathematics.formulas(lab).row("split pair")["holds as printed"]
    row = example_diffs(lab).row("M(4,3,2)", "(1,0)", "raw")
    return (
        grade(identity),
        (
            f"The determinant's middle coefficient {say(identity)} have the imaginary part (r −"
            " 1/r) sin φ, which vanishes only for real roots and on the circle. For M(4,3,2),"
            f" GMR's Θ has one of {row['Im Θ'] or 0:.3g}."
        ),
    )


@claim(
    "slips-not-enough",
    "Section 2, and 4.2",
    "Fixing the basis and keeping pairs together would still not give real, equivalent forms.",
)
def slips_not_enough(lab: Lab) -> Judgement:
    table = procedure.ladder(lab)
    fixed, rotated = table.row("and pairs together"), table.row("and the rotation to real")
    return (
        grade(fixed["complex"] and fixed["wrong after Re()"], not rotated["wrong after Re()"]),
        (
            f"With both fixes, {fixed['not all-pass']} of {fixed['forms']} forms fail to be"
            f" all-pass, but {fixed['complex']} are complex and {fixed['wrong after Re()']} are"
            f" wrong after Re(). With a final rotation, {rotated['wrong after Re()']} are wrong."
        ),
    )


@claim(
    "renamed-listing",
    "Appendix, first listing",
    "The renamed and commented listing behaves as GMR's original one.",
)
def renamed_listing(lab: Lab) -> Judgement:
    (row,) = procedure.listings(lab).rows
    return (
        grade(row["identical"] == row["models"]),
        (
            f"The two give the same bits, or the same error, for {row['identical']} of"
            f" {row['models']} models."
        ),
    )
