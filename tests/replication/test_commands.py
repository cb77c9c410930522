"""``pyaudit replicate`` and ``pyaudit study``, as a user runs them."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from pyaudit.replication import settings, studies
from pyaudit.replication.estimators import Estimators
from pyaudit.replication.findings import read_findings
from pyaudit.replication.summaries import BQ, SIMULATION, Case
from pyaudit.studies.stored import load_studies

SMALL = {"maxitNM": 15, "MAXIT.NlMd": 10, "MAXIT.NlMd.BM": 10}


@pytest.fixture
def data(tmp_path, complex_series):
    np.savetxt(tmp_path / "y.csv", complex_series, delimiter=",", header="a,$b^", comments="")
    return tmp_path / "y.csv"


@pytest.fixture
def computed(monkeypatch):
    """The kinds of the steps that R has been asked for."""
    kinds, run = [], Estimators.run

    def counting(self, y, settings, step):
        kinds.append(step.kind)
        return run(self, y, settings, step)

    monkeypatch.setattr(Estimators, "run", counting)
    return kinds


def test_a_run_its_report_and_its_resumption(pyaudit, data, flawed_path, computed, tmp_path):
    command = ["replicate", data, "--ar", 0, "--gmr-source", flawed_path, "--quick", "--out", "r"]
    command += [f"--set={name}={value}" for name, value in SMALL.items()]
    result = pyaudit(*command, "--json", "--workers", 2)
    assert result.out == (tmp_path / "r/replication.json").read_text()
    assert "--quick" in result.err
    assert "120 rows" in result.err
    document = json.loads(result.out)
    assert document["source"]["name"] == "estimator.R"
    assert document["settings"]["maxitNM"] == 15
    assert document["answer"].startswith("The flaw touched this estimate")
    assert (tmp_path / "r/report.html").read_text().count("data:image/png") == 2

    for name, arm in document["arms"].items():
        assert {"Phi", "Theta", "C", "mixture", "loglik"} <= set(arm)
        mirrored = pyaudit(
            "mirror", "r/replication.json", "--select", name, "--fundamental", "--json"
        )
        theta, c = np.array(arm["Theta"]), np.array(arm["C"])
        now, before = np.array(json.loads(mirrored.out)["coefficients"])
        assert before @ now.T == pytest.approx(-theta @ c @ c.T)
    diffed = pyaudit("diff", "r/replication.json", "--select", "repaired")
    assert diffed.status in (0, 1)
    assert "repaired" in diffed.out

    # As after a kill: some steps are there and some are not.
    for path in sorted((tmp_path / "r/steps").iterdir())[:3]:
        path.unlink()
    computed.clear()
    again = pyaudit(*command, "--workers", 1)
    assert len(computed) == 3
    assert (tmp_path / "r/replication.json").read_text() == result.out
    assert again.out.endswith(f"With the small limits of --quick: {document['answer']}\n")


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ([], "whole script, set.of.procedures.R"),
        (["--set", "loops=2"], "--set takes nb.iterations.gmm"),
        (["--set", "nb.loops=0"], "whole number from 1"),
        (["--set", "nb.loops"], "NAME=NUMBER"),
        (["--set", "kappa.4.tstud=nan"], "excess kurtosis"),
        (["--ar", 60], "more than 182 periods"),
        (["--directions", "1 0 0\n"], "4 numbers"),
        (["--directions", "1 0 0 0\n0 1 0 0\n"], "fewer moments"),
        (["--directions", "1 0 0 0\n0 1 0 0\n1 1 1 0\n2 0 0 0\n"], "linearly dependent"),
        (
            ["--gmr-source", "compute.other.basic.form <- function(Theta, C, w) 0"],
            "does not define",
        ),
    ],
)
def test_refusals(pyaudit, data, tmp_path, options, said):
    if options[:1] in (["--directions"], ["--gmr-source"]):
        (tmp_path / "given.R").write_text(options[1])
        options = [options[0], "given.R"]
    result = pyaudit("replicate", data, "--ar", 1, *options)
    assert (result.status, result.out) == (2, "")
    assert said in result.err
    assert not (tmp_path / "reports/replication/report.html").exists()


def test_the_studies(pyaudit, flawed, flawed_path, computed, monkeypatch, tmp_path):
    for name, value in SMALL.items():
        monkeypatch.setitem(settings.DEFAULTS, name, value)
        group = settings.GMM_VALUES if name in settings.GMM_VALUES else settings.ML_VALUES
        monkeypatch.setitem(group, name, value)
    monkeypatch.setattr(studies, "_script", lambda request: flawed.source)
    monkeypatch.setattr(studies, "_local", type("Local", (), {}))
    monkeypatch.setattr(studies, "Runner", lambda *_, **__: flawed)
    monkeypatch.setattr(studies, "DESIGNS", [replace(studies.DESIGNS[3], length=80)])
    monkeypatch.setattr(studies, "CASES", [Case(4, "minimal", 0, True)])
    shared = "--gmr-source", flawed_path, "--workers", 1, "--out", "s"
    assert pyaudit("study", SIMULATION, "--replications", 2, *shared).status == 0
    computed.clear()
    assert pyaudit("study", SIMULATION, "--replications", 3, *shared).status == 0
    assert computed.count("gmm") <= 4  # one sample: its first search, and then each arm
    y = replace(studies.DESIGNS[0], length=159).simulate(np.random.default_rng(0))
    np.savetxt("y.csv", y, delimiter=",", header="growth,unemployment", comments="")
    result = pyaudit("study", BQ, "--data", "y.csv", *shared, "--json")
    assert json.loads(result.out)["data"]["rows"] == 159

    stored = load_studies(tmp_path / "s")
    found = read_findings(stored)
    assert (found.simulated.designs[0].effect.runs, found.published_order.runs) == (3, 1)
    work = found.simulated.work
    assert work.checks >= work.searches > work.from_wrong_forms > work.from_both_sides > 0
    assert stored[SIMULATION].command.endswith("--replications 3 --gmr-source estimator.R")
    assert stored[BQ].source["sha256"] == flawed.source.sha256
    assert [code["numpy"] for code in stored[SIMULATION].made_with] == [np.__version__]


def test_an_unknown_study_lists_the_known(pyaudit):
    result = pyaudit("study", "list")
    assert result.status == 2
    assert all(f"\n  {name}: " in result.err for name in ("coverage", BQ, SIMULATION))


def test_a_study_stored_by_the_release_opens():
    (study,) = load_studies(Path(__file__).parents[1] / "released/stored-studies").values()
    assert (study.command, study.made_with) == ("pyaudit study coverage --replications 200", [])
    assert len(study.tables[0].rows) == 4


def test_the_commands_of_the_manual(pyaudit, data, flawed_path, tmp_path):
    data.rename(tmp_path / "data.csv")
    (tmp_path / "set.of.procedures.R").symlink_to(flawed_path)
    page = (Path(__file__).parents[2] / "docs/replication.md").read_text()
    lines = [line.split()[1:] for line in page.splitlines() if line.startswith("pyaudit ")]
    assert {line[0] for line in lines} == {"replicate", "diff", "study"}
    for line in lines:
        if "--quick" in line:
            line += ["--workers=1", *(f"--set={name}={value}" for name, value in SMALL.items())]
        elif line[0] != "diff":
            line += ["--help"]  # these take minutes, so only their options are parsed
        result = pyaudit(*line)
        assert result.status in ((0, 1) if line[0] == "diff" else (0,)), result.err
