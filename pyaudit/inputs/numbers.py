"""Numbers as people write them: decimal commas, digit groups, typographic minus signs."""

import math
import re
from collections.abc import Sequence

from pyaudit.errors import InputError

_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("−–—‐‑‒－", "-")
    | dict.fromkeys("\xa0\u202f\u2009", " ")
    | {"’": "'", "\u200b": ""}
    | dict(zip("０１２３４５６７８９．", "0123456789.", strict=True))
)


def _pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+|\d+)"
    return re.compile(rf"[-+]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eEdD][-+]?\d+)?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_OTHER = {".": ",", ",": "."}
# The agencies' flags: provisional, revised, estimated, forecast, break in the series and so on.
_FLAGGED = re.compile(
    r"(?P<before>[(\[][PREpre][)\]] ?|[$€£] ?|)(?P<number>[-+]?[\d.,' ]*\d)"
    r"(?P<after> ?(?:[(\[][A-Za-z]{1,2}[)\]]|\*+|[%€]|[PRpre])| [bdefprsu]{1,3}| [EF]|)"
)


def tidy(cell: str) -> str:
    return (cell if cell.isascii() else cell.translate(_TYPOGRAPHY)).strip()


def marks(cell: str) -> str:
    """The decimal marks under which this is a number."""
    return "".join(mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(cell))


def to_number(cell: str, mark: str) -> float | str:
    """The number, or the text if it is none."""
    if not _PATTERNS[mark].fullmatch(cell):
        return cell
    digits = re.sub(f"[{_OTHER[mark]}' ]", "", cell).replace(",", ".")
    value = float(digits.lower().replace("d", "e"))
    return value if math.isfinite(value) else cell


def decimal_mark(cells: Sequence[str], elsewhere: str = "") -> str:
    """The mark that these cells use. ``elsewhere`` has those that the rest of the file shows."""
    readings = {cell: marks(cell) for cell in cells}
    shown = {reading: cell for cell, reading in readings.items() if len(reading) == 1}
    if len(shown) == 2:
        raise InputError(f"'{shown['.']}' and '{shown[',']}' use different decimal marks")
    mark = "".join(shown) or (elsewhere if len(elsewhere) == 1 else ".")
    grouped = [cell for cell, reading in readings.items() if reading and _OTHER[mark] in cell]
    if grouped and all(len(readings[cell]) == 2 for cell in grouped):
        raise InputError(
            f"in '{grouped[0]}', '{_OTHER[mark]}' may mark decimals or thousands; "
            "give --decimal . or --decimal ,"
        )
    return mark


def unflag(cell: str) -> tuple[str, str] | None:
    """The number and the flag of a cell such as ``50.2 p`` or ``3.1%``."""
    found = _FLAGGED.fullmatch(cell)
    if not found or not (flag := (found["before"] + found["after"]).strip()):
        return None
    return (found["number"], flag) if marks(found["number"]) else None
