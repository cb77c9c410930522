"""Dates that a file keeps apart from its series, or as instants."""

import subprocess

import numpy as np
import pandas as pd
import pytest
import scipy.io
from numpy.testing import assert_allclose

from pyaudit.errors import InputError
from pyaudit.inputs.reading import Reading
from pyaudit.inputs.series import read_sample

Y = np.column_stack([np.sin(np.arange(1, 41)), np.cos(np.arange(1, 41))])
MONTHS = pd.date_range("2001-01-01", periods=len(Y), freq="MS")
TEXTS = list(MONTHS.strftime("%Y-%m-%d"))
PARTS = np.column_stack([MONTHS.year, MONTHS.month, MONTHS.day, np.zeros((len(Y), 3))])


@pytest.fixture(scope="module")
def from_r(tmp_path_factory):
    code = """y <- data.frame(a = sin(1:40), b = cos(1:40))
    months <- format(seq(as.Date("2001-01-01"), by = "month", length.out = 40))
    stamped <- function(date, file) saveRDS(cbind(date, y), file)
    stamped(as.POSIXct(months, tz = "Pacific/Auckland"), "auckland.rds")
    stamped(as.POSIXct(paste(as.Date(months) - 1, "16:00"), tz = "America/New_York"), "ny.rds")
    index <- structure(as.numeric(as.POSIXct(months, tz = "Pacific/Kiritimati")),
                       tzone = "Pacific/Kiritimati")
    saveRDS(structure(as.matrix(y), index = index, class = c("xts", "zoo")), "xts.rds")
    saveRDS(list(y = y[40:1, ], dates = rev(as.Date(months))), "beside.rds")
    saveRDS(list(y = y[40:1, ], when = as.POSIXlt(rev(months))), "parts.rds")
    saveRDS(list(y = cbind(month = months, y), dates = as.Date(months) + 4000), "own.rds")
    a <- ts(y$a, start = 2001, frequency = 4)
    saveRDS(list(a = a, b = ts(y$b[-(1:3)], start = c(2001, 4), frequency = 4)), "short.rds")
    saveRDS(list(a = a, b = ts(y$b, start = 2002, frequency = 4)), "later.rds")
    saveRDS(list(a = a, b = ts(y$b, start = 2001, frequency = 12)), "mixed.rds")
    Sys.setenv(TZ = "Pacific/Auckland"); stamped(as.POSIXct(months), "local.rds")"""
    folder = tmp_path_factory.mktemp("r")
    subprocess.run(["Rscript", "-e", code], cwd=folder, check=True)
    return folder


@pytest.mark.parametrize(
    ("name", "first"),
    [
        *((name, "2001-01") for name in ("auckland", "local", "xts", "beside", "own")),
        ("ny", "2000-12"),
    ],
)
def test_the_dates_of_r(from_r, name, first):
    sample = read_sample(from_r / f"{name}.rds")
    assert (sample.first, sample.frequency) == (first, "monthly")
    assert_allclose(sample.frame, Y)


def test_each_ts_keeps_its_own_periods(from_r):
    assert_allclose(read_sample(from_r / "short.rds").frame, Y[3:])
    sample = read_sample(from_r / "later.rds")
    assert (sample.first, sample.last) == ("2002Q1", "2010Q4")
    assert_allclose(sample.frame, np.column_stack([Y[4:, 0], Y[:-4, 1]]))
    with pytest.raises(InputError, match=r"mixes frequencies.*a has 4, b has 12"):
        read_sample(from_r / "mixed.rds")


@pytest.mark.parametrize(
    ("frequency", "start", "zone", "first"),
    [
        ("MS", "2001-01-01", "Pacific/Auckland", "2001-01"),
        ("MS", "2001-01-01", "Europe/Berlin", "2001-01"),
        ("MS", "2001-01-01", "Pacific/Honolulu", "2001-01"),
        ("ME", "2001-01-31 12:00", "UTC", "2001-01"),
        ("BME", "2001-01-31 16:00", "America/New_York", "2001-01"),
        ("B", "2001-03-05", "Europe/London", "2001-03-05"),
        ("B", "2001-03-05 16:00", "America/New_York", "2001-03-05"),
        ("D", "2001-03-05", "Asia/Kolkata", "2001-03-05"),
    ],
)
def test_seconds_since_1970_have_their_local_date(tmp_path, frequency, start, zone, first):
    stamps = pd.date_range(start, periods=len(Y), freq=frequency, tz=zone)
    seconds = pd.Index([int(stamp.timestamp()) for stamp in stamps], name="timestamp")
    pd.DataFrame(Y, seconds, ["a", "b"]).to_csv(tmp_path / "d.csv")
    assert read_sample(tmp_path / "d.csv").first == first


@pytest.mark.parametrize("select", [None, "data", "data,when"])
@pytest.mark.parametrize("width", [2, 3, 6])
def test_a_matrix_of_dates_orders_the_rows(tmp_path, width, select):
    scipy.io.savemat(tmp_path / "d.mat", {"data": Y[::-1], "when": PARTS[::-1, :width]})
    sample = read_sample(tmp_path / "d.mat", Reading(select=select))
    assert (sample.first, sample.last) == ("2001-01", "2004-04")
    assert_allclose(sample.frame, Y)


@pytest.mark.parametrize(
    "beside",
    [
        lambda step: {"txt": np.array([["day", "a"], *([x, ""] for x in TEXTS[::step])], object)},
        lambda step: {"time": (2001 + np.arange(len(Y) + 1) / 12)[::step]},
    ],
)
def test_dates_that_do_not_match_the_rows(tmp_path, beside):
    scipy.io.savemat(path := tmp_path / "d.mat", {"data": Y} | beside(1))
    assert_allclose(read_sample(path).frame, Y)
    scipy.io.savemat(path, {"data": Y[::-1]} | beside(-1))
    with pytest.raises(InputError, match=r"looks like dates.*--order"):
        read_sample(path)
    assert_allclose(read_sample(path, Reading(order="newest-first")).frame, Y)


def test_dates_of_a_class_that_is_not_read(from_r):
    with pytest.raises(InputError, match=r"when looks like dates.*--order"):
        read_sample(from_r / "parts.rds")
    assert_allclose(read_sample(from_r / "parts.rds", Reading(order="newest-first")).frame, Y)
