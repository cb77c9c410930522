"""Section 3: the real-valued constructions, and every formula evaluated as it is printed.

Nothing here runs GMR's code.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Annotated

import numpy as np
import sympy
from scipy import linalg

import reference as ref
from pyaudit.claims.claim import Claim, Judgement, claim
from pyaudit.claims.lab import ROUNDING, SEED, Lab, measurement
from pyaudit.sweep.families import example
from reference import MatrixPolynomial
from reference.arrays import Array
from reference.constructions import METHODS
from reference.constructions.unitary import unitary_matrix

CIRCLE = np.exp(1j * np.linspace(0.1, 6.2, 12))
EXAMPLE = MatrixPolynomial.from_gmr(*example(4, 3, 2))
ALPHA, W = 1.2 + 0.7j, np.array([1 + 2j, 0.5 - 1j])


def _size(x: Array) -> float:
    return float(np.abs(x).max())


def from_unitary(matrices: Array) -> float:
    return _size(matrices @ matrices.conj().swapaxes(-1, -2) - np.eye(matrices.shape[-1]))


@dataclass(frozen=True)
class Identity:
    """A statement, and a residual that vanishes if it is true."""

    statement: str
    as_printed: float
    correction: str = ""
    corrected: float | None = None


Identities = Callable[[Lab], list[Identity]]


def formula(name: str, where: str, line: int) -> Callable[[Identities], Claim]:
    """A claim that some identities hold. One that holds only once corrected is misprinted."""

    def register(function: Identities) -> Claim:
        measure = measurement(name, "Each residual vanishes if its statement is true.")(function)
        return claim(name, where, line)(wraps(function)(lambda lab: _judge(measure(lab))))

    return register


def _judge(identities: list[Identity]) -> Judgement:
    slips = [found for found in identities if not found.as_printed < ROUNDING]
    false = [s for s in slips if s.corrected is None or not s.corrected < ROUNDING]
    endings = {s: f", once we read {s.correction}" for s in slips} | dict.fromkeys(
        false, ": not so"
    )
    text = " ".join(f"{found.statement}{endings.get(found, '')}." for found in identities)
    return Judgement(not false, text, as_printed=not slips)


@formula("companion", "Section 1, footnote", 187)
def companion(lab: Lab) -> list[Identity]:
    """The companion matrix's eigenvalues are the inverses of the roots."""
    z, rng = sympy.Symbol("z"), np.random.default_rng(SEED)
    a, b = (sympy.Matrix(rng.integers(-4, 5, (2, 2))) for _ in range(2))
    target = sympy.Matrix(sympy.BlockMatrix([[a, b], [sympy.eye(2), sympy.zeros(2)]])).charpoly(z)

    def differs(at: sympy.Expr, factor: sympy.Expr) -> float:
        theta = (factor * (sympy.eye(2) - a * at - b * at**2)).expand()
        return float(sympy.expand(theta.det(method="berkowitz") - target.as_expr()) != 0)

    statement = "The determinant is the characteristic polynomial"
    return [Identity(statement, differs(z, z**0), "z^q Θ(1/z) for Θ(z^q/z)", differs(1 / z, z**2))]


@formula("split-is-complex", "Section 2, footnote", 261)
def split_is_complex(lab: Lab) -> list[Identity]:
    """Mirroring one root of a pair gives complex coefficients, whatever the method."""
    z, r, phi = sympy.Symbol("z"), sympy.Symbol("r", positive=True), sympy.Symbol("phi", real=True)
    turn = sympy.exp(sympy.I * phi)
    middle = sympy.expand((z - r / turn) * (z - turn / r)).coeff(z, 1)
    rest = sympy.expand(sympy.im(middle) - (r - 1 / r) * sympy.sin(phi))
    statement = "For a root r·exp(iφ), a coefficient gets the imaginary part (r − 1/r) sin φ"
    return [Identity(statement, float(rest != 0))]


@formula("blaschke-factors", "Section 3.1", 372)
def blaschke_factors(lab: Lab) -> list[Identity]:
    """The elementary Blaschke factor is all-pass, and a pair's product is the squared factor."""
    first, second = (ref.blaschke(CIRCLE, alpha) for alpha in (ALPHA, ALPHA.conjugate()))
    squared = ref.squared_blaschke(CIRCLE, ALPHA)
    return [
        Identity("The factor has modulus 1 on the circle", from_unitary(first[:, None, None])),
        Identity("The product is the squared factor", _size(first * second - squared)),
    ]


def _numerator(alpha: complex, w: Array) -> MatrixPolynomial:
    """The comment's b(z), interpolated from the bivariate factor."""
    a = (CIRCLE - alpha) * (CIRCLE - np.conj(alpha))
    values = ref.bivariate_blaschke(CIRCLE, alpha, w).reshape(-1, 4) * a[:, None]
    fitted = np.linalg.lstsq(np.vander(CIRCLE, 3, increasing=True), values)[0]
    return MatrixPolynomial(
        fitted.real.reshape(3, 2, 2)
    )  # were it not real, it would not be all-pass


@formula("bivariate-factor", "Section 3.1", 385)
def bivariate_factor(lab: Lab) -> list[Identity]:
    """The bivariate factor is b(z) over a(z), where b loses rank at the pair and its images."""
    b, z, pair = _numerator(ALPHA, W), CIRCLE[:, None, None], np.array([ALPHA, ALPHA.conjugate()])
    printed = from_unitary(b(CIRCLE) / ref.squared_blaschke(z, ALPHA))
    meant = from_unitary(b(CIRCLE) / ((z - pair[0]) * (z - pair[1])))
    return [
        Identity(
            "The ratio of b to a is all-pass",
            printed,
            "a(z) as the squared factor's denominator",
            meant,
        ),
        Identity(
            "The matrix b is singular at the four points",
            _size(np.linalg.det(b(np.r_[pair, 1 / pair]))),
        ),
        Identity("The vector w spans the columns of b(α)", _size([W[1], -W[0]] @ b(ALPHA))),
    ]


@dataclass(frozen=True)
class Construction:
    model: str
    construction: str
    pairs: int
    from_allpass: Annotated[float, "distance from all-pass"]
    from_product: Annotated[float, "distance from Θ·V"]
    root_error: float
    from_others: Annotated[float, "distance from the others"]


@measurement("constructions", keys=2)
def constructions(lab: Lab) -> list[Construction]:
    """The three constructions agree. Every complex pair is mirrored. A result that was not real
    would have been refused."""
    rng, rows = np.random.default_rng(SEED), []
    models = {
        "M(4,3,2)": EXAMPLE,
        "Gaussian, n = 3, q = 2": MatrixPolynomial(rng.normal(size=(3, 3, 3))),
        "Gaussian, n = 4, q = 8": MatrixPolynomial(rng.normal(size=(9, 4, 4))),
        "real kernel": MatrixPolynomial([np.eye(2), np.diag([-1, 0.2]), np.diag([2, -0.1])]),
    }
    for label, p in models.items():
        roots = p.roots()[p.roots().imag > 0]
        results = {method: ref.mirror(p, roots, method) for method in METHODS}
        for method, result in results.items():
            v = ref.allpass_filter(p, roots, method)(CIRCLE)
            misplaced = _size(np.abs(np.outer(roots.conj(), result.roots()) - 1).min(axis=1))
            apart = max(_size(result.coefficients - r.coefficients) for r in results.values())
            errors = from_unitary(v), _size(p(CIRCLE) @ v - result(CIRCLE)), misplaced, apart
            rows.append(Construction(label, method, len(roots), *errors))
    return rows


def _works(lab: Lab, method: str) -> Identity:
    rows = [row for row in constructions(lab) if row.construction == method]
    worst = max(max(r.from_allpass, r.from_product, r.root_error, r.from_others) for r in rows)
    return Identity(f"It gives a real, equivalent, mirrored form for {len(rows)} models", worst)


def _svd_steps(points: Array) -> tuple[Array, Array, Array, Array]:
    """The example after both complex steps, and a real W, S and X of its SVD at z = 1."""
    alpha = EXAMPLE.roots()[0]

    def step(before: Callable[[Array], Array], root: complex) -> Callable[[Array], Array]:
        v = linalg.svd(before(np.array([root]))[0])[2].conj().T * np.exp([0.7j, 1.9j])  # any phases
        return lambda z: before(z) @ v * np.stack([z**0, ref.blaschke(z, root)], -1)[:, None, :]

    tilde = step(step(EXAMPLE, alpha), alpha.conjugate())
    w, s, _ = linalg.svd(EXAMPLE(1.0).real)
    return tilde(points), w, s, tilde(np.ones(1))[0].conj().T @ w / s


@formula("svd-construction", "Section 3.2", 446)
def svd_construction(lab: Lab) -> list[Identity]:
    """Two SVD steps and a polar factor mirror a pair with real coefficients."""
    (at_one, *others), w, s, x = _svd_steps(np.array([1, 0, -0.6, 2.5]))
    if _size(np.imag(others)) < ROUNDING:
        raise ArithmeticError("the example is real before its last rotation, and tests nothing")
    d = linalg.svdvals(EXAMPLE(EXAMPLE.roots()[0]))
    printed, meant = (_size(w * values @ w.T @ w @ x.conj().T - at_one) for values in (d, s))
    return [
        _works(lab, "svd"),
        Identity("With W real, XW' makes the result real", _size((others @ x @ w.T).imag)),
        Identity("The polar decomposition is as given", printed, "W S W' for W D W'", meant),
    ]


@formula("real-on-the-axis", "Section 3.2", 456)
def real_on_the_axis(lab: Lab) -> list[Identity]:
    """What remains to be proved is that the mirrored polynomial is real for every real z."""
    points = np.array([1 / EXAMPLE.roots()[0].conjugate(), 0, -0.6, 2.5])
    values, w, _, x = _svd_steps(points)
    printed, meant = (
        max(_size(np.linalg.det(theta[0])), _size(theta[1:].imag))
        for theta in (EXAMPLE(points), values @ x @ w.T)
    )
    statement = "The polynomial named there is the mirrored one, and is real"
    return [Identity(statement, printed, "a tilde over Θ", meant)]


@formula("divisible-by-a", "Section 3.3", 510)
def divisible_by_a(lab: Lab) -> list[Identity]:
    """After the QR step, Θ(z)Qb(z) is divisible by the denominator a(z)."""
    alpha = EXAMPLE.roots()[EXAMPLE.roots().imag > 0][0]
    v = linalg.svd(EXAMPLE(alpha))[2][-1].conj()
    q, r = linalg.qr(np.column_stack([v.real, v.imag]))
    b, pair = _numerator(alpha, r @ [1, 1j]), np.array([alpha, alpha.conjugate()])
    printed, meant = (_size(EXAMPLE(pair) @ q @ factor) for factor in (b(alpha), b(pair)))
    return [Identity("The product vanishes at both roots", printed, "b(z) for b(α)", meant)]


@formula("state-space-construction", "Section 3.3", 528)
def state_space_construction(lab: Lab) -> list[Identity]:
    """A QR decomposition and a Lyapunov equation mirror a pair in real arithmetic."""
    return [_works(lab, "state-space")]


@formula("allpass-conditions", "Section 3.3", 541)
def allpass_conditions(lab: Lab) -> list[Identity]:
    """B and D are chosen so that B₂(z)B₂'(1/z) is constant, and is the identity."""
    printed, meant = (
        ref.bivariate_blaschke(CIRCLE, ALPHA, W) @ ref.bivariate_blaschke(z, ALPHA, W).mT
        for z in (1 / CIRCLE * CIRCLE, 1 / CIRCLE)
    )
    varies, constant = (_size(product - product[0]) for product in (printed, meant))
    from_three, from_two = (
        _size(linalg.block_diag(meant[0], np.zeros((n - 2, n - 2))) - np.eye(n)) for n in (3, 2)
    )
    return [
        Identity(
            "The product is constant",
            varies,
            "its argument as 1/z, without the stray bracket and z",
            constant,
        ),
        Identity("It is the identity, also for n = 3", from_three, "I₂ for I_n", from_two),
    ]


@formula("unitary-construction", "Section 3.3", 551)
def unitary_construction(lab: Lab) -> list[Identity]:
    """Three parametrised unitary matrices mirror a pair with real coefficients."""
    target = linalg.qr(np.random.default_rng(SEED).normal(size=(2, 4)).view(complex))[0]
    phi = float(np.angle(np.linalg.det(target)))
    a, b = target[0] * np.exp(-0.5j * phi)
    built = unitary_matrix(phi, np.angle(a), np.angle(b), np.arctan2(abs(b), abs(a)))
    column = unitary_matrix(0, 0, 0.8, 0.5)[:, 0]
    printed, meant = (
        _size(column[0] * sign * np.sin(0.5) - column[1] * np.cos(0.5) * np.exp(0.8j))
        for sign in (1, -1)
    )
    return [
        _works(lab, "unitary"),
        Identity("Four angles give any unitary matrix", _size(built - target)),
        Identity("The given vector spans Vβ's first column", printed, "−sin β₃ for sin β₃", meant),
    ]


@formula("example-matrix", "Section 4.1.3", 629)
def example_matrix(lab: Lab) -> list[Identity]:
    """The general example is Θ = [a b+c; −b a], which for (4, 3, 2) is printed as [4 −3; 5 4]."""
    text = np.array([[4, 3 + 2], [-3, 4]])
    printed, meant = (_size(theta - example(4, 3, 2)[0]) for theta in (text, text.T))
    return [Identity("The text's matrix is the code's", printed, "its transpose", meant)]
