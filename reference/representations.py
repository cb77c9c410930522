"""Every real representation of a spectral density, one at a time.

The representations form a tree in which each child mirrors one more root, or pair, than its
parent. Walking it depth first costs one step for each representation, keeps one polynomial for
each level in memory, and lets rounding errors add up over the depth only.
"""

from collections import Counter
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from reference.arrays import EPS, Array
from reference.checks import TARGET
from reference.compiled import mirroring as compiled
from reference.mirroring import apply_moves, construction_of, mirror
from reference.polynomial import MatrixPolynomial, trusted
from reference.selection import Move, movable


class _Choice(NamedTuple):
    moves: tuple[Move, ...]
    shift: int  # the change in the number of roots inside


def count_representations(p: MatrixPolynomial, inside: int | None = None) -> int:
    """The number of polynomials that `representations` yields, without computing them.

    Parameters
    ----------
    p : MatrixPolynomial
        The moving-average polynomial.
    inside : int, optional
        Only those with so many roots inside the unit circle.

    Returns
    -------
    int
        ``2ᵏ`` for k simple real roots and pairs that can be mirrored, if ``inside`` is not given.

    Raises
    ------
    SingularPolynomialError
        If the determinant is zero everywhere.

    Examples
    --------
    >>> from reference import MatrixPolynomial, count_representations
    >>> p = MatrixPolynomial.from_gmr([[2, 0], [0, 0.25]])
    >>> count_representations(p), count_representations(p, inside=1)
    (4, 2)
    """
    shifts = _reachable(_choices(p))[0]
    return shifts.total() if inside is None else shifts[inside - p.count_inside()]


def representations(
    p: MatrixPolynomial, inside: int | None = None, method: str = "svd"
) -> Iterator[MatrixPolynomial]:
    """Yield each real representation once, ``p``'s own first.

    Conjugate pairs move together. Roots at zero, at infinity and on the unit circle stay. A root
    with a kernel of several dimensions has a continuum of mirrorings; one stands for each number
    of its copies that are mirrored.

    Parameters
    ----------
    p : MatrixPolynomial
        The moving-average polynomial.
    inside : int, optional
        Only those with so many roots inside the unit circle.
    method : {"svd", "state-space", "unitary"}
        The construction. All three give the same result, and the first is the fastest.

    Yields
    ------
    MatrixPolynomial
        Normalised and checked as by `mirror`. Each is computed when it is asked for.

    Raises
    ------
    SingularPolynomialError
        If the determinant is zero everywhere.
    AccuracyError
        If a representation fails its check.

    Examples
    --------
    >>> from reference import MatrixPolynomial, representations
    >>> for form in representations(MatrixPolynomial([1, 2])):
    ...     print(form.coefficients.ravel())
    [1. 2.]
    [2. 1.]
    """
    construction_of(method)
    choices = _choices(p)
    shift = None if inside is None else inside - p.count_inside()
    return _walk(p, choices, shift, method)


def _walk(
    p: MatrixPolynomial, choices: list[list[_Choice]], wanted: int | None, method: str
) -> Iterator[MatrixPolynomial]:
    reachable = _reachable(choices)
    values, _, isolated = p.located_roots
    fast = isolated and method == "svd"
    if fast:
        workspace = compiled.prepare(p.coefficients)
    roots = values.tolist()
    own = mirror(p, [], method)
    if not wanted:
        yield own
    edges = [(level, choice) for level, options in enumerate(choices) for choice in options]
    later = [[edge for edge in edges if edge[0] >= level] for level in range(len(choices) + 1)]
    stack: list[tuple[Array, tuple[Move, ...], int, Iterator[tuple[int, _Choice]]]]
    stack = [(own.coefficients, (), 0, iter(edges))]
    while stack:
        parent, done, shift, children = stack[-1]
        for level, (moves, change) in children:
            if wanted is not None and not reachable[level + 1][wanted - shift - change]:
                continue
            passed = False
            if fast:
                child, passed = compiled.mirror_one(parent, roots[moves[0][0]], workspace, TARGET)
            form = trusted(child if passed else apply_moves(p, parent, moves, method, done))
            if wanted is None or wanted == shift + change:
                yield form
            if rest := later[level + 1]:
                stack.append((form.coefficients, done + moves, shift + change, iter(rest)))
                break
        else:
            stack.pop()


def _reachable(choices: list[list[_Choice]]) -> list[Counter[int]]:
    """For each level, in how many ways it and the later ones can change the count inside."""
    ways = [Counter({0: 1})]
    for options in reversed(choices):
        total = ways[-1].copy()
        for option, (shift, count) in product(options, ways[-1].items()):
            total[shift + option.shift] += count
        ways.append(total)
    return ways[::-1]


def _choices(p: MatrixPolynomial) -> list[list[_Choice]]:
    """What can be done to each root, apart from leaving it. A root and its image count as one."""
    values, radius, isolated = p.located_roots
    free = movable(p.located_roots)
    choices = []
    while free:
        group = [free.pop(0)]
        i = group[0].position
        for other in [] if isolated else free:
            j = other.position
            slack = radius[i] / abs(values[i]) + radius[j] / abs(values[j])
            if abs(values[i] * values[j].conjugate() - 1) <= slack:
                group.append(other)
                free.remove(other)
                break
        options = []
        for counts in product(*(range(move.times + 1) for move in group)):
            moves = tuple(Move(m.position, k) for m, k in zip(group, counts, strict=True) if k)
            options.append(_Choice(moves, sum(_shift(values[j]) * k for j, k in moves)))
        choices.append((options if len(group) == 1 else _without_repeats(p, options))[1:])
    return choices


def _shift(root: complex) -> int:
    return (2 if root.imag else 1) * (1 if abs(root) > 1 else -1)


def _without_repeats(p: MatrixPolynomial, options: list[_Choice]) -> list[_Choice]:
    """Drop the options that swap a root with its image and arrive where another option does."""
    kept: list[tuple[_Choice, Array]] = []
    size = np.abs(p.coefficients).max(axis=(0, 2))[:, None]
    for option in sorted(options, key=lambda option: sum(move.times for move in option.moves)):
        result = apply_moves(p, p.coefficients, option.moves, "svd") / size
        # The swap passes through a double root, which rounding moves by √ε.
        if not any(
            option.shift == other.shift and np.abs(result - earlier).max() < 100 * np.sqrt(EPS)
            for other, earlier in kept
        ):
            kept.append((option, result))
    return [option for option, _ in kept]
