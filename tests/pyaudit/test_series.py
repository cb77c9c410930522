import json
import re
import subprocess
import zipfile

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

from pyaudit.errors import InputError
from pyaudit.inputs.blanchard_quah import read_data, read_fits, read_prepared
from pyaudit.inputs.grid import Reading
from pyaudit.inputs.series import read_sample, read_series
from reference.estimation.designs import designs

Y = designs()["complex pair inside"].simulate(120, np.random.default_rng(0)).round(4)
QUARTERS = pd.period_range("1948Q1", periods=len(Y), freq="Q")
STARTS = QUARTERS.to_timestamp()
MONTHS = pd.period_range("1995-03", periods=len(Y), freq="M")
MONTH_NAMES = [
    "Jan. Feb. Mrz. Apr. Mai Juni Juli Aug. Sept. Okt. Nov. Dez.",
    "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "ene feb mar abr may jun jul ago sep oct nov dic",
    "gen feb mar apr mag giu lug ago set ott nov dic",
    "jan fev mar abr mai jun jul ago set out nov dez",
    "januari februari maart april mei juni juli augustus september oktober november december",
    "sty lut mar kwi maj cze lip sie wrz paź lis gru",
]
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
    *(MONTHS.strftime(f) for f in ("%Y%b", "%Y.%m", "%m.%Y", "%b%y", "%d%b%Y", "X%Y.%m", "%YMM%m")),
    *(
        QUARTERS.strftime(f)
        for f in ("%Y%q", "%Y-T%q", "%q. Quartal %Y", "%YK%q", "%Y(%q)", "%yQ%q")
    ),
    *([f"{names.split()[p.month - 1]} {p.year}" for p in MONTHS] for names in MONTH_NAMES),
    [f"{p.year} {['I', 'II', 'III', 'IV'][p.quarter - 1]}" for p in QUARTERS],
    [f"{year}/{(year + 1) % 100:02}" for year in range(1890, 2010)],
    [f"{year} [YR{year}]" for year in range(1890, 2010)],
    pd.date_range("2019-01-07", periods=len(Y), freq="7D").strftime("%G-W%V"),
    pd.date_range("2020-03-27", periods=len(Y), freq="h", tz="Europe/Vienna"),
    QUARTERS.to_timestamp(how="end").strftime("%b %d, %Y"),
    (1990 + np.arange(len(Y)) / 12).round(2),
    [day.toordinal() + 366 for day in STARTS],
    1948 + np.arange(len(Y)) / 4,
    (STARTS - pd.Timestamp("1899-12-30")).days,
    pd.bdate_range("2020-01-01", periods=len(Y)),
]


def frame(dates=STARTS):
    return pd.DataFrame(Y.copy(), pd.Index(dates, name="when"), ["growth", "jobs"])


@pytest.fixture
def read(tmp_path):
    def reader(text, wanted=(), **options):
        (tmp_path / "data.csv").write_text(text, encoding="utf-8")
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


@pytest.fixture
def sample(tmp_path):
    def reader(text, **options):
        (tmp_path / "data.csv").write_text(text, encoding="utf-8")
        return read_sample(tmp_path / "data.csv", Reading(**options))

    return reader


@pytest.mark.parametrize("row", [0, 7, len(Y) - 1])
@pytest.mark.parametrize("cell", ["", "NA", "1.2x"])
def test_a_bad_cell_is_refused_by_name_unless_it_shortens_a_series(sample, row, cell):
    table = frame().astype(object)
    table.iloc[row, 1] = cell
    for index in (True, False):
        if row == 7 or cell == "1.2x":
            with pytest.raises(InputError, match=f"column jobs has .* at line {row + 2}"):
                sample(table.to_csv(index=index))
        else:
            taken = sample(table.to_csv(index=index))
            assert_array_equal(taken.frame, np.delete(Y, row, axis=0))
            assert "jobs" in taken.left_out[0]


def test_rows_without_a_period_are_named_and_never_fitted(sample):
    header, body = frame().to_csv().split("\n", 1)
    taken = sample(
        f"2021-05-04,updated\n{header}\nfactors,1,0\ntransform,5,2\n{body}Mean,1.5,2.5\n"
    )
    assert_array_equal(taken.frame, Y)
    assert list(taken.frame) == ["growth", "jobs"]
    for part in ("updated", "factors", "transform", "Mean"):
        assert part in " ".join(taken.left_out)


@pytest.mark.parametrize(
    "top",
    [
        "# date,growth,jobs",
        "Updated,at,2021-03-04\n,growth,jobs\nUnit:,[Index],[Percent]",
        "Title,by,us\n\n,growth,jobs",
        ",Growth of real GDP,Employment\ndate,growth,jobs",
    ],
)
def test_the_header_among_other_lines(sample, top):
    assert list(sample(f"{top}\n{frame().to_csv(header=False)}").frame) == ["growth", "jobs"]


def test_the_statement_in_lines_and_in_json(sample):
    taken = sample(frame().assign(note="x").to_csv(), start="1950", end="1959Q2")
    assert_array_equal(taken.frame, Y[8:46])
    assert taken.lines() == [
        "Data: data.csv, columns growth, jobs; 38 rows, 1950Q1 to 1959Q2 (quarterly).",
        "Left out: column note.",
        "Left out: 82 rows outside --from and --to.",
    ]
    assert taken.document() == {
        "name": "data.csv",
        "columns": ["growth", "jobs"],
        "rows": 38,
        "first": "1950Q1",
        "last": "1959Q2",
        "frequency": "quarterly",
        "left_out": ["column note", "82 rows outside --from and --to"],
        "notes": [],
    }


@pytest.mark.parametrize(
    "start", ["1950Q2", "1950:2", "1950-04", "1950-05-17", "Apr 1950", "1950.25"]
)
def test_from_in_any_spelling_and_past_a_hole(sample, start):
    table = frame(QUARTERS).astype(object)
    table.iloc[3, 0] = "withheld"
    assert_array_equal(sample(table.drop(table.index[5])[::-1].to_csv(), start=start).frame, Y[9:])


def test_from_and_to_count_rows_without_dates(sample):
    text = frame().to_csv(index=False)
    assert_array_equal(sample(text, start="3", end="50").frame, Y[2:50])
    with pytest.raises(InputError, match="row's number"):
        sample(text, start="1950Q1")
    with pytest.raises(InputError, match="runs from 1948Q1 to 1977Q4"):
        sample(frame().to_csv(), start="1990")


def test_dates_that_are_not_understood_need_an_order(sample):
    table = frame([f"Heisei {i // 4 + 1} ki {i % 4 + 1}" for i in range(len(Y))])[::-1]
    text = table.assign(obs=range(len(Y))).to_csv()
    with pytest.raises(InputError, match=r"column when looks like dates.*--order"):
        sample(text)
    taken = sample(text, order="newest-first")
    assert_array_equal(taken.frame, Y)
    assert taken.first == "Heisei 1 ki 1"
    with pytest.raises(InputError, match="against --order"):
        sample(frame().to_csv(), order="newest-first")


def test_dates_that_are_understood_in_part_or_are_uneven(sample):
    names = "január február március április május június július augusztus szeptember október"
    names = [*names.split(), "november", "december"]
    mostly = MONTHS.strftime("%Y %b").str.replace("Jun", "Haziran").str.replace("Dec", "Aralık")
    meetings = pd.Timestamp("1990-01-01") + pd.to_timedelta(np.cumsum(Y[:, 0] ** 2 * 9 + 12), "D")
    for labels in (
        [f"{p.year} {names[p.month - 1]}" for p in MONTHS],
        mostly,
        meetings.strftime("%Y%m%d"),
    ):
        text = frame(labels)[::-1].to_csv()
        with pytest.raises(InputError, match="--order"):
            sample(text)
        taken = sample(text, order="newest-first")
        assert_array_equal(taken.frame, Y)
        assert taken.frequency is None


def test_totals_between_the_periods_are_left_out(sample):
    taken = sample(re.sub(r"(\d+)Q4.*\n", r"\g<0>Total \1,1.5,2.5\n", frame(QUARTERS).to_csv()))
    assert_array_equal(taken.frame, Y)
    assert "Total 1948" in taken.left_out[0]


def test_business_days_with_holidays(sample):
    days = pd.bdate_range("2021-01-04", periods=len(Y) + 3).delete([10, 54, 55])
    listed = frame(days).reindex(pd.date_range(days[0], days[-1]))
    for text in (frame(days).to_csv(), listed.to_csv(na_rep="ND"), listed[::-1].to_csv(na_rep=".")):
        taken = sample(text)
        assert_array_equal(taken.frame, Y)
        assert taken.frequency == "business days"
        assert "holidays: 3." in taken.notes[-1]
    every_day = frame(pd.date_range("2021-01-04", periods=len(Y)))
    with pytest.raises(InputError, match="gap between 2021-01-13"):
        sample(every_day.drop(every_day.index[10]).to_csv())


def test_mixed_frequencies_are_refused_by_name(sample):
    table = frame(MONTHS)
    table.loc[MONTHS.month % 3 != 0, "jobs"] = np.nan
    with pytest.raises(InputError, match="jobs is quarterly, and the rows are monthly"):
        sample(table.to_csv())
    assert_array_equal(sample(table.to_csv(), columns="jobs").frame, Y[::3, 1:])
    faster = STARTS[:80].append(pd.date_range(STARTS[80], periods=40, freq="MS"))
    with pytest.raises(InputError, match="quarterly, and monthly from 1968"):
        sample(frame(faster).to_csv())
    averages = frame().assign(
        year=1990 + np.arange(120) // 13, period=[f"M{i % 13 + 1:02}" for i in range(120)]
    )
    with pytest.raises(InputError, match=r"monthly .* and annual .*--from 1990-01"):
        sample(averages.to_csv(index=False))
    taken = sample(averages.to_csv(index=False), start="1990-01")
    assert_array_equal(taken.frame, np.delete(Y, np.s_[12::13], axis=0))


@pytest.mark.parametrize("code", ["-999", "-99.99", "9999", "1e+20", "-7777"])
def test_a_number_that_stands_for_missing(sample, code):
    table = frame().astype(object)
    table.iloc[:2, 1] = code
    with pytest.raises(InputError, match=f"column jobs has .* --na {re.escape(code)}"):
        sample(table.to_csv())
    assert_array_equal(sample(table.to_csv(), na=(code,)).frame, Y[2:])
    assert sample(table.to_csv(), na=("none",)).frame["jobs"][0] == float(code)


def test_an_outlier_is_no_missing_code(sample):
    table = frame()
    table.iloc[50, 0] = -812.4
    assert_array_equal(sample(table.to_csv()).frame, table)


def test_dates_across_in_one_row_or_two(sample):
    wide = frame(QUARTERS).T
    world_bank = frame(range(1900, 2020)).T.rename_axis("Indicator").reset_index()
    world_bank.insert(0, "Country", "Austria")
    years = [p.year if p.quarter == 1 else "" for p in QUARTERS]
    two_rows = pd.DataFrame([years, QUARTERS.strftime("Q%q"), *Y.T], ["", "", "growth", "jobs"])
    two_rows.insert(0, "line", ["Line", "Line", 1, 2])
    for text in (
        wide.iloc[:, ::-1].to_csv(sep="\t"),
        wide.to_string(),
        '"Last Updated Date","2024-06-28"\n\n' + world_bank.to_csv(index=False),
        "Table 1.1.6\n" + two_rows.to_csv(header=False) + "1. Chained dollars, base 2017\n",
    ):
        taken = sample(text)
        assert_array_equal(taken.frame, Y)
        assert taken.frame.columns[0].startswith("growth")


def test_dates_in_several_columns(sample):
    days = pd.bdate_range("2020-01-01", periods=len(Y))
    hours = pd.date_range("2020-01-01", periods=len(Y), freq="h")
    once = [p.year if p.quarter == 1 else "" for p in QUARTERS]
    for columns in (
        {"Jahr": MONTHS.year, "Monat": MONTHS.strftime("%B")},
        {"m": MONTHS.month, "y": MONTHS.year},
        {"year": QUARTERS.year % 100, "qtr": QUARTERS.quarter},
        {"day": hours.date, "at": hours.strftime("%H:%M")},
        {"a": days.year, "b": days.month, "c": days.day},
    ):
        table = pd.DataFrame(columns).assign(growth=Y[:, 0], jobs=Y[:, 1])
        assert_array_equal(sample(table[::-1].to_csv(index=False)).frame, Y)
    table = pd.DataFrame({"": once, " ": QUARTERS.strftime("Q%q"), "u": Y[:, 0]})
    assert sample(table.to_csv(index=False)).last == "1977Q4"
    labels = [f"{year} Q{p.quarter}".strip() for year, p in zip(once, QUARTERS, strict=True)]
    assert sample(frame(labels).to_csv()).last == "1977Q4"


def test_what_would_put_a_value_in_the_wrong_place_is_refused(sample):
    text = frame().to_csv()
    stacked = pd.concat([frame().assign(country=name) for name in ("AT", "DE")])
    beside = frame().assign(date=STARTS.shift(1), prices=Y[::-1, 0])
    spaced = frame().to_csv(sep=" ").replace(f" {Y[0, 0]} ", "  ")
    for content, options, message in (
        (text.replace(f",{Y[9, 0]},", ",1,234.5,"), {"columns": "jobs"}, "line 11 has 4 cells"),
        (text.replace("1950-01-01", "1950-01-O1"), {}, "line 10 has '1950-01-O1' in place of"),
        (text.replace("1977-10-01", "1977-13-01"), {}, "line 121 has '1977-13-01' in place of"),
        (text.replace("1975-01-01", '"1975-01-01'), {}, "quotation mark in line 110"),
        (stacked.to_csv(), {}, r"column country tells apart \(AT, DE\)"),
        (beside.to_csv(), {}, "two tables side by side"),
        (spaced, {"columns": "growth"}, "line 2 has fewer cells"),
        (frame().sample(frac=1, random_state=0).to_csv(), {}, "jump back"),
    ):
        with pytest.raises(InputError, match=message):
            sample(content, **options)


def test_what_r_saves_and_prints(tmp_path):
    frame().to_csv(tmp_path / "y.csv")
    code = """
    d <- read.csv("y.csv"); d$when <- as.Date(d$when); m <- as.matrix(d[-1])
    y <- ts(m, start = 1948, frequency = 4); saveRDS(y, "ts.rds"); saveRDS(m, "matrix.rds")
    saveRDS(d[120:1, ], "date.rds")
    saveRDS(transform(d, when = factor(when)), "factor.rds", ascii = TRUE)
    saveRDS(transform(d, when = as.POSIXct(format(when), tz = "Asia/Tokyo")), "time.rds")
    saveRDS(structure(m, index = d$when, class = "zoo"), "zoo.rds")
    growth <- y[, 1]; jobs <- y[, 2]; p <- 4; save(growth, jobs, p, file = "vectors.rda")
    late <- window(jobs, 1950); save(y, late, file = "two.rda")
    capture.output(y, file = "ts.txt"); capture.output(m, file = "matrix.txt")
    capture.output(ts(m, start = 1850), file = "annual.txt")
    capture.output(window(growth, 1948.5), file = "quarters.txt")
    capture.output(ts(m[, 1], start = 1850), file = "years.txt")"""
    subprocess.run(["Rscript", "-e", code], cwd=tmp_path, check=True)
    for name in (
        "ts.rds",
        "date.rds",
        "factor.rds",
        "time.rds",
        "zoo.rds",
        "vectors.rda",
        "ts.txt",
    ):
        taken = read_sample(tmp_path / name)
        assert_array_equal(taken.frame, Y, err_msg=name)
        assert (*taken.frame, taken.first, taken.last) == ("growth", "jobs", "1948Q1", "1977Q4")
    for name in ("matrix.rds", "matrix.txt", "annual.txt"):
        assert_array_equal(read_sample(tmp_path / name).frame, Y)
    assert_array_equal(read_sample(tmp_path / "years.txt").frame, Y[:, :1])
    taken = read_sample(tmp_path / "quarters.txt")
    assert_array_equal(taken.frame, Y[2:, :1])
    assert taken.first == "1948Q3"
    with pytest.raises(InputError, match=r"y \(120 rows\), late \(112 rows\).*--select"):
        read_sample(tmp_path / "two.rda")
    assert read_sample(tmp_path / "two.rda", Reading(select="late")).first == "1950Q1"


def test_stata_matlab_and_workbooks(tmp_path):
    for version in (114, 118):
        frame()[::-1].to_stata(
            tmp_path / f"{version}.dta", convert_dates={"when": "tq"}, version=version
        )
    names = np.array(["growth", "jobs"], dtype=object)
    dates = 1977.75 - np.arange(len(Y)) / 4
    savemat(tmp_path / "matrix.mat", {"data": Y[::-1], "T": dates, "names": names, "p": 4})
    savemat(tmp_path / "struct.mat", {"us": {"growth": Y[:, 0], "jobs": Y[:, 1], "t": dates[::-1]}})
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame({"About": ["Version", 2]}).to_excel(book, sheet_name="Notes")
        frame().to_excel(book, sheet_name="Data")
    cell = (
        '<table:table-cell office:value-type="{0}" office:{1}value="{2}"><text:p>{2}</text:p>'
        "</table:table-cell>"
    )
    rows = [[cell.format("string", "string-", name) for name in ("when", "growth", "jobs")]] + [
        [cell.format("date", "date-", day.date()), *(cell.format("float", "", x) for x in row)]
        for day, row in zip(STARTS, Y, strict=True)
    ]
    body = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in rows)
    with zipfile.ZipFile(tmp_path / "book.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="Data">{body}</table:table>')
    for path in tmp_path.iterdir():
        taken = read_sample(path)
        assert_array_equal(taken.frame, Y, err_msg=path.name)
        assert (*taken.frame, taken.first, taken.last) == ("growth", "jobs", "1948Q1", "1977Q4")
    assert read_sample(tmp_path / "book.xlsx").left_out == ["the sheet Notes"]


def test_ambiguous_and_missing(read):
    with pytest.raises(InputError, match="--decimal"):
        read(frame()["jobs"].to_csv(index=False, decimal=",", sep=";"))
    with pytest.raises(InputError, match="gap after line 3"):
        read("y\n1.5\n2.5\n\n0.5\n0.1\n")
    with pytest.raises(InputError, match="no column is called gdp"):
        read(frame().to_csv(), ["gdp"])


def test_blanchard_quah_raw_and_prepared_and_both_files_of_fits(data_folder):
    raw, prepared = (read_data(data_folder / name) for name in ("bqdata.csv", "bq_prepared.csv"))
    assert_allclose(raw, prepared, atol=1e-12)
    assert "159 rows, 1948Q2 to 1987Q4" in read_prepared(data_folder / "bqdata.csv").lines()[0]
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
    assert result.err.startswith("Data: data.csv, columns growth, jobs; 120 rows, 1948Q1 to 1977Q4")
    assert fit["data"] == read_sample(tmp_path / "data.csv").document()
    for regime in fit["regimes"]:
        chosen = pyaudit("mirror", "f.json", "--select", regime["name"], "--json")
        assert json.loads(chosen.out)["inside"] == regime["inside"]
    assert fit["penalised_loglik"] == max(regime["penalised_loglik"] for regime in fit["regimes"])
    assert json.loads(pyaudit("mirror", "f.json", "--json").out)["inside"] == fit["inside"]


def test_fit_refuses_bad_input_and_keeps_the_old_fit(pyaudit, tmp_path):
    frame().assign(jobs=1.5).to_csv(tmp_path / "data.csv")
    (tmp_path / "f.json").write_text("old")
    result = pyaudit("fit", "data.csv", "--ar", 1, "--out", "f.json")
    assert (result.status, result.out) == (2, "")
    assert "column jobs is constant" in result.err
    assert (tmp_path / "f.json").read_text() == "old"
