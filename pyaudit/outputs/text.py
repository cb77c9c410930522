"""Values as text, and text made harmless for each place that shows it."""

import numbers
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from pyaudit.table import Noise

_LATEX = {
    **{char: "\\" + char for char in "&%$#_{}"},
    **{char: f"{{{char}}}" for char in "[]*"},
    **{char: f"${char}$" for char in "<>|"},
    "\\": r"\textbackslash{}", "~": r"$\sim$", "^": r"\textasciicircum{}", "−": "$-$", "–": "--",
    "×": r"$\times$", "±": r"$\pm$", "≤": r"$\le$", "≥": r"$\ge$", "≠": r"$\ne$", "≈": r"$\approx$",
    "·": r"$\cdot$", "…": r"\dots{}", "²": "$^2$", "³": "$^3$", "₀": "$_0$", "₁": "$_1$",
    "₂": "$_2$", "₃": "$_3$", "Σ": r"$\Sigma$", "“": "``", "”": "''", "π": r"$\pi$",
    "Θ": r"$\Theta$", "Φ": r"$\Phi$", "α": r"$\alpha$", "β": r"$\beta$", "γ": r"$\gamma$",
    "δ": r"$\delta$", "ε": r"$\varepsilon$", "λ": r"$\lambda$", "φ": r"$\phi$",
    "ᾱ": r"$\bar\alpha$", "†": r"\dag{}",
}  # fmt: skip


def printable(text: str) -> str:
    """One line with no control characters, such as a terminal's escape sequences."""
    return "".join(
        " " if char.isspace() else "\ufffd" if unicodedata.category(char)[0] == "C" else char
        for char in text
    )


def show(value: Any, digits: int | None = 4) -> str:
    """A cell as text, with every digit if ``digits`` is None. A tilde marks rounding noise."""
    if isinstance(value, Noise):
        return "~" + show(value.value, digits and min(digits, 7))
    if isinstance(value, tuple):
        return ", ".join(show(item, digits or 7) for item in value)
    if value is None or isinstance(value, str):
        return printable(value or "")
    if not isinstance(value, numbers.Number) or isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, numbers.Integral):
        return str(value)
    number = complex(value)  # type: ignore[call-overload]
    spec = "" if digits is None else f".{digits if abs(number) > 1e-9 else 2}g"
    return f"{number.real + 0.0:{spec}}" + (f"{number.imag:+{spec}}i" if number.imag else "")


def show_matrix(matrix: Any, digits: int = 6) -> str:
    return "; ".join(" ".join(show(entry, digits) for entry in row) for row in matrix)


def csv_cell(value: Any) -> str:
    """A spreadsheet would run text that starts like a formula."""
    text = show(value, None)
    formula = isinstance(value, str) and text.lstrip().startswith(("=", "+", "-", "@"))
    return "'" + text if formula and not re.fullmatch(r"[-+.\dei]+", text) else text


def markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|~$&#]|:(?=//))", r"\\\1", printable(text))


def latex(text: str) -> str:
    def escape(char: str) -> str:
        if char in _LATEX:
            return _LATEX[char]
        latin = char.isascii() or (unicodedata.normalize("NFD", char)[0].isascii() and char <= "ÿ")
        return char if latin else f"(U+{ord(char):04X})"

    return "".join(map(escape, printable(text)))


def provenance(source: dict[str, Any]) -> str:
    """Which code ran. Every output says it."""
    what = {
        "original": "GMR's original code, from",
        "replica": "Our replica of GMR's code, and not the original:",
        "candidate": f"The candidate {source.get('function')}, from",
    }[source["kind"]]
    if altered := source.get("altered"):
        what = f"A copy of GMR's code without the published {listed(altered)}, from"
    files = [
        f"{f['name']} (SHA-256 {f['sha256'][:12]})" for f in [source, *source.get("siblings", ())]
    ]
    return " ".join([f"{what} {listed(files)}.", *source.get("notes", ())])


def listed(items: Iterable[object]) -> str:
    """``a, b and c``."""
    *first, last = [*map(str, items)] or ["none"]
    return f"{', '.join(first)} and {last}" if first else last
