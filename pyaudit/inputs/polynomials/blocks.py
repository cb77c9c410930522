"""Matrices in a grid of cells, with the labels, titles and names that stand around them."""

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from pyaudit.errors import InputError
from pyaudit.inputs.grid import Doubtful, Grid, Line, show
from pyaudit.inputs.matrices import block_numbers
from pyaudit.inputs.numbers import to_number
from pyaudit.inputs.polynomials import keys
from reference.arrays import Array

_SCALE = re.compile(r"(\S+) ?\*")
_NO_NUMBER = re.compile(r"(?i)nan?|n/a|-?inf|#.*|[-+]?[\d.]+ ?[-+] ?[\d.]+[ij]")
_BESIDE = re.compile(r"intercept|const|mean|drift|s(ma|ar)\d+")
"""The names that stand beside ma1 in a row of estimates."""
_MORE_COLUMNS = re.compile(r"Columns? (\d+)\b.*|\[,(\d+)\].*")


@dataclass
class _Block:
    label: str
    title: str = ""
    header: Line | None = None
    scale: float = 1.0
    parts: list[list[Line]] = field(default_factory=lambda: [[]])
    """A display that is too wide goes on below, in further parts."""

    @property
    def complete(self) -> bool:
        rows = self.parts[-1]
        return bool(rows) and len(rows) >= len(rows[0].values) - (
            not self.label and bool(self.header)
        )


def grid_matrices(grid: Grid, first: str = "") -> dict[str, Array]:
    """The matrices by label. ``first`` is the label of one that has none."""
    for line in grid.lines:
        for cell in line.cells:
            if isinstance(cell, Doubtful):
                raise InputError(cell.reason)
    if not any(line.values for line in grid.lines):
        raise InputError("it holds no numbers")
    blocks, skipped = _blocks(grid.lines, first)
    labelled = any(keys.part_of(block.label) in keys.POLYNOMIAL for block in blocks)
    matrices: dict[str, Array] = {}
    seen: set[str] = set()
    odd = [line for line in skipped if line.values and line.words]
    for block in blocks:
        if not block.parts[0]:
            continue
        parts = [block_numbers(rows, block.header) for rows in block.parts if rows]
        if len({len(part) for part in parts}) > 1:
            raise InputError(f"the parts of {block.label or 'the display'} differ in their rows")
        matrix = block.scale * np.hstack(parts)
        side_by_side = block.label and len(matrix) > 1 and matrix.shape[1] % len(matrix) == 0
        if odd and len(set(matrix.shape)) > 1 and not side_by_side:
            raise InputError(
                f"the numbers form a {len(matrix)} × {matrix.shape[1]} table, which is not square;"
                f" line {odd[0].number} has '{odd[0].words[0]}' among its numbers"
            )
        if not block.label and labelled and not block.title:
            raise InputError("it has numbers above the label Theta; remove them, or label them C")
        name = block.label or (block.title if labelled else "")
        named = _by_header(matrix, block.header)
        if block.header and not named:
            skipped.append(block.header)
        for label, part in (named or {name: matrix}).items():
            if keys.plain(label) in seen:
                raise InputError(f"line {block.parts[0][0].number} starts a second {label}")
            matrices[label] = part
            seen.add(keys.plain(label))
        if block.scale != 1:
            grid.notes.append(f"The scale line, {block.scale:g}, was applied to {name or 'it'}.")
    grid.leave_out([line for _, line in sorted({x.number: x for x in skipped}.items())])
    return matrices


def _text(line: Line) -> str:
    return " ".join(map(show, [cell for cell in line.cells if cell != ""][:20]))


def _heading(line: Line, width: int) -> str | None:
    """The label of a line that is one, such as ``Theta``, ``Theta 2 =`` or ``C, y1, y2``."""
    words, text = line.words, _text(line)
    if not words or not isinstance(
        line.cells[next(j for j, x in enumerate(line.cells) if x != "")], str
    ):
        return None
    values = line.values
    numbered = len(values) == 1 < width and values[0].is_integer() and "=" not in text[:-1]
    if (
        (not values or numbered)
        and keys.role(text)
        and (len(words) == 1 or not all(map(keys.role, words[:2])))
    ):
        return text.strip("$=: ")
    alone = not values and not any(keys.role(x) or _BESIDE.fullmatch(x) for x in words[1:])
    if alone and len(keys.plain(words[0])) > 2 and keys.role(words[0]):
        return words[0].strip("$=: ")
    return None


def _width(lines: list[Line]) -> int:
    widths = Counter(len(line.values) for line in lines if line.values)
    return max(widths, key=lambda w: (widths[w], w), default=0)


def _blocks(lines: list[Line], first: str) -> tuple[list[_Block], list[Line]]:
    """The blocks, and the lines that belong to none."""
    width = _width(lines)
    sections: list[tuple[str, list[Line]]] = [(first, [])]
    for line in lines:
        if label := _heading(line, width):
            sections.append((label, []))
        elif lag := re.fullmatch(r"(?i)(?:, ?,|lag) ?(\d+):?", _text(line)):  # R prints ", , 2"
            stem = keys.plain(sections[-1][0]).rstrip("0123456789") or "Theta"
            sections.append((f"{stem}{lag[1]}", []))
        else:
            sections[-1][1].append(line)
    blocks: list[_Block] = []
    skipped: list[Line] = []
    for label, section in sections:
        blocks += _section(label, section, skipped)
    return blocks, skipped


def _section(label: str, lines: list[Line], skipped: list[Line]) -> list[_Block]:
    """The lines under one heading. Further blocks may have their labels in their first rows."""
    marked = [x for x in lines if _SCALE.fullmatch(_text(x)) or _MORE_COLUMNS.fullmatch(_text(x))]
    width = _width([line for line in lines if line not in marked[:100]])
    wrapped = any(_continues(line) for line in marked)
    parts = {keys.part_of(line.words[0]) for line in lines if line.values and line.words}
    listing = width == 1 and bool(parts & set(keys.POLYNOMIAL))
    blocks = [_Block(label)]
    for line, following in zip(lines, [*lines[1:], None], strict=False):
        block, text, values = blocks[-1], _text(line), line.values
        if (scale := _SCALE.fullmatch(text)) and isinstance(x := to_number(scale[1], "."), float):
            block.scale = x
        elif _MORE_COLUMNS.fullmatch(text):
            if _continues(line):
                block.parts.append([])
        elif not values:
            if len(line.words) == width and all(map(_NO_NUMBER.fullmatch, line.words)):
                raise InputError(f"line {line.number}: '{line.words[0]}' is not a real number")
            several = len(line.words) > 1
            names = (len(line.words) >= width - 1 and (several or width == 1)) or (
                several and all(map(keys.role, line.words))
            )
            if block.complete and following and following.words + following.values and not names:
                blocks.append(_Block(text.strip("$=: ")))
            elif names and not block.parts[-1] and not text.endswith(("=", ":")):
                skipped += [block.header] if block.header else []
                block.header = line
                continue
            else:
                block.title = text.strip("$=: ")
            skipped.append(line)
        else:
            word = line.words[0] if isinstance(next(x for x in line.cells if x != ""), str) else ""
            is_row = len(values) == width or not line.words or (wrapped and word.startswith("["))
            if word and (listing or _starts_block(word, block, following, is_row=is_row)):
                blocks.append(block := _Block(word.strip("$=: "), header=block.header))
            elif not is_row or (listing and not block.label):
                skipped.append(line)
                continue
            block.parts[-1].append(line)
    titles = {block.label for block in blocks if block.parts[0]}
    skipped[:] = [line for line in skipped if _text(line).strip("$=: ") not in titles]
    return blocks


def _continues(line: Line) -> bool:
    found = _MORE_COLUMNS.fullmatch(_text(line))
    return found is not None and int(found[1] or found[2]) > 1


def _starts_block(word: str, block: _Block, following: Line | None, *, is_row: bool) -> bool:
    """A variable may be called c or phi, so a word before a row is a label only if it must be."""
    if keys.plain(word) == keys.plain(block.label):
        return False
    part, rows = keys.part_of(word), block.parts[-1]
    if block.complete:
        return bool(part) or (bool(block.label) and is_row)
    if rows:  # lags side by side are wider than long
        return bool(part and block.label) and all(
            row.words[:1] in ([], [block.label]) for row in rows
        )
    if block.label or not part:
        return False
    below = following.words[:1] if following and following.values else []
    return below in ([], [word]) or keys.THETA in (part, keys.part_of(below[0]))


def _by_header(matrix: Array, header: Line | None) -> dict[str, Array]:
    """Matrices side by side, under names such as Theta.1, Theta.2, C.1, C.2, or ma1, ma2."""
    n, width = matrix.shape
    words = header.words[-width:] if header else []
    if len(words) not in (width, width // n) or width % n or width == n > 1:
        return {}
    if len(words) == width // n:  # one name above each matrix
        stems = [word for word in words for _ in range(n)]
    else:
        stems = [re.sub(r"[._ ]?\d$", "", word) for word in words]
    if stems != [stem for stem in stems[::n] for _ in range(n)] or len(set(stems)) < width // n:
        return {}
    if not any(keys.part_of(stem) in keys.POLYNOMIAL for stem in stems):
        return {}
    return dict(zip(stems[::n], np.hsplit(matrix, width // n), strict=True))
