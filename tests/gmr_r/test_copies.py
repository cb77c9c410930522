"""Other copies of the code and other versions of R: what is loaded, and what counts as evidence."""

import hashlib
import json
import shutil

import numpy as np
import pytest

from gmr_r import GMR, R_FOLDER, BrokenRunError, Script, Session, Source, SourceError, load_source
from gmr_r.outline import assignment, fingerprint, statements, uses

REPAIR = (R_FOLDER / "repair.R").read_text()
EXAMPLE = "--theta", "4 -3; 5 4"


def write(folder, files):
    for name, code in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(code)
    return folder


def test_the_outline_finds_what_r_defines(session):
    code = """a <- function(x) # b <- function() 1
      x +
        1; `c` = function(y = "}") { d <- function() '\\''; d() }
    "e" <-
      function(z) if (z)
        a(z)
    """
    found = dict(filter(None, map(assignment, statements(code))))
    assert list(found) == list(Script(session, Source("", "", "", code)).hashes) == ["a", "c", "e"]
    assert "a" in uses(found["e"])
    assert "y" not in uses(found["c"])


@pytest.mark.parametrize("packed", [False, True])
def test_siblings_come_with_the_functions_that_need_them(
    session, gmr_named_replica, tmp_path, packed
):
    files = {
        "R/main.R": gmr_named_replica + "\nf <- function(x) { local <- 1; sapply(x, helper) }",
        "R/a.R": "helper <- function(x) deeper(x)\nf <- function(x) stop('not this f')",
        "R/b.R": "deeper <- function(x) x + 1",
        "R/c.R": "local <- function() 0\nunparsable <- function(",
        "other/z.R": "deeper <- function(x) stop('not from another folder')",
    }
    folder = write(tmp_path / "code", files)
    source = load_source(shutil.make_archive(folder, "zip", folder) if packed else folder)
    assert source.describe()["siblings"] == [
        {"name": name, "sha256": hashlib.sha256(files[name].encode()).hexdigest()}
        for name in ("R/a.R", "R/b.R")
    ]
    assert GMR(session, source).call("f", 1).value == 2
    assert GMR(session, load_source(folder / "R/main.R")).call("f", 1).broken


@pytest.mark.parametrize("how", ["joined", "sourced", "driver", "driver's folder", "alias"])
def test_the_script_followed_by_the_repair_is_right(pyaudit, gmr_named_replica, tmp_path, how):
    alias = REPAIR.replace("compute.all.forms <-", "mine <-") + "compute.all.forms <- mine"
    tail = {"joined": REPAIR, "sourced": 'source("fix/repair.R")', "alias": alias}.get(how, "")
    files = {
        "gmr.R": gmr_named_replica + tail,
        "fix/repair.R": REPAIR,
        "run.R": 'source("gmr.R")\nsource(file = "fix/repair.R")',
    }
    folder = write(tmp_path / "code", files)
    source = folder / {"driver": "run.R", "driver's folder": ""}.get(how, "gmr.R")
    result = pyaudit("diff", *EXAMPLE, "--gmr-source", source)
    assert result.status == 0, result.out + result.err
    assert "without the published" in result.out


def test_a_repair_that_nothing_loads_is_named(pyaudit, gmr_named_replica, tmp_path):
    folder = write(tmp_path / "code", {"gmr.R": gmr_named_replica, "repair.R": REPAIR})
    result = pyaudit("diff", *EXAMPLE, "--gmr-source", folder)
    assert result.status == 1
    assert "repair.R defines compute.all.forms too, and was not used" in result.out
    (folder / "gmr.R").write_text(f'source("repair.R")\n{gmr_named_replica}\nsource("gone.R")')
    result = pyaudit("diff", *EXAMPLE, "--gmr-source", folder / "gmr.R")
    assert result.status == 1
    assert "sources gone.R, which was not found" in result.out


def test_a_half_repaired_copy_is_wrong(pyaudit, gmr_named_replica, tmp_path):
    """The function for one form is right here, and the estimators do not call it."""
    code = gmr_named_replica.replace("compute.other.basic.form", "old")
    code += REPAIR.replace("compute.all.forms", "right")
    code += "compute.other.basic.form <- function(Theta, C, w) lapply(right(Theta, C), `[`, , , 1)"
    (tmp_path / "half.R").write_text(code)
    halves, plain = (
        json.loads(pyaudit("diff", *EXAMPLE, "--json", *source).out)["rows"]
        for source in (["--gmr-source", "half.R"], [])
    )
    assert halves[:3] == plain[:3]
    assert [row["status"] for row in halves] == ["not-equivalent"] * 3 + ["equivalent"]


@pytest.mark.parametrize(
    "binding",
    [
        "{0} <- local({1})",
        "if (TRUE) {{\n{0} <- {1}\n}}",
        "assign('{0}', {1})",
        "body({0}) <- body({1})",
        "if (FALSE) 1 else {0} <- {1}",
    ],
)
def test_a_function_that_is_made_by_running_code_is_refused(
    session, gmr_named_replica, tmp_path, binding
):
    (tmp_path / "a.R").write_text(
        gmr_named_replica + binding.format("compute.all.forms", "function() 1")
    )
    with pytest.raises(SourceError, match="by running code"):
        GMR(session, load_source(tmp_path / "a.R"))


@pytest.mark.parametrize(
    ("binding", "counts"),
    [("{0} <<- {1}", True), ("{{\n{0} <- {1} }}", True), ("if (FALSE) {0} <- {1}", False)],
)
def test_the_outline_and_r_agree_on_the_last_definition(
    session, gmr_named_replica, binding, counts
):
    source = Source(
        "original",
        "a.R",
        "",
        gmr_named_replica + binding.format("compute.all.forms", "function() 7"),
    )
    assert (source.definitions["compute.all.forms"].value == ("function", "(", ")", "7")) is counts
    assert bool(GMR(session, source).call("compute.all.forms").value == 7) is counts


def test_a_driver_in_a_tar_sources_from_the_projects_folder(gmr_named_replica, tmp_path):
    driver = 'source("R/gmr.R"); source("R/repair.R")'
    files = {
        "top/R/gmr.R": gmr_named_replica,
        "top/R/repair.R": REPAIR,
        "top/scripts/run.R": driver,
    }
    source = load_source(
        shutil.make_archive(tmp_path / "code", "gztar", write(tmp_path / "code", files))
    )
    assert (source.definitions["compute.all.forms"].file, source.notes) == ("top/R/repair.R", ())


@pytest.mark.parametrize(
    ("body", "broken"),
    [
        ("absent(1)", True),
        ("absent + 1", True),
        ("sapply(1, 'absent')", True),
        ("nopackage::f()", True),
        ("stats::absent()", True),
        ("f()", True),
        (".Call('absent')", True),
        ("stop('The package absent is required')", True),
        ("stop(simpleWarning('no real form'))", False),
        ("solve(matrix(0))", False),
        ("stop('no real form')", False),
    ],
)
def test_a_broken_run_is_no_evidence(session, body, broken):
    outcome = Script(session, Source("", "", "", f"f <- function() {body}")).call("f")
    assert outcome.broken is broken
    with pytest.raises(BrokenRunError):
        outcome.evidence() if broken else outcome.result()


@pytest.mark.parametrize("body", ["absent(v)", "stop('unrelated')"])
def test_code_that_cannot_run_is_never_affected(pyaudit, gmr_named_replica, tmp_path, body):
    (tmp_path / "a.R").write_text(
        f"{gmr_named_replica}build.othonormal.basis <- function(v) {body}"
    )
    result = pyaudit("diff", *EXAMPLE, "--gmr-source", "a.R")
    assert (result.status, result.out) == (2, "")
    assert "absent" in result.err or "unrelated" in result.err


def test_the_published_functions_are_recognised(comment_path, script_path, tmp_path):
    assert load_source(comment_path).altered == load_source(script_path).altered == []
    (tmp_path / "a.R").write_text(script_path.read_text(errors="replace") + REPAIR)
    assert load_source(tmp_path / "a.R").altered == ["compute.all.forms"]
    (tmp_path / "a.R").write_text(
        script_path.read_text(errors="replace") + "\nConj <- function(z) z"
    )
    assert load_source(tmp_path / "a.R").altered == ["compute.other.basic.form"]


def test_gmrs_code_gets_the_solve_of_its_day_and_other_code_does_not(strict_solve):
    code = "f <- function(x) solve(diag(c(x, 1e-20)))"
    with Session() as session:
        theirs, native, candidate = (
            Script(session, Source(kind, "", "", code), native=flag)
            for kind, flag in (("original", False), ("original", True), ("candidate", False))
        )
        np.testing.assert_allclose(theirs.call("f", 1j).value, np.diag([-1j, 1e20]))
        for script, x in ((theirs, 1.0), (native, 1j), (candidate, 1j)):
            assert "singular" in script.call("f", x).error


def test_diff_says_what_this_r_does(pyaudit, strict_solve):
    # Rounding decides which rotations get past the first division.
    for b in range(2, 11):
        document = json.loads(pyaudit("diff", "--theta", f"2 {-b}; {b} 2", "--json").out)
        if document["own_r"]:
            break
    assert "solve() of GMR's day" in document["own_r"]
    assert document["rows"][2]["status"] == "not-equivalent"


def test_a_copy_with_its_own_version_of_rs_function_is_altered(gmr_named_replica, monkeypatch):
    def copy(code):
        return Source("original", "a.R", "", gmr_named_replica + code)

    published = [fingerprint(copy("").definitions[name].value) for name in copy("").names]
    monkeypatch.setattr("gmr_r.copies.PUBLISHED", published)
    assert "build.othonormal.basis" not in copy("median <- function(x) 0").altered
    assert "build.othonormal.basis" in copy("sqrt <- function(x) x").altered


@pytest.mark.parametrize(
    ("code", "said"),
    [
        ("source(path)", True),
        ("lapply(dir('R'), source)", True),
        ("if (file.exists('fix.R')) source('fix.R')", True),
        ("if (FALSE) source('fix.R')", False),
        ("f <- function() source(path)", False),
        ("print(x$source)", False),
    ],
)
def test_a_source_call_that_is_not_followed_is_said(gmr_named_replica, tmp_path, code, said):
    notes = load_source(write(tmp_path, {"a.R": gmr_named_replica + code}) / "a.R").notes
    assert notes == ("a.R calls source() in a way that is not followed.",) * said


@pytest.mark.parametrize("packing", ["", "zip", "gztar"])
def test_a_file_above_the_limit_is_named(gmr_named_replica, tmp_path, packing):
    def load():
        return load_source(shutil.make_archive(folder, packing, folder) if packing else folder)

    large = "#" * (2**24 + 1)
    folder = write(tmp_path / "code", {"R/large.R": large, "data.csv": large})
    note = "R/large.R is above the limit of 16 MiB for code, and was not read."
    with pytest.raises(SourceError, match=f"of those read. {note} An archive inside"):
        load()
    write(folder, {"gmr.R": gmr_named_replica})
    assert load().notes == (note,)


@pytest.mark.parametrize("packing", ["", "tar"])
def test_a_link_that_is_not_read_is_named(gmr_named_replica, tmp_path, packing):
    folder = write(tmp_path / "code", {"gmr.R": gmr_named_replica})
    (folder / "fix.R").symlink_to("gone.R")
    source = load_source(shutil.make_archive(folder, packing, folder) if packing else folder)
    assert source.notes == ("fix.R is no plain file, and was not read.",)


def test_a_damaged_xz_archive_is_refused(tmp_path):
    folder = write(tmp_path / "code", {"a.R": np.random.default_rng(0).bytes(10**5).hex()})
    archive = tmp_path / shutil.make_archive(folder, "xztar", folder)
    data = archive.read_bytes()
    archive.write_bytes(data[:60_000] + bytes(100) + data[60_100:])
    with pytest.raises(SourceError, match="cannot read"):
        load_source(archive)


def test_an_estimator_that_uses_another_mirroring_is_named(gmr_named_replica, tmp_path):
    code = """
    estim.MA.inversion <- function(x) restart(x)
    restart <- function(x) compute.all.forms(x, x)
    estim.VARMAp1.2SLS.GMM <- function(x) other.forms(x, x)"""
    (note,) = load_source(write(tmp_path, {"a.R": gmr_named_replica + code}) / "a.R").notes
    assert note.startswith("estim.VARMAp1.2SLS.GMM does not call compute.all.forms")
