"""A matrix or a scalar polynomial as people type it."""

import re
import unicodedata

import numpy as np

from pyaudit import limits
from pyaudit.errors import InputError
from pyaudit.inputs.numbers import decimal_mark, marks, tidy, to_number
from pyaudit.inputs.polynomials.lags import require_size
from reference.arrays import Array

_NUMBER = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?"
_TERM = re.compile(rf"([-+])({_NUMBER})?(?:\*?([zLBx])(?:\^?(\d{{1,9}}))?)?")


def typed_matrix(text: str, decimal: str | None = None) -> Array:
    """``4 -3; 5 4`` or ``4, -3; 5, 4``."""
    text = (
        re.sub(
            r"(?<![\w./])(\d{1,15})/([1-9]\d{0,15})(?![\w./])",
            lambda x: repr(int(x[1]) / int(x[2])),
            text,
        )
        if "/" in text
        else text
    )
    parts = [row for part in re.split(r"[;\n]", tidy(text)) if (row := part.strip().strip(","))]
    spaced = not any(re.search(r",\s", part) for part in parts) and any(" " in x for x in parts)
    rows = [re.split(r"\s+" if spaced or decimal == "," else r"[,\s]+", part) for part in parts]
    cells = [cell for row in rows for cell in row]
    limits.require(len(cells), limits.MODEL_CELLS, "the number of cells")
    if len(rows) > 1:
        require_size(min(len(rows), len(rows[0])), 1)
    mark = decimal or (decimal_mark(cells) if any("," in cell for cell in cells) else ".")
    if "..." in cells:
        raise InputError("the display is shortened with ...; print the matrix in full")
    for cell in cells:
        if mark not in marks(cell):
            raise InputError(f"'{cell[:40]}' is not a real number")
    if len({len(row) for row in rows}) != 1:
        counts = ", ".join(str(len(row)) for row in rows[:12])
        raise InputError(f"the rows have {counts or 'no'} entries")
    return np.array([[to_number(cell, mark) for cell in row] for row in rows])


def typed_polynomial(text: str, decimal: str | None = None) -> Array | None:
    """The coefficients of ``1 - 1.2z + 1.6z^2`` or ``(1 - 0.5L)(1 + 0.3L^4)``, if it is such."""
    if len(text) > 50_000:
        return None
    text = re.sub(r"^[^=\n]{0,20}\([zLBx]\)\s*=", "", tidy(text).strip("$"))
    text = re.sub("(?<=[zLBx])(?=[²³¹⁰-⁹])", "^", text).replace("**", "^")
    text = re.sub(r"[·×]|\\cdot|\\times", "*", unicodedata.normalize("NFKC", text))
    if not re.fullmatch(r"[-+*^(){}\d.,eE zLBx]+", text) or not re.search("[zLBx]", text):
        return None
    if re.search(r"[\d.] +[\d.]|[zLBx] +[\d.]", text) or len(set(re.findall("[zLBx]", text))) > 1:
        raise InputError(f"'{text[:60]}' is not a polynomial such as 1 - 1.2z + 1.6z^2")
    text = re.sub("[ {}]", "", text)
    factors = re.split(r"\)\*?\(", text[1:-1]) if text[0] + text[-1] == "()" else [text]
    product = np.ones(1)
    for factor in factors:
        product = np.convolve(product, _factor(factor, decimal))
        limits.require(len(product) - 1, limits.ROOTS, f"n·q = {len(product) - 1:,}")
    return product


def _factor(text: str, decimal: str | None) -> Array:
    text = text if text.startswith(("-", "+")) else f"+{text}"
    mark = decimal or decimal_mark(re.findall(_NUMBER, text))
    terms: dict[int, float] = {}
    position = 0
    while position < len(text):
        found = _TERM.match(text, position)
        value = to_number(found[2] or "1", mark) if found and (found[2] or found[3]) else ""
        if not found or isinstance(value, str):
            raise InputError(
                f"at '{text[position:][:20]}', it is no polynomial like 1 - 1.2z + 1.6z^2"
            )
        power = int(found[4] or 1) if found[3] else 0
        if power in terms:
            raise InputError(f"the polynomial has two terms of power {power}")
        limits.require(power, limits.ROOTS, f"n·q = {power:,}")
        terms[power], position = -value if found[1] == "-" else value, found.end()
    return np.array([terms.get(power, 0.0) for power in range(max(terms) + 1)])
