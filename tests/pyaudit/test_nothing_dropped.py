"""Parts of a file that a reader could pass over without a word."""

import subprocess

import openpyxl
import pytest

from pyaudit.errors import InputError
from pyaudit.inputs.matrices import read_rows
from pyaudit.inputs.models import read_model
from pyaudit.inputs.reading import Reading
from pyaudit.inputs.series import read_sample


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
