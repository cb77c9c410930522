"""The audit as a whole, and its report."""

import json
import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from gmr_r import R_FOLDER, Script, Source
from pyaudit.audit import Sources, auditing
from pyaudit.claims import REGISTRY, families, introduction, printed
from pyaudit.outputs.files import write_folder
from pyaudit.regression import Baseline, default_baseline
from pyaudit.report import report_files

BASELINE = default_baseline()


def whole(**sources):
    with auditing(Sources(**sources), BASELINE / "studies") as audit:
        return audit, report_files(audit)


@pytest.fixture(scope="module")
def plain():
    return whole()


def test_the_replica_matches_the_baseline_and_not_run_never_passes(plain):
    result = Baseline.load(BASELINE).compare(plain[0])
    assert result.regressions == []
    assert {"renamed-listing", "re-in-ml"} <= set(result.not_run)
    assert len(result.passed) + len(result.not_run) == len(REGISTRY)
    for name in ("claims.json", "report.md", "report.html", "environment.json", "tables/skew.tex"):
        assert b"replica" in plain[1][name].data


def test_the_original_reproduces_the_comment(comment_path):
    audit, files = whole(gmr=comment_path)
    assert Baseline.load(BASELINE).compare(audit).regressions == []
    table = audit.lab.tables["ten-distances"]
    published = [float(x) for x in re.findall(r"is : ([\d.]+)\+0i", comment_path.read_text())]
    assert table.column("printed") == published
    np.testing.assert_allclose(table.column("regenerated"), published, rtol=1e-10)
    assert "not the journal" in files["report.md"].content


def test_the_printed_numbers_are_the_comments(comment_path):
    found = {float(x) for x in re.findall(r"\d+\.?\d*(?:e\+\d+)?", comment_path.read_text())}
    texts = [text for quantities in printed.PRINTED.values() for text in quantities.values()]
    assert {abs(float(x)) for text in texts for x in re.split("[ ,]", text)} <= found


def test_the_whole_script(script_path, comment_path, data_folder):
    fits, data = data_folder / "gmr_results_bq.rds", data_folder / "bqdata.csv"
    audit, files = whole(gmr=script_path, comment=comment_path, data=data, fits=fits)
    result = Baseline.load(BASELINE).compare(audit)
    assert (result.regressions, len(result.passed)) == ([], len(REGISTRY))
    assert "It is not that file" in files["report.md"].content
    for row in audit.lab.tables["script-likelihoods"].rows:
        assert row["GMR's function"] == pytest.approx(row["ours"], abs=1e-8)


def test_tracing_sees_complex_values(session):
    code = "outer <- function(x) inner(list(a = sqrt(x + 0i))) + inner(x)\ninner <- function(y) 1"
    outcome, calls = Script(session, Source("", "", "", code)).trace("outer", {"x": -1}, ["inner"])
    assert outcome.value == 2
    assert [call["arguments"] for call in calls] == ["complex", "real"]


def test_the_script_with_the_repair_is_reported_as_right(
    pyaudit, gmr_named_replica, tmp_path, monkeypatch
):
    monkeypatch.setattr(introduction, "MODELS", replace(introduction.MODELS, count=3))
    for name in ("PURE", "ROTATIONS", "GENERAL"):
        monkeypatch.setattr(families, name, getattr(families, name)[:3])
    (tmp_path / "both.R").write_text(gmr_named_replica + (R_FOLDER / "repair.R").read_text())
    assert pyaudit("run", "--gmr-source", "both.R", "--out", "o").status == 0
    report = (tmp_path / "o/report.md").read_text()
    assert "Not in this copy." in report
    assert "So this is not the journal's file." in report
    assert "wrong for all" not in report


def test_code_that_cannot_run_gets_a_report_without_verdicts_on_it(pyaudit, tmp_path):
    (tmp_path / "a.R").write_text("compute.all.forms <- function(Theta, C) absent(Theta)")
    result = pyaudit("run", "--gmr-source", "a.R", "--out", "o", "--json")
    claims = {claim["id"]: claim for claim in json.loads(result.out)["claims"]}
    assert (result.status, claims["complex-roots"]["verdict"]) == (1, "not-run")
    assert "absent" in claims["complex-roots"]["evidence"]
    assert not any(claim["verdict"] == "contradicted" for claim in claims.values())
    assert "Not measured. The run broke" in (tmp_path / "o/report.html").read_text()


def test_the_released_baseline_loads_and_two_of_its_tables_still_match(plain):
    baseline = Baseline.load(Path(__file__).parent.parent / "released" / "baseline")
    result = baseline.compare(plain[0])
    assert baseline.older
    assert set(baseline.claims) <= {claim.id for claim in REGISTRY}
    assert "claim singular-c: the verdict was contradicted and is qualified" in result.regressions
    assert all(re.match(r"claim \S+: the verdict was", text) for text in result.regressions)
    assert {"not-equivalent", "slips-not-enough"} <= set(result.passed)
    assert "example-matrix" in result.no_baseline
    baseline.tables["ladder"][0]["forms"] = "17"
    assert any("table ladder" in text for text in baseline.compare(plain[0]).regressions)


def test_the_first_screen_answers(plain):
    report = plain[1]["report.md"].content
    first = report[: report.index("\n## ")]
    assert len(re.findall(r"^\*\*[^*]+\?\*\* .*\d.*\]\(#", first, re.MULTILINE)) == 4
    assert len(first.split()) < 480
    assert "wrong for all" in first
    faults = [claim["fault"] for claim in json.loads(plain[1]["claims.json"].content)["claims"]]
    assert f"{faults.count('misprint')} hold but for a misprint" in first


def test_the_report_is_whole_and_self_contained(plain):
    files = plain[1]
    html = files["report.html"].content
    assert not re.search(r'(src|href)="(?!data:|#)', html)
    assert set(re.findall(r'href="#([^"]+)"', html)) <= set(re.findall(r'id="([^"]+)"', html))
    assert set(re.findall(r"\]\((figures/[^)]+)\)", files["report.md"].content)) <= set(files)
    for claim in json.loads(files["claims.json"].content)["claims"]:
        assert all(claim[key] for key in ("id", "where", "statement", "verdict", "evidence"))


def test_the_latex_tables_compile(plain, tmp_path):
    if not shutil.which("pdflatex"):
        pytest.skip("needs pdflatex")
    write_folder(tmp_path, plain[1])
    inputs = "".join(rf"\input{{{name}}}\clearpage" for name in plain[1] if name.endswith(".tex"))
    (tmp_path / "all.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{inputs}\end{{document}}"
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "all"],
        cwd=tmp_path,
        capture_output=True,
        stdin=subprocess.DEVNULL,
        check=False,
    )
    assert done.returncode == 0, done.stdout[-800:]


def test_a_bad_source_is_never_replaced_by_the_replica(pyaudit, tmp_path):
    result = pyaudit("run", "--gmr-source", "missing.R", "--json")
    assert (result.status, result.out, len(result.err.splitlines())) == (2, "", 1)
    assert not list(tmp_path.iterdir())
