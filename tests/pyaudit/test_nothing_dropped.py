"""Parts of an input that could be passed over without a word."""

import subprocess

import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from gmr_r import Script, Source
from gmr_r.scan import Scan
from pyaudit.errors import InputError
from pyaudit.inputs.matrices import read_rows
from pyaudit.inputs.models import read_model
from pyaudit.inputs.reading import Reading
from pyaudit.inputs.series import read_sample
from reference import MatrixPolynomial


def test_a_second_theta_on_another_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Theta"
    for row in ([2, 1], [0, 3]):
        book.active.append(row)
    book.create_sheet("old")
    for row in (["Theta"], [5, 1], [0, 7]):
        book["old"].append(row)
    book.save(tmp_path / "m.xlsx")
    with pytest.raises(InputError, match="Theta stands on the sheet old"):
        read_model(tmp_path / "m.xlsx")


def test_dates_that_r_keeps_as_a_list(tmp_path):
    code = """d <- data.frame(a = sin(1:40), b = cos(1:40))
    d$date <- as.POSIXlt(as.Date("2000-03-01") - 1:40); saveRDS(d, "d.rds")"""
    subprocess.run(["Rscript", "-e", code], cwd=tmp_path, check=True)
    with pytest.raises(InputError, match="column date looks like dates"):
        read_sample(tmp_path / "d.rds")
    sample = read_sample(tmp_path / "d.rds", Reading(order="newest-first"))
    assert "column date, which is no plain vector" in sample.left_out


def test_a_falling_sequence_of_r_keeps_its_length(tmp_path):
    code = 'saveRDS(data.frame(year = 2020:1981, a = sin(1:40)), "d.rds")'
    subprocess.run(["Rscript", "-e", code], cwd=tmp_path, check=True)
    sample = read_sample(tmp_path / "d.rds")
    assert (sample.first, sample.last) == ("1981", "2020")
    assert_allclose(sample.frame["a"], np.sin(np.arange(40, 0, -1)))


def test_the_months_of_a_tsibble_and_a_counter_in_a_ts(tmp_path):
    code = """days <- as.numeric(seq(as.Date("2002-01-01"), by = "month", length.out = 40))
    d <- data.frame(Month = days, a = sin(1:40))
    class(d$Month) <- c("yearmonth", "vctrs_vctr"); saveRDS(d, "d.rds")
    saveRDS(ts(cbind(time = 1:40, a = sin(1:40))), "ts.rds")"""
    subprocess.run(["Rscript", "-e", code], cwd=tmp_path, check=True)
    assert read_sample(tmp_path / "d.rds").first == "2002-01"
    assert list(read_sample(tmp_path / "ts.rds").frame) == ["a"]


VALUES = np.random.default_rng(1).uniform(1, 9, 48).round(2)
MONTHS = pd.period_range("1975-01", periods=48, freq="M")


@pytest.mark.parametrize("form", ["{:.2f}%", "{:.2f} p", "${:.2f}"])
def test_a_column_with_a_mark_on_every_number_is_a_series(tmp_path, form):
    rows = (f"{p},{-x},{form.format(x)}\n" for p, x in zip(MONTHS, VALUES, strict=True))
    (tmp_path / "d.csv").write_text("date,a,b\n" + "".join(rows))
    assert_allclose(read_sample(tmp_path / "d.csv").frame, np.c_[-VALUES, VALUES])


@pytest.mark.parametrize("form", ["19{}{}", "{} {}", "{}.{:02}"])
def test_dates_without_a_name_are_no_series(tmp_path, form):
    dates = [form.format(p.year % 100, p.month) for p in MONTHS]
    rows = [f"{date} {x}\n" for date, x in zip(dates, VALUES, strict=True)]
    (tmp_path / "d.dat").write_text("".join(rows[::-1]))
    sample = read_sample(tmp_path / "d.dat")
    assert (sample.first, sample.last) == ("1975-01", "1978-12")
    assert_allclose(sample.frame, VALUES[:, None])


@pytest.mark.parametrize("last", ["2007 1/", "2007 (est.)", "2007......"])
def test_a_year_with_a_footnote(tmp_path, last):
    pd.Series(VALUES, [*range(1960, 2007), last], name="a").to_csv(tmp_path / "d.csv")
    sample = read_sample(tmp_path / "d.csv")
    assert (sample.first, sample.last, len(sample.frame)) == ("1960", "2007", 48)


def test_a_calendar_with_its_years_across(tmp_path):
    quarters = ["Q1", "Q2", "Q3", "Q4"]
    pd.DataFrame(VALUES.reshape(12, 4).T, quarters, range(1990, 2002)).to_csv(tmp_path / "d.csv")
    sample = read_sample(tmp_path / "d.csv")
    assert (sample.first, sample.last) == ("1990Q1", "2001Q4")
    assert_allclose(sample.frame, VALUES[:, None])


def test_a_long_table_without_values_is_not_read_from_its_codes(tmp_path):
    (tmp_path / "d.csv").write_text("date,unit,value\n" + "".join(f"{p},3,NA\n" for p in MONTHS))
    with pytest.raises(InputError, match="no column of numbers"):
        read_sample(tmp_path / "d.csv")


def test_a_workbook_without_numbers(tmp_path):
    pd.DataFrame({"a": ["x", "y"]}).to_excel(tmp_path / "d.xlsx", index=False)
    with pytest.raises(InputError, match="it holds no numbers"):
        read_sample(tmp_path / "d.xlsx")


def test_a_row_of_directions_without_a_number(tmp_path):
    (tmp_path / "d.csv").write_text("u,v\n1,0\nNA,NA\n0,1\n")
    with pytest.raises(InputError, match="line 3 is not a row of 2 numbers"):
        read_rows(tmp_path / "d.csv", Reading())


def test_what_was_assumed_of_c_is_said():
    model = read_model(None, "2 1; 0 3", "1.0e+03 *\n0.001 0\n0 0.002")
    assert model.gmr_form()[1][1, 1] == 2
    assert any(note.startswith("--c: ") and "scale" in note for note in model.notes)


def test_a_masked_coefficient():
    with pytest.raises(ValueError, match="masked"):
        MatrixPolynomial(np.ma.masked_equal([1.0, -999.0], -999))


def test_a_short_function_and_a_repeated_name_are_read_as_r_reads_them(session):
    source = Source("candidate", "a.R", "", "f <- \\(x)\n  list(C = Re(x), C = 0)")
    assert source.functions == ["f"]
    assert [found.target for found in Scan.of(session, source).findings()] == ["x"]
    assert Script(session, source).call("f", 3).value == {"C": 3}
