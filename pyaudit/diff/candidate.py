"""A user's function in GMR's place, in either language.

It takes ``(Theta, C, w)`` and returns one form, or ``(Theta, C)`` and returns them all, as GMR's
two functions do. Or it takes ``(coefficients)`` and returns those of the invertible form.
"""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from gmr_r import BrokenRunError, Outcome, SourceError
from pyaudit.diff.forms import Form, model_of
from reference.arrays import EPS, Array


def eigenvalues_as_r(theta: Array) -> Array:
    """By decreasing modulus, but for a symmetric matrix by decreasing value, as R's ``eigen``."""
    if np.abs(theta - theta.T).sum() <= 100 * EPS * np.abs(theta).sum():
        return np.linalg.eigvalsh(theta)[::-1]
    values = np.linalg.eigvals(theta)
    return values[np.argsort(-np.abs(values), kind="stable")]


def plain_model(n: int, q: int) -> tuple[Array, Array]:
    """``Θ₁ … Θ_q`` and ``C``. The roots are real and distinct, and one lies inside."""
    eigenvalues = 0.8 * np.cos(np.pi * (np.arange(n * q) + 0.3) / (n * q))
    eigenvalues[0] = 2
    diagonals = np.array([np.poly(eigenvalues[i::n])[1:] for i in range(n)]).T
    return np.array([np.eye(n, k=1) / 4 - np.diag(row) for row in diagonals]), np.eye(n)


def in_parts(selections: Array) -> Iterator[Array]:
    """Each part has the time limit to itself, so that many quick calls are not taken for a hang."""
    return (selections[start : start + 64] for start in range(0, len(selections), 64))


def folder_hash(folder: Path, *patterns: str) -> str:
    """The SHA-256 of an installed package's code."""
    digest = hashlib.sha256()
    for path in sorted(path for pattern in patterns for path in folder.glob(pattern)):
        if path.is_file():
            digest.update(path.relative_to(folder).as_posix().encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()


class Candidate(ABC):
    may_refuse = True

    def __init__(self, name: str, arguments: int) -> None:
        if arguments not in (1, 2, 3):
            raise SourceError(
                f"{name} must take (Theta, C, w), (Theta, C) or (coefficients), not {arguments}"
                " arguments without a default"
            )
        self.name, self.arguments = name, arguments

    @abstractmethod
    def run(self, *arguments: Array) -> Outcome:
        """One call. Its value is a dict of arrays under R's names, with the lag first."""

    @abstractmethod
    def close(self) -> None: ...

    def run_each(self, theta: Array, c: Array, selections: Array) -> list[Outcome]:
        return [self.run(theta, c, w) for w in selections]

    def advice(self) -> str:
        """What may help with a run that broke."""
        return ""

    def eigenvalues(self, theta: Array) -> Array:
        return eigenvalues_as_r(theta)

    def forms(self, theta: Array, c: Array, selections: Array) -> list[Outcome] | Outcome:
        if self.arguments == 2:
            return self._evidence(self.run(theta, c))
        parts = (self.run_each(theta, c, part) for part in in_parts(selections))
        return [self._evidence(outcome) for part in parts for outcome in part]

    def invert(self, coefficients: Array) -> Outcome:
        return self._evidence(self.run(coefficients))

    def require_runs(self, shapes: Iterable[tuple[int, int]]) -> None:
        """Raise unless it returns anything at all for a plain model of one of these ``(n, q)``.

        If it does not, its errors say nothing about the models on which it is tried. A Gaussian
        model will do too: the plain one has exact zeros, and is ill-conditioned for a large q.
        """
        failures = []
        for n, q in sorted(set(shapes)):
            drawn = np.random.default_rng(0).normal(size=(q + 1, n, n))
            for theta, c in (plain_model(n, q), (drawn[1:], drawn[0])):
                given = model_of(theta, c) if self.arguments == 1 else Form(theta[0], c)
                outcome = self._evidence(self.run(*(*given, np.zeros(n))[: self.arguments]))
                if outcome.error is None:
                    return
                failures.append(f"with n = {n} and q = {q}: {outcome.error}")
        raise BrokenRunError(
            f"{self.name} cannot run. It fails even on a plain model {failures[0]}"
        )

    def _evidence(self, outcome: Outcome) -> Outcome:
        if outcome.broken:
            cause = str(outcome.error).removesuffix(".")
            raise BrokenRunError(f"{self.name} cannot run: {cause}.{self.advice()}")
        return outcome
