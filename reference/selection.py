"""From the values that a caller names to the roots that are meant."""

from typing import NamedTuple

import numpy as np

from reference.arrays import Array
from reference.compiled.mirroring import NAMING
from reference.errors import NotARootError, UnitCircleRootError, ZeroRootError
from reference.roots import Roots


class Move(NamedTuple):
    """Mirror the root at ``position`` among the roots, with its conjugate, so often."""

    position: int
    times: int


def format_root(root: complex, digits: int = 10) -> str:
    imaginary = f"{root.imag:+.{digits}g}i" if root.imag else ""
    return f"{root.real:.{digits}g}{imaginary}"


def distinct(roots: Roots) -> list[Move]:
    """Each real root and each conjugate pair once, with its multiplicity."""
    _, first, count = np.unique(roots.values, return_index=True, return_counts=True)
    moves = (Move(int(i), int(m)) for i, m in zip(first, count, strict=True))
    return sorted(move for move in moves if roots.values[move.position].imag >= 0)


def movable(roots: Roots) -> list[Move]:
    """Those of `distinct` that can be mirrored: all but roots at zero and on the circle."""
    stays = roots.on_circle | (roots.values == 0)
    return [move for move in distinct(roots) if not stays[move.position]]


def select(roots: Roots, named: Array) -> list[Move]:
    """Match each named value to a root that no other has taken, or refuse.

    Parameters
    ----------
    roots : Roots
        A polynomial's ``located_roots``.
    named : ndarray of complex
        The values, as `reference.mirror` takes them.

    Returns
    -------
    list of Move
        The position of each real root or pair that is meant, and how often it moves.

    Raises
    ------
    NotARootError, UnitCircleRootError, ZeroRootError
        As `reference.mirror` does.

    Examples
    --------
    >>> from reference import MatrixPolynomial
    >>> from reference.selection import select
    >>> select(MatrixPolynomial([4, -4, 1]).located_roots, [2, 2])
    [Move(position=0, times=2)]
    """
    values = roots.values
    taken = np.zeros(len(values), bool)
    for value in named:
        if not len(values):
            raise NotARootError(f"{format_root(value)} is not a root: det Θ(z) has none")
        distance = np.abs(values - value)
        near = distance <= NAMING * np.abs(values) + roots.radius
        nearest = complex(values[np.argmin(distance)])
        if not near.any():
            message = f"{format_root(value)} is not a root; the nearest is {format_root(nearest)}"
            raise NotARootError(message, nearest)
        if not (near & ~taken).any():
            raise NotARootError(
                f"{format_root(nearest)} is named more often than its multiplicity, {near.sum()}",
                nearest,
            )
        taken[np.argmin(np.where(near & ~taken, distance, np.inf))] = True

    moves = []
    for position, _ in distinct(roots):
        root = values[position]
        times = max(int(taken[values == member].sum()) for member in (root, root.conjugate()))
        if times and root == 0:
            raise ZeroRootError("a root at zero cannot be mirrored: its image is at infinity")
        if times and roots.on_circle[position]:
            raise UnitCircleRootError(
                f"{format_root(root)} lies on the unit circle and is its own mirror image"
            )
        if times:
            moves.append(Move(position, times))
    return moves
