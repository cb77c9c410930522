"""What a file of R code defines, uses and sources, read from its tokens and without R.

This chooses and identifies files before R starts. R's own parser has the last word on them.
"""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping

Tokens = tuple[str, ...]

_TOKEN = re.compile(
    r"""\#[^\n]*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|`[^`]*`|%[^%\n]*%|[\w.]+|<<?-|[=!<>]=|\n|\S""",
    re.DOTALL,
)
_ASSIGNS = ("<-", "<<-", "=")
_AWAITS_BODY = ("function", "if", "for", "while")


def statements(code: str, level: int = 0) -> Iterator[Tokens]:
    """The tokens of each statement that stands within ``level`` brackets, without comments."""
    depth, header = 0, False
    current: list[str] = []
    for token in _TOKEN.findall(code + "\n"):
        if depth == 0 and not level and (token == "}" or (token == "{" and not current)):
            token = "\n"  # a block at the top is only its statements
        closes, opens = token in (")", "]", "}"), token in ("(", "[", "{")
        if token in ("\n", ";") or depth - closes < level:
            waiting = current and (header or not re.match(r"""[\w.'"`)\]}]""", current[-1]))
            if current and depth == level and not waiting:
                yield tuple(current)
                current = []
        elif not token.startswith("#"):
            if depth == level:
                header = token == "(" and bool(current) and current[-1] in _AWAITS_BODY
            current.append("function" if token == "\\" else token.strip("`") or token)
        depth += opens - closes


def tokens(expression: str) -> Tokens:
    return tuple(token for statement in statements(expression) for token in statement)


def assignment(statement: Tokens) -> tuple[str, Tokens] | None:
    """The name and the value."""
    if len(statement) > 2 and statement[1] in _ASSIGNS:
        return statement[0].strip("'\""), statement[2:]
    return None


def sourced(statement: Tokens) -> str | None:
    """The path in ``source("a/b")``, or in ``source(file.path("a", "b"))`` and ``here`` alike."""
    rest = statement[4:] if statement[2:4] == ("file", "=") else statement[2:]
    rest = rest[3:] if rest[:3] == ("here", ":", ":") else rest
    joined = rest[:2] in (("file.path", "("), ("here", "(")) and ")" in rest
    steps = rest[2 : rest.index(")") : 2] if joined else rest[:1]
    if statement[:2] == ("source", "(") and steps and all(step[0] in "'\"" for step in steps):
        return "/".join(step[1:-1] for step in steps)
    return None


def _is_switched_off(statement: Tokens) -> bool:
    never = {("if", "(", condition, ")") for condition in ("FALSE", "F", "0")}
    return statement[:4] in never and "else" not in statement


def may_source(statement: Tokens) -> bool:
    """Whether running it could load a file, as in a loop or from a path that is computed."""
    if _is_switched_off(statement) or statement[1:3] in {(sign, "function") for sign in _ASSIGNS}:
        return False
    return any(
        token in ("source", "sys.source") and (after == "(" or (before, after) == (",", ")"))
        for before, token, after in zip(("", *statement), statement, statement[1:], strict=False)
    )


def may_bind(statement: Tokens, name: str) -> bool:
    """Whether running it could bind the name, as in a branch or through ``assign``."""
    return not _is_switched_off(statement) and any(
        token.strip("'\"") == name and (after in _ASSIGNS or before == "assign")
        for before, token, after in zip(
            ("", "", *statement), statement, (*statement[1:], ""), strict=False
        )
    )


def uses(value: Tokens) -> set[str]:
    """The names that a function calls or passes on, and does not bind itself."""
    around = list(zip(("", *value), value, (*value[1:], ""), strict=False))
    formals = value[: value.index(")")] if value[0] == "function" and ")" in value else ()
    bound = {name for _, name, after in around if after in _ASSIGNS} | set(formals)
    return {
        name
        for before, name, after in around
        if before not in ("$", "@", ":") and (after == "(" or name not in bound)
    }


def reached(start: Iterable[str], definitions: Mapping[str, Tokens]) -> set[str]:
    """The defined names to which the names in ``start`` lead, themselves included."""
    found: set[str] = set()
    pending = list(start)
    while pending:
        if (name := pending.pop()) in definitions and name not in found:
            found.add(name)
            pending += uses(definitions[name])
    return found


def fingerprint(value: Tokens) -> str:
    """The same for two functions that differ only in their layout and comments."""
    return hashlib.sha256(" ".join(value).encode()).hexdigest()[:16]
