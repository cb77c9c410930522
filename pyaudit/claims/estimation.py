"""Claims about GMR's estimators. They need the whole script, or the saved fits."""

from pyaudit.claims.claim import Judgement, claim, grade, say
from pyaudit.measurements import estimators, fits, script
from pyaudit.measurements.lab import Lab
from pyaudit.measurements.script import (
    ABS,
    DENSITY,
    DROPPED,
    FILTER,
    FORMS,
    GMM,
    IDENTITY,
    LOGLIK,
    ML,
)


def _lines(lab: Lab, function: str, pattern: str) -> tuple[list[int], str]:
    lines = script.places(lab).column("line", function=function, pattern=pattern)
    cited = script.CITED.get((function, pattern))
    found = (
        f"{say(len(lines) > 1, 'lines', 'line')} {' and '.join(map(str, lines))}"
        if lines
        else "no line"
    )
    return lines, f"{function}, {found}" + (f" (the comment cites {cited})" if cited else "")


def _drops_after_mirroring(lab: Lab, function: str) -> Judgement:
    lines, where = _lines(lab, function, DROPPED)
    calls = script.scan(lab).calls(function, FORMS)
    return (
        grade(calls and lines, len(lines) == 2 and calls and min(lines) >= calls[0]),
        f"Re() is applied in {where}.",
    )


@claim(
    "empirical-complex-roots",
    "Section 1",
    "The MA polynomial of GMR's empirical application has complex roots.",
)
def empirical_complex_roots(lab: Lab) -> Judgement:
    estimate, *restarts = fits.saved_roots(lab).where()
    affected = [row for row in restarts if row["complex roots"]]
    return (
        grade(estimate["complex roots"] or affected, estimate["complex roots"]),
        (
            f"The saved estimate has the eigenvalues {estimate['eigenvalues of Θ']}, and"
            f" {estimate['wrong flips']} of its flips are wrong. {len(affected)} of its"
            f" {len(restarts)} restarts end at complex roots. The GMM stage and the other AR orders"
            " are not in the saved file."
        ),
    )


@claim("one-lag-only", "Section 1", "GMR's code works for q = 1 only, and says so.")
def one_lag_only(lab: Lab) -> Judgement:
    observed = estimators.stages(lab).row("the filter for q = 2")["observed"]
    return (
        grade(observed != "shocks", "q>1" in observed),
        f"Given two MA lags, {FILTER} returns {observed}.",
    )


@claim(
    "re-in-gmm", "Section 5.1", "The GMM procedure takes the real part of every mirrored Θ and C."
)
def re_in_gmm(lab: Lab) -> Judgement:
    return _drops_after_mirroring(lab, GMM)


@claim(
    "abs-of-diagonal",
    "Section 5.1, footnote",
    "abs() is applied to a diagonal and not to whole columns, with no optimisation after it.",
)
def abs_of_diagonal(lab: Lab) -> Judgement:
    lines, where = _lines(lab, script.INITIAL, ABS)
    true, squared = estimators.initial_covariance(lab).column("equal to 1e-3")
    later = "optim" in estimators.stages(lab).row("GMM")["observed"].partition(script.INITIAL)[2]
    return grade(lines, not later), (
        f"It is in {where}. The result {say(later, 'is', 'is not')} a starting value that is"
        f" optimised further. From exact moments the function {say(true)} return the true"
        " covariance"
        + (
            ": it fits the numbers as a covariance and then reads them as a Cholesky factor."
            if squared
            else "."
        )
    )


@claim("re-in-ml", "Section 5.2", "The ML procedure takes the real part of every mirrored Θ and C.")
def re_in_ml(lab: Lab) -> Judgement:
    return _drops_after_mirroring(lab, ML)


@claim(
    "re-in-likelihood", "Section 5.2", "The likelihood function takes the real part of its value."
)
def re_in_likelihood(lab: Lab) -> Judgement:
    lines, where = _lines(lab, LOGLIK, DROPPED)
    return grade(lines), f"Re() is applied in {where}."


@claim(
    "identity-for-c",
    "Section 5.2",
    "The identity replaces C when its eigenvalues are far apart, or when its imaginary part is"
    " large.",
)
def identity_for_c(lab: Lab) -> Judgement:
    (lines, in_filter), (_, in_density) = (
        _lines(lab, name, IDENTITY) for name in (FILTER, DENSITY)
    )
    table = estimators.guards(lab)
    off, rotation, apart = (
        table.row(name) for name in ("rotation, switch off", "rotation", "eigenvalues 1e15 apart")
    )
    fires = "filter uses the identity"
    return (
        grade(lines and apart[fires], off[fires] and not rotation[fires]),
        (
            f"The substitution is in {in_filter}, and in {in_density}. It {say(off[fires])} happen"
            f" when the global indic.solve.C is 0. The second condition {say(rotation[fires])} fire"
            " on the real C = [0 −2; 2 0], since it looks at C's eigenvalues: the log density is"
            f" then {rotation['log density by g']:.6f}, for {rotation['right value']:.6f}."
        ),
    )


@claim(
    "complex-in-likelihood",
    "Section 5.2",
    "Unless C is replaced, the likelihood is evaluated with complex Θ and C.",
)
def complex_in_likelihood(lab: Lab) -> Judgement:
    table = estimators.complex_values(lab)
    forms, inner = (
        table.row("ML", FORMS),
        [table.row("ML", name) for name in (LOGLIK, FILTER, DENSITY)],
    )
    if forms["error"]:
        raise ValueError(f"{ML} stopped: {forms['error']}")
    reached = sum(row["given a complex value"] + row["returned one"] for row in inner)
    return grade(reached), (
        f"In a traced run, {FORMS} {say(forms['returned one'])} return complex forms. In the"
        f" {inner[0]['calls']} likelihood evaluations, a complex value enters or leaves the"
        f" likelihood, the filter or the density {reached} times."
        + ("" if reached else " Re() comes before the optimiser, whose parameters are real.")
    )


@claim(
    "every-evaluation",
    "Section 5.2",
    "Every likelihood evaluation runs the Schur filter and the density g, with their guards.",
)
def every_evaluation(lab: Lab) -> Judgement:
    counts = [
        estimators.complex_values(lab).row("ML", name)["calls"]
        for name in (LOGLIK, FILTER, DENSITY)
    ]
    return (
        grade(counts[0] and len(set(counts)) == 1),
        (
            f"A traced run has {counts[0]} evaluations, {counts[1]} calls of the filter and"
            f" {counts[2]} of g."
        ),
    )


@claim(
    "density-sentinel",
    "Section 5.2",
    "The log density is set to −100000 when the sum of the moduli of C's eigenvalues is small.",
)
def density_sentinel(lab: Lab) -> Judgement:
    lines = script.places(lab).column("line", function=DENSITY, of="-100000")
    one, both = (
        estimators.guards(lab).row(name)["log density by g"] == -100000
        for name in ("one small eigenvalue", "two small eigenvalues")
    )
    return (
        grade(lines and both, not one),
        (
            f"The value is returned on line {', '.join(map(str, lines)) or 'none'} of g (the"
            f" comment cites g at 2401). It {say(both, 'is', 'is not')} returned for diag(1e-11,"
            f" 1e-11), and {say(one, 'also', 'not')} for diag(1, 1e-11), whose sum is 1."
        ),
    )


@claim(
    "singular-c", "Section 5.2, footnote", "A singular C arises only from the incorrect mirroring."
)
def singular_c(lab: Lab) -> Judgement:
    row = estimators.guards(lab).row("correct mirroring of a root at 1e11")
    fires = row["log density by g"] == -100000
    return (
        grade(not fires),
        (
            f"A correct mirroring of Θ = diag(0.5, 1e-11) gives C = [{row['entries']}], which"
            f" {say(fires)} trigger the guard. This is a constructed case, and says nothing on how"
            " often the guard fires in practice."
        ),
    )


@claim("call-trees", "Appendix, procedures", "The estimators call their helpers as described.")
def call_trees(lab: Lab) -> Judgement:
    found = script.described_calls(lab).column("found")
    return (
        grade(any(found), all(found)),
        (
            f"{sum(found)} of the {len(found)} calls that the text describes are in the script. The"
            " comment's LaTeX has no figures to compare."
        ),
    )


@claim(
    "order-of-stages",
    "Appendix, procedures",
    "Both estimators optimise, then restart from three flips; GMM computes its weights three"
    " times.",
)
def order_of_stages(lab: Lab) -> Judgement:
    weights = f"{script.WEIGHTS} × 1"
    described = {
        "GMM": [
            f"{script.TSLS} × 1",
            f"{script.INITIAL} × 1",
            weights,
            "optim × 2",
            f"{FORMS} × 1",
            "optim × 6",
            weights,
            "optim × 2",
            weights,
        ],
        "ML": [f"{script.WORKER} × 1", f"{FORMS} × 1", f"{script.WORKER} × 3"],
    }
    gmm, ml = (
        estimators.stages(lab).row(stage)["observed"] == ", ".join(steps)
        for stage, steps in described.items()
    )
    return (
        grade(gmm or ml, gmm and ml),
        f"In traced runs, GMM {say(gmm)} take the described steps in order, and ML {say(ml)}.",
    )


@claim(
    "bfgs-limit",
    "Appendix, procedures",
    "In GMM, optimx runs BFGS with Nelder–Mead's iteration limit, maxitNM = 2000.",
)
def bfgs_limit(lab: Lab) -> Judgement:
    table = estimators.stages(lab)
    passed, default = table.column("observed")[2:4]
    optimx = script.scan(lab).calls(GMM, "optimx")
    return (
        grade("BFGS 2" in passed and default == "2000", optimx),
        (
            f"With maxitNM = 2 the limits passed are: {passed}. Its default is {default}. The"
            f" function called {say(optimx, 'is', 'is optim, and not')} optimx."
        ),
    )
