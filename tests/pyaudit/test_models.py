import gzip
import json
import pickle
import subprocess
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import loadmat, savemat

from pyaudit import limits
from pyaudit.errors import InputError
from pyaudit.inputs.grid import Reading
from pyaudit.inputs.models import read_model
from pyaudit.outputs.files import Output, protect, replacing, to_json, write_folder
from reference import MatrixPolynomial, fundamental

RELEASED = Path(__file__).parent.parent / "released" / "models"
THETA, C = np.array([[4.5, -3.25], [5, 0.125]]), np.array([[1, 0.5], [-2, 3.0]])


@pytest.fixture
def read(tmp_path):
    def reader(content, name="model.csv", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_model(tmp_path / name, None, None, Reading(**options))

    return reader


@pytest.mark.parametrize(
    "content",
    [
        "4.5,-3.25\n5,0.125",
        "\ufeff4.5\t-3.25\r\n\r\n5\t0.125\r\n",
        "4.5,-3.25\r5,0.125\r".encode("utf-16"),
        "Schätzung für 2019;\n4,5;–3,25\n;\n5;0,125\n".encode("cp1252"),
        "sep=;\n4,5;−3,25\n5;0,125",
        '"4,5","-3,25"\n"5","0,125"',
        "Table 1\n 4,5  -3,25\n 5  1,25E-1\nSource: ours, 2020",
        '"","V1","V2"\n"1",4.5,-3.25\n"2",5,0.125',
        '"V1" "V2"\n"1" 4.5 -3.25\n"2" 5 0.125',
        "     [,1]   [,2]\n[1,]  4.5 -3.250\n[2,]  5.0  0.125",
        "4.5,-3.25,checked\n5,0.125,checked",
        ",0,1\n0,4.5,-3.25\n1,5,0.125",
        ",c,y\nc,4.5,-3.25\ny,5,0.125",
        "# saved by numpy\n4.5e+00 -3.25e+00\n5.0e+00 1.25e-01",
        "[4.5 -3.25; 5 0.125]",
        "[[4.5, -3.25], [5, 0.125]]",
        '{"THETA": [[4.5, −3.25], [5, 0.125]]}',
        gzip.compress(b"4.5,-3.25\n5,0.125", mtime=0),
    ],
)
def test_theta_as_people_save_it(read, content):
    theta, c = read(content).gmr_form()
    assert_array_equal(theta, THETA)
    assert_array_equal(c, np.eye(2))


@pytest.mark.parametrize(
    ("content", "layout"),
    [
        ("Theta\n4.5,-3.25\n5,0.125\n\nC\n1,0.5\n-2,3", None),
        ("c:\n1 0.5\n-2 3\ntheta:\n4.5 -3.25\n5 0.125", None),
        ("Theta,,,C,\n4.5,-3.25,,1,0.5\n5,0.125,,-2,3", None),
        ("# Theta\n4.5 -3.25\n5 0.125\n# C\n1 0.5\n-2 3", None),
        ("Theta,4.5,-3.25\n,5,0.125\nC,1,0.5\n,-2,3", None),
        ('"","Theta.1","Theta.2","C.1","C.2"\n"1",4.5,-3.25,1,0.5\n"2",5,0.125,-2,3', None),
        ("# name: Theta\n# rows: 2\n 4.5 -3.25\n 5 0.125\n\n# name: C\n 1 0.5\n -2 3", None),
        ("4.5,-3.25,1,0.5\n5,0.125,-2,3", "theta-c"),
        ("4.5,-3.25\n5,0.125\n1,0.5\n-2,3", "theta-c"),
    ],
)
def test_theta_and_c_in_one_text(read, content, layout):
    assert_array_equal(read(content, layout=layout).gmr_form(), [THETA, C])


@pytest.mark.parametrize(
    "text",
    ["4.5 -3.25; 5 .125", "[4.5, −3.25; 5, 0.125]", "4,5 -3,25; 5 0,125", "4.5,-3.25;5,0.125"],
)
def test_typed(text):
    assert_array_equal(read_model(None, text, "1 0.5; -2 3", Reading()).gmr_form(), [THETA, C])


TWO_LAGS = np.array([C, -THETA @ C, -THETA.T @ C])


@pytest.mark.parametrize(
    "fields",
    [
        {"Theta": THETA, "Theta2": THETA.T},
        {"Θ₂": THETA.T, "Θ₁": THETA},
        {"theta_1": THETA, "theta_2": THETA.T, "Phi": C, "q": 2, "Theta_se": THETA, "seed": 1},
        {"Theta": np.hstack([THETA, THETA.T]), "A1": C},
        {"Theta": [THETA, THETA.T], "Sigma": C @ C.T},
        {"MA1": THETA, "MA2": THETA.T},
        {"ma": [-THETA, -THETA.T], "sign": "plus"},
        {"Theta0": np.eye(2), "Theta1": -THETA, "Theta2": -THETA.T},
        {"coefficients": [np.eye(2), -THETA, -THETA.T]},
        {"coefficients": TWO_LAGS},
    ],
    ids=lambda fields: " ".join(fields),
)
def test_two_lags_as_people_name_them(read, fields):
    model = read(to_json(fields | {"C": C}))
    assert_array_equal(model.polynomial.coefficients, TWO_LAGS)
    for key in fields.keys() & {"Phi", "A1", "Theta_se", "seed"}:
        assert key in " ".join(model.notes)


@pytest.mark.parametrize("key", ["Sigma", "sigma_u", "Omega", "Σ", "covariance"])
def test_sigma_in_place_of_c(read, key):
    theta, c = read(to_json({"Theta": THETA, key: C @ C.T})).gmr_form()
    assert_array_equal(theta, THETA)
    assert_allclose(c @ c.T, C @ C.T, rtol=1e-15)


def test_sign_and_ignore(read):
    text = to_json({"Theta": THETA, "B": C})
    model = read(text, sign="plus", ignore=("B",))
    assert_array_equal(model.gmr_form(), [-THETA, np.eye(2)])
    assert model.lines()[1].startswith("Θ(z) = (I + Θz)C, with Θ = [4.5 -3.25; 5 0.125]")
    assert "Left out by --ignore: B." in model.notes
    with pytest.raises(InputError, match="no b for --ignore"):
        read(text, ignore=("b",))
    with pytest.raises(InputError, match="their own signs"):
        read('{"coefficients": [1, 0.5]}', sign="minus")


def test_theta_and_c_as_files(tmp_path):
    (whole := tmp_path / "model.json").write_text(to_json({"Theta": THETA, "C": C}))
    np.savetxt(plain := tmp_path / "c.txt", C.T)
    savemat(named := tmp_path / "c.mat", {"C": C.T})
    assert_array_equal(read_model(None, str(whole)).gmr_form(), [THETA, C])
    assert_array_equal(read_model(None, "1 2; 3 4", str(whole)).gmr_form()[1], C)
    for other in (plain, named):
        model = read_model(None, str(whole), str(other))
        assert_array_equal(model.gmr_form(), [THETA, C.T])
        assert "takes the place" in model.notes[0]
    assert read_model(None, "0.5", sigma="4").gmr_form()[1] == 2
    with pytest.raises(InputError, match="C of its own"):
        read_model(whole, None, "1 0; 0 1")


def test_the_arms_of_a_replication(read):
    arm = {"Phi": [], "Theta": THETA, "C": C, "error": None, "search": {"gmm": {"Theta": C}}}
    text = to_json({"data": {"rows": 9}, "arms": {"repaired": arm | {"C": C.T}, "published": arm}})
    assert "holds published, repaired;" in read(text).notes[0]
    assert_array_equal(read(text).gmr_form(), [THETA, C])
    assert_array_equal(read(text, select="repaired").gmr_form(), [THETA, C.T])


@pytest.mark.parametrize("path", sorted(RELEASED.iterdir()), ids=lambda path: path.name)
def test_files_of_the_first_release_open_unchanged(path):
    if path.stem in ("one", "two-lags", "all"):
        document = json.loads(path.with_suffix(".json").read_text())
    else:
        document = json.loads(path.read_text())
    document = document.get("model", document)
    choices = {
        entry["name"]: entry for entry in document.get("models", document.get("regimes", []))
    }
    for name, entry in (choices | ({} if "models" in document else {None: document})).items():
        model = read_model(path, None, None, Reading(select=name))
        if "coefficients" in entry:
            assert_array_equal(model.polynomial.coefficients, entry["coefficients"])
        if np.ndim(entry.get("Theta")) == 2 and path.suffix != ".csv":
            assert_array_equal(model.gmr_form(), [entry["Theta"], entry["C"]])


def test_binary_formats(tmp_path):
    np.savez(tmp_path / "m.npz", theta=THETA, C=C)
    savemat(tmp_path / "m.mat", {"fit": {"Theta": THETA, "c": C}, "note": "x"}, do_compression=True)
    book = openpyxl.Workbook()
    for name, matrix in (("C", C), ("Theta", THETA)):
        sheet = book.create_sheet(name)
        for row in [["Estimates"], [], [None, "a", "b"], *(["x", *r] for r in matrix.tolist())]:
            sheet.append(row)
    book.save(tmp_path / "m.xlsx")
    code = """
    Theta <- matrix(c(4.5, 5, -3.25, 0.125), 2, dimnames = list(c("a", "b"), NULL))
    C <- matrix(c(1, -2, 0.5, 3), 2); f <- compiler::cmpfun(function(x) x); e <- new.env(); k <- 1:9
    saveRDS(list(Theta = array(Theta, c(2, 2, 1)), C = data.frame(C), f = f), "m.rds",
            compress = "xz")
    save.image("m.RData"); fit <- list(Theta = Theta, C = C)
    save(fit, file = "m.res", ascii = TRUE)
    saveRDS(list(Theta = 1:1e9), "huge")"""
    subprocess.run(["Rscript", "-e", code], cwd=tmp_path, check=True)
    for suffix in ("npz", "mat", "xlsx", "rds", "RData", "res"):
        model = read_model(tmp_path / f"m.{suffix}", None, None, Reading())
        assert_array_equal(model.gmr_form(), [THETA, C], err_msg=suffix)
    with pytest.raises(InputError, match="above the limit"):
        read_model(tmp_path / "huge", None, None, Reading())


def test_an_ambiguous_lag_axis_is_never_guessed(tmp_path):
    stack = np.array([C, THETA])
    savemat(tmp_path / "m.mat", {"coefficients": stack})
    with pytest.raises(InputError, match="--layout lag-first"):
        read_model(tmp_path / "m.mat", None, None, Reading())
    for layout, expected in (("lag-first", stack), ("lag-last", np.moveaxis(stack, 2, 0))):
        model = read_model(tmp_path / "m.mat", None, None, Reading(layout=layout))
        assert_array_equal(model.polynomial.coefficients, expected)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("1,234;2\n3;4", "--decimal"),
        ("1,5;2\n3.5;4", "different decimal marks"),
        ("1,2,3,4\n5,6,7,8", "--layout theta-c"),
        ("1,2,3\n2,5,6", "not square"),
        ("1,2\n3,x", "line 2"),
        ("#DIV/0!,2\n3,4", "#DIV/0!"),
        ('{"Theta": [[1, null], [3, 4]]}', "missing"),
        ("1,2\n3", "line 2 has 1"),
        ("1,2\n3,1+2i", r"1\+2i"),
        ('{"Theta": [[1, 2], [3, NaN]]}', "NaN"),
        ('{"Theta": [[1, 2], [3]]}', "rectangular"),
        ('{"Theta": [[true]]}', "numbers"),
        ('{"Theta": [[1]], "theta": [[2]]}', "twice"),
        ('{"Theta": [[1]], "coefficients": [1, 2]}', "disagree"),
        ('{"Theta": [[1]], "format": 2}', "later release"),
        ('{"Thet": [[1]]}', "it has Thet"),
        ('{"Theta": [[1]],}', "line 1"),
        ('{"Theta": [[1, 2], [3, 4]], "B": [[1, 0], [1, 1]]}', "B looks like a part.*--ignore B"),
        ('{"Theta": [[1, 2], [3, 4]], "whatever": [[1, 0], [1, 1]]}', "whatever looks like"),
        ('{"Theta": 1, "C": 1, "Theta_seasonal": 0.5}', "Theta_seasonal looks like"),
        ('{"Theta": 1, "MA2": 0.5}', "MA2 looks like"),
        ('{"Theta": [[1, 2], [3, 4]], "noise": {"Sigma": [[1, 0], [0, 2]]}}', "Sigma looks like"),
        ('{"fit": {"Theta": 0.5}, "Sigma": 2}', "Sigma looks like"),
        ("Theta\n1,2\n3,4\nC\n1,0\n0,1\nLoadings\n1,0\n2,1", "Loadings looks like"),
        ("Theta,1,2\n,3,4\nB,1,0\n,2,1", "B looks like"),
        ("Theta\n1,2\n3,4\nTheta\n1,0\n2,1", "second Theta"),
        ("Theta\n1,2\n3,4\n1,0\n2,1", "--layout lags"),
        ("Theta\n1.5,2\nNaN,NaN", "line 3: 'NaN'"),
        ("Sigma\n1,0\n0,1", "no Theta"),
        ('{"Theta": 0.5, "var": 2}', "var looks like"),
        ('{"Theta": 0.5, "convention": "1 + theta z"}', "convention looks like"),
        ('{"Theta": 0.5, "Sigma": "four"}', "Sigma is not"),
        ('{"Theta": 0.5, "q": 2}', "q is 2"),
        ('{"Theta": 0.5, "C": 2, "Sigma": 5}', "Sigma is not CC′"),
        ('{"Theta": 0.5, "sigma": 2}', "standard deviation or a variance"),
        ('{"Theta": [[1, 2], [3, 4]], "Sigma": [[1, 0], [0.5, 1]]}', "not symmetric"),
        ('{"Theta": [[1, 2], [3, 4]], "Sigma": [[1, 2], [2, 1]]}', "positive definite"),
        ('{"Theta1": 0.5, "Theta3": 0.2}', "numbered 1, 2, 3"),
        ('{"Theta": 0.5, "Theta1": 0.2}', "both Theta and Theta1"),
        ('{"theta": [0.4, 0.3, 0.5, 4, 2], "value": 3}', "one row of 5 numbers"),
        ('{"Theta": [4, -3, 5, 4]}', "--layout lags"),
        ('{"Theta": [1, -1.2, 1.6]}', "starts with the identity"),
        ('{"coefficients": [2, 1], "C": 3}', "both coefficients and C"),
        (
            '{"arms": {"published": {"Theta": null, "error": "in R"}, "nudged": {"Theta": 1}}}',
            "in R",
        ),
        ('[{"Theta": 1}, {"Theta": 2}]', "--select"),
        ("[" * 100_000, "nesting"),
        ('{"a":' * 40 + "1" + "}" * 40, "nesting"),
        (json.dumps({"coefficients": [1] * 700}), "n·q"),
        (pickle.dumps(THETA), "pickle"),
        (b"MATLAB 7.3 MAT-file", "-v7"),
        (b"PK\x03\x04 torn", "damaged"),
        (b"RDX3\nX\n\0\0", "model.csv"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_refusals(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_limits_on_size_and_no_unpickling(read, tmp_path, monkeypatch):
    np.savez(tmp_path / "p.npz", Theta=np.array([{}], dtype=object))
    with pytest.raises(InputError, match="pickled"):
        read((tmp_path / "p.npz").read_bytes())
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10_000)
    monkeypatch.setattr(limits, "FILE_BYTES", 5000)
    np.savez_compressed(tmp_path / "z.npz", Theta=np.zeros((99, 99)))
    savemat(tmp_path / "z.mat", {"Theta": np.zeros((99, 99))}, do_compression=True)
    packed = [(tmp_path / name).read_bytes() for name in ("z.npz", "z.mat")]
    for content in (b"1" * 6000, gzip.compress(b"1" * 20_000), *packed):
        with pytest.raises(InputError, match="size in bytes is above the limit"):
            read(content)


@pytest.mark.parametrize("suffix", ["json", "npz", "mat", "rds", "csv"])
@pytest.mark.parametrize(("n", "q"), [(1, 2), (2, 0), (2, 1), (3, 2)])
def test_mirror_writes_every_digit(pyaudit, tmp_path, suffix, n, q):
    p = MatrixPolynomial(np.random.default_rng(n).normal(size=(q + 1, n, n)))
    np.savez(tmp_path / "in.npz", coefficients=p.coefficients)
    assert pyaudit("mirror", "in.npz", "--fundamental", "--out", f"out.{suffix}").status == 0
    back = read_model(tmp_path / f"out.{suffix}", None, None, Reading())
    assert_array_equal(back.polynomial.coefficients, fundamental(p).coefficients)


def test_r_and_matlab_read_what_mirror_writes(pyaudit, tmp_path):
    arguments = "mirror", "--theta", "4 -3; 5 4", "--all"
    expected = json.loads(pyaudit(*arguments, "--json").out)["models"][1]
    for suffix in ("rds", "mat", "npz", "json"):
        pyaudit(*arguments, "--out", f"all.{suffix}")
        back = read_model(tmp_path / f"all.{suffix}", None, None, Reading(select="form2"))
        assert_array_equal(back.gmr_form()[0], expected["Theta"])
    code = (
        'x <- readRDS("all.rds")$form2; cat(sprintf("%a", c(x$Theta[1, 2], x$coefficients[2, 1,'
        " 2])))"
    )
    printed = subprocess.check_output(["Rscript", "-e", code], text=True).split()
    assert list(map(float.fromhex, printed)) == [
        expected["Theta"][0][1],
        expected["coefficients"][1][1][0],
    ]
    assert_array_equal(loadmat("all.mat", simplify_cells=True)["form2"]["Theta"], expected["Theta"])


def test_mirror_command(pyaudit, tmp_path):
    typed = "mirror", "--theta", "4 -3; 5 4"
    assert json.loads(pyaudit(*typed, "--root", "0.129-0.125i", "--json").out)["inside"] == 0
    assert "the nearest is 0.129" in pyaudit(*typed, "--root", "0.1+0.1i").err
    assert "only one of" in pyaudit(*typed, "--all", "--fundamental").err
    np.savez(tmp_path / "big.npz", Theta=np.diag(np.arange(2.0, 30)))
    assert "268,435,456" in pyaudit("mirror", "big.npz", "--all").err
    before = (tmp_path / "big.npz").read_bytes()
    (tmp_path / "link.npz").symlink_to("big.npz")
    assert pyaudit("mirror", "big.npz", "--fundamental", "--out", "link.npz").status == 2
    assert (tmp_path / "big.npz").read_bytes() == before


def test_mirror_starts_with_the_polynomial_and_its_json_is_a_model(pyaudit, tmp_path):
    typed = "mirror", "--theta", "1 - 1.2z + 1.6z^2", "--fundamental"
    lines = pyaudit(*typed).out.splitlines()
    assert lines[1] == "Θ(z) = 1 − 1.2z + 1.6z²"
    assert "Θ(z) = (1 − 0.75z + 0.625z²)C, with C = 1.6 and variance C² = 2.56" in lines
    (tmp_path / "out.json").write_text(printed := pyaudit(*typed, "--json").out)
    assert json.loads(printed)["model"]["understood"] == lines[1]
    assert json.loads(pyaudit("mirror", "out.json", "--json").out)["inside"] == 0


def test_an_output_is_tried_before_the_work(pyaudit, tmp_path, monkeypatch):
    monkeypatch.setattr("reference.fundamental", lambda *_: pytest.fail("the work began"))
    (tmp_path / "file").touch()
    (tmp_path / "broken").symlink_to("nowhere")
    for out in ("file/x.json", "broken/x.json", "new/" + "x" * 300 + ".json"):
        result = pyaudit("mirror", "--theta", "2", "--fundamental", "--out", out)
        assert result.status == 2
        assert "cannot write" in result.err
    protect([tmp_path / "new" / "folder" / "x.json", None], [])
    assert sorted(path.name for path in tmp_path.iterdir()) == ["broken", "file"]


def test_writing_loses_nothing(tmp_path):
    (tmp_path / "mine.txt").write_text("mine")
    write_folder(tmp_path, {name: Output("old", "") for name in ("a", "stale", "edited")})
    (tmp_path / "edited").write_text("by hand")
    write_folder(tmp_path, {"a": Output("new", "")})
    with pytest.raises(KeyError), replacing(tmp_path / "a") as stream:
        stream.write(b"half")
        raise KeyError
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        "a",
        "edited",
        "manifest.json",
        "mine.txt",
    ]
    assert (tmp_path / "a").read_text() == "new"
