"""Parts of an input that could be passed over without a word."""

import subprocess

import numpy as np
import openpyxl
import pytest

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
