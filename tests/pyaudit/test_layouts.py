"""A known table or model in a random layout gives the same numbers, or a refusal."""

import csv
import io
import json
import random

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pyaudit.errors import InputError
from pyaudit.inputs.models import read_model
from pyaudit.inputs.series import read_sample

DATES = {
    "Y": ["%Y", "%Y-01-01", "31.12.%Y"],
    "Q": ["%YQ%q", "%Y Q%q", "Q%q/%Y", "%Y:%q", "%Y-%m-%d", "%Y|%q", "%Y|Q%q", "%Y.%q", "%b-%y"],
    "M": ["%Y-%m", "%YM%m", "%b %Y", "%Y%m", "%m/%d/%Y", "%d/%m/%y", "%Y|M%m", "%Y|%B", "%Y%b"],
}
TITLES = ["Table 3", "National accounts, 1950 to 2020", "Updated|2021-03-04", "# version 1.2", ""]
NOTES = ["Source: ours", "1) Revised in 2019", "", "p|provisional"]


def as_text(rng, rows):
    separator = rng.choice(",;\t ")
    mark = rng.choice(".,")
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=separator, lineterminator=rng.choice(["\n", "\r\n"]))
    width = max(map(len, rows)) * (separator != " " and rng.random() < 0.5)
    for row in rows:
        cells = [str(x).replace(".", mark) if isinstance(x, float) else x for x in row]
        if separator == " ":
            stream.write("  ".join(map(str, cells)) + "\n")
        else:
            writer.writerow(cells + [""] * (width - len(cells)))
    return stream.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))


def random_table(rng):
    length, n = rng.randint(25, 60), rng.randint(1, 3)
    level, digits = rng.choice([0, 5, 100, 2000]), rng.choice([1, 2, 4])
    y = np.array([[round(rng.gauss(level, 3), digits) for _ in range(n)] for _ in range(length)])
    frequency = rng.choice(list(DATES))
    start = f"{rng.randint(1900, 1965)}-{rng.randint(1, 12)}"
    labels = pd.period_range(start, periods=length, freq=frequency).strftime(
        rng.choice(DATES[frequency])
    )
    dates = [label.split("|") for label in labels]
    corner = ["year", "period"] if len(dates[0]) == 2 else [rng.choice(["date", "", "when"])]
    body = [[*date, *row] for date, row in zip(dates, y.tolist(), strict=True)]
    first, last = rng.choice([0, 0, 3]), length - rng.choice([0, 0, 2])
    missing = rng.choice(["", "NA", "..", "#N/A"])
    for end in (body[:first], body[last:]):
        short = rng.randint(1, n)
        for row in end:
            row[-short] = missing
    whole = rng.random() > 0.1
    if not whole:
        del body[length // 2]
    body = body[:: rng.choice([1, -1])]
    header = [*corner, *["gdp", "rate", "prices"][:n]]
    if rng.random() < 0.2:
        rows = [list(row) for row in zip(header, *body, strict=True)]
    else:
        codes = [[rng.choice(["Transform:", "Multiplier"]), *["-"] * (len(corner) - 1), *[1] * n]]
        mean = [["Mean", *["-"] * (len(corner) - 1), *y.mean(axis=0).round(2).tolist()]]
        rows = [header] * (rng.random() < 0.9) + codes * (rng.random() < 0.3) + body
        rows += mean * (rng.random() < 0.2)
    above, below = (
        [x.split("|") for x in rng.sample(pool, rng.randint(0, 2))] for pool in (TITLES, NOTES)
    )
    return as_text(rng, above + rows + below), y[first:last] if whole else None


def random_model(rng):
    n, q = rng.randint(1, 3), rng.randint(1, 3)
    *lags, c, phi = np.array([round(rng.gauss(0, 1), 4) for _ in range((q + 2) * n * n)]).reshape(
        -1, n, n
    )
    c = np.tril(c, -1) + np.diag(np.abs(np.diag(c)) + 0.5)
    name = rng.choice(["Theta{}", "theta_{}", "Θ{}"])
    fields = [(name.format(k + 1), lag) for k, lag in enumerate(lags)]
    if rng.random() < 0.4:
        fields = [("Theta", np.hstack(lags))]
    fields += rng.choice([[("C", c)], [("Sigma", c @ c.T)], [("C", c), ("Sigma", c @ c.T)]])
    fields += [("Phi", phi)] * rng.randint(0, 1)
    rng.shuffle(fields)
    style = rng.choice(["json", "matlab", "r", "numpy", "latex", "blocks", "blocks", "blocks"])
    expected = np.array([c, *(-lag @ c for lag in lags)])

    def joined(matrix, cells, rows):
        return rows.join(cells.join(map(repr, row)) for row in matrix.tolist())

    if style == "blocks":
        rows, named, inline = [], rng.random() < 0.5, rng.random() < 0.3
        for key, matrix in fields:
            rows += [] if inline else [[key]]
            if named and not inline:
                rows.append(["", *(f"v{j}" for j in range(matrix.shape[1]))])
            for i, row in enumerate(matrix.tolist()):
                rows.append([key * (i == 0)] * inline + ["cyu"[i]] * (named and not inline) + row)
            rows += [[""]] * rng.randint(0, 1)
        return as_text(rng, [["Estimates"]] * rng.randint(0, 1) + rows), expected
    if style == "json":
        return json.dumps({key: matrix.tolist() for key, matrix in fields}).encode(), expected
    write = {
        "matlab": lambda m: f"[{joined(m, rng.choice([' ', ', ']), rng.choice(['; ', chr(10)]))}];",
        "r": lambda m: f"structure(c({joined(m.T, ', ', ', ')}), dim = c({len(m)}L, {len(m.T)}L))",
        "numpy": lambda m: np.array2string(m, floatmode="unique"),
        "latex": lambda m: r"\begin{bmatrix}" + joined(m, " & ", r" \\ ") + r"\end{bmatrix}",
    }[style]
    return "\n".join(f"{key} = {write(matrix)}" for key, matrix in fields).encode(), expected


def check_tables(path, seeds):
    """The refusals of files that have a right reading."""
    refused = {}
    for seed in seeds:
        content, expected = random_table(random.Random(seed))
        path.write_bytes(content)
        try:
            frame = read_sample(path).frame
        except InputError as error:
            assert "damaged" not in str(error), seed
            refused |= {seed: str(error)} if expected is not None else {}
        else:
            assert expected is not None, f"seed {seed}: a row is missing, and it was not noticed"
            assert_array_equal(frame, expected, err_msg=f"seed {seed}")
    return refused


def check_models(path, seeds):
    refused = {}
    for seed in seeds:
        content, expected = random_model(random.Random(seed))
        path.write_bytes(content)
        try:
            coefficients = read_model(path).polynomial.coefficients
        except InputError as error:
            assert "damaged" not in str(error), seed
            refused[seed] = str(error)
        else:
            # The factor of Sigma loses at most its condition number, below 1e4, times epsilon.
            assert_allclose(coefficients, expected, atol=1e-11, rtol=0, err_msg=f"seed {seed}")
    return refused


@pytest.mark.parametrize("check", [check_tables, check_models])
def test_the_same_numbers_or_a_refusal(tmp_path, check):
    refused = check(tmp_path / "file.txt", range(300))
    assert len(refused) < 45, "a reader that refuses everything would pass otherwise"
