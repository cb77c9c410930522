"""A copy of some R code: its files, what they define, and how it stands to GMR's published code."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from gmr_r import outline


class Names(NamedTuple):
    basis: str
    form: str
    all_forms: str


GMR_NAMES = Names("build.othonormal.basis", "compute.other.basic.form", "compute.all.forms")
PUBLISHED = Names("7f2213bebc55b0fc", "a554e7a85d44a376", "a563acf983a9e3ca")
"""The fingerprints of these functions, as the comment lists them from the journal's supplement."""


class Part(NamedTuple):
    """A further file: one that the code sources, or a sibling that ``gives`` it some functions."""

    name: str
    sha256: str
    code: str
    sourced_as: str = ""
    gives: tuple[str, ...] = ()


class Definition(NamedTuple):
    file: str
    value: outline.Tokens


@dataclass(frozen=True)
class Source:
    """R code, and where it came from.

    Parameters
    ----------
    kind : str
        ``"original"``, ``"replica"`` or ``"candidate"``.
    name, sha256, code : str
        The main file's name, the SHA-256 of its bytes, and its text.
    names : Names
        What the code calls GMR's three mirroring functions.
    branch : str
        The comment's listing is one ``if``, with the renamed code ``"first"`` and GMR's own
        ``"second"``. Empty for any other code.
    parts : tuple of Part
        The further files that are loaded with it.
    notes : tuple of str
        What was found beside it or named in it, and not loaded.

    Examples
    --------
    >>> from gmr_r import Source
    >>> Source("candidate", "mine.R", "", "twice <- function(x) 2 * x").functions
    ['twice']
    """

    kind: str
    name: str
    sha256: str
    code: str
    names: Names = GMR_NAMES
    branch: str = ""
    parts: tuple[Part, ...] = ()
    notes: tuple[str, ...] = ()

    def renamed(self) -> "Source | None":
        """The comment's commented version, if this is its listing."""
        names = GMR_NAMES._replace(basis="build.orthonormal.basis")
        return replace(self, branch="first", names=names) if self.branch else None

    @cached_property
    def definitions(self) -> dict[str, Definition]:
        """What each name is bound to once every file has been loaded."""
        found: dict[str, Definition] = {}
        sourced = {part.sourced_as: part for part in self.parts if part.sourced_as}

        def load(file: Part, within: tuple[str, ...]) -> None:
            for statement in outline.statements(file.code, level=bool(self.branch)):
                pair, path = outline.assignment(statement), outline.sourced(statement)
                if pair and (not file.gives or pair[0] in file.gives):
                    name, value = pair
                    alias = found.get(value[0]) if len(value) == 1 else None
                    found[name] = Definition(file.name, alias.value if alias else value)
                elif path in sourced and path not in within and not file.gives:
                    load(sourced[path], (*within, path))
                elif not pair and not file.gives:
                    hidden = (name for name in GMR_NAMES if outline.may_bind(statement, name))
                    found.update(dict.fromkeys(hidden, Definition(file.name, statement)))

        for file in [*(p for p in self.parts if p.gives), Part(self.name, self.sha256, self.code)]:
            load(file, ())
        return found

    @property
    def functions(self) -> list[str]:
        """The names that are bound to functions."""
        return [name for name, found in self.definitions.items() if found.value[0] == "function"]

    @property
    def origins(self) -> set[str]:
        """The files from which the mirroring functions come."""
        return {self.definitions[name].file for name in self.names if name in self.definitions}

    @property
    def origin_hashes(self) -> frozenset[str]:
        """The SHA-256 of each of those files."""
        files: list[Source | Part] = [self, *self.parts]
        return frozenset(file.sha256 for file in files if file.name in self.origins)

    @cached_property
    def altered(self) -> list[str]:
        """The mirroring functions of an original that are missing, or differ from the published.

        One differs too if the source has its own version of a function of R's that it calls.
        """
        own = set(self.functions) - set(GMR_NAMES)

        def differs(name: str, published: str) -> bool:
            value = self.definitions.get(name, Definition("", ())).value
            return outline.fingerprint(value) != published or bool(outline.uses(value) & own)

        pairs = zip(GMR_NAMES, PUBLISHED, strict=True)
        return [pair[0] for pair in pairs if self.kind == "original" and differs(*pair)]

    def describe(self) -> dict[str, Any]:
        """``kind``, ``name``, ``sha256``, and any ``siblings``, ``altered`` and ``notes``."""
        further = {
            "siblings": [{"name": part.name, "sha256": part.sha256} for part in self.parts],
            "altered": self.altered,
            "notes": list(self.notes),
        }
        main = {"kind": self.kind, "name": self.name, "sha256": self.sha256}
        return main | {key: value for key, value in further.items() if value}
