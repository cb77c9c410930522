import json
import shutil
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from pyaudit.diff.implementations import RFunction, Subject
from pyaudit.studies import agreement, empirical, regimes, simulation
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
    monkeypatch.setattr(simulation, "SHORTER", ())
    for name in ("monte-carlo", "coverage"):
        result = pyaudit("study", name, "--replications", 2, "--workers", 1, "--json")
        assert result.out == (tmp_path / f"reports/studies/{name}.json").read_text()
        document = json.loads(result.out)
        assert document["command"] == f"pyaudit study {name} --replications 2"
        assert document["tables"][0]["rows"][0]["samples"] == 2
    assert float(document["tables"][0]["rows"][0]["responses"].split()[0]) > 70


def test_a_coverage_run_of_version_0_1_goes_on_with_its_estimator(pyaudit, monkeypatch, tmp_path):
    shutil.copytree(Path(__file__).parent.parent / "released" / "coverage-run", tmp_path / "old")
    part = tmp_path / "old/coverage/parts/000001.json"
    expected = json.loads(part.read_text())["records"][0]
    part.unlink()
    monkeypatch.setattr(simulation, "COVERAGE_DESIGNS", simulation.COVERAGE_DESIGNS[:1])
    result = pyaudit("study", "coverage", "--replications", 2, "--workers", 1, "--out", "old")
    assert result.status == 0
    assert json.loads(part.read_text())["records"] == [expected]
    assert "No penalty" in (tmp_path / "old/coverage.json").read_text()


def test_the_study_of_regimes(monkeypatch):
    cases = {case.name: case for case in regimes.cases()}
    wrong = replace(cases["GMR's design"], name="mislabelled", inside=0)
    monkeypatch.setattr(regimes, "cases", lambda: [cases["pure VAR"], wrong])
    monkeypatch.setattr(regimes, "fit", partial(fit, restarts=Restarts(starts=1)))
    study = regimes.Regimes(1)
    (table,) = study.summarise(study(0)).tables
    for column, expected in (("true regime in the set", "10"), ("called not fundamental", "01")):
        assert "".join(cell[0] for cell in table.column(column)) == expected
    assert {case.simulate(np.random.default_rng(0)).shape for case in cases.values()} == {
        *((159, n) for n in (1, 2, 3)),
        (1500, 2),
    }


def test_the_study_of_agreement_notices_another_model(monkeypatch):
    monkeypatch.setattr(agreement, "fit", partial(fit, restarts=Restarts(starts=1)))
    y = designs()["complex pair inside"].simulate(150, np.random.default_rng(0))
    study = agreement.Agreement([("a series", y, 1)], 3)
    records = [record for part in range(3) for record in study(part)]
    records[0] |= {"value": -1e9, "responses": [x + 0.002 for x in records[0]["responses"]]}
    row = study.summarise(records).tables[0].rows[0]
    assert (row["seeds with the best model"], row["changed data with it"]) == ("2 of 3", "3 of 3")
    assert np.ptp([record["value"] for record in records[1:]]) < 1e-6


def test_the_empirical_study(monkeypatch):
    monkeypatch.setattr(empirical, "Restarts", lambda jitter: Restarts(jitter=0))
    y = designs()["complex pair inside"].simulate(400, np.random.default_rng(0))
    study = empirical.Empirical(Subject.load(None), y)
    tables = {table.id: table for table in study.summarise(study(0)).tables}
    assert tables["bq-floors"].rows[0]["best regime"] == 2
    assert tables["bq-causes"].column("fits") == [1, 0, 1, 1]
