import gzip
import json
import pickle
import subprocess

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_array_equal
from scipy.io import loadmat, savemat

from pyaudit import limits
from pyaudit.errors import InputError
from pyaudit.inputs.grid import Reading
from pyaudit.inputs.models import read_model
from pyaudit.outputs.files import Output, replacing, write_folder
from reference import MatrixPolynomial, fundamental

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
