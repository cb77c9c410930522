"""Matrices written in R, MATLAB or Python. The text is parsed, and none of it is run."""

import re
from typing import Any

import numpy as np

from pyaudit import limits
from pyaudit.errors import InputError
from pyaudit.inputs.formats.trees import Instance, descend
from pyaudit.inputs.grid import shorten
from pyaudit.inputs.numbers import tidy
from pyaudit.inputs.polynomials import keys
from pyaudit.inputs.polynomials.calls import CALLS, call, is_known
from pyaudit.inputs.polynomials.typed import typed_matrix
from reference.arrays import real_array

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_NAME = r"(?:[^\W\d]|\.(?!\d))[\w.$]*"
_STRING = r"""(?:"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|`[^`\n]*`)"""
_LABEL = re.compile(
    rf"({_NAME}(?:\(:, ?:, ?\d+\)|\{{\d+\}})?|{_STRING})[ \t]*(?:<-|=|:(?!\d+[,)]))"
)
_START = (
    r"(?:[-+\d.eE*/^ ]*\[\s*[-+\d.\[]|\{\s*['\"\[{]|\(\s*\([-+\d.eE\s]+,|(?:np\.|numpy\.)?"
    rf"(?:{'|'.join(CALLS)})\()"
)
_ROOM = (["call, zeros(...)"], ["call, cell(...)"])
_PREAMBLE = re.compile(r"(?:import|from|clear|clc|close|format|library)\b[^\n;=]*")


def is_source(text: str) -> bool:
    text = _uncommented(tidy(text[:200_000]))
    if re.search(r"(?m)^\s*\[\d+,\] |^\[1\] |\[,\d+\]", text):  # what R prints is a table
        return False
    scalars = rf"(?:{_NAME} ?(?:=|<-|:) ?[-+]?{_NUMBER}(?:[;,\s]\s*|$))+"
    return bool(
        re.search(rf"(?:\A|=|<-|\w:)\s*+{_START}", text)
        or re.search(r"[-+=]\s*\[[^\[\]\n;]*;", text)
        or re.fullmatch(scalars, text.strip()[:5000])
    )


def source_tree(text: str, decimal: str | None) -> Any:
    """One value, or the named values as a dict."""
    text = tidy(text)
    count = sum(
        1 for _ in zip(re.finditer(_NUMBER, text), range(limits.MODEL_CELLS + 1), strict=False)
    )
    limits.require(count, limits.MODEL_CELLS, "the number of cells")
    return _Parser(_uncommented(text), decimal).statements()


def _uncommented(text: str) -> str:
    if "%" in text or "#" in text:
        text = re.sub(r"(?ms)^\s*%\{\s*$.*?^\s*%\}\s*$", lambda x: "\n" * x[0].count("\n"), text)
        text = re.sub(r'("[^"\n]*"|%\*%)|[%#].*', lambda found: found[1] or "", text)
    text = re.sub(r"(?m)^(?:>{1,3}|In \[\d+\]:) ?", "", text)
    return re.sub(
        r"(?<=[\d,;\[=])[ \t]*\.\.\.[ \t]*(?:[A-Za-z].*)?\n", " ", text
    )  # MATLAB's continuation


class _Parser:
    def __init__(self, text: str, decimal: str | None) -> None:
        self.text, self.decimal, self.position, self.count = text, decimal, 0, 0
        self.known: dict[str, Any] = {}
        self.spent: set[str] = set()  # variables that served only to build others

    def take(self, pattern: str | re.Pattern[str], space: str = r"\s*") -> re.Match[str] | None:
        start = re.compile(space).match(self.text, self.position)
        found = start and re.compile(pattern).match(self.text, start.end())
        if found:
            self.position = found.end()
        return found

    def refusal(self) -> InputError:
        self.take("")
        line = self.text.count("\n", 0, self.position) + 1
        rest = shorten(self.text[self.position :][:50].partition("\n")[0], 30)
        if not rest:
            return InputError("it ends too early; is a bracket missing?")
        return InputError(f"line {line}: '{rest}' is not understood; only plain matrices are read")

    def statements(self) -> Any:
        unnamed = []
        while self.take(r"[\s;,]*") and self.position < len(self.text):
            if self.take(_PREAMBLE) or self.take(rf"{_NAME}[ \t]*\n"):  # a name alone prints it
                continue
            if label := self.take(_LABEL):
                name = label[1].strip("'\"`")
                if name in self.known:
                    raise InputError(f"{name} is set twice")
                stem = re.sub(r"[({].*", "", name)  # Theta = zeros(2,2,2) made room for it
                if getattr(self.known.get(stem), "classes", None) in _ROOM:
                    del self.known[stem]
                self.known[name] = self.value(0)
            elif isinstance(value := self.value(0), Instance) and self.known and not value:
                self.known.setdefault(value.classes[0].partition(", ")[2], value)  # as eig(Theta)
            else:
                unnamed.append(value)
            if not self.take(r"[;,\n]|$", "[ \t]*") and not _LABEL.match(
                self.text[self.position :].lstrip()
            ):
                raise self.refusal()
        if len(unnamed) + bool(self.known) != 1:
            raise InputError("it has several matrices, so each needs a name, as in Theta = [...]")
        if unnamed:
            return unnamed[0]
        tree: dict[str, Any] = {}
        for name, value in self.known.items():  # model.Theta and fit$Theta are fields
            if name in self.spent:
                continue
            owner, field = re.fullmatch(r"(?:(\w{3,})[.$](?=[A-Za-z]+\d?$))?(.*)", name).groups()  # type: ignore[union-attr]
            grouped = owner and owner not in self.known and owner.lower() not in ("theta", "sigma")
            (tree.setdefault(owner, {}) if grouped else tree)[field if grouped else name] = value
        return tree

    def value(self, depth: int) -> Any:
        """A product, of which all factors but one are numbers."""
        value = self.factor(depth)
        while operator := self.take(r"(\.?[*/]|%\*%|@)", "[ \t]*"):
            value = self.arithmetic(value, operator[1], self.factor(depth))
        return value

    def factor(self, depth: int) -> Any:
        self.count += 1
        limits.require(self.count, limits.OBJECTS, "the number of objects")
        sign = self.take(r"[-+]")
        value = self.atom(descend(depth))
        if self.take(r"\.reshape\(", ""):
            value = call("reshape by row", [(None, value), *self.items(r"\)", descend(depth))])
        if self.take(r"\.?'|\.T\b", ""):
            value = call("t", [(None, value)])
        if isinstance(value, float) and (power := self.take(r"(?:\^|\*\*)(-?\d\d?)(?![\d.])", "")):
            value **= int(power[1])
        return self.arithmetic(-1.0, "*", value) if sign and sign[0] == "-" else value

    def arithmetic(self, a: Any, operator: str, b: Any) -> Any:
        by_element, operator = operator[0] == ".", operator.lstrip(".")
        if operator == "*" and isinstance(a, float):
            a, b = b, a
        if isinstance(a, Instance) or isinstance(b, Instance):
            return a if isinstance(a, Instance) else b
        # * is by element in R and NumPy. Only MATLAB transposes with a prime, as in C*C'.
        primed = operator == "*" and self.text[self.position - 1] == "'" and np.ndim(b) == 2
        if (primed and not by_element) or operator in ("%*%", "@"):
            product = call("matrix product", [(None, a), (None, b)])
            self.count += product.size // 3
            return product
        if (
            not isinstance(b, float)
            or isinstance(a, dict | str | None)
            or (operator, b) == ("/", 0)
        ):
            raise InputError("a matrix may only be multiplied or divided by a number")
        numbers = a if isinstance(a, float) else real_array(a, "what follows a sign or a factor")
        self.count += np.size(numbers) // 3
        result: Any = numbers * b if operator == "*" else numbers / b
        return result.tolist() if isinstance(a, list) else result

    def atom(self, depth: int) -> Any:
        if found := self.take(r"(\d+):(\d+)"):
            first, last = int(found[1]), int(found[2])
            self.count += abs(last - first)
            limits.require(self.count, limits.OBJECTS, "the number of objects")
            return np.linspace(first, last, abs(last - first) + 1)
        if found := self.take(r"0x[\da-f.]+p[-+]\d+"):  # R's exact digits
            return float.fromhex(found[0])
        if found := self.take(rf"({_NUMBER})L?"):
            return float(found[1])
        if found := self.take(_STRING):
            return found[0][1:-1]
        if found := self.take(r"\[((?:[^\[\]'\"()A-Za-z*^]|(?<=[\d.])[A-Za-z])*+)\]"):
            # Inside another bracket a line break is NumPy's, which wraps long rows.
            body = found[1].replace("\n", " ") if self.nested(found) else found[1]
            rows = typed_matrix(body, self.decimal) if body.strip() else np.empty((1, 0))
            return rows[0].tolist() if len(rows) == 1 else rows
        if self.take(r"\["):
            return self.bracket(depth)
        if found := self.take(r"[{(]"):
            items = self.items({"{": r"\}", "(": r"\)"}[found[0]], depth)
            if found[0] == "(" and len(items) == 1:
                return items[0][1]
            return call("list", items)
        if found := self.take(_NAME):
            if self.take(r"\(", ""):
                if not is_known(found[0]):
                    return self.unknown(found[0])
                value = call(found[0], self.items(r"\)", depth))
                self.count += np.size(value) // 3 if isinstance(value, np.ndarray) else 0
                return value
            if (name := found[0]) in self.known or (name := name.removesuffix(".T")) in self.known:
                self.position -= len(found[0]) - len(name)
                self.count += np.size(self.known[name]) // 3
                self.spent |= set() if keys.role(name) else {name}
                return self.known[name]
            return _CONSTANTS.get(found[0], Instance({}, [f"name, {found[0]}"]))
        raise self.refusal()

    def unknown(self, name: str) -> Instance:
        """The arguments of any other function are passed over. It is refused if it is needed."""
        level = 1
        while level:
            if not (found := self.take(rf"""[()]|{_STRING}|[^()"'`]+|'""")):
                raise self.refusal()
            level += {"(": 1, ")": -1}.get(found[0], 0)
        return Instance({}, [f"call, {name}(...)"])

    def bracket(self, depth: int) -> Any:
        """Python's list, or MATLAB's matrix of blocks."""
        rows: list[list[Any]] = [[]]
        while not self.take(r"\]"):
            rows[-1].append(value := self.value(depth))
            if re.compile(r"[-+]|\s*[-+]\s").match(self.text, self.position):
                raise self.refusal()
            broken = not isinstance(value, list) and self.take(r"\n(?!\s*[,\]])", "[ \t]*")
            if self.take(";") or broken:
                rows.append([])
            self.take(",")
        values = [value for row in rows for value in row]
        if others := [x for x in values if isinstance(x, dict | str)]:
            return others[0] if isinstance(others[0], Instance) else values
        rows = [row for row in rows if row] or [[]]
        if len(rows) == 1 and not all(getattr(x, "shape", ())[1:] == (1,) for x in rows[0] or [0]):
            return rows[0]
        return call("blocks", [(None, row) for row in rows])

    def nested(self, found: re.Match[str]) -> bool:
        before = self.text[max(found.start() - 200, 0) : found.start()].rstrip(" \n,")
        return before.endswith(("[", "]")) and ";" not in found[1]

    def items(self, closing: str, depth: int) -> list[tuple[str | None, Any]]:
        items: list[tuple[str | None, Any]] = []
        while not self.take(closing):
            label = self.take(_LABEL)
            items.append((label[1].strip("'\"`") if label else None, self.value(depth)))
            if not self.take(rf"[,;]|(?={closing}|\[)") and closing == r"\)":
                raise self.refusal()
        return items


_CONSTANTS = {
    **dict.fromkeys(("TRUE", "T", "True", "true"), True),
    **dict.fromkeys(("FALSE", "F", "False", "false"), False),
    **dict.fromkeys(("NULL", "None", "null")),
    **dict.fromkeys(("NA", "NA_real_", "NA_integer_", "NaN", "nan", "Inf", "inf"), np.nan),
}
