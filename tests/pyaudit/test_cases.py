"""Files laid out as agencies and programs write them, with simulated numbers."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pyaudit.errors import InputError
from pyaudit.inputs.models import read_model
from pyaudit.inputs.reading import Reading
from pyaudit.inputs.series import read_sample
from reference import fundamental

DATA, MODELS = (Path(__file__).parent.parent / "cases" / name for name in ("data", "models"))
CLEAN = np.loadtxt(DATA / "clean.csv", delimiter=",", skiprows=1, usecols=(1, 2))
THETA, SIGMA = np.array([[2, -0.8], [0.6, 0.3]]), np.array([[4, 1.8], [1.8, 1]])
SMALL, IDENTITY = np.array([[0.5, -0.4], [0.3, 0.2]]), np.eye(2)


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("clean.csv", "columns OUT, RATE; 100 rows, 1990Q1 to 2014Q4"),
        ("transform-row.csv", "line 2 ('Transform: 5 2'): without a period in sequence"),
        ("metadata-rows.csv", "Multiplier"),
        ("year-quarter.csv", "columns OUT, RATE; 100 rows, 1990Q1 to 2014Q4"),
        ("year-period.csv", "columns OUT, RATE; 100 rows, 1990-01 to 1998-04"),
        ("commented.dat", "columns out, rate; 100 rows, 1990Q1 to 2014Q4"),
        ("r-print.txt", "columns OUT, RATE; 100 rows, 1990Q1 to 2014Q4"),
        ("title-and-date.xlsx", "columns OUT, RATE; 100 rows, 1990Q1 to 2014Q4"),
        ("wide.csv", "columns OUT, RATE; 100 rows, 1990Q1 to 2014Q4"),
        ("roman-newest-first.csv", "reversed"),
        ("joined-month-newest-first.csv", "reversed"),
        ("counter-newest-first.csv", "reversed"),
        ("stata.dta", "columns out, rate; 100 rows, no dates"),
        ("frame.rda", "columns OUT, RATE; 100 rows, 1990Q1 to 2014Q4"),
        ("matlab.mat", "100 rows, no dates"),
    ],
)
def test_data_that_are_clean(name, said):
    sample = read_sample(DATA / name)
    assert_array_equal(sample.frame, CLEAN)
    assert said in "\n".join(sample.lines())


def test_an_old_excel_file():
    sample = read_sample(DATA / "clean.xls")
    assert_array_equal(sample.frame, CLEAN)
    assert (sample.first, sample.last) == ("1990Q1", "2014Q4")


def test_data_that_are_not():
    ragged = read_sample(DATA / "ragged-ends.csv")
    assert_array_equal(ragged.frame, CLEAN[8:99])
    assert ragged.left_out[0].startswith("8 rows at the start, before RATE begins")
    flagged = read_sample(DATA / "flagged-values.csv")
    assert_array_equal(flagged.frame, [*CLEAN[:99], [50.2, 6.1]])
    assert "marked p" in flagged.notes[0]
    with pytest.raises(InputError, match="--na 123456789"):
        read_sample(DATA / "missing-code.csv")
    declared = read_sample(DATA / "missing-code.csv", Reading(na=("123456789",)))
    assert_array_equal(declared.frame, CLEAN[10:])
    with pytest.raises(InputError, match=r"annual .* and quarterly"):
        read_sample(DATA / "long-format.csv")


@pytest.mark.parametrize(
    ("name", "lags", "c", "said"),
    [
        ("sigma.json", [THETA], np.linalg.cholesky(SIGMA), "factor of Sigma"),
        ("sigma-block.csv", [THETA], np.linalg.cholesky(SIGMA), "factor of Sigma"),
        ("side-by-side.rds", [THETA, 0.3 * IDENTITY], np.linalg.cholesky(SIGMA), "MTS"),
        ("theta2.json", [THETA, 0.3 * IDENTITY], [[2, 0], [0.9, 0.43589]], "− Θ₂z²"),
        ("theta1-theta2.csv", [SMALL, 0.1 * IDENTITY], IDENTITY, "− Θ₂z²"),
        ("coefficients-and-c.json", [THETA], [[2, 0], [0.9, 0.43589]], "multiplied by C"),
        ("phi-block.csv", [THETA], [[2, 0], [0.9, 0.4]], "Phi was not needed"),
        ("lone-ma.mat", [SMALL], IDENTITY, "with minus, as in GMR; for the other sign give --sign"),
        ("matlab-scale.txt", [[[0.5, -1200], [0.1, 0.2]]], IDENTITY, "scale line"),
        ("dput.txt", [THETA], [[2, 0], [0.9, 0.435889894354067]], "(I − Θz)C"),
        ("matlab-source.m", [THETA], [[2, 0], [0.9, 0.4]], "(I − Θz)C"),
        ("numpy-print.txt", [THETA], IDENTITY, "No C was given"),
        ("latex.tex", [THETA], IDENTITY, "No C was given"),
    ],
)
def test_models_from_a_file_and_pasted(name, lags, c, said):
    models = [read_model(MODELS / name), read_model(None, str(MODELS / name))]
    if not name.endswith((".rds", ".mat")):
        models.append(read_model(None, (MODELS / name).read_text()))
    for model in models:
        assert_allclose(model.polynomial.coefficients, [c, *(-np.array(lags) @ c)], rtol=1e-15)
        assert said in "\n".join(model.lines())


def test_the_models_roots():
    theta = fundamental(read_model(MODELS / "sigma.json").polynomial).to_gmr()[0]
    assert theta[0, 1] == pytest.approx(-0.734, abs=5e-4)
    scaled = read_model(MODELS / "matlab-scale.txt").polynomial
    assert_allclose(np.abs(scaled.roots()), 0.0912, atol=5e-5)
    arima = read_model(MODELS / "arima.rds")
    assert "1 + 0.60894978z" in arima.understood
    assert arima.polynomial.coefficients[0].item() ** 2 == pytest.approx(7.23736779, abs=5e-9)
    assert_allclose(arima.polynomial.roots(), -1.642, atol=5e-4)
    with pytest.raises(InputError, match="class lm"):
        read_model(MODELS / "regression.rds")
