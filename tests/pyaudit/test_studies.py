import json
from dataclasses import replace

import numpy as np
import pytest

from pyaudit.diff.implementations import RFunction, Subject
from pyaudit.studies import empirical, simulation
from pyaudit.studies.arms import GMRForms, arms
from reference import VARMA, MatrixPolynomial
from reference.estimation import Restarts, fit
from reference.estimation.designs import designs


@pytest.mark.parametrize(
    ("theta", "wrong"), [([[1.8, 0.4], [0.2, -0.5]], 0), ([[1.3, -1.6], [0.7, 1.3]], 3)]
)
def test_the_arms_differ_only_where_gmrs_forms_are_wrong(replica, theta, wrong):
    varma = VARMA([0.3 * np.eye(2)], MatrixPolynomial.from_gmr(theta))
    y = replace(designs()["complex pair inside"], varma=varma).simulate(
        1000, np.random.default_rng(3)
    )
    gmr = GMRForms(RFunction.of_gmr(replica))
    theirs, correct = (fit(y, 1, restarts=arms(gmr)[arm]) for arm in ("gmr", "correct"))
    assert [stage["wrong"] for stage in gmr.stages] == [wrong] * 2
    values = [
        sorted(round(o.value, 3) for o in result.ml_search.optima) for result in (theirs, correct)
    ]
    assert (values[0] == values[1]) == (not wrong)


def test_monte_carlo_and_coverage_commands(pyaudit, monkeypatch, tmp_path):
    monkeypatch.setattr(simulation, "CASES", simulation.CASES[:1])
    monkeypatch.setattr(simulation, "COVERAGE_DESIGNS", simulation.COVERAGE_DESIGNS[:1])
    for name in ("monte-carlo", "coverage"):
        result = pyaudit("study", name, "--replications", 2, "--workers", 1, "--json")
        assert result.out == (tmp_path / f"reports/studies/{name}.json").read_text()
        document = json.loads(result.out)
        assert document["command"] == f"pyaudit study {name} --replications 2"
        assert document["tables"][0]["rows"][0]["samples"] == 2


def test_the_empirical_study(monkeypatch):
    monkeypatch.setattr(empirical, "Restarts", lambda jitter: Restarts(jitter=0))
    y = designs()["complex pair inside"].simulate(400, np.random.default_rng(0))
    study = empirical.Empirical(Subject.load(None), y)
    tables = {table.id: table for table in study.summarise(study(0)).tables}
    assert tables["bq-floors"].rows[0]["best regime"] == 2
    assert tables["bq-causes"].column("fits") == [1, 0, 1, 1]
