"""Finding places in R code by their syntax, from the tree that R's own parser builds."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from gmr_r.copies import Source
from gmr_r.session import Session

_FUNCTION = ("function", "\\")
_SIZE = re.compile(r"(dim|nrow|ncol|NROW|NCOL|length)\(.*|\d+L?")
_CONSTANT = re.compile(r"(-?)\(?([\d.]+(?:e[-+]?\d+)?)L?\)?(?:\^\(?(-?\d+)\)?)?")


@dataclass(eq=False)
class Node:
    token: str
    text: str
    line: int
    children: list["Node"] = field(default_factory=list)
    parent: "Node | None" = None

    def walk(self) -> Iterator["Node"]:
        pending = [self]
        while pending:
            yield (node := pending.pop())
            pending += reversed(node.children)

    @property
    def code(self) -> str:
        """The text without spaces and comments."""
        return "".join(node.text for node in self.walk())

    @property
    def callee(self) -> str:
        if len(self.children) < 3 or self.children[1].text != "(" or not self.children[0].children:
            return ""
        return self.children[0].children[-1].text

    @property
    def arguments(self) -> list["Node"]:
        return [child for child in self.children[2:] if child.children]

    @property
    def assignment(self) -> tuple["Node", "Node"] | None:
        """The target and the value."""
        token = self.children[1].token if len(self.children) == 3 else ""
        if token in ("LEFT_ASSIGN", "EQ_ASSIGN"):
            return self.children[0], self.children[2]
        return (self.children[2], self.children[0]) if token == "RIGHT_ASSIGN" else None

    def alternative(self) -> list["Node"] | None:
        """If this is in a branch of an ``if``, that statement's other branches."""
        node = self
        while node.parent and node.parent.children[0].text not in _FUNCTION:
            if node.parent.children[0].token == "IF":
                branches = node.parent.arguments[1:]
                if node in branches:
                    return [branch for branch in branches if branch is not node]
            node = node.parent
        return None


@dataclass(frozen=True)
class Finding:
    pattern: str
    function: str
    line: int
    target: str
    """The variable or value concerned."""


class Scan:
    """The top-level functions of a script, searched."""

    @classmethod
    def of(cls, session: Session, source: Source) -> "Scan":
        """Each function of a source, from the file whose definition counts."""
        whole = cls(session, source.code)
        for part in source.parts:
            functions = cls(session, part.code).functions
            whole.functions |= {
                name: functions[name]
                for name, found in source.definitions.items()
                if found.file == part.name and name in functions
            }
        return whole

    def __init__(self, session: Session, code: str) -> None:
        table = session.bridge("parse_data", code)
        nodes = {
            identifier: Node(token, text, int(line))
            for identifier, token, text, line in zip(
                *(table[k] for k in ("id", "token", "text", "line1")), strict=True
            )
            if token != "COMMENT"
        }
        root = Node("script", "", 0)
        for identifier, parent in zip(table["id"], table["parent"], strict=True):
            if identifier in nodes:
                nodes[identifier].parent = nodes.get(parent)
                nodes.get(parent, root).children.append(nodes[identifier])
        self.functions = {
            pair[0].code: pair[1]
            for node in root.children
            if (pair := node.assignment) and pair[1].children[0].text in _FUNCTION
        }

    def findings(self) -> list[Finding]:
        """Each dropped imaginary part, identity in a matrix's place, sentinel and diagonal abs."""
        patterns = {
            "imaginary part dropped": _dropped_imaginary_part,
            "identity substituted": _identity,
            "sentinel": _sentinel,
            "abs of the diagonal": _absolute_diagonal,
        }
        return [
            Finding(pattern, name, node.line, target)
            for name, function in self.functions.items()
            for node in function.walk()
            if node.children
            for pattern, match in patterns.items()
            if (target := match(node, function))
        ]

    def calls(self, function: str, callee: str) -> list[int]:
        """The lines on which one function calls another."""
        return [node.line for node in self.functions[function].walk() if node.callee == callee]

    def call_graph(self) -> dict[str, list[str]]:
        """The script's own functions that each one calls, or passes on as to an optimiser."""
        graph: dict[str, list[str]] = defaultdict(list)
        for name, function in self.functions.items():
            nodes = list(function.walk())
            local = {pair[0].code for node in nodes if (pair := node.assignment)}
            local |= {node.text for node in nodes if node.token == "SYMBOL_FORMALS"}
            for node in nodes:
                alone = node.parent is not None and len(node.parent.children) == 1
                passed = node.token == "SYMBOL" and node.text not in local
                used = alone and (passed or node.token == "SYMBOL_FUNCTION_CALL")
                if used and node.text in self.functions and node.text not in graph[name]:
                    graph[name].append(node.text)
        return {name: graph[name] for name in self.functions}


def _dropped_imaginary_part(node: Node, function: Node) -> str | None:
    """``Re(x)``, unless the same statement takes ``Im(x)`` too, or ``Re`` passed to a map."""
    if node.parent and node.parent.callee and [c.token for c in node.children] == ["SYMBOL"]:
        return node.parent.arguments[0].code if node.code == "Re" else None
    if node.callee != "Re" or not node.arguments:
        return None
    statement, argument = node, node.arguments[0].code
    while statement.parent and statement.parent.children[0].text not in ("{", "if", *_FUNCTION):
        statement = statement.parent
    kept = (n.callee == "Im" and n.arguments[0].code == argument for n in statement.walk())
    return None if any(kept) else argument


def _assigned(scope: Node, target: str) -> list[Node]:
    return [pair[1] for n in scope.walk() if (pair := n.assignment) and pair[0].code == target]


def _identity(node: Node, function: Node) -> str | None:
    """In a branch, ``x <- diag(size)`` for an ``x`` that otherwise has another value."""
    if not (pair := node.assignment) or pair[1].callee != "diag" or node.alternative() is None:
        return None
    target, sizes = pair[0].code, pair[1].arguments
    meanings = [size.code for size in sizes] + [
        v.code for s in sizes for v in _assigned(function, s.code)
    ]
    is_size = len(sizes) == 1 and any(map(_SIZE.fullmatch, meanings))
    given = any(child.text == target.split("$")[0] for child in function.children)
    return target if is_size and (given or len(_assigned(function, target)) > 1) else None


def _constant(node: Node) -> float | None:
    if node.code in ("NaN", "NA", "Inf", "-Inf"):
        return float("inf")
    if not (found := _CONSTANT.fullmatch(node.code)) or not found[2].strip("."):
        return None
    return float(found[2]) ** min(max(int(found[3] or 1), -100), 100)


def _sentinel(node: Node, function: Node) -> str | None:
    """A branch that returns a constant, or an extreme constant put in a branch or under a mask."""
    if node.callee == "return" and node.arguments and node.alternative() is not None:
        return None if _constant(node.arguments[0]) is None else node.arguments[0].code
    if not (pair := node.assignment) or not (size := _constant(pair[1])) or 1e-20 < size < 1e4:
        return None
    masked = any(part.token in ("LT", "GT", "LE", "GE", "EQ") for part in pair[0].walk())
    parent = (
        node.parent.parent if node.parent and node.parent.children[0].text == "{" else node.parent
    )
    others = node.alternative() if parent and parent.children[0].token == "IF" else None
    replaces = others is not None and any(_assigned(other, pair[0].code) for other in others)
    return pair[1].code if masked or replaces else None


def _absolute_diagonal(node: Node, function: Node) -> str | None:
    pair = node.assignment
    if pair and pair[0].callee == "diag" and pair[1].callee == "abs":
        return pair[0].arguments[0].code
    return None
