import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pyaudit.errors import InputError
from pyaudit.inputs.blanchard_quah import read_data, read_fits
from pyaudit.inputs.grid import Reading
from pyaudit.inputs.series import read_series
from reference.estimation.designs import designs

Y = designs()["complex pair inside"].simulate(120, np.random.default_rng(0)).round(4)
QUARTERS = pd.period_range("1948Q1", periods=len(Y), freq="Q")
STARTS = QUARTERS.to_timestamp()
SPELLINGS = [
    *(
        STARTS.strftime(f)
        for f in (
            "%Y-%m-%d",
            "%d/%m/%Y",
            "%m/%d/%y",
            "%d.%m.%Y",
            "%b-%y",
            "%B %Y",
            "%Y%m%d",
            "%Y%m",
            "%YM%m",
        )
    ),
    *(QUARTERS.strftime(f) for f in ("%YQ%q", "Q%q %Y", "%Y:%q", "%Y.%q", "%Y-Q%q", "%qQ%y")),
    1948 + np.arange(len(Y)) / 4,
    (STARTS - pd.Timestamp("1899-12-30")).days,
    pd.bdate_range("2020-01-01", periods=len(Y)),
]


def frame(dates=STARTS):
    return pd.DataFrame(Y, pd.Index(dates, name="when"), ["growth", "jobs"])


@pytest.fixture
def read(tmp_path):
    def reader(text, wanted=(), **options):
        (tmp_path / "data.csv").write_text(text)
        return read_series(tmp_path / "data.csv", list(wanted), Reading(**options))[0]

    return reader


@pytest.mark.parametrize("dates", SPELLINGS, ids=lambda dates: str(dates[1]))
def test_dates_in_any_spelling(read, dates):
    table = frame(dates)
    assert_array_equal(read(table.to_csv()), Y)
    assert_array_equal(read(table[::-1].to_csv(sep=";", decimal=",")), Y)
    with pytest.raises(InputError, match="the dates have a gap"):
        read(table.drop(table.index[50:60]).to_csv())


def test_layouts(read, tmp_path):
    plain = frame().to_csv()
    parts = frame().assign(year=QUARTERS.year, quarter=QUARTERS.quarter, country="US")
    for text in (
        f"US data, 1948 to 1977\n\n{plain}\nSource: a survey\n",
        plain.replace("\n", "\n\n"),
        plain.replace("\n", "\n,-,-\n", 1),
        frame().to_csv(header=False, index=False),
        pd.DataFrame(Y).to_csv(),
        frame().to_csv(sep=" ", index_label=False),
        parts.to_csv(index=False),
    ):
        assert_array_equal(read(text), Y)
    assert_array_equal(read(plain, ["JOBS", "2"]), Y[:, ::-1])
    assert_array_equal(
        read(frame()["jobs"].to_csv(index=False, decimal=",", sep=";"), decimal=","), Y[:, 1:]
    )
    frame().to_excel(tmp_path / "data.xlsx", startrow=2, startcol=1)
    assert_array_equal(read_series(tmp_path / "data.xlsx", [], Reading())[0], Y)


@pytest.mark.parametrize("row", [0, 7, len(Y) - 1])
@pytest.mark.parametrize("cell", ["", "NA", "1.2x"])
def test_a_bad_cell_is_refused_by_name(read, row, cell):
    table = frame().astype(object)
    table.iloc[row, 1] = cell
    for index in (True, False):
        with pytest.raises(InputError, match=f"column jobs has .* at line {row + 2}"):
            read(table.to_csv(index=index))


def test_ambiguous_and_missing(read):
    with pytest.raises(InputError, match="line 122 has 'Total' in place of a date"):
        read(frame().to_csv() + "Total,1.5,2.5\n")
    with pytest.raises(InputError, match="--decimal"):
        read(frame()["jobs"].to_csv(index=False, decimal=",", sep=";"))
    with pytest.raises(InputError, match="gap after line 3"):
        read("y\n1.5\n2.5\n\n0.5\n0.1\n")
    with pytest.raises(InputError, match="no column is called gdp"):
        read(frame().to_csv(), ["gdp"])


def test_blanchard_quah_raw_and_prepared_and_both_files_of_fits(data_folder):
    raw, prepared = (read_data(data_folder / name) for name in ("bqdata.csv", "bq_prepared.csv"))
    assert_allclose(raw, prepared, atol=1e-12)
    from_r, from_json = (
        read_fits(data_folder / name) for name in ("gmr_results_bq.rds", "gmr_fits.json")
    )
    assert list(from_r) == list(from_json) == ["published", "restart-1", "restart-2", "restart-3"]
    for name, fit in from_r.items():
        assert_array_equal(fit.model.varma.phi, from_json[name].model.varma.phi)
        assert_array_equal(fit.theta, from_json[name].theta)


@pytest.mark.parametrize("q", [0, 1, 2])
def test_a_saved_fit_is_a_model_file(pyaudit, tmp_path, q):
    frame().to_csv(tmp_path / "data.csv")
    result = pyaudit(
        "fit", "data.csv", "--ar", 1, "--ma", q, "--jitter", 0, "--out", "f.json", "--json"
    )
    fit = json.loads(result.out)
    assert np.shape(fit["Phi"]) == (1, 2, 2)
    assert fit["loglik"] == max(regime["loglik"] for regime in fit["regimes"])
    assert json.loads(pyaudit("mirror", "f.json", "--json").out)["inside"] == fit["inside"]


def test_fit_refuses_bad_input_and_keeps_the_old_fit(pyaudit, tmp_path):
    frame().assign(jobs=1.5).to_csv(tmp_path / "data.csv")
    (tmp_path / "f.json").write_text("old")
    result = pyaudit("fit", "data.csv", "--ar", 1, "--out", "f.json")
    assert (result.status, result.out) == (2, "")
    assert "column jobs is constant" in result.err
    assert (tmp_path / "f.json").read_text() == "old"
