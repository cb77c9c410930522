"""The comment's formulas, evaluated as printed. Nothing here runs GMR's code."""

import numpy as np
import sympy
from scipy import linalg

import reference as ref
from pyaudit.measurements.lab import SEED, Lab, measurement
from pyaudit.sweep.families import example
from pyaudit.table import Table
from reference import MatrixPolynomial
from reference.arrays import Array
from reference.constructions import METHODS
from reference.constructions.unitary import unitary_matrix

CIRCLE = np.exp(1j * np.linspace(0.1, 6.2, 12))
EXAMPLE = MatrixPolynomial.from_gmr(*example(4, 3, 2))


def _from_unitary(matrices: Array) -> float:
    return float(
        np.abs(matrices @ matrices.conj().swapaxes(-1, -2) - np.eye(matrices.shape[-1])).max()
    )


def _autocovariance_error(p: MatrixPolynomial, other: MatrixPolynomial) -> float:
    return float(
        np.abs(p.autocovariances() - other.autocovariances()).max()
        / np.abs(p.autocovariances()).max()
    )


@measurement
def scalar_example(lab: Lab) -> Table:
    p = MatrixPolynomial(np.convolve([1, -3 / 4], [1, -1 / 4]))
    forms = list(ref.representations(p))
    g1, g2 = (1 - 4 * CIRCLE) / (CIRCLE - 4), (1 - 4 / 3 * CIRCLE) / (CIRCLE - 4 / 3)
    rows = []
    for label, g in {"1": np.ones(len(CIRCLE)), "g1": g1, "g2": g2, "g3": g1 * g2}.items():
        product = p(CIRCLE).ravel() * g
        gaps = [
            min(np.abs(product - sign * form(CIRCLE).ravel()).max() for sign in (1, -1))
            for form in forms
        ]
        form = forms[int(np.argmin(gaps))]
        rows.append(
            {"factor": label, "distance from all-pass": _from_unitary(g[:, None, None])}
            | dict(zip(("Θ0", "Θ1", "Θ2"), form.coefficients.ravel().tolist(), strict=True))
            | {
                "distance from Θ·g": float(min(gaps)),
                "autocovariance error": _autocovariance_error(p, form),
                "representations": len(forms),
            }
        )
    return Table(
        "scalar",
        "The scalar MA(2): the comment's factors and the reference's representations",
        rows,
    )


@measurement
def constructions(lab: Lab) -> Table:
    rng = np.random.default_rng(SEED)
    models = {"M(4,3,2)": EXAMPLE} | {
        f"Gaussian, n = {n}, q = {q}": MatrixPolynomial(rng.normal(size=(q + 1, n, n)))
        for n, q in ((3, 2), (4, 8))
    }
    models["real kernel vector"] = MatrixPolynomial(
        [np.eye(2), np.diag([-1, 0.2]), np.diag([2, -0.1])]
    )
    rows = []
    for label, p in models.items():
        roots = p.roots()[p.roots().imag > 0]
        results = {method: ref.mirror(p, roots, method) for method in METHODS}
        for method, result in results.items():
            v = ref.allpass_filter(p, roots, method)
            rows.append(
                {
                    "model": label,
                    "construction": method,
                    "pairs": len(roots),
                    "autocovariance error": _autocovariance_error(p, result),
                    "distance from all-pass": _from_unitary(v(CIRCLE)),
                    "distance from Θ·V": float(
                        np.abs(p(CIRCLE) @ v(CIRCLE) - result(CIRCLE)).max()
                    ),
                    "root error": max(
                        float(np.abs(result.roots() * root.conjugate() - 1).min()) for root in roots
                    ),
                    "distance from the others": max(
                        float(np.abs(result.coefficients - other.coefficients).max())
                        for other in results.values()
                    ),
                }
            )
    note = (
        "Every complex pair is mirrored. All coefficients are real: a result that is not would be"
        " refused."
    )
    return Table("constructions", "The three constructions agree", rows, note, keys=2)


def _svd_steps(points: Array) -> Array:
    """The example after the two complex steps of the SVD construction, before the last rotation."""
    alpha = EXAMPLE.roots()[0]
    first = linalg.svd(EXAMPLE(alpha))[2].conj().T

    def once(z: Array) -> Array:
        return EXAMPLE(z) @ first * np.stack([z**0, ref.blaschke(z, alpha)], axis=-1)[..., None, :]

    second = linalg.svd(once(alpha.conj()))[2].conj().T * np.exp(
        [0.7j, 1.9j]
    )  # any phases are as good
    return (
        once(points)
        @ second
        * np.stack([points**0, ref.blaschke(points, alpha.conj())], axis=-1)[:, None, :]
    )


@measurement
def formulas(lab: Lab) -> Table:
    rng, rows = np.random.default_rng(SEED), []

    def add(
        formula: str,
        measure: str,
        printed: float,
        corrected: float | None = None,
        correction: str = "",
    ) -> None:
        rows.append(
            {
                "formula": formula,
                "must vanish": measure,
                "holds as printed": bool(printed < 1e-10),
                "correction": correction,
                "after it": corrected,
            }
        )

    alpha, w = 1.2 + 0.7j, np.array([1 + 2j, 0.5 - 1j])
    elementary, squared = ref.blaschke(CIRCLE, alpha), ref.squared_blaschke(CIRCLE, alpha)
    add("elementary factor", "distance from all-pass", _from_unitary(elementary[:, None, None]))
    add(
        "squared factor",
        "distance from the two factors' product",
        np.abs(squared - elementary * ref.blaschke(CIRCLE, alpha.conjugate())).max(),
    )

    denominator = ((CIRCLE - alpha) * (CIRCLE - alpha.conjugate()))[:, None, None]
    b = ref.bivariate_blaschke(CIRCLE, alpha, w) * denominator
    add(
        "bivariate factor",
        "distance from all-pass",
        _from_unitary(b / squared[:, None, None]),
        _from_unitary(b / denominator),
        "a(z) holds the squared factor's denominator",
    )
    numerator = MatrixPolynomial(
        np.linalg.lstsq(np.vander(CIRCLE, 3, increasing=True), b.reshape(-1, 4))[0].real.reshape(
            3, 2, 2
        )
    )
    four = np.array([alpha, alpha.conjugate(), 1 / alpha, 1 / alpha.conjugate()])
    add(
        "rank of b(z)",
        "det b at the pair and its images, and b(α) across w",
        max(
            np.abs(np.linalg.det(numerator(four))).max(),
            np.abs([w[1], -w[0]] @ numerator(alpha)).max(),
        ),
    )

    values = _svd_steps(np.array([1, 0, -0.6, 2.5]))
    left, _, right = linalg.svd(values[0])
    x = right.conj().T
    left, x = left * np.exp([0.4j, 1.1j]), x * np.exp([0.4j, 1.1j])  # as valid an SVD as LAPACK's
    add("no last rotation", "imaginary part at real z", np.abs(values.imag).max())
    add(
        "polar factor",
        "imaginary part at real z",
        np.abs((values @ x @ left.T).imag).max(),
        float(np.abs((values @ x @ left.conj().T).imag).max()),
        "XW* for XW', or a real W",
    )

    target = linalg.qr(rng.normal(size=(2, 2)) + 1j * rng.normal(size=(2, 2)))[0]
    phi0 = float(np.angle(np.linalg.det(target)))
    first, second = target[0] * np.exp(-0.5j * phi0)
    angles = phi0, np.angle(first), np.angle(second), np.arctan2(abs(second), abs(first))
    add(
        "four angles",
        "distance from a random unitary matrix",
        np.abs(unitary_matrix(*angles) - target).max(),
    )
    column, spanned = (
        unitary_matrix(0, 0, 0.8, 0.5)[:, 0],
        np.array([np.cos(0.5) * np.exp(0.8j), np.sin(0.5)]),
    )
    add(
        "first column of Vβ",
        "its angle with the printed vector",
        abs(np.linalg.det([column, spanned])),
        float(abs(np.linalg.det([column, spanned * [1, -1]]))),
        "−sin β3 for sin β3",
    )

    z, r, phi = sympy.Symbol("z"), sympy.Symbol("r", positive=True), sympy.Symbol("phi", real=True)
    turn = sympy.exp(sympy.I * phi)
    middle = sympy.expand((z - r / turn) * (z - turn / r)).coeff(z, 1)
    add(
        "split pair",
        "imaginary part less (r − 1/r) sin φ, symbolically",
        float(sympy.expand(sympy.im(middle) - (r - 1 / r) * sympy.sin(phi)) != 0),
    )

    lags = [sympy.Matrix(rng.integers(-4, 5, (2, 2))) for _ in range(2)]
    companion = sympy.Matrix(sympy.BlockMatrix([lags, [sympy.eye(2), sympy.zeros(2)]]))
    characteristic = companion.charpoly(z).as_expr()

    def theta(at: sympy.Expr) -> sympy.Matrix:
        return sympy.eye(2) - lags[0] * at - lags[1] * at**2

    def differs(matrix: sympy.Matrix) -> float:
        return float(sympy.expand(matrix.expand().det(method="berkowitz") - characteristic) != 0)

    add(
        "companion eigenvalues",
        "the determinant less the characteristic polynomial, symbolically",
        differs(theta(z**2 / z)),
        differs(z**2 * theta(1 / z)),
        "z^q Θ(1/z) for Θ(z^q/z)",
    )
    return Table(
        "formulas",
        "The comment's formulas, as printed and as corrected",
        rows,
        "No last rotation is a control: the comment says that it must fail.",
    )


@measurement
def counts(lab: Lab) -> Table:
    rng, rows = np.random.default_rng(SEED), []
    for n, q in ((2, 1), (7, 4), (4, 8)):
        p = EXAMPLE if q == 1 else MatrixPolynomial(rng.normal(size=(q + 1, n, n)))
        pairs = int((p.roots().imag > 0).sum())
        rows.append(
            {
                "n": n,
                "q": q,
                "2^(nq)": 2 ** (n * q),
                "complex pairs": pairs,
                "real representations": ref.count_representations(p),
            }
        )
    return Table(
        "counts",
        "Pairs reduce the number of representations",
        rows,
        "M(4,3,2) and two Gaussian random models.",
        keys=2,
    )
