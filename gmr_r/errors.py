"""What can go wrong on the way to R. An error inside R code is a result, and not one of these."""


class BridgeError(RuntimeError):
    """The base of this package's errors."""


class SourceError(BridgeError):
    """The code that was named cannot be found, read or parsed."""


class RUnavailableError(BridgeError):
    """R or rpy2 is missing, or they do not fit each other."""


class WorkerError(BridgeError):
    """The code hung, quit or crashed."""
