"""Mirror roots of ``det Θ(z)`` at the unit circle and keep the spectral density.

A root inside is divided out of ``Θ(z)``, and a root outside out of the reversed polynomial, where
it lies inside. Either way the division is stable, and the only error is the root's residual,
which Newton's method brings down to rounding first.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from reference.allpass import AllPass, Factor
from reference.arrays import Array
from reference.checks import TARGET, autocovariance_error, check_mirroring
from reference.coefficients import triangular_rotation
from reference.compiled import mirroring as compiled
from reference.constructions import METHODS, Construction
from reference.errors import AccuracyError, NotARootError
from reference.kernel import Zero, locate
from reference.polynomial import MatrixPolynomial, trusted
from reference.roots import balanced, eigenvalues
from reference.selection import Move, select

Steps = list[tuple[Zero, bool]]


def mirror(
    p: MatrixPolynomial, roots: Iterable[complex] | complex, method: str = "svd"
) -> MatrixPolynomial:
    """The real polynomial with ``p``'s spectral density and each named root ``α`` at ``1/ᾱ``.

    Parameters
    ----------
    p : MatrixPolynomial
        The moving-average polynomial.
    roots : complex or iterable of complex
        The roots to mirror, by value and to six digits. Either member of a conjugate pair stands
        for the pair, and naming both mirrors it once. A repeated root moves each time it is named.
    method : {"svd", "state-space", "unitary"}
        The construction. All three give the same result, and the first is the fastest.

    Returns
    -------
    MatrixPolynomial
        Of the same shape. Its ``Θ₀`` is lower triangular with a positive diagonal.

    Raises
    ------
    NotARootError
        If a value is no root, or is named more often than it occurs.
    UnitCircleRootError, ZeroRootError
        If a named root lies on the unit circle or at zero.
    SingularPolynomialError
        If the determinant is zero everywhere.
    AccuracyError
        If the result fails its check of the autocovariances or of the roots.

    Examples
    --------
    >>> from reference import MatrixPolynomial, mirror
    >>> p = MatrixPolynomial.from_gmr([[4, -3], [5, 4]])
    >>> theta, c = mirror(p, p.roots()[0]).to_gmr()
    >>> (7471 * theta).round(6)
    array([[1444., -813.],
           [1355.,  484.]])
    """
    named, located = _values(roots), p.located_roots
    if method == "svd" and located.isolated:
        result, passed = compiled.mirror_named(p.coefficients, located.values, named, TARGET)
        if passed:
            return trusted(result)
    return trusted(apply_moves(p, p.coefficients, select(located, named), method))


def fundamental(p: MatrixPolynomial, method: str = "svd") -> MatrixPolynomial:
    """The representation with no root inside the unit circle. Roots on the circle stay.

    Parameters
    ----------
    p : MatrixPolynomial
        The moving-average polynomial.
    method : {"svd", "state-space", "unitary"}
        The construction. All three give the same result, and the first is the fastest.

    Returns
    -------
    MatrixPolynomial
        The invertible form. Its ``Θ₀`` is the Cholesky factor of the innovations' covariance.

    Raises
    ------
    ZeroRootError
        If ``Θ₀`` is singular. The other refusals are those of `mirror`.

    Examples
    --------
    >>> from reference import MatrixPolynomial, fundamental
    >>> fundamental(MatrixPolynomial([1, 2])).coefficients.ravel()
    array([2., 1.])
    """
    located = p.located_roots
    return mirror(p, located.values[located.inside], method)


def allpass_filter(
    p: MatrixPolynomial, roots: Iterable[complex] | complex, method: str = "svd"
) -> AllPass:
    """The filter ``V`` with ``mirror(p, roots, method)(z) == p(z) @ V(z)``.

    Parameters
    ----------
    p : MatrixPolynomial
        The moving-average polynomial.
    roots : complex or iterable of complex
        The roots to mirror, by value and to six digits. Either member of a conjugate pair stands
        for the pair, and naming both mirrors it once. A repeated root moves each time it is named.
    method : {"svd", "state-space", "unitary"}
        The construction. All three give the same result, and the first is the fastest.

    Returns
    -------
    AllPass
        A real rational matrix that is unitary on the unit circle.

    Raises
    ------
    ValueError
        Any refusal of `mirror`.

    Examples
    --------
    >>> from reference import MatrixPolynomial, allpass_filter
    >>> v = allpass_filter(MatrixPolynomial([1, 2]), -0.5)  # (2 + z) / (1 + 2z)
    >>> v([0, 1, -1]).ravel()
    array([ 2.,  1., -1.])
    """
    construction = construction_of(method)
    moves = select(p.located_roots, _values(roots))
    result, steps = _best_attempt(p, p.coefficients, moves, construction)
    check_mirroring(p.coefficients, result, _moved(p, moves))
    factors = tuple(Factor.of(construction, *step) for step in steps)
    return AllPass(factors, triangular_rotation(result[0]))


def apply_moves(
    p: MatrixPolynomial, start: Array, moves: Sequence[Move], method: str, done: Sequence[Move] = ()
) -> Array:
    """Mirror in plain NumPy, check and normalise. ``start`` is ``p`` after the moves ``done``."""
    result, _ = _best_attempt(p, start, moves, construction_of(method))
    result = result @ triangular_rotation(result[0])
    result[0] = np.tril(result[0])
    check_mirroring(p.coefficients, result, _moved(p, [*done, *moves]))
    return result


def construction_of(method: str) -> Construction:
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
    return METHODS[method]


def _values(roots: Iterable[complex] | complex) -> Array:
    try:
        if not isinstance(roots, np.ndarray) and isinstance(roots, Iterable):
            roots = list(roots)
        return np.array(roots, dtype=complex).ravel()
    except (TypeError, ValueError):
        raise NotARootError("roots must be a list of numbers") from None


def _moved(p: MatrixPolynomial, moves: Sequence[Move]) -> list[tuple[complex, float]]:
    values, radius, _ = p.located_roots
    return [
        (member, radius[position])
        for position, times in moves
        for member in [*{values[position], values[position].conjugate()}] * times
    ]


def _best_attempt(
    p: MatrixPolynomial, start: Array, moves: Sequence[Move], construction: Construction
) -> tuple[Array, Steps]:
    """Take a repeated root at its centre; if that is not accurate, take it as a tight cluster."""
    attempts, failure = [], AccuracyError()
    for afresh in (False, True):
        try:
            result, steps = _attempt(p, start, moves, construction, afresh)
        except (AccuracyError, np.linalg.LinAlgError) as error:
            failure = AccuracyError(f"these roots are too ill-conditioned to mirror: {error}")
            continue
        attempts.append((autocovariance_error(p.coefficients, result), result, steps))
        if attempts[-1][0] <= TARGET:
            break
    if not attempts:
        raise failure
    return min(attempts, key=lambda attempt: attempt[0])[1:]


def _attempt(
    p: MatrixPolynomial,
    start: Array,
    moves: Sequence[Move],
    construction: Construction,
    afresh: bool,
) -> tuple[Array, Steps]:
    used = np.flatnonzero(start.any(axis=(1, 2)))
    span = slice(used[0], used[-1] + 1)  # zero matrices at either end stay exactly zero
    current, steps = start[span], []
    for position, times in moves:
        root = p.located_roots.values[position]
        outside = bool(abs(root) > 1)
        direction = -1 if outside else 1
        centre = 1 / root if outside else root
        reach = p.located_roots.radius[position] * abs(centre / root)
        work, original = current[::direction], start[span][::direction]
        left = times * (2 if root.imag else 1)
        while left:
            z = _member(work, centre, reach, left) if afresh else centre
            zero = locate(work, z if z.imag else z.real, original)
            work = construction(work, zero)
            steps.append((zero, outside))
            left -= 2 if z.imag else 1
        current = work[::direction]
    result = np.zeros_like(start)
    result[span] = current
    return result, steps


def _member(work: Array, centre: complex, reach: float, left: int) -> complex:
    """A root in what is left of a cluster, chosen so that no half of a pair is stranded."""
    computed = eigenvalues(balanced(work))
    members = computed[np.abs(computed - centre) <= reach]
    if not centre.imag:
        pairs, real = members[members.imag != 0], members[members.imag == 0]
        members = pairs if len(pairs) and left % 2 == 0 else real
    return members[np.argmin(np.abs(members - centre))] if len(members) else centre
