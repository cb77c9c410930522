"""The bridge to R: finds GMR's code, runs it through rpy2 and returns plain arrays."""

from gmr_r.errors import BridgeError, BrokenRunError, RUnavailableError, SourceError, WorkerError
from gmr_r.gmr import GMR
from gmr_r.script import Script
from gmr_r.session import Outcome, Session
from gmr_r.source import R_FOLDER, Source, load_source, read_code

__all__ = [
    "GMR",
    "R_FOLDER",
    "BridgeError",
    "BrokenRunError",
    "Outcome",
    "RUnavailableError",
    "Script",
    "Session",
    "Source",
    "SourceError",
    "WorkerError",
    "load_source",
    "read_code",
]
