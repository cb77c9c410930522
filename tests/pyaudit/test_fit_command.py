import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from pyaudit.commands import fit as command
from reference import VARMA, MatrixPolynomial
from reference.estimation import GaussianMixture, StructuralModel

RELEASED = Path(__file__).parent.parent / "released" / "fit"
FIT = ("fit", RELEASED / "data.csv", "--ar", 1)


def test_without_a_penalty_it_is_version_0_1(pyaudit):
    old = json.loads((RELEASED / "fit.json").read_text())
    new = json.loads(pyaudit(*FIT, "--floor", 0.2, "--penalty", 0, "--json").out)
    assert old.keys() <= new.keys()
    assert new["loglik"] == new["penalised_loglik"] == pytest.approx(old["loglik"], abs=1e-7)
    for key in ("Phi", "Theta", "C", "impulse_responses", "shocks"):
        assert_allclose(new[key], old[key], atol=1e-4)
    assert new["standard_errors"] == pytest.approx(old["standard_errors"], rel=1e-3)
    assert new["search"]["gmm"] == old["search"]["gmm"]


def test_the_document(pyaudit, tmp_path):
    options = ("--starts", 2, "--horizon", 5, "--cumulate", "b", "--level", 0.68)
    fit = json.loads(pyaudit(*FIT, *options, "--plot", "f.svg", "--json").out)
    old = json.loads((RELEASED / "fit.json").read_text())
    assert old.keys() <= fit.keys()
    assert old["regimes"][0].keys() <= fit["regimes"][0].keys()
    assert all(old["search"][k].keys() <= fit["search"][k].keys() for k in ("gmm", "ml"))
    y = pd.read_csv(RELEASED / "data.csv") - fit["mean"]
    for entry in (fit, *fit["regimes"]):
        varma = VARMA(entry["Phi"], MatrixPolynomial.from_gmr(entry["Theta"], entry["C"]))
        model = StructuralModel(varma, GaussianMixture(**entry["mixture"]))
        assert entry["loglik"] == pytest.approx(model.loglik(y))
    assert (fit["verdict"], fit["plausible_regimes"]) == ("not fundamental", [1])
    assert fit["search"]["ml"]["starts"] == 2

    plain, bands = np.array(fit["impulse_responses"]), fit["bands"]
    assert_allclose(bands["response"], np.stack([plain[:, 0], plain[:, 1].cumsum(axis=0)], axis=1))
    half = bands["upper"][0][1][0] - bands["response"][0][1][0]
    assert half == pytest.approx(0.9945 * fit["standard_errors"]["C[2,1]"], rel=1e-3)
    shares = fit["variance_decomposition"][5][0]
    assert_allclose(shares, (plain[:, 0] ** 2).sum(axis=0) / (plain[:, 0] ** 2).sum())
    assert "b, cumulated" in (tmp_path / "f.svg").read_text()


def test_orders_and_progress(pyaudit, monkeypatch):
    monkeypatch.setattr(command, "QUIET_SECONDS", 0)
    result = pyaudit(*FIT, "--starts", 1, "--compare-orders")
    assert "BIC prefers p = 1, q = 1" in result.out
    assert "fit: 1 of at most 1 starts done; best value" in result.err


def test_ctrl_c_saves_the_best_fit_so_far(pyaudit, monkeypatch, tmp_path):
    def interrupt(line, error=False):
        if "1 of at most" in line:
            raise KeyboardInterrupt

    monkeypatch.setattr(command, "QUIET_SECONDS", 0)
    monkeypatch.setattr(command, "say", interrupt)
    assert pyaudit(*FIT, "--out", "f.json").status == 130
    saved = json.loads((tmp_path / "f.json").read_text())
    assert (saved["search"]["ml"]["interrupted"], saved["inside"]) == (True, 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--out", "file/f.json"), "cannot write"),
        (("--plot", "file/f.png"), "cannot write"),
        (("--cumulate", "gdp"), "the variables are a, b"),
        (("--level", 95), "--level"),
        (("--compare-orders", "--penalty", 0), "needs a penalty"),
    ],
)
def test_mistakes_are_refused_before_the_work(pyaudit, monkeypatch, tmp_path, options, message):
    (tmp_path / "file").touch()
    monkeypatch.setattr(command, "fit", None)
    result = pyaudit(*FIT, *options)
    assert (result.status, result.out) == (2, "")
    assert message in result.err
