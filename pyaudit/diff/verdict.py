"""What the measurements of a diff amount to, for each ``w`` and for the model.

GMR's code is judged after ``Re()``, since that is what their estimators go on with. A candidate is
judged on what it returns.
"""

from collections import Counter
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from gmr_r import Outcome
from pyaudit.diff.forms import Form, Lags
from pyaudit.diff.measure import EQUIVALENT, Measurement, count_inside
from pyaudit.outputs.text import listed
from reference.arrays import Array

REAL, SPLIT = "real", "none: splits a conjugate pair"
INFINITE, UNIT = "none: root at infinity", "a unit root is its own image"

if TYPE_CHECKING:  # a bare Row or Diff is one of GMR's forms; typing says so only from 3.13 on
    import typing_extensions

    F = typing_extensions.TypeVar("F", Form, Lags, default=Form)
else:
    F = TypeVar("F", Form, Lags)


class Reason(StrEnum):
    """Why a row fails. With the first four there is no form to measure."""

    ERROR = "error"
    MISSING = "missing"
    MISSHAPEN = "misshapen"
    NAN = "NaN"
    HUGE = "huge"
    COMPLEX = "complex"
    DIFFERENT = "not equivalent"
    ORDER = "out of order"
    DUPLICATE = "duplicate"
    UNMIRRORED = "unmirrored"
    MISPLACED = "wrong roots"


_GIVES = {
    Reason.DIFFERENT: "a form with another spectral density",
    Reason.HUGE: "a huge form",
    Reason.COMPLEX: "a complex form",
    Reason.ERROR: "an error",
    Reason.MISSING: "no form",
    Reason.MISSHAPEN: "a misshapen result",
    Reason.NAN: "NaN or infinite values",
    Reason.ORDER: "a form out of its place",
    Reason.DUPLICATE: "a duplicate form",
    Reason.UNMIRRORED: "an unmirrored form",
    Reason.MISPLACED: "a form with the wrong roots",
}


@dataclass(eq=False)
class Row(Generic[F]):
    w: tuple[int, ...]
    answer: str
    """`REAL`, or why there is nothing that an implementation must return."""
    roots: Array
    """The roots to mirror."""
    expected: Array
    """The eigenvalues that the result should have."""
    slack: float
    """How well those are known, relatively. A defective root is known to few digits."""
    outcome: Outcome = field(default_factory=Outcome)
    form: F | None = None
    raw: Measurement | None = None
    real: Measurement | None = None
    """After ``Re()``."""
    right_form: F | None = None
    right: Measurement | None = None
    as_returned: bool = False
    """Whether the form is judged before ``Re()``, as a candidate's is."""
    flaw: Reason | None = None
    """What no measurement shows: why there is no form, or how it stands to the others."""

    @property
    def judged(self) -> Measurement | None:
        return self.raw if self.as_returned else self.real

    @property
    def status(self) -> str:
        if not self.judged:
            return "error"
        sound = self.judged.equivalent and self.judged.is_real
        return "equivalent" if sound else "not-equivalent"

    @property
    def inside(self) -> int | None:
        return None if self.answer == INFINITE else int(count_inside(self.expected))

    @property
    def wrong_regime(self) -> bool:
        return bool(self.judged and self.inside is not None and self.judged.inside != self.inside)

    def reason(self, may_refuse: bool) -> Reason | None:
        """The kind of thing that is wrong with this row, if any."""
        if not (found := self.judged):
            reason = self.flaw or Reason.ERROR
            refused = reason in (Reason.ERROR, Reason.MISSING)
            return None if may_refuse and refused and self.answer != REAL else reason
        if self.as_returned and (found.huge or not found.is_real):
            return Reason.HUGE if found.huge else Reason.COMPLEX
        if not found.equivalent:
            return Reason.DIFFERENT
        if self.flaw in (Reason.ORDER, Reason.DUPLICATE):
            return self.flaw
        asked = self.answer == REAL or (self.as_returned and self.answer == UNIT)
        if asked and (self.wrong_regime or not found.roots_placed):
            return self.flaw or Reason.MISPLACED
        return None

    def fault(self, may_refuse: bool) -> str | None:
        """The same in words, with its size."""
        reason, found = self.reason(may_refuse), self.judged
        if not reason:
            return None
        if not found:
            return f"{reason if self.as_returned else Reason.ERROR}: {self.outcome.error}"
        if reason == Reason.DIFFERENT:
            return f"{reason}: {_size([found])}"
        detail = {
            Reason.HUGE: "its variances dwarf the model's, with entries up to"
            f" {max(abs(x).max() for x in self.form or ()):.3g}",
            Reason.COMPLEX: f"imaginary parts up to {max(found.imag_theta, found.imag_c):.3g}",
            Reason.ORDER: "the given form must come last, and the list ends in one that is"
            " equivalent, but not with the roots of the model",
            Reason.DUPLICATE: "a further form with the roots of one that was returned already",
        }.get(reason, "equivalent, but not with the roots that were asked for")
        if not self.as_returned:
            return "equivalent, but not with the roots that w asks for"
        return f"{reason}: {detail}"

    def document(self, may_refuse: bool) -> dict[str, Any]:
        def side(form: F | None, measured: Measurement | None) -> dict[str, Any] | None:
            return asdict(measured) | form.document() if form and measured else None

        return {
            "w": self.w,
            "status": self.status,
            "spectral_distance": self.judged and self.judged.spectral_distance,
            "reason": self.reason(may_refuse),
            "fault": self.fault(may_refuse),
            "real_answer": self.answer in (REAL, UNIT),
            "answer": self.answer,
            "inside_expected": self.inside,
            "error": self.outcome.error,
            "warnings": self.outcome.warnings,
            "printed": self.outcome.printed,
            "raw": side(self.form, self.raw),
            "after_re": side(self.form.real if self.form else None, self.real),
            "reference": side(self.right_form, self.right),
        }


def _size(wrong: list[Measurement], up_to: str = "") -> str:
    """The spectral distance, unless the error lies in a variable too small to show in it."""
    if (distance := max(found.spectral_distance for found in wrong)) > EQUIVALENT:
        return f"{'' if up_to else 'spectral '}distance {up_to}{distance:.3g}"
    error = max(found.unit_free_error for found in wrong)
    return f"autocovariance error {up_to}{error:.3g} at unit variances"


@dataclass(frozen=True)
class Diff(Generic[F]):
    model: F
    eigenvalues: Array
    complex_roots: int
    rows: list[Row[F]]
    may_refuse: bool

    @property
    def inverts(self) -> bool:
        """Whether the code was asked for the invertible form alone, and not for each ``w``."""
        return isinstance(self.model, Lags)

    @property
    def faults(self) -> list[Row[F]]:
        return [row for row in self.rows if row.reason(self.may_refuse)]

    @property
    def first_fault(self) -> Row[F] | None:
        """A row without a form comes before the others."""
        return min(self.faults, key=lambda row: row.status != "error", default=None)

    @property
    def distance(self) -> float | None:
        """The largest spectral distance of what is judged."""
        return max((row.judged.spectral_distance for row in self.rows if row.judged), default=None)

    def explain(self, row: Row[F]) -> str:
        """A row's fault, with the ``w`` that led to it."""
        return ("" if self.inverts else f"w = {row.w}: ") + str(row.fault(self.may_refuse))

    def sentence(self, label: str) -> str:
        roots = f"{self.complex_roots} of its roots are complex" if self.complex_roots else ""
        roots = roots or "all its roots are real"
        if self.faults:
            return f"This model is affected: {roots}, and {label} gives {self._gives()}."
        returned = [row.raw for row in self.rows if row.raw]
        if not returned:
            return (
                f"This model is not affected: {roots}, and {label} returns no form for it, which"
                f" it need not ({listed(dict.fromkeys(row.answer for row in self.rows))})."
            )
        if not all(found.is_real for found in returned):
            return (
                f"This model is not affected: {roots}, and although {label} returns complex forms"
                " for it, every one is equivalent after Re()."
            )
        which = "the form" if self.inverts else "every form"
        return (
            f"This model is not affected: {roots}, and {which} that {label} returns for it is real"
            " and equivalent" + (", with no root inside." if self.inverts else ".")
        )

    def _gives(self) -> str:
        counts = Counter(row.reason(self.may_refuse) for row in self.rows)
        phrases = {reason: what for reason, what in _GIVES.items() if counts[reason]}
        if wrong := [row for row in self.rows if row.reason(self.may_refuse) == Reason.DIFFERENT]:
            size = _size([row.judged for row in wrong if row.judged], "up to ")
            after = " after Re()" * any(
                row.raw is not None and not row.raw.is_real for row in wrong
            )
            phrases[Reason.DIFFERENT] += f"{after} ({size})"
        if self.inverts:
            return f"{listed(phrases.values())} when asked for the invertible form"
        gives = listed(f"{what} for {counts[reason]}" for reason, what in phrases.items())
        return f"{gives} of {2 ** len(self.eigenvalues)} choices of w"
