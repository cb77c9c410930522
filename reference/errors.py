"""The refusals of the reference. Each is a ``ValueError``."""


class InvalidModelError(ValueError):
    """The input is not a finite, real, square matrix polynomial."""


class SingularPolynomialError(ValueError):
    """The determinant is identically zero, so there are no roots to speak of."""


class NotARootError(ValueError):
    """A value named for mirroring is no root, or is named more often than it occurs."""

    def __init__(self, message: str, nearest: complex | None = None) -> None:
        super().__init__(message)
        self.nearest = nearest


class UnitCircleRootError(ValueError):
    """A root on the unit circle is its own mirror image."""


class ZeroRootError(ValueError):
    """A root at zero would be sent to infinity."""


class AccuracyError(ValueError):
    """A computed result failed its check and is withheld."""


class DataError(ValueError):
    """The sample cannot be fitted."""
