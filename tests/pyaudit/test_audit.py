"""The audit as a whole, and proof that its regression check can fail."""

import csv
import json
import re
import shutil
import subprocess

import numpy as np
import pytest

from gmr_r import R_FOLDER, Script, Source
from pyaudit.audit import Audit, Sources, auditing
from pyaudit.claims import REGISTRY
from pyaudit.diff import engine
from pyaudit.measurements import printed
from pyaudit.measurements.lab import Lab
from pyaudit.outputs.files import write_folder
from pyaudit.regression import Baseline, default_baseline
from pyaudit.report import report_files
from reference import MatrixPolynomial, mirroring

BASELINE = default_baseline()


def whole(**sources):
    with auditing(Sources(**sources), BASELINE / "studies") as audit:
        return audit, report_files(audit)


@pytest.fixture(scope="module")
def plain():
    return whole()


def some(gmr, *names):
    """An audit of a few claims, and a baseline that has only those."""
    lab, baseline = Lab(gmr), Baseline.load(BASELINE)
    audit = Audit(lab, [claim.run(lab) for claim in REGISTRY if claim.id in names], [])
    return Baseline({name: baseline.claims[name] for name in names}, baseline.tables).compare(audit)


def test_the_replica_matches_the_baseline_and_not_run_never_passes(plain):
    result = Baseline.load(BASELINE).compare(plain[0])
    assert result.regressions == []
    assert {"renamed-listing", "re-in-ml", "empirical-complex-roots"} <= set(result.not_run)
    assert len(result.passed) + len(result.not_run) == len(REGISTRY)
    for name in ("claims.json", "report.md", "report.html", "environment.json", "tables/skew.tex"):
        assert b"replica" in plain[1][name].data


def test_the_original_reproduces_the_comment(plain, comment_path):
    audit, files = whole(gmr=comment_path)
    assert Baseline.load(BASELINE).compare(audit).regressions == []
    table = audit.lab.tables["ten-distances"]
    published = [float(x) for x in re.findall(r"is : ([\d.]+)\+0i", comment_path.read_text())]
    assert table.column("printed") == published
    np.testing.assert_allclose(table.column("regenerated"), published, rtol=1e-10)
    # Two runs, here even of two codes that do the same arithmetic, give the same tables.
    for name in (name for name in plain[1] if name.endswith(".csv")):
        assert files[name].data == plain[1][name].data


def test_the_printed_numbers_are_the_comments(comment_path):
    found = {float(x) for x in re.findall(r"\d+\.?\d*(?:e\+\d+)?", comment_path.read_text())}
    texts = [text for quantities in printed.PRINTED.values() for text in quantities.values()]
    assert {abs(float(x)) for text in texts for x in re.split("[ ,]", text)} <= found


def test_the_whole_script(script_path, comment_path, data_folder):
    fits, data = data_folder / "gmr_results_bq.rds", data_folder / "bqdata.csv"
    audit, _ = whole(gmr=script_path, comment=comment_path, data=data, fits=fits)
    result = Baseline.load(BASELINE).compare(audit)
    assert (result.regressions, len(result.passed)) == ([], len(REGISTRY))
    for row in audit.lab.tables["script-likelihoods"].rows:
        assert row["GMR's function"] == pytest.approx(row["ours"], abs=1e-8)


def test_tracing_sees_complex_values(session):
    code = "outer <- function(x) inner(list(a = sqrt(x + 0i))) + inner(x)\ninner <- function(y) 1"
    outcome, calls = Script(session, Source("", "", "", code)).trace("outer", {"x": -1}, ["inner"])
    assert outcome.value == 2
    assert [call["arguments"] for call in calls] == ["complex", "real"]


def test_a_broken_reference_is_caught(replica, monkeypatch):
    assert some(replica, "real-answer-exists").regressions == []

    def slightly_off(p, roots):
        return MatrixPolynomial(mirroring.mirror(p, roots).coefficients * (1 + 1e-7))

    monkeypatch.setattr(engine, "mirror", slightly_off)
    found = "\n".join(some(replica, "real-answer-exists").regressions)
    assert "claim real-answer-exists: the verdict was confirmed and is contradicted" in found
    assert "table exact, row M(4,3,2): the right CC', column error in doubles" in found

    monkeypatch.setitem(mirroring.METHODS, "unitary", lambda p, zero: p)
    assert "AccuracyError" in some(replica, "unitary-construction").regressions[0]


def test_repaired_gmr_code_is_caught(pyaudit, gmr_named_replica, tmp_path):
    repair = (
        R_FOLDER / "ladder.R"
    ).read_text() + "\nbuild.othonormal.basis <- function(v) unitary_basis(v)"
    (tmp_path / "repaired.R").write_text(gmr_named_replica + repair)
    result = pyaudit("check", "--gmr-source", "repaired.R", "--json")
    found = "\n".join(json.loads(result.out)["regressions"])
    assert result.status == 1
    assert "claim zero-length: the verdict was confirmed and is contradicted" in found
    assert "claim not-equivalent: table ten-distances, row 0.0, column regenerated" in found


def test_an_edited_baseline_is_caught(plain, tmp_path):
    folder = shutil.copytree(BASELINE, tmp_path / "baseline")
    path = folder / "tables/ten-distances.csv"
    rows = list(csv.reader(path.read_text().splitlines()))
    rows[3][2] = repr(float(rows[3][2]) * (1 + 1e-8))
    path.write_text("\n".join(map(",".join, rows)))
    (found,) = Baseline.load(folder).compare(plain[0]).regressions
    assert found.startswith(
        "claim not-equivalent: table ten-distances, row 0.2, column regenerated"
    )

    path.unlink()
    claims = folder / "claims.json"
    claims.write_text(claims.read_text().replace('"qualified"', '"confirmed"'))
    found = "\n".join(Baseline.load(folder).compare(plain[0]).regressions)
    assert "no table ten-distances" in found
    assert "claim purely-complex: the verdict was confirmed and is qualified" in found


def test_noise_is_no_regression(plain, tmp_path):
    folder = shutil.copytree(BASELINE, tmp_path / "baseline")
    for path in (folder / "tables").iterdir():
        path.write_text(re.sub(r",~(-?)(?=\d)", r",~\g<1>7", path.read_text()))
    assert (folder / "tables/printed.csv").read_text() != (
        BASELINE / "tables/printed.csv"
    ).read_text()
    assert Baseline.load(folder).compare(plain[0]).regressions == []


def test_the_report_is_whole_and_self_contained(plain):
    files = plain[1]
    html = files["report.html"].content
    assert len(re.findall("<li>", html)) == 5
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
