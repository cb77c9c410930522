"""What can go wrong on the way to R. The code's own failure on an input is a result instead."""


class BridgeError(RuntimeError):
    """The base of this package's errors.

    Examples
    --------
    >>> from gmr_r import BridgeError, SourceError
    >>> issubclass(SourceError, BridgeError)
    True
    """


class SourceError(BridgeError):
    """The code that was named cannot be found, read or parsed.

    Examples
    --------
    >>> from gmr_r import load_source
    >>> load_source("missing.R")
    Traceback (most recent call last):
    gmr_r.errors.SourceError: cannot read missing.R: No such file or directory
    """


class RUnavailableError(BridgeError):
    """R is missing, or the installed rpy2 does not fit it. The message gives the cure.

    Examples
    --------
    >>> from gmr_r import BridgeError, RUnavailableError
    >>> issubclass(RUnavailableError, BridgeError)
    True
    """


class BrokenRunError(BridgeError):
    """A run failed for a reason other than its input, and so is no evidence.

    Examples
    --------
    >>> from gmr_r import Outcome
    >>> Outcome(error='could not find function "g"', broken=True).evidence()
    Traceback (most recent call last):
    gmr_r.errors.BrokenRunError: could not find function "g"
    """


class WorkerError(BrokenRunError):
    """The code hung, quit or crashed. Its `Session` has ended.

    Examples
    --------
    >>> from gmr_r import Script, Session, Source
    >>> Script(Session(), Source("candidate", "f.R", "", "f <- function() quit()")).call("f")
    Traceback (most recent call last):
    gmr_r.errors.WorkerError: R quit (status 0) during f
    """
