"""The counterexamples without floating point: in rational arithmetic, and in 50 digits."""

from typing import Any

import mpmath
import numpy as np
import sympy

from pyaudit.measurements.lab import Lab, measurement
from pyaudit.table import Table
from reference.arrays import Array

mp = mpmath.mp.clone()
mp.dps = 50


def exact_mirror(theta: Any) -> tuple[Any, Any]:
    """``Θ`` and ``CC'`` with all roots mirrored, for a rational ``Θ`` and ``C = I``.

    Equal autocovariances turn into the linear equation ``Θ'YΘ = I + Y``, with ``CC' = I + Y⁻¹``.
    No root is computed, so this is independent of the reference.
    """
    n = theta.rows
    system = sympy.kronecker_product(theta.T, theta.T) - sympy.eye(n * n)
    covariance = sympy.eye(n) + system.LUsolve(sympy.eye(n).reshape(n * n, 1)).reshape(n, n).inv()
    return theta * covariance.inv(), covariance


def precise_form(theta: Array, w: tuple[int, int]) -> tuple[Any, Any]:
    """GMR's algorithm for a 2 × 2 ``Θ`` with complex roots and ``C = I``, in 50 digits."""
    current, c = mp.matrix(theta.tolist()), mp.eye(2)
    eigenvalues = sorted(mp.eig(current, right=False), key=lambda value: -value.imag)
    for value in (value for value, keep in zip(eigenvalues, w, strict=True) if not keep):
        x, y = mp.inverse(c) * mp.matrix([current[0, 1], value - current[0, 0]])
        basis = mp.matrix([[x, -y], [y, x]]) / mp.sqrt(x * x + y * y)
        lagged = current * c * basis * mp.diag([1 / value, 1])
        c = c * basis * mp.diag([mp.conj(value), 1])
        current = lagged * mp.inverse(c)
    return current, c


def precise_distances(theta: Array, other: Any, c: Any) -> list[float]:
    distances = []
    for z in (mp.expjpi(mp.mpf(k) / 5) for k in range(10)):
        before, after = mp.eye(2) - mp.matrix(theta.tolist()) * z, (mp.eye(2) - other * z) * c
        distances.append(float(mp.mnorm(before * before.H - after * after.H, "f") ** 2))
    return distances


@measurement
def exact_results(lab: Lab) -> Table:
    def text(matrix: Any) -> str:
        return "; ".join(" ".join(map(str, row)) for row in matrix.tolist())

    def gap(computed: Array | None, exact: Any) -> float | None:
        target = np.array(exact.tolist(), dtype=complex)
        return (
            None
            if computed is None
            else float(np.abs(computed - target).max() / np.abs(target).max())
        )

    general, split = lab.example(4, 3, 2), lab.example(2, 2, 4)
    given = sympy.Matrix(general.model.theta.astype(int))
    theta, covariance = exact_mirror(given)
    holds = (
        covariance + theta * covariance * theta.T == sympy.eye(2) + given * given.T
        and theta * covariance == given
        and theta.charpoly() == given.inv().charpoly()
    )
    right, both, one = general.rows[0].right_form, general.rows[0].form, split.rows[2].form
    gmr_both, gmr_one = (
        precise_form(general.model.theta, (0, 0))[0],
        precise_form(split.model.theta, (1, 0))[0],
    )
    rational = sympy.Matrix(
        2, 2, [sympy.Rational(str(entry.real)).limit_denominator(10**6) for entry in gmr_both]
    )
    moduli = sorted(map(abs, mp.eig(gmr_one.apply(mp.re), right=False)), reverse=True)
    vector = sympy.Matrix([[2, 6], [-6, 2]]).eigenvects()[0][2][0]
    rows = [
        ("M(4,3,2): the right Θ", text(theta), gap(right and right.theta, theta)),
        (
            "M(4,3,2): the right CC'",
            text(covariance),
            gap(right and right.c @ right.c.T, covariance),
        ),
        ("M(4,3,2): these have the same autocovariances and mirrored roots", bool(holds), None),
        ("M(4,3,2): Θ by GMR's algorithm", text(rational), gap(both and both.theta, gmr_both)),
        (
            "M(2,2,4): eigenvalue moduli by GMR's algorithm, after Re()",
            " ".join(mp.nstr(m, 15) for m in moduli),
            gap(one and one.theta, gmr_one),
        ),
        (
            "M(2,-6,0): the eigenvector's sum of squares",
            str(sympy.expand(vector.dot(vector))),
            None,
        ),
    ]
    note = (
        "The right answer is in rational arithmetic, and GMR's algorithm in 50 digits. The last"
        " column is the relative error of the reference, or of the R code, in double precision."
    )
    columns = "quantity", "exact value", "error in doubles"
    return Table(
        "exact",
        "The examples in exact arithmetic",
        [dict(zip(columns, row, strict=True)) for row in rows],
        note,
    )
