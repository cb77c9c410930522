"""The numbers that the comment prints, each beside the number computed now."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pyaudit.diff.measure import comment_distances
from pyaudit.measurements.exact import precise_distances, precise_form
from pyaudit.measurements.examples import TEN_POINTS, name
from pyaudit.measurements.lab import Lab, measurement
from pyaudit.table import Noise, Row, Table

DISTANCES = (
    "29924.8979591836 19163.9224190856 19947.6366425084 32593.8082149725 58200.1756711532 "
    "90032.6530612241 111887.119096838 109869.165310613 85366.7012425608 53666.9816063492"
)
# By example and w. Matrices are by row, and a comma parts the real from the imaginary part.
PRINTED = {
    ((0, 1, 0), (1, 0)): {"given Θ": "0 -1 1 0", "eigenvalues": "0,1 0,-1", "inverses": "0,-1 0,1"},
    ((1, 1, 0), (1, 0)): {"given Θ": "1 -1 1 1"},
    ((2, -6, 0), (1, 0)): {
        "given Θ": "2 6 -6 2",
        "eigenvalues": "2,6 2,-6",
        "Θ": (
            "-2.639553e15,1.273073e16 1.273073e16,2.639553e15 1.273073e16,2.639553e15"
            " 2.639553e15,-1.273073e16"
        ),
        "C": "-94906266,-284718797 0,47453133 -284718797,94906266 47453133,0",
        "new eigenvalues": "-295256766,-93315703 295256765,93315703",
    },
    ((4, 3, 2), (0, 0)): {
        "given Θ": "4 -3 5 4",
        "eigenvalues": "4,3.872983 4,-3.872983",
        "inverses": "0.1290323,-0.1249349 0.1290323,0.1249349",
        "Θ": "0.05990783 0.1105991 -0.18433180 0.1981567",
        "C": "3.600595,-6.338657 -4.909903,-4.648348 -4.909903,-8.028965 -6.219210,6.338657",
        "new eigenvalues": "0.1290323,-0.1249349 0.1290323,0.1249349",
    },
    ((2, 2, 4), (1, 0)): {
        "given Θ": "2 -2 6 2",
        "eigenvalues": "2,3.464102 2,-3.464102",
        "Θ": "2.9375,-1.623798 0.8125,1.623798 8.8125,1.623798 -0.8125,4.871393",
        "C": "-2.44949,1.414214 1.224745,0.0000000 -2.44949,-4.242641 0.000000,0.7071068",
        "new moduli": "4.00 0.25",
        "moduli after Re()": "4.329881 2.204881",
    },
}
AGREES, DIFFERS, NOISE = "to the printed digits", "differs", "rounding noise"


def _complex(entry: str) -> complex:
    return complex(*map(float, entry.split(",")))


def _agrees(entry: str, value: complex) -> bool:
    """Within half a unit of the seventh digit, the last that R prints. It drops trailing zeros."""
    printed = _complex(entry)
    unit = 10.0 ** (np.floor(np.log10(max(abs(printed.real), abs(printed.imag), 0.1))) - 6)
    return max(abs((value - printed).real), abs((value - printed).imag)) <= unit / 2


def _computed(lab: Lab, abc: tuple[int, int, int], w: tuple[int, int]) -> dict[str, Any]:
    result = lab.example(*abc)
    values = {
        "given Θ": result.model.theta,
        "eigenvalues": result.eigenvalues,
        "inverses": 1 / result.eigenvalues,
    }
    if form := next(row.form for row in result.rows if row.w == w):
        new = lab.implementation.eigenvalues(form.theta)
        after = lab.implementation.eigenvalues(form.theta.real)
        values |= {
            "Θ": form.theta,
            "C": form.c,
            "new moduli": np.abs(new),
            "moduli after Re()": np.abs(after),
        }
        values["new eigenvalues"] = new[
            np.argsort(new.imag)
        ]  # equal moduli leave the order to chance
    return values


def _example_rows(lab: Lab) -> Iterator[Row]:
    for (abc, w), quantities in PRINTED.items():
        computed = _computed(lab, abc, w)
        for quantity, text in quantities.items():
            entries, value = text.split(), computed.get(quantity)
            if quantity == "C" and value is not None:
                target = np.reshape(list(map(_complex, entries)), (2, 2))
                value = value * np.where((value.conj() * target).real.sum(axis=0) < 0, -1, 1)
            noise = not abc[2] and quantity in ("Θ", "C", "new eigenvalues")
            for i, entry in enumerate(entries):
                now = None if value is None else complex(value.flat[i])
                index = f"{i // 2 + 1},{i % 2 + 1}" if len(entries) == 4 else i + 1
                agreement = AGREES if now is not None and _agrees(entry, now) else DIFFERS
                yield {
                    "example": name(*abc),
                    "quantity": f"{quantity} [{index}]",
                    "printed": _complex(entry),
                    "regenerated": Noise(now) if noise else now,
                    "agreement": NOISE if noise else agreement,
                }


@measurement
def printed_numbers(lab: Lab) -> Table:
    note = (
        "The sign of a column of C is arbitrary and depends on the BLAS, so each is given the"
        " printed sign. Rounding noise comes from dividing by a sum of squares that is zero in"
        " exact arithmetic."
    )
    return Table(
        "printed",
        "The comment's printed matrices and eigenvalues",
        list(_example_rows(lab)),
        note,
        keys=2,
        digits=7,
    )


@measurement
def ten_distances(lab: Lab) -> Table:
    result = lab.example(4, 3, 2)
    form = result.rows[0].form
    now = comment_distances(*result.model, *form, TEN_POINTS).tolist() if form else [None] * 10
    precise = precise_distances(result.model.theta, *precise_form(result.model.theta, (0, 0)))
    rows = [
        {
            "x": k / 10,
            "printed": printed,
            "regenerated": value,
            "in 50 digits": exact,
            "relative difference": value and abs(value / printed - 1),
        }
        for k, (printed, value, exact) in enumerate(
            zip(map(float, DISTANCES.split()), now, precise, strict=True)
        )
    ]
    note = (
        "M(4,3,2), both roots mirrored, at z = exp(2πix). The last column compares the regenerated"
        " value with the printed one."
    )
    return Table("ten-distances", "The comment's ten distances", rows, note, digits=15)


@measurement
def costs(lab: Lab) -> Table:
    forms = lab.gmr.all_forms(np.diag([2.0, 0.4]), np.eye(2))
    numbers = [
        ("years for 2^32 starts of one second", 136, 2**32 / (3600 * 24 * 365)),
        ("rows for 7 variables and 4 lags", 268_435_456, 2 ** (7 * 4)),
        ("GB for those rows of 28 doubles", 60, 2**28 * 28 * np.dtype(float).itemsize / 1e9),
        ("flips of a bivariate model", 3, 0 if forms.error else forms.value["all.C"].shape[2] - 1),
    ]
    rows = [
        {
            "quantity": what,
            "printed": printed,
            "regenerated": value,
            "agreement": AGREES if round(value) == printed else DIFFERS,
        }
        for what, printed, value in numbers
    ]
    return Table("costs", "The comment's arithmetic", rows, digits=6)
