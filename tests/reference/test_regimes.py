"""One answer from the search, and what the result says that the data decide."""

import pickle
import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from reference import VARMA, MatrixPolynomial
from reference.errors import AccuracyError
from reference.estimation import Interrupted, Restarts, StudentT, fit, notes, regimes
from reference.estimation.deconvolution import deconvolved
from reference.estimation.designs import designs, doubtful_designs
from reference.estimation.inference import residual_checks
from reference.estimation.penalised import Penalised
from reference.estimation.regimes import critical_gap, plausible
from reference.estimation.search import Search
from reference.estimation.starts import completed, first

MODELS = designs() | doubtful_designs()
FEW = Restarts(starts=3)


def sample(name, length=159, seed=0):
    return MODELS[name].simulate(length, np.random.default_rng(seed))


@pytest.fixture(scope="module")
def var():
    return fit(sample("pure VAR"), 1)


def test_seed_units_order_and_noise_give_the_same_model(var):
    y, units = sample("pure VAR"), np.array([100, 0.01])
    other = fit(
        (y * units + 1e-9 * np.random.default_rng(1).normal(size=y.shape))[:, ::-1], 1, seed=7
    )
    responses = other.impulse_responses(5)[:, ::-1, ::-1] / units[:, None]
    assert_allclose(responses, var.impulse_responses(5), atol=1e-4)
    assert other.penalised_loglik == pytest.approx(var.penalised_loglik, abs=1e-6)
    assert var.loglik == pytest.approx(var.model.loglik(y - var.mean))
    assert 4 <= var.ml_search.reached <= var.ml_search.starts < 48


def test_blanchard_quah_has_one_answer(data_folder):
    y = pd.read_csv(data_folder / "bq_prepared.csv", index_col=0)
    one, two = (fit(y, 4, seed=seed, restarts=Restarts(starts=8)) for seed in (1, 2))
    assert_allclose(one.impulse_responses(), two.impulse_responses(), atol=1e-4)
    assert one.plausible_regimes == two.plausible_regimes == [0, 1, 2]


def test_threads_change_no_bit():
    y = sample("weak MA part")
    one, three = (fit(y, 1, restarts=FEW, workers=workers) for workers in (1, 3))
    assert one.ml_search.independent == three.ml_search.independent
    assert_array_equal(one.estimates, three.estimates)
    assert one.regimes.equals(three.regimes)


def test_a_pure_var_is_not_called_non_fundamental(var):
    assert var.plausible_regimes == [0, 1, 2]
    assert var.summary().startswith("Verdict: these data cannot tell.")
    assert not var.root_on_circle
    assert pickle.loads(pickle.dumps(var)).estimates.equals(var.estimates)


def test_the_plot_shows_each_plausible_regime(var):
    panel = var.plot(6, cumulate="y1").axes[2]
    curves = {line.get_label()[0]: line.get_ydata() for line in panel.lines[1:]}
    assert sorted(curves) == ["0", "1", "2"]
    table = var.responses(6, "y1").loc["y1", 1]
    assert_allclose(curves[str(var.ml_search.best.inside)], table["response"])
    assert panel.collections[0].get_paths()[0].vertices[:, 1].max() == table["upper"].max()


@pytest.mark.parametrize(
    ("name", "inside", "verdict"),
    [("complex pair outside", 0, "fundamental"), ("complex pair inside", 2, "not fundamental")],
)
def test_a_long_sample_decides(name, inside, verdict):
    result = fit(sample(name, 1500), 1)
    assert (result.plausible_regimes, result.verdict) == ([inside], verdict)
    assert result.notes() == []


def test_an_over_differenced_series_is_said_to_be_so():
    """The best fit of this sample has the root at 0.96, and no maximum has it outside."""
    result = fit(sample("over-differenced", seed=[999, 3]), 1, restarts=FEW)
    assert result.ml_search.best.inside == 1
    assert (result.plausible_regimes, result.root_on_circle) == ([0, 1], True)
    assert "may lie on the circle" in result.summary().splitlines()[0]
    assert notes.CIRCLE in result.notes()


def test_the_rule():
    assert critical_gap(2) == pytest.approx(14.067 / 2, abs=1e-3)  # χ² with 7 degrees, from tables
    values = {0: -7.1, 1: 0.0, 2: -7.0, 3: -20.0}
    assert plausible(values, 2) == [1, 2]
    assert plausible(values, 2, crossings=[(1, 0), (3, 4)]) == [0, 1, 2]


def test_ctrl_c_keeps_the_best_fit_so_far():
    seen, threads = [], threading.active_count()

    def impatient(progress):
        seen.append(progress)
        if progress.done == 2:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as stopped:
        fit(sample("complex pair inside", 300), 1, progress=impatient)
    result = stopped.value.fit
    assert result.penalised_loglik >= seen[-1].best
    assert result.plausible_regimes == [0, 1, 2]
    assert "interrupted" in result.summary()
    assert threading.active_count() == threads


def test_a_lone_start_is_flagged(var):
    best = var.ml_search.best
    for values, count in (([0, 1, 2], 1), ([0, 1e-4, 2], 2)):
        found = Search([best], independent=[best.value - gap for gap in values])
        assert (found.reached, found.starts) == (count, 3)
        assert any("Only one of 3" in note for note in notes.on_search("ML", found)) == (count == 1)


@pytest.mark.parametrize(
    ("theta", "said"),
    [(0.62, "and the MA root"), (1 / 0.62, "mirror image"), (-0.6, None), (-1 / 0.6, None)],
)
def test_cancelling_roots_are_flagged(theta, said):
    found = list(notes.on_roots(VARMA([[[0.6]]], MatrixPolynomial([1, -theta])), 200))
    assert [said in note for note in found] == ([True] if said else [])


def test_residual_notes():
    rng = np.random.default_rng(0)
    eta = rng.exponential(size=(500, 2)) - 1

    def said(second):
        return " ".join(notes.on_shocks(residual_checks(np.column_stack([eta[:, 0], second]))))

    assert said(eta[:, 1]) == ""
    assert "looks Gaussian (shock 2" in said(rng.normal(size=500))
    assert "shock 2 is autocorrelated" in said(eta[:, 1] + 0.4 * np.roll(eta[:, 1], 1))
    assert "autocorrelated squares" in said(rng.laplace(size=500) * np.repeat([1, 5], 250))


@pytest.mark.parametrize("shocks", [MODELS["n = 4, q = 2"].shocks, StudentT([4] * 4)])
def test_deconvolution_finds_the_regime_without_a_flip(shocks):
    truth = replace(MODELS["n = 4, q = 2"], shocks=shocks)
    y, limit = truth.simulate(3000, np.random.default_rng(0)), np.array([2000])
    objective = Penalised(y, 1, 2, type(shocks), 0.05, 1.0, centred=True)
    start = deconvolved(objective, first(objective), np.random.default_rng(0))
    peak = objective.climb(completed(objective, start), limit)
    assert peak.inside == truth.varma.ma.count_inside()
    assert peak.value == pytest.approx(
        objective.climb(objective.vector(truth), limit).value, abs=1e-4
    )


@pytest.mark.parametrize(
    "options",
    [
        {"penalty": -1},
        {"penalty": np.nan},
        {"workers": 0},
        {"restarts": Restarts(starts=0)},
        {"penalty": 1, "restarts": Restarts(forms=lambda _: [])},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(ValueError, match=r"penalty|at least 1"):
        fit(sample("pure VAR"), 1, **options)


def test_a_regime_that_could_not_be_tried_is_not_rejected(monkeypatch):
    def refuse(ma):
        raise AccuracyError("planted")

    # With no budget a start stays in the regime where deconvolution puts it.
    y, meagre = sample("complex pair inside", 1000), Restarts(budget=0, jitter=0)
    tried = fit(y, 1, restarts=meagre)
    assert tried.plausible_regimes == [2]
    assert 0 in tried.ml_search.by_regime()
    assert "not tried" not in tried.summary()

    monkeypatch.setattr(regimes, "fundamental", refuse)
    monkeypatch.setattr(regimes.starts, "flips", lambda *_, **__: [])
    untried = fit(y, 1, restarts=meagre)
    assert 0 not in untried.ml_search.by_regime()
    assert untried.verdict == "these data cannot tell"
    assert "not tried" in untried.summary()
