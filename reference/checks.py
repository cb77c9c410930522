"""What a mirrored polynomial must satisfy before it is returned."""

from collections.abc import Sequence

import numpy as np

from reference.arrays import EPS, Array
from reference.blaschke import blaschke
from reference.coefficients import autocovariances, equilibrate, evaluate
from reference.errors import AccuracyError
from reference.roots import PROBES

TARGET = 1e-13
"""The autocovariance error at which a result is taken without looking for a better one."""
TOLERANCE = 1e-10
"""The autocovariance error above which a result is refused."""


def checked_real(p: Array) -> Array:
    """The real part of ``p``, provided that the imaginary part is rounding error.

    If ``R + iE`` has real autocovariances, they are those of ``R`` plus those of ``E``. Leaving
    ``E`` out therefore costs ``|E|²``, and that must be within the tolerance.

    Parameters
    ----------
    p : ndarray of shape (q+1, n, n)
        Complex coefficients.

    Returns
    -------
    ndarray of shape (q+1, n, n)
        Their real part.

    Raises
    ------
    AccuracyError
        If in any row the imaginary part exceeds 1e-5 of the largest entry.

    Examples
    --------
    >>> import numpy as np
    >>> from reference.checks import checked_real
    >>> checked_real(np.array([[[2 + 1e-16j]]]))
    array([[[2.]]])
    """
    share = (np.abs(p.imag).max(axis=(0, 2)) / np.abs(p).max(axis=(0, 2))).max()
    if not share**2 <= TOLERANCE:
        raise AccuracyError(f"the mirrored polynomial keeps an imaginary part of {share:.1e}")
    return p.real


def autocovariance_error(p: Array, mirrored: Array) -> float:
    """The largest difference in any autocovariance, with each variable at unit variance.

    Parameters
    ----------
    p, mirrored : ndarray of shape (q+1, n, n)
        The coefficients before and after.

    Returns
    -------
    float
        Rounding error, if the two have the same spectral density.

    Examples
    --------
    >>> import numpy as np
    >>> from reference.checks import autocovariance_error
    >>> p = np.array([[[3.0]], [[4.0]]])
    >>> autocovariance_error(p, p[::-1]), autocovariance_error(p, 2 * p)
    (0.0, 3.0)
    """
    rows = equilibrate(p)[0][:, None]
    before, after = autocovariances(p * rows), autocovariances(mirrored * rows)
    deviation = np.sqrt(np.diag(before[0]))
    return float((np.abs(after - before) / np.outer(deviation, deviation)).max())


def check_mirroring(p: Array, mirrored: Array, moved: Sequence[tuple[complex, float]]) -> None:
    """Refuse unless the spectrum is unchanged and the roots that moved are those in ``moved``.

    With an equal spectrum the determinants can differ only by Blaschke factors, so their ratio
    at one point off the unit circle tells which roots moved.

    Parameters
    ----------
    p, mirrored : ndarray of shape (q+1, n, n)
        The coefficients before and after.
    moved : sequence of (complex, float)
        Each root that should have moved, with its uncertainty. A pair is two entries.

    Raises
    ------
    AccuracyError
        If either does not hold.

    Examples
    --------
    >>> import numpy as np
    >>> from reference.checks import check_mirroring
    >>> p = np.array([[[1.0]], [[2.0]]])
    >>> check_mirroring(p, p[::-1], [(-0.5, 1e-15)])
    >>> check_mirroring(p, p, [(-0.5, 1e-15)])
    Traceback (most recent call last):
    reference.errors.AccuracyError: the mirrored polynomial does not have its roots where ...
    """
    error = autocovariance_error(p, mirrored)
    if not error <= TOLERANCE:
        raise AccuracyError(
            f"the mirrored polynomial's autocovariances are off by {error:.1e}, "
            f"above the limit of {TOLERANCE:g}: these roots are too ill-conditioned"
        )
    rows = equilibrate(p)[0][:, None]
    before, after = (np.linalg.svdvals(evaluate(x * rows, PROBES)) + EPS**2 for x in (p, mirrored))
    allowed = TOLERANCE * (1 / before[:, -1] + 1 / after[:, -1])
    ratio = np.log(after / before).sum(axis=1)
    for root, radius in moved:
        ratio -= np.log(np.abs(blaschke(PROBES, root)))
        allowed += radius * (1 / np.abs(PROBES - root) + 1 / np.abs(1 - np.conj(root) * PROBES))
    best = np.argmin(allowed)
    if not abs(ratio[best]) <= allowed[best]:
        raise AccuracyError("the mirrored polynomial does not have its roots where they belong")
