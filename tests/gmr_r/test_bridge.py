import io
import tarfile
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from gmr_r import GMR, Script, Session, Source, SourceError, WorkerError, installation, load_source
from gmr_r import source as source_module
from gmr_r.listing import listing_code


def script(session, code, **options):
    return Script(session, Source("candidate", "test.R", "", code), **options)


def test_complex_matrices_cross_bit_for_bit_and_the_right_way_up(session):
    loaded = script(session, "same <- function(x) x\nentry <- function(x) x[1, 3]")
    parts = np.random.default_rng(0).normal(size=12)
    parts[:5] = -0.0, 5e-324, np.inf, np.nan, 1.7e308
    matrix = parts.view(complex).reshape(2, 3)
    for given in (matrix, np.asfortranarray(matrix), matrix.real, np.stack([matrix] * 4, axis=2)):
        back = loaded.call("same", given).value
        assert (back.shape, back.tobytes()) == (given.shape, given.tobytes())
    assert loaded.call("entry", matrix).value == matrix[0, 2]


def test_errors_warnings_and_printing_are_recorded(session, capfd):
    code = 'f <- function() { print("é"); warning("careful"); message("so"); stop("no") }'
    outcome = script(session, code).call("f")
    assert (outcome.error, outcome.warnings, outcome.printed) == (
        "no",
        ("careful", "so"),
        ('[1] "é"',),
    )
    assert capfd.readouterr() == ("", "")


def test_only_definitions_run_and_in_a_scratch_folder(session, tmp_path):
    code = f'''setwd("/nowhere"); rm(list = ls()); file.create("{tmp_path}/ran"); quit()
        limit <- 2 * 3; x <- stop("ran")
        f = function() {{ save(list = character(), file = "results/x"); getwd() }}
        g <- function() limit'''
    loaded = script(session, code)
    assert "gmr-audit-" in loaded.call("f").value[0]
    assert "not found" in loaded.call("g").error
    assert script(session, code, settings=True).call("g").value == 6
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("repeat {}", "did not finish f"),
        ("quit()", "quit"),
        ("tools::pskill(Sys.getpid(), 11)", "crashed"),
    ],
)
def test_hanging_quitting_and_crashing_end_in_a_message(body, message):
    with Session() as session:
        loaded = script(session, f"f <- function() {body}")
        session.timeout = 0.5 if body == "repeat {}" else 60
        with pytest.raises(WorkerError, match=message):
            loaded.call("f")
        assert not session._worker.folder.exists()


def pack(folder, kind, files):
    path = folder / f"code.{kind}"
    if kind == "zip":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in files.items():
                archive.writestr(name, data)
    elif kind == "tar.gz":
        with tarfile.open(path, "w:gz") as archive:
            for name, data in files.items():
                info = tarfile.TarInfo(name)
                info.size = len(data)
                archive.addfile(info, io.BytesIO(data))
    else:
        for name, data in files.items():
            (path / name).parent.mkdir(parents=True, exist_ok=True)
            (path / name).write_bytes(data)
    return path


@pytest.mark.parametrize("kind", ["folder", "zip", "tar.gz"])
@pytest.mark.parametrize(("encoding", "newline"), [("utf-8-sig", "\r\n"), ("latin-1", "\r")])
def test_sources(session, replica, gmr_named_replica, tmp_path, kind, encoding, newline):
    data = f"# Gouriéroux\n{gmr_named_replica}".replace("\n", newline).encode(encoding)
    files = {"a/procedures.R": data, "a/run.R": b"x <- 1", "__MACOSX/._procedures.R": data + b" "}
    source = load_source(pack(tmp_path, kind, files))
    assert (source.kind, source.name) == ("original", "a/procedures.R")
    arguments = [[4, -3], [5, 4]], np.eye(2), [0, 0]
    assert_array_equal(
        GMR(session, source).form(*arguments).value["C"], replica.form(*arguments).value["C"]
    )


def test_a_source_that_cannot_be_loaded_is_an_error(
    session, gmr_named_replica, tmp_path, monkeypatch
):
    code = gmr_named_replica.encode()
    (tmp_path / "broken.zip").write_bytes(b"PK")
    (tmp_path / "syntax.R").write_text("f <- function(")
    (tmp_path / "other.R").write_text("f <- function() 1")
    (tmp_path / "paper.tex").write_text("no listing")
    refusals = {
        tmp_path / "missing.R": "cannot read",
        tmp_path / "broken.zip": "cannot read",
        tmp_path / "syntax.R": "cannot be loaded",
        tmp_path / "other.R": "does not define",
        tmp_path / "paper.tex": "no listing",
        pack(tmp_path, "zip", {"a.R": code, "b.R": code + b"\n"}): "several versions",
        pack(tmp_path, "tar.gz", {"a.R": b"1"}): "holds no R",
    }
    for path, message in refusals.items():
        with pytest.raises(SourceError, match=message):
            GMR(session, load_source(path))
    monkeypatch.setattr(source_module, "MAX_UNPACKED", 1000)
    with pytest.raises(SourceError, match="holds more than"):
        load_source(tmp_path / "code.zip")


def test_listing_markup_is_removed():
    latex = r"""\begin{Highlighting}[]
\NormalTok{f \textless{}{-}}\StringTok{ }\ControlFlowTok{function}\NormalTok{(a\_b)\{ a\_b}\OperatorTok{\^{}}\DecValTok{2} \OperatorTok{\%*\%}\NormalTok{ x\}} \CommentTok{\#\textquotesingle{} c}
\end{Highlighting}"""  # noqa: E501
    assert listing_code(latex) == ["\nf <- function(a_b){ a_b^2 %*% x} #' c\n"]


def test_both_of_the_comments_listings_load(original):
    renamed = GMR(original.session, original.source.renamed())
    assert renamed.hashes["compute.all.forms"] != original.hashes["compute.all.forms"]
    for gmr in (original, renamed):
        assert gmr.basis([1, 1j]).printed == ('[1] "z should not be 0"',)


@pytest.mark.parametrize(
    ("r", "rpy2", "words"),
    [
        ((4, 2, 2), (3, 6, 9), "R_getVar.*rpy2==3.5.17"),
        ((4, 6, 0), (3, 5, 17), "rpy2==3.6.9"),
        (None, (3, 5, 17), "R was not found. To get it"),
    ],
)
def test_doctor_names_a_mismatch_and_its_cure(pyaudit, monkeypatch, r, rpy2, words):
    monkeypatch.setattr(installation, "r_version", lambda: r)
    monkeypatch.setattr(installation, "rpy2_version", lambda: rpy2)
    result = pyaudit("doctor")
    assert result.status == 1
    assert all(part in result.out for part in words.split(".*"))


def test_a_session_outlasts_the_references_to_none(session):
    """Each of rpy2's memoryviews costs one, and a process has some ten thousand."""
    loaded = script(session, "f <- function() list(diag(2), 'a', sum)")
    for _ in range(8000):
        matrix, text, function = loaded.call("f").value
    assert (matrix.shape, text, function) == ((2, 2), ["a"], None)
