"""What a study tells ``pyaudit study`` about itself."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol

from pyaudit.studies.stored import Result


class Study(Protocol):
    """Numbered parts that depend on their number alone, so that more can be added later."""

    @property
    def parts(self) -> int: ...

    def __call__(self, part: int) -> list[dict[str, Any]]: ...

    def summarise(self, records: list[dict[str, Any]]) -> Result: ...


@dataclass(frozen=True)
class Request:
    """The user's options."""

    replications: int
    data: Path | None
    gmr_source: Path | None
    folder: Path
    """Where the study's parts are kept."""


@dataclass(frozen=True)
class Plan:
    study: Study
    options: str
    """The options that repeat it, but for ``--gmr-source``."""
    source: dict[str, Any] | None = None
    """The copy of GMR's code that it runs, if any."""
    settings: dict[str, Any] = field(default_factory=dict)
    """All else that a part depends on. Parts made with other settings are refused.

    A study that reads ``--data`` puts a digest of it under ``data``.
    """


Planner = Callable[[Request], Plan]
"""The first line of its docstring describes the study to the user."""
