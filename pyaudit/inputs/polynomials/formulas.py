"""A polynomial or an equation in lags, with numbers or matrices as its coefficients."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np

from pyaudit.errors import InputError
from pyaudit.inputs.formats.trees import descend
from pyaudit.inputs.numbers import decimal_mark, to_number
from pyaudit.inputs.polynomials.lags import require_size
from pyaudit.inputs.polynomials.typed import typed_cells, typed_matrix
from reference.arrays import Array

Terms = dict[int, Any]
"""The coefficient of each power. Among matrices, a number stands for a multiple of I."""

_NUMBER = r"(?:\d+(?:[.,]\d+|\.)?|[.,]\d+)(?:[eE][-+]?\d+)?"
_LAG = "[zZLlBx]"
_DATED = re.compile(r"([^\W\d_]+) ?_?(?:[(\[] ?t ?(?:- ?(\d+) ?)?[)\]]|(?<=_)t(?:-(\d+))?\b)")
_SHOCK = re.compile(r"[aeuvwZεην]|eps|(?:var)?epsilon|eta|nu")
_TOKEN = re.compile(rf"{_NUMBER}|\[[^\[\]]*\]|I(?:_?(?:\d+|[nkK]))?|\S")
_AR_PART = "an AR part does not change the MA roots"
_EXAMPLE = "no polynomial like 1 - 1.2z + 1.6z^2"


def formula(text: str, decimal: str | None, notes: list[str]) -> Array | None:
    """The coefficients of ``(1 - 0.5L)(1 + 0.3L^4)`` or ``y_t = e_t + 2e_{t-1}``, if it is such."""
    if len(text) > 50_000 or "\n" in text:
        return None
    text = text.strip('";')
    text = re.sub("(?=[²³¹⁰-⁹])(?<![²³¹⁰-⁹])", "^", text).replace("**", "^")
    text = re.sub(r"ₜ(?:₋([₀-₉]+))?", lambda x: f"_(t-{x[1] or 0})", text)
    text = unicodedata.normalize("NFKC", re.sub("[·×]", "*", text))
    text = re.sub(r" ?= ?0$|(?<!\d)\.$|(?<=\^\d)\.$", "", text.replace("{", "(").replace("}", ")"))
    left, _, right = text.replace(":", "=").rpartition("=")
    if "=" in left:
        return None
    if left:
        right = _with_dates(right)
    if series := {found[1] for found in _DATED.finditer(right)}:
        own = {found[1] for found in _DATED.finditer(left)} or {left.strip()}
        right = _without_ar(right, own, notes)
        series = {found[1] for found in _DATED.finditer(right)} or own
        if len(series) > 1 or not _SHOCK.fullmatch(min(series)) or series & own:
            raise InputError(
                "on its right, an equation may have only shocks, a constant and lags of its left"
                " side, as in y_t = 0.5y_{t-1} + e_t - 1.2e_{t-1}"
            )
        if mean := re.match(rf" ?\+? ?(-?{_NUMBER}|mu|[cμ]) ?(?=[-+])", right):
            notes.append(f"Left out: the constant {mean[1]}.")
            right = right[mean.end() :]
        right = _DATED.sub(lambda x: f"(L^{x[2] or x[3] or 0})", right)
        if re.search(r"\d", left):
            notes.append(f"The left side was not needed: {_AR_PART}.")
    letters = set(re.findall(r"[^\W\d_]", re.sub(rf"{_NUMBER}|I_?[nkK]?", "", right)))
    if not re.fullmatch(_LAG + "+" * bool(series), "".join(letters)) or not re.search(
        r"[\d)\]IzZLlBx] ?[-+]", right
    ):
        if series:
            raise InputError(
                "an equation needs a shock and its lags, with numbers as their coefficients, as in"
                " y_t = e_t - 1.2e_{t-1}"
            )
        return None
    if not series and re.match(r"(?i)\W*(phi|φ|ar\b)", left):
        raise InputError(f"{left.strip()} is the name of an AR part; give the MA polynomial")
    if re.search(r"\^\(?-", right):
        raise InputError("a negative power makes it no polynomial; write the lag as z or L")
    mark = decimal or decimal_mark(re.findall(_NUMBER, re.sub(r"\[.*?\]", "", right)))
    terms = _Parser(right, mark, decimal).whole()
    one = np.eye(_size(terms.values()))
    return np.array([np.dot(terms.get(k, 0.0), one) for k in range(max(terms) + 1)])


def _with_dates(right: str) -> str:
    """EViews and Dynare write ``e + 2*e(-1)`` for ``e(t) + 2*e(t-1)``."""
    lagged = r"([^\W\d_]+)\(-(\d+)\)"
    names = {found[1] for found in re.finditer(lagged, right)}
    if not any(map(_SHOCK.fullmatch, names)):  # such as R's c(-2)
        return right
    right = re.sub(r"(?<![\w.])[^\W\d_]+(?![\w(])", lambda x: x[0] + "(t)" * (x[0] in names), right)
    return re.sub(lagged, r"\1(t-\2)", right)


def _without_ar(right: str, own: set[str], notes: list[str]) -> str:
    """The right side less its terms in lags of the left side."""
    coefficient = rf"(?:{_NUMBER}|\[[^\[\]]*\]|(?:\\?phi|[φΦ]|rho|ρ)_?\d*)"
    term = rf"(?:\A ?|(?:[-+] ?){{1,2}})(?:{coefficient} ?\*? ?)?{_DATED.pattern} ?(?=[-+]|\Z)"
    rest = re.sub(term, lambda x: "" if x[1] in own and int(x[2] or x[3] or 0) else x[0], right)
    if rest != right:
        notes.append(f"The lags of {min(own)} were not needed: {_AR_PART}.")
    return rest


def _size(values: Iterable[Any]) -> int:
    sizes = {n for value in values for n in np.shape(value)} or {1}
    if len(sizes) > 1:
        raise InputError("the matrices of the polynomial are not square and of one size")
    return sizes.pop()


def _times(a: Terms, b: Terms) -> Terms:
    values = [*a.values(), *b.values()]
    require_size(n := _size(values), max(a) + max(b))
    one = np.eye(n) if any(map(np.ndim, values)) else 1.0
    product: Terms = {}
    for i, x in a.items():
        for j, y in b.items():
            product[i + j] = product.get(i + j, 0.0) + np.dot(np.dot(x, y), one)
    return product


class _Parser:
    def __init__(self, text: str, mark: str, decimal: str | None) -> None:
        # A power that was copied from a PDF has lost its ^.
        self.tokens = _TOKEN.findall(re.sub(rf"(?<={_LAG})(?=\d)", "^", text))[::-1]
        self.mark, self.decimal = mark, decimal

    def take(self, *tokens: str) -> str:
        return self.tokens.pop() if self.tokens and self.tokens[-1] in tokens else ""

    def refusal(self) -> InputError:
        rest = "".join(self.tokens[::-1])[:20]
        return InputError(f"at '{rest}', it is {_EXAMPLE}" if rest else f"it is {_EXAMPLE}")

    def whole(self) -> Terms:
        terms = self.sum(0)
        if self.tokens:
            raise self.refusal()
        return terms

    def sum(self, depth: int) -> Terms:
        terms: Terms = {}
        while not terms or self.tokens[-1:] in (["+"], ["-"]):
            term = {0: 1.0}
            while sign := self.take("+", "-"):
                term[0] *= -1 if sign == "-" else 1
            term = _times(term, self.power(depth))
            while self.tokens and not re.fullmatch(rf"[-+)]|{_NUMBER}", self.tokens[-1]):
                operator, factor = self.take("*", "/"), self.power(depth)
                if operator != "/":
                    term = _times(term, factor)
                elif list(factor) == [0] and not np.ndim(factor[0]) and factor[0]:
                    term = {k: value / factor[0] for k, value in term.items()}
                else:
                    raise InputError("it divides by something other than a number")
            if twice := terms.keys() & term.keys():  # more likely a slip than a sum
                raise InputError(f"the polynomial has two terms of power {min(twice)}")
            terms |= term
        return terms

    def power(self, depth: int) -> Terms:
        base = self.atom(descend(depth))
        if not self.take("^"):
            return base
        exponent = self.atom(descend(depth))
        if list(exponent) != [0] or np.ndim(exponent[0]) or exponent[0] % 1 or exponent[0] < 0:
            raise self.refusal()
        require_size(1, int(exponent[0]))
        result = {0: 1.0}
        for _ in range(int(exponent[0])):
            result = _times(result, base)
        return result

    def atom(self, depth: int) -> Terms:
        token = self.tokens.pop() if self.tokens else ""
        if token == "(":
            terms = self.sum(depth)
            if not self.take(")"):
                raise self.refusal()
            return terms
        if token.startswith("[") and token.endswith("]"):
            return self.matrix(token[1:-1])
        if re.fullmatch(f"{_LAG}|I.*", token):
            return {int(token[0] != "I"): 1.0}
        if isinstance(value := to_number(token, self.mark), float):
            return {0: value}
        self.tokens.append(token)
        raise self.refusal()

    def matrix(self, body: str) -> Terms:
        if not re.search(_LAG, body):
            return {0: typed_matrix(body, self.decimal)}
        rows = typed_cells(re.sub(r"(?<=[^,; ]) ([-+]) ", r"\1", body), self.decimal)
        cells = [[_Parser(x, self.mark, self.decimal).whole() for x in row] for row in rows]
        powers = {k for row in cells for cell in row for k in cell}
        require_size(max(len(cells), len(cells[0])), max(powers))
        return {k: np.array([[cell.get(k, 0.0) for cell in row] for row in cells]) for k in powers}
