"""The refusals of the reference. Each is a ``ValueError``."""


class InvalidModelError(ValueError):
    """The input is not a finite, real, square matrix polynomial.

    Examples
    --------
    >>> from reference import MatrixPolynomial
    >>> MatrixPolynomial([1, 2j])
    Traceback (most recent call last):
    reference.errors.InvalidModelError: coefficients is complex; the model must be real
    """


class SingularPolynomialError(ValueError):
    """The determinant is identically zero, so there are no roots to speak of.

    Examples
    --------
    >>> from reference import MatrixPolynomial
    >>> MatrixPolynomial([[[1, 1], [1, 1]], [[2, 2], [3, 3]]]).roots()
    Traceback (most recent call last):
    reference.errors.SingularPolynomialError: det Θ(z) is zero for every z, ...
    """


class NotARootError(ValueError):
    """A value named for mirroring is no root, or is named more often than it occurs.

    Parameters
    ----------
    message : str
        What is wrong.
    nearest : complex, optional
        The root nearest to the value. It is kept as an attribute.

    Examples
    --------
    >>> from reference import MatrixPolynomial, mirror
    >>> mirror(MatrixPolynomial([1, 2]), 2)
    Traceback (most recent call last):
    reference.errors.NotARootError: 2 is not a root; the nearest is -0.5
    """

    def __init__(self, message: str, nearest: complex | None = None) -> None:
        super().__init__(message)
        self.nearest = nearest


class UnitCircleRootError(ValueError):
    """A root on the unit circle is its own mirror image.

    Examples
    --------
    >>> from reference import MatrixPolynomial, mirror
    >>> mirror(MatrixPolynomial([1, -1]), 1)
    Traceback (most recent call last):
    reference.errors.UnitCircleRootError: 1 lies on the unit circle and is its own mirror image
    """


class ZeroRootError(ValueError):
    """A root at zero would be sent to infinity.

    Examples
    --------
    >>> from reference import MatrixPolynomial, fundamental
    >>> fundamental(MatrixPolynomial([0, 1]))
    Traceback (most recent call last):
    reference.errors.ZeroRootError: a root at zero cannot be mirrored: its image is at infinity
    """


class AccuracyError(ValueError):
    """A computed result failed its check and is withheld.

    Examples
    --------
    >>> import numpy as np
    >>> from reference.checks import checked_real
    >>> checked_real(np.array([[[1 + 0.01j]]]))
    Traceback (most recent call last):
    reference.errors.AccuracyError: the mirrored polynomial keeps an imaginary part of 1.0e-02
    """


class DataError(ValueError):
    """The sample cannot be fitted.

    Examples
    --------
    >>> from reference.estimation import fit
    >>> fit([[1.0], [2.0], [1.5]], 1)
    Traceback (most recent call last):
    reference.errors.DataError: ...
    """
