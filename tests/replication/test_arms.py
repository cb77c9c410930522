"""The arms, on our own estimator and, with GMR_SCRIPT, on GMR's."""

from dataclasses import replace

import numpy as np
import pytest

from gmr_r import BrokenRunError
from pyaudit.errors import InputError
from pyaudit.outputs.files import to_json
from pyaudit.replication.arms import read_estimate, replicate
from pyaudit.replication.compare import sentence
from pyaudit.replication.document import stage_documents
from pyaudit.replication.estimators import GMM, ML, Step
from pyaudit.replication.forms import Forms
from pyaudit.replication.results import Estimate
from pyaudit.replication.settings import GMM_VALUES, ML_VALUES, QUICK, Settings, default_directions
from reference import VARMA, MatrixPolynomial

SMALL = QUICK | {"maxitNM": 15, "MAXIT.NlMd": 25, "MAXIT.NlMd.BM": 25}


def settings(p=0, n=2, compiled=True):
    return Settings(p, default_directions(n), SMALL, compiled=compiled)


def numbers(arm):
    """Everything but the word for what was done to each form."""
    document = stage_documents(arm)
    for stage in document.values():
        for search in stage["searches"]:
            del search["treatment"]
    return to_json(document)


class Unshared:
    """Runs each step afresh, even one that another arm has run."""

    def __init__(self, runner):
        self.source, self.versions, self.runner = runner.source, runner.versions, runner

    def run(self, y, settings, steps, report):
        return [self.runner.run(y, settings, [step], report)[0] for step in steps]


def test_the_published_arm_is_a_plain_call_of_the_script(either, complex_series):
    y, chosen = complex_series[:50], settings(1, compiled=False)
    arm = replicate(either, y, chosen).arms["published"]
    script = either._all[0].script

    def call(name, arguments):
        return script.session.bridge("invoke", script.handle, name, arguments)["value"]

    u, v = np.split(chosen.directions, 2, axis=1)
    given = {"Y": y, "u": u, "v": v, "p": 1}
    gmm = call(GMM, given | chosen.values(GMM_VALUES))
    assert np.array_equal(gmm["Theta.est"], arm.stages["gmm"].estimate.theta)
    model = {"Phi": gmm["Phi.est"], "Theta": gmm["Theta.est"], "C": gmm["C0.est"]}
    shocks = script.call("estim.struct.shocks", y, model | {"Mu": np.zeros(2)}).value["ETA.est"]
    shapes = [script.call("estim.MLE.mixtures", shock).value["param.est"] for shock in shocks.T]
    parts = [model[key].ravel("F") for key in ("Phi", "Theta", "C")]
    given = {"param.ini": np.r_[*parts, np.ravel(shapes, "F")], "V": y, "indic.Blaschke": 1}
    given |= {"Model": {"Phi": model["Phi"], "Mu": np.zeros(2)}, "indic.compute.cov.mat": 0}
    ml = call(ML, given | chosen.values(ML_VALUES))
    assert ml["max.log.lik"] == arm.estimate.loglik
    assert np.array_equal(ml["C"], arm.estimate.c)
    assert np.array_equal(ml["Theta"], arm.estimate.theta)


def test_where_no_form_is_wrong_the_repaired_arm_is_the_published_one(either, real_series):
    arms = replicate(Unshared(either), real_series, settings()).arms
    assert [len(stage.forms) for stage in arms["published"].stages.values()] == [3, 3]
    assert not arms["published"].touched
    assert numbers(arms["repaired"]) == numbers(arms["published"]) != numbers(arms["nudged"])
    assert "did not touch this estimate" in sentence(arms)


def test_wrong_forms_are_recorded_and_replaced(either, complex_series):
    arms = replicate(either, complex_series, settings()).arms
    theirs, repaired, nudged = (arm.stages["gmm"] for arm in arms.values())
    assert theirs.complex_roots
    assert [form.w for form in theirs.forms] == [(0, 0), (0, 1), (1, 0)]
    for form in theirs.forms[1:]:
        assert form.wrong
        assert min(form.spectral_distance, form.dropped_theta, form.dropped_c) > 0.01
    names = ["first", "restart-1", "restart-2", "restart-3", "reweighted"]
    assert [search.name for search in theirs.searches] == names
    for search in repaired.searches[2:4]:
        assert search.treatment == "replaced"
        assert search.start_roots == pytest.approx(1 / theirs.roots.conj(), rel=1e-9)
    for one, other in zip(theirs.searches[1:4], nudged.searches[1:4], strict=True):
        assert 0 < abs(other.before / one.before - 1) < 0.1
    for arm in arms.values():
        for stage in arm.stages.values():
            rivals = stage.searches[:4]
            assert [s for s in stage.searches if s.won] == [min(rivals, key=lambda s: s.after)]
            assert all(s.after <= s.before for s in stage.searches)
        assert arm.estimate.loglik == -arm.stages["ml"].winner.after
    assert "The flaw touched this estimate" in sentence(arms)


def test_without_the_flaw_complex_roots_touch_nothing(edited, complex_series):
    arms = replicate(edited(), complex_series, settings()).arms
    gmm = arms["published"].stages["gmm"]
    assert gmm.complex_roots
    assert [(form.wrong, form.w) for form in gmm.forms] == [(False, None)]
    assert numbers(arms["repaired"]) == numbers(arms["published"])


@pytest.mark.parametrize(("n", "p"), [(1, 1), (3, 0)])
def test_other_numbers_of_series(either, n, p):
    shocks = np.random.default_rng(0).exponential(size=(151, n)) - 1
    y = shocks[1:] - shocks[:-1] * np.linspace(0.5, -0.4, n)
    arm = replicate(either, y, settings(p, n)).arms["repaired"]
    assert [len(stage.forms) for stage in arm.stages.values()] == [2**n - 1] * 2
    assert arm.estimate.phi.shape == (p, n, n)


def test_the_matrices_come_back_the_right_way_round(either):
    phi = [[[0.5, 0.4], [-0.3, 0.3]], [[0, -0.3], [0.2, 0.1]]]
    truth = VARMA(phi, MatrixPolynomial.from_gmr([[-0.5, -0.4], [0, -0.3]], [[1, 0], [0.6, 1]]))
    y = truth.filter(np.random.default_rng(0).exponential(size=(1500, 2)) - 1)
    runs = replace(settings(2), changes=SMALL | {"maxitNM": 200})
    first = either.run(y, runs, [Step("gmm")], lambda _: None)[0]
    forms = Forms.from_r(first["mirrored"])
    done = either.run(y, runs, [Step("gmm", forms=forms.to_r())], lambda _: None)[0]
    estimate = read_estimate("gmm", 2, done["value"])
    varma = VARMA(estimate.phi, MatrixPolynomial.from_gmr(estimate.theta, estimate.c))
    assert estimate.responses(9) == pytest.approx(varma.impulse_responses(9))
    # Sampling error is about 0.05. A transposed Φ is off by 0.7.
    assert estimate.phi == pytest.approx(truth.phi, abs=0.25)
    assert varma.autocovariances(1) == pytest.approx(truth.autocovariances(1), rel=0.3, abs=0.3)


def test_an_error_of_the_mirroring_is_a_result_and_the_repair_goes_on(edited, complex_series):
    runner = edited("""compute.all.forms <- function(Theta, C) stop("no such form")""")
    arms = replicate(runner, complex_series, settings()).arms
    assert [arm.error for arm in arms.values()] == ["GMM: no such form", None, "GMM: no such form"]
    assert [search.name for search in arms["published"].searches] == ["first"]
    assert "gives an estimate where the published run ends in an error" in sentence(arms)


def test_an_error_in_a_restart_ends_the_arm_there(edited, real_series):
    runner = edited("""
        plain <- estim.MA.inversion.aux
        estim.MA.inversion.aux <- function(start, ...) {
          if (sum(Mod(eigen(matrix(start[1:4], 2))$values) > 1) == 1) stop("one on each side")
          plain(start, ...)
        }""")
    arms = replicate(runner, real_series, settings()).arms
    searches = arms["published"].stages["ml"].searches
    assert arms["published"].error == "ML: one on each side"
    assert [s.error for s in searches] == [None] * (len(searches) - 1) + ["one on each side"]
    assert len(searches) < 4
    assert "met no wrong form before GMR's code ended in an error" in sentence(arms)


def test_a_missing_function_is_no_result(edited, real_series):
    estimators = edited("g <- function(...) absent(...)")._all[0]
    with pytest.raises(BrokenRunError, match="absent"):
        estimators.run(real_series, settings(compiled=False), Step("ml", START))


START = np.array([0.5, 0, 0, -0.4, 0, 1, 1, 0.5, 0, 0, -0.5, -0.5, 0.3, 0.3])


@pytest.mark.parametrize("compiled", [False, True])
def test_guards_are_counted(either, real_series, compiled):
    def guards(c):
        step = Step("ml", np.r_[START[:4], c, START[8:]])
        done = either._all[0].run(real_series, settings(compiled=compiled), step)
        return set(dict(done["searches"][0]["guards"]))

    assert guards([0, 1, 1, 0.5]) == set()
    assert guards([0, 1e-3, 1e-3, 0]) == {"density floor"}
    assert guards([1, 2, 2, 4]) >= {"singular C", "identity for C"}


def test_we_know_where_gmrs_guard_replaces_c(real_script, real_series):
    script = real_script._all[0].script
    script.assign("indic.solve.C", 1)
    for corner, replaced in ((1e-4, False), (1e-5, True)):
        c = np.array([[corner, 1], [-1, 0]])
        model = {"Phi": np.zeros((2, 2, 1)), "Mu": np.zeros(2), "Theta": np.eye(2) / 2, "C": c}
        shocks = script.call("estim.struct.shocks", real_series, model).result()
        assert np.array_equal(shocks["ETA.est"], shocks["EPS.est"]) == replaced
        assert Estimate(np.empty((0, 2, 2)), np.eye(2) / 2, c).on_guard == replaced


def test_a_likelihood_that_is_not_ours_stops_a_compiled_run(edited, real_series):
    estimators = edited("""
        plain <- ML.inversion.loglik
        ML.inversion.loglik <- function(...) plain(...) + 1e-6""")._all[0]
    step = Step("ml", START)
    assert estimators.run(real_series, replace(settings(), compiled=False), step)["error"] is None
    with pytest.raises(InputError, match="without --compiled"):
        estimators.run(real_series, settings(), step)


def test_a_remembered_search_serves_only_its_own_start(flawed, real_series):
    def search(start, known=()):
        done = flawed._all[0].run(real_series, settings(), Step("ml", start, known))
        return done["searches"][0]

    known = tuple(search(START)["kept"])
    assert search(START, known)["evaluations"] == 0
    assert search(np.nextafter(START, 9), known)["evaluations"] > 0
