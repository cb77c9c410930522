"""Each verdict follows the code under test, and a run that broke gives none."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from gmr_r import GMR, R_FOLDER, Session, Source, load_source
from pyaudit.audit import Audit
from pyaudit.claims import REGISTRY, examples, introduction, script
from pyaudit.claims.lab import Lab, is_noise
from pyaudit.findings import findings, label, which_copy
from pyaudit.regression import Baseline, default_baseline
from pyaudit.studies.stored import load_studies
from reference import MatrixPolynomial, mirroring

TOY = (Path(__file__).parent / "toy_script.R").read_text()
REPAIR = (R_FOLDER / "repair.R").read_text()
CLAIMS = {claim.id: claim for claim in REGISTRY}
ON_THE_SCRIPT = [
    claim.id
    for claim in REGISTRY
    if claim.judge.__module__.rpartition(".")[2] in ("script", "guards", "stages")
]


@pytest.fixture
def judge(session, gmr_named_replica):
    """Some claims' verdicts on the replica under GMR's names, followed by further code."""

    def run(code, *names, within=session):
        lab = Lab(GMR(within, Source("original", "copy.R", "", gmr_named_replica + code)))
        return {name: CLAIMS[name].run(lab) for name in names}

    return run


def labels(verdicts):
    return {name: label(verdict) for name, verdict in verdicts.items()}


def test_a_toy_with_the_described_structure_gets_the_scripts_verdicts(judge):
    baseline = Baseline.load(default_baseline()).claims
    found = judge(TOY, *ON_THE_SCRIPT)
    assert len(found) == 19
    for name, verdict in found.items():
        assert (verdict.verdict, verdict.fault) == (
            baseline[name]["verdict"],
            baseline[name]["fault"],
        )


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("re-in-gmm", "Re(flips", "(flips", "contradicted"),
        ("re-in-ml", "Re(forms$all.C)", "forms$all.C", "qualified"),
        ("re-in-likelihood", "-Re(sum", "-(sum", "contradicted"),
        ("call-trees", "var(TSLS.estim(Y))", "var(Y)", "qualified"),
        ("one-lag-only", "[3] > 1", "[3] > 2", "contradicted"),
        ("identity-for-c", " || all(Re(values) == 0)", "", "confirmed"),
        ("identity-at-the-core", "toy)$EPS.est", "toy)$ETA.est", "confirmed"),
        ("identity-condition", "if (!inverse_or", "if (inverse_or", "confirmed"),
        ("density-sentinel", "min(Mod(values)) < 1e-10", "FALSE", "contradicted"),
        ("eigenvalue-ratio", "(eigen(impact)$values)", "(svd(impact)$d)", "contradicted"),
        ("complex-in-likelihood", "list(EPS.est = Y,", "list(z = 1i, EPS.est = Y,", "confirmed"),
        ("every-evaluation", "estim.struct.shocks(Y, toy)$EPS.est", "Y", "contradicted"),
        ("order-of-stages", "  compute.asymptotic.distri.2SLS.GMM(impact)\n", "", "qualified"),
        ("bfgs-limit", "maxit = maxitNM", "maxit = 100", "contradicted"),
        ("gmm-restarts", "which.min(", "length(", "contradicted"),
        ("ml-restarts", "which.max(", "which.min(", "contradicted"),
        ("ml-optimisers", "seq_len(limits[3])", "1:3", "qualified"),
        ("ml-hessian", "best$MV <- solve(", "best$MV <- (", "contradicted"),
        ("abs-of-diagonal", "(moments)$Sigma.est", "(moments)$Sigma.est + 1", "confirmed"),
    ],
)
def test_a_change_in_the_script_changes_the_verdict(judge, name, old, new, expected):
    assert old in TOY
    assert labels(judge(TOY.replace(old, new), name)) == {name: expected}


@pytest.mark.parametrize("body", ["stop('unrelated')", "absent(x)"])
def test_a_helper_that_fails_changes_no_verdict(judge, body):
    sound = labels(judge(TOY, *ON_THE_SCRIPT))
    found = judge(f"{TOY}log.g.mixt.gaussian <- function(x) {body}", *ON_THE_SCRIPT)
    broken = {name: verdict for name, verdict in found.items() if verdict.failed}
    assert {"identity-for-c", "complex-in-likelihood", "density-sentinel"} <= set(broken)
    assert all("unrelated" in v.evidence or "absent" in v.evidence for v in broken.values())
    assert labels(found) == sound | dict.fromkeys(broken, "not-run")


def test_an_absence_counts_only_if_the_search_finds_a_planted_case(judge, monkeypatch):
    monkeypatch.setattr(script.Scan, "findings", lambda self: [])
    (verdict,) = judge(TOY, "re-in-ml").values()
    assert (verdict.verdict, verdict.failed) == ("not-run", True)


MIRRORING = "pairs-split", "re-not-equivalent", "re-changes-regime", "printed-numbers"
MIRRORING += "not-equivalent", "c-sets-distance"
REFUSES = """mirror_one <- compute.other.basic.form
compute.other.basic.form <- function(Theta, C, w) {
  if (sum(Im(eigen(Theta)$values[w != 1])) != 0) stop("w splits a pair")
  mirror_one(Theta, C, w)
}"""


def test_the_repair_contradicts_the_claims_on_the_mirroring(judge):
    found = labels(judge(REPAIR, *MIRRORING, "zero-length", "slips-not-enough"))
    unused = {"zero-length": "not-run", "slips-not-enough": "not-run"}
    assert found == dict.fromkeys(MIRRORING, "contradicted") | unused


def test_code_that_refuses_a_split_pair(judge):
    found = judge(REFUSES, *MIRRORING, "zero-length")
    assert not any(verdict.failed for verdict in found.values())
    assert labels(found)["pairs-split"] == labels(found)["re-changes-regime"] == "contradicted"
    assert labels(found)["zero-length"] == "confirmed"


@pytest.mark.parametrize("body", ["NULL", "'text'", "list(all.Theta = 1, all.C = sum)", "absent()"])
def test_code_that_returns_rubbish_gets_no_verdict(judge, body):
    found = judge(f"compute.all.forms <- function(Theta, C) {body}", *MIRRORING, "cost")
    assert labels(found) == dict.fromkeys(MIRRORING, "not-run") | {"cost": "confirmed"}


def test_code_with_no_usable_answer_for_complex_roots_contradicts_nothing(judge):
    code = """was <- compute.all.forms
    spoil <- function(x) if (is.complex(x)) NaN * x else x
    compute.all.forms <- function(Theta, C) lapply(was(Theta, C), spoil)"""
    names = "re-not-equivalent", "not-equivalent", "c-sets-distance"
    assert labels(judge(code, *names)) == dict.fromkeys(names, "not-run")


def test_a_script_that_lacks_a_function_is_a_broken_run(judge):
    (verdict,) = judge(TOY.replace("\ng <- ", "\nh <- "), "re-in-ml").values()
    assert (verdict.failed, verdict.evidence) == (True, "The run broke: copy.R lacks g")


def test_a_hang_costs_only_the_claims_that_meet_it(gmr_named_replica):
    code = (
        "build.othonormal.basis <- function(v) if (is.complex(v)) repeat {} else qr.Q(qr(v), TRUE)"
    )
    with Session() as session:
        lab = Lab(GMR(session, Source("original", "", "", gmr_named_replica + code)))
        session.timeout = 1
        hung = CLAIMS["pairs-split"].run(lab)
    assert (hung.verdict, "did not finish" in hung.evidence) == ("not-run", True)
    assert lab.gmr.session is not session
    assert lab.gmr.form(np.diag([2, 0.5]), np.eye(2), [0, 1]).error is None
    lab.gmr.session.close()


def test_the_verdicts_do_not_depend_on_rs_solve(strict_solve):
    """On any R, this gives the code the solve() that changed three verdicts."""
    names = "purely-complex", "skew-symmetric"
    baseline = Baseline.load(default_baseline()).claims
    with Session() as session:
        labs = [Lab(GMR(session, load_source(None), native)) for native in (False, True)]
        theirs, native = ([CLAIMS[name].run(lab).verdict for name in names] for lab in labs)
    assert theirs == [baseline[name]["verdict"] for name in names]
    assert native != theirs


def test_noise_is_measured():
    one = np.ones(3)
    assert is_noise(lambda x: np.array(1 / (x[0] - x[1] + 1e-20)), one)
    assert is_noise(lambda x: None if x[0] == x[1] else 1.0, one)
    assert not is_noise(lambda x: 1e3 * x, one)


def test_a_broken_reference_is_no_evidence_against_the_comment(replica, monkeypatch):
    def slightly_off(p, roots):
        return MatrixPolynomial(mirroring.mirror(p, roots).coefficients * (1 + 1e-7))

    monkeypatch.setattr(examples, "mirror", slightly_off)
    monkeypatch.setitem(mirroring.METHODS, "unitary", lambda p, zero: p)
    for name in ("real-answer-exists", "unitary-construction"):
        verdict = CLAIMS[name].run(Lab(replica))
        assert (verdict.verdict, verdict.failed) == ("not-run", True)


def test_doctor_runs_a_known_example(pyaudit, gmr_named_replica, tmp_path):
    assert pyaudit("doctor").status == 0
    (tmp_path / "right.R").write_text(gmr_named_replica + REPAIR)
    assert pyaudit("doctor", "--gmr-source", "right.R").status == 0
    (tmp_path / "half.R").write_text(gmr_named_replica + REFUSES)
    assert pyaudit("doctor", "--gmr-source", "half.R").status == 1
    (tmp_path / "off.R").write_text(gmr_named_replica.replace("-Conj(lambda)", "-lambda^2"))
    result = pyaudit("doctor", "--gmr-source", "off.R", "--json")
    assert result.status == 1
    assert "29924.89" in " ".join(json.loads(result.out)["problems"])


NAN_IF_SPLIT = REFUSES.replace('stop("w splits a pair")', "return(list(Theta = NaN * C, C = C))")
UNMIRRORED = "compute.other.basic.form <- function(Theta, C, w) list(Theta = Theta, C = C)"


def test_nan_in_some_forms_is_no_error_and_spoils_no_other_form(judge):
    found = judge(NAN_IF_SPLIT, "not-equivalent", "pairs-split", "general-no-error")
    assert labels(found)["not-equivalent"] == "confirmed"
    assert "a form for 14 of 28 choices" in found["pairs-split"].evidence
    assert "all 61 matrices give a wrong result without" in found["general-no-error"].evidence


def test_the_claim_on_all_forms_is_judged_on_that_function(judge):
    found = judge(REFUSES, "pairs-split", "general-no-error")
    assert "a form for none of the 28 choices" in found["pairs-split"].evidence
    assert found["general-no-error"].but == ""  # which would blame another C


def test_code_that_mirrors_nothing_is_no_evidence_on_other_faults(judge, monkeypatch):
    monkeypatch.setattr(introduction, "MODELS", replace(introduction.MODELS, count=3))
    found = judge(TOY + UNMIRRORED, "complex-roots", "multiplicity", "gmm-restarts")
    assert list(labels(found).values()) == ["contradicted", "not-run", "not-run"]
    assert "only their roots are wrong" in found["complex-roots"].evidence


@pytest.mark.parametrize(
    ("code", "start", "end"),
    [
        (REFUSES, "There is no size to give: all", "prints reproduce."),
        (UNMIRRORED, "In the median wrong model with complex roots, only", "do not reproduce."),
        (REPAIR, "No random model with complex roots gets a wrong", "do not reproduce."),
        (
            REPAIR + "was <- compute.all.forms\n"
            "compute.all.forms <- function(Theta, C) was(Theta, 1.00005 * C)",
            "In the median wrong model, the worst mirroring changes the spectral density by 0.0001",
            "do not reproduce.",
        ),
        (REFUSES.replace("sum(Im(", "any(Im("), "There", "computed."),
    ],
)
def test_the_first_screen_on_a_changed_copy(
    session, gmr_named_replica, monkeypatch, code, start, end
):
    monkeypatch.setattr(introduction, "MODELS", replace(introduction.MODELS, count=3))
    gmr = GMR(session, Source("original", "copy.R", "", gmr_named_replica + code))
    lab = Lab(gmr, studies=load_studies(default_baseline() / "studies"))
    _, size, estimate, _ = (found.answer for found in findings(Audit(lab, [], [])))
    assert (size[: len(start)], size[-len(end) :]) == (start, end)
    assert "was not run with this copy" in estimate


def test_estimators_that_mirror_by_other_code_are_not_held_against_the_comment(judge):
    code = TOY.replace("compute.all.forms", "fixed") + REPAIR.replace("compute.all.forms", "fixed")
    found = judge(code, "re-in-gmm", "complex-in-likelihood", "order-of-stages")
    assert [(v.verdict, v.failed) for v in found.values()] == [("not-run", False)] * 3


def test_a_script_that_lacks_one_function_is_not_said_to_lack_all(session, gmr_named_replica):
    source = Source("original", "copy.R", "", gmr_named_replica)
    vars(source)["altered"] = []  # as if these were the published functions
    broken = {"citations": "The run broke: copy.R lacks g"}
    said = which_copy(Audit(Lab(GMR(session, source)), [], [], broken))
    assert said.endswith("The rest could not be compared. The run broke: copy.R lacks g.")


def test_huge_forms_are_wrong_results_with_an_infinite_distance(judge):
    code = """was <- compute.all.forms
    compute.all.forms <- function(Theta, C) lapply(was(Theta, C), `*`, 1e300)"""
    found = judge(code, "general-no-error", "c-sets-distance")
    assert "all 61 matrices give a wrong result without" in found["general-no-error"].evidence
    assert "distance is inf at c = 100" in found["c-sets-distance"].evidence
