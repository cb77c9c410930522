"""The appendix: the numbers that the comment prints, each beside the number computed now."""

from dataclasses import dataclass
from typing import Annotated

import mpmath
import numpy as np

from pyaudit.claims.claim import Judgement, about, among, claim, say
from pyaudit.claims.examples import TEN_POINTS, examples, mirrored
from pyaudit.claims.lab import ROUNDING, Lab, MissingInputError, general_example, measurement
from pyaudit.diff.measure import EQUIVALENT, comment_distances
from pyaudit.sweep.families import example
from reference.arrays import Array

DISTANCES = (
    "29924.8979591836 19163.9224190856 19947.6366425084 32593.8082149725 58200.1756711532 "
    "90032.6530612241 111887.119096838 109869.165310613 85366.7012425608 53666.9816063492"
)
# What GMR's code returned, by example and w. Matrices are by row, and a comma parts the real
# from the imaginary part.
PRINTED = {
    ((2, -6, 0), (1, 0)): {
        "Θ": (
            "-2.639553e15,1.273073e16 1.273073e16,2.639553e15 1.273073e16,2.639553e15"
            " 2.639553e15,-1.273073e16"
        ),
        "C": "-94906266,-284718797 0,47453133 -284718797,94906266 47453133,0",
        "eigenvalues": "-295256766,-93315703 295256765,93315703",
    },
    ((4, 3, 2), (0, 0)): {
        "Θ": "0.05990783 0.1105991 -0.18433180 0.1981567",
        "C": "3.600595,-6.338657 -4.909903,-4.648348 -4.909903,-8.028965 -6.219210,6.338657",
        "eigenvalues": "0.1290323,-0.1249349 0.1290323,0.1249349",
    },
    ((2, 2, 4), (1, 0)): {
        "Θ": "2.9375,-1.623798 0.8125,1.623798 8.8125,1.623798 -0.8125,4.871393",
        "C": "-2.44949,1.414214 1.224745,0.0000000 -2.44949,-4.242641 0.000000,0.7071068",
        "moduli": "4.00 0.25",
        "moduli after Re()": "4.329881 2.204881",
    },
}


def _precise_distances() -> list[float]:
    """The procedure for M(4,3,2) and the ten distances, in 50 digits."""
    mp = mpmath.mp.clone()
    mp.dps = 50
    given = mp.matrix(example(4, 3, 2)[0].tolist())
    theta, c = given, mp.eye(2)
    for value in sorted(mp.eig(given, right=False), key=lambda value: -value.imag):
        x, y = mp.inverse(c) * mp.matrix([theta[0, 1], value - theta[0, 0]])
        turned = c * mp.matrix([[x, -y], [y, x]]) / mp.sqrt(x * x + y * y)
        c = turned * mp.diag([mp.conj(value), 1])
        theta = theta * turned * mp.diag([1 / value, 1]) * mp.inverse(c)
    points = [mp.expjpi(mp.mpf(k) / 5) for k in range(10)]
    sides = [(mp.eye(2) - given * z, (mp.eye(2) - theta * z) * c) for z in points]
    return [float(mp.mnorm(a * a.H - b * b.H, "f") ** 2) for a, b in sides]


@dataclass(frozen=True)
class Point:
    x: float
    printed: float
    regenerated: float | None
    in_50_digits: float
    relative_difference: float | None


@measurement("ten-distances", digits=15)
def ten_distances(lab: Lab) -> list[Point]:
    """The comment's ten distances. M(4,3,2), both roots mirrored, at z = exp(2πix). The last column
    compares the regenerated value with the printed one."""
    result = general_example(lab)
    form = result.rows[0].form
    now = comment_distances(*result.model, *form, TEN_POINTS).tolist() if form else [None] * 10
    numbers = zip(map(float, DISTANCES.split()), now, _precise_distances(), strict=True)
    return [
        Point(k / 10, printed, value, precise, None if value is None else abs(value / printed - 1))
        for k, (printed, value, precise) in enumerate(numbers)
    ]


@claim("not-equivalent", "Appendix, examples", 1377)
def not_equivalent(lab: Lab) -> Judgement:
    """For M(4,3,2) the roots are mirrored but the spectral density changes, by the ten printed
    distances."""
    points, form = ten_distances(lab), examples(lab)[0]
    if form.raw is None:
        raise MissingInputError("a form: the code gives none with both roots of M(4,3,2) mirrored")
    gap = max(point.relative_difference or 0 for point in points)
    precise = max(abs(point.in_50_digits / point.printed - 1) for point in points)
    return Judgement(
        form.raw > EQUIVALENT,
        f"The roots {say(form.roots_placed, 'are', 'are not')} where they belong, and the spectral"
        f" distance is {form.raw:.3g}. The ten distances differ from the printed ones by"
        f" {about(gap)}, relative. In 50 digits, GMR's procedure differs from them by"
        f" {about(precise)}.",
        wholly=bool(form.roots_placed) and gap < ROUNDING,
    )


@dataclass(frozen=True)
class Number:
    example: str
    quantity: str
    printed: complex
    regenerated: complex | None
    agrees: Annotated[bool, "agrees to the printed digits"]
    noise: bool


def _quantities(theta: Array, c: Array) -> dict[str, Array]:
    values, real = np.linalg.eigvals(theta), np.linalg.eigvals(theta.real)
    moduli, after = (np.sort(np.abs(x))[::-1] for x in (values, real))
    ordered = values[np.argsort(values.imag)]
    return {
        "Θ": theta,
        "C": c,
        "eigenvalues": ordered,
        "moduli": moduli,
        "moduli after Re()": after,
    }


def _agrees(printed: complex, value: complex) -> bool:
    """Within half a unit of the seventh digit, the last that R prints."""
    unit = 10.0 ** (np.floor(np.log10(max(abs(printed.real), abs(printed.imag), 0.1))) - 6)
    return bool(max(abs((value - printed).real), abs((value - printed).imag)) <= unit / 2)


@measurement("printed", keys=3, digits=7)
def printed_results(lab: Lab) -> list[Number]:
    """The comment's printed results. The sign of a column of C is arbitrary, so each is given the
    printed sign."""
    found = []
    for (abc, w), quantities in PRINTED.items():
        row, noise = mirrored(lab, abc, w)
        computed = _quantities(*row.form) if row and row.form else {}
        for quantity, text in quantities.items():
            printed = np.array([complex(*map(float, x.split(","))) for x in text.split()])
            now = computed.get(quantity)
            if quantity == "C" and now is not None:
                now = now * np.where((now.conj() * printed.reshape(2, 2)).real.sum(0) < 0, -1, 1)
            for i, entry in enumerate(printed.tolist()):
                value = None if now is None else complex(now.flat[i])
                names = "M({},{},{})".format(*abc), f"{quantity} [{i + 1}]"
                found.append(
                    Number(*names, entry, value, value is not None and _agrees(entry, value), noise)
                )
    return found


@claim("printed-numbers", "Appendix, examples", 1260)
def printed_numbers(lab: Lab) -> Judgement:
    """The printed matrices and eigenvalues are what GMR's code returns."""
    numbers = printed_results(lab)
    agree = [number.agrees for number in numbers if not number.noise]
    noise = f" Another {len(numbers) - len(agree)} change with the last digit of the input."
    return Judgement(
        sum(agree) > len(agree) / 2,
        f"The code reproduces {among(sum(agree), len(agree))} results to the printed digits."
        + noise * (len(agree) < len(numbers)),
        wholly=all(agree),
    )
