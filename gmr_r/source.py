"""Finding GMR's code: in an R file, a folder, an archive, or the comment's LaTeX."""

import hashlib
import lzma
import os
import posixpath
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath

from gmr_r import outline
from gmr_r.copies import GMR_NAMES, Names, Part, Source
from gmr_r.errors import SourceError
from gmr_r.listing import listing_code

__all__ = ["GMR_NAMES", "R_FOLDER", "Names", "Source", "load_source", "read_code"]

MAX_FILE = 16 * 2**20
MAX_UNPACKED = 2**30
MAX_MEMBERS = 100_000
_ESTIMATORS = "estim.VARMAp1.2SLS.GMM", "estim.MA.inversion"
R_FOLDER = Path(__file__).parent / "R"

_DAMAGED = (EOFError, zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError)


def load_source(path: str | Path | None) -> Source:
    """Find GMR's code, or take our replica of it.

    Parameters
    ----------
    path : str, Path or None
        An R file, a folder or archive that holds one, or the comment's LaTeX source. Files that
        the code loads with ``source()`` come with it. From a folder or archive, so do the files
        that define functions which it needs. None gives the replica.

    Returns
    -------
    Source

    Raises
    ------
    SourceError
        If the path cannot be read, or holds no version or several versions of the code.

    Examples
    --------
    >>> from gmr_r import load_source
    >>> load_source(None).kind
    'replica'
    """
    if not path:
        names = Names("bilinear_basis", "mirror_selection", "mirror_every_selection")
        return replace(read_code(R_FOLDER / "replica.R", "replica"), names=names)
    path = Path(path)
    try:
        if path.is_dir() or _is_archive(path):
            unread: list[str] = []
            files = {posixpath.normpath(name): data for name, data in _members(path, unread)}
            source = _choose(path, files, sorted(unread))
        else:
            source = _original(path.name, _read(path), path.parent)
    except SourceError:
        raise
    except (OSError, RuntimeError, *_DAMAGED) as error:
        reason = getattr(error, "strerror", None) or error
        raise SourceError(f"cannot read {path}: {reason}") from None
    return replace(source, notes=(*source.notes, *_bypasses(source)))


def read_code(path: Path, kind: str) -> Source:
    """Read any file of code as it stands, with the R files that it loads with ``source()``.

    Parameters
    ----------
    path : Path
        The file.
    kind : str
        What outputs call the code, such as ``"candidate"``.

    Returns
    -------
    Source

    Raises
    ------
    SourceError
        If the file cannot be read.

    Examples
    --------
    >>> from gmr_r import R_FOLDER, read_code
    >>> list(read_code(R_FOLDER / "repair.R", "candidate").definitions)
    ['compute.all.forms']
    """
    try:
        source = _source(kind, path.name, _read(path))
        return _with_sourced(source, path.parent) if path.suffix.lower() == ".r" else source
    except OSError as error:
        raise SourceError(f"cannot read {path}: {error.strerror}") from None


def _source(kind: str, name: str, data: bytes) -> Source:
    return Source(kind, name, hashlib.sha256(data).hexdigest(), _decode(data))


def _original(name: str, data: bytes, beside: Path | dict[str, bytes]) -> Source:
    source = _source("original", name, data)
    if r"\begin{Highlighting}" not in source.code and not name.lower().endswith(".tex"):
        return _with_sourced(source, beside)
    for code in listing_code(source.code):
        if GMR_NAMES.form in (listing := replace(source, code=code, branch="second")).definitions:
            return listing
    raise SourceError(f"{name} has no listing that defines {GMR_NAMES.form}")


def _bypasses(source: Source) -> list[str]:
    """A verdict on the mirroring says nothing about an estimator that does not use it."""
    values, judged = {k: d.value for k, d in source.definitions.items()}, GMR_NAMES.all_forms
    return [
        f"{name} does not call {judged}, which is the function that is judged."
        for name in _ESTIMATORS
        if {name, judged} <= values.keys() and judged not in outline.reached([name], values)
    ]


def _with_sourced(source: Source, beside: Path | dict[str, bytes]) -> Source:
    """Follow ``source("path")``, from the folder of the file that says it or from one above.

    A file on disk may also name paths from the working folder, as R itself takes them.
    """
    tops = [] if isinstance(beside, dict) else [os.path.relpath(Path.cwd(), beside.resolve())]

    def read(name: str) -> bytes | None:
        if isinstance(beside, dict):
            return beside.get(name)
        return _read(beside / name) if (beside / name).is_file() else None

    parts: dict[str, Part] = {}
    notes, pending = [], [source]
    for file in pending:
        for statement in outline.statements(file.code):
            if not (written := outline.sourced(statement)) and outline.may_source(statement):
                notes.append(f"{file.name} calls source() in a way that is not followed.")
            if not written or written in parts:
                continue
            for folder in (*map(str, PurePosixPath(file.name).parents), *tops):
                name = posixpath.normpath(posixpath.join(folder, written))
                if (data := read(name)) is not None:
                    pending.append(found := _source("", name, data))
                    parts[written] = Part(name, found.sha256, found.code, written)
                    break
            else:
                notes.append(f"{file.name} sources {written}, which was not found.")
    return replace(source, parts=tuple(parts.values()), notes=tuple(dict.fromkeys(notes)))


def _choose(path: Path, files: dict[str, bytes], unread: list[str]) -> Source:
    """The file that holds GMR's code, or the one that loads it and then changes it."""
    scripts = {
        n: _original(n, d, files) for n, d in sorted(files.items()) if n[-2:].lower() == ".r"
    }
    holders = [s for s in scripts.values() if GMR_NAMES.form in s.definitions]
    holders = holders or [s for s in scripts.values() if GMR_NAMES.all_forms in s.definitions]
    holders = holders or [
        _original(name, data, files)
        for name, data in sorted(files.items())
        if name not in scripts and GMR_NAMES.form in "".join(listing_code(_decode(data)))
    ]
    if not holders:
        nothing = f"{path} holds no R or LaTeX file that defines {GMR_NAMES.form}, of those read."
        raise SourceError(" ".join([nothing, *unread, "An archive inside it is never opened."]))

    # A driver script that only loads the code adds nothing to it.
    holders = [s for s in holders if len(s.origins) > 1 or s.name in s.origins] or holders
    loaded = {part.name for source in holders for part in source.parts}
    holders = [source for source in holders if source.name not in loaded] or holders
    if len({source.origin_hashes for source in holders}) > 1:
        listed = ", ".join(source.name for source in holders)
        raise SourceError(f"{path} holds several versions of GMR's code ({listed}); name one file")
    chosen = holders[0]
    taken = {chosen.name, *(part.name for part in chosen.parts)}
    others = [source for name, source in scripts.items() if name not in taken]
    unused = [
        f"{other.name} defines {GMR_NAMES.all_forms} too, and was not used: no file sources it."
        for other in others
        if other.definitions.get(GMR_NAMES.all_forms, ("",))[0] == other.name
        and other.sha256 != chosen.sha256
    ]
    siblings = _siblings(chosen, others)
    notes = (*chosen.notes, *unused, *unread)
    return replace(chosen, parts=(*siblings, *chosen.parts), notes=notes)


def _siblings(chosen: Source, others: list[Source]) -> list[Part]:
    """The files that define what the chosen one uses and lacks.

    Where several define a name, one in the same folder wins, and then the last by name, as in an
    R package.
    """
    folder = posixpath.dirname(chosen.name)
    others = sorted(others, key=lambda other: posixpath.dirname(other.name) == folder)
    offered = {
        name: found
        for other in others
        for name, found in other.definitions.items()
        if found.file == other.name and found.value[0] == "function"
    } | chosen.definitions
    needed = outline.reached(chosen.functions, {name: d.value for name, d in offered.items()})
    return [
        Part(other.name, other.sha256, other.code, gives=gives)
        for other in others
        if (gives := tuple(sorted(name for name in needed if offered[name].file == other.name)))
    ]


def _decode(data: bytes) -> str:
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("latin-1")
    return re.sub(r"\r\n?", "\n", text).replace("\0", "\ufffd")


def _read(path: Path) -> bytes:
    with path.open("rb") as stream:
        data = stream.read(MAX_FILE + 1)
    if len(data) > MAX_FILE:
        raise SourceError(f"{path} is larger than the limit of {MAX_FILE >> 20} MiB for code")
    return data


def _is_archive(path: Path) -> bool:
    return path.name.lower().endswith((".zip", ".tar", ".tar.gz", ".tgz", ".tar.bz2", ".tar.xz"))


def _members(path: Path, unread: list[str]) -> Iterator[tuple[str, bytes]]:
    """The R and LaTeX files. ``unread`` gets a sentence for each that is passed over.

    Archives are read in memory, so no member's name reaches the disk.
    """
    count = total = 0

    def wanted(name: str, size: int, link: bool = False) -> bool:
        nonlocal count, total
        count, total = count + 1, total + (0 if path.is_dir() else size)
        if count > MAX_MEMBERS or total > MAX_UNPACKED:
            raise SourceError(
                f"{path} holds more than {MAX_MEMBERS:,} files or {MAX_UNPACKED >> 30} GiB; "
                "name the R file itself"
            )
        member = PurePosixPath(name)
        if member.suffix.lower() not in (".r", ".tex") or member.name.startswith("._"):
            return False
        if link or size > MAX_FILE:
            why = "no plain file" if link else f"above the limit of {MAX_FILE >> 20} MiB for code"
            unread.append(f"{member} is {why}, and was not read.")
        return not link and size <= MAX_FILE

    if path.is_dir():
        for file in path.rglob("*"):
            name, plain = file.relative_to(path).as_posix(), file.is_file()
            if not file.is_dir() and wanted(name, file.stat().st_size if plain else 0, not plain):
                yield name, _read(file)
    elif path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as archive:
            entries = [entry for entry in archive.infolist() if not entry.is_dir()]
            for entry in [e for e in entries if wanted(e.filename, e.file_size)]:
                yield entry.filename, archive.read(entry)
    else:
        with tarfile.open(path) as tar:
            for info in tar:
                if wanted("" if info.isdir() else info.name, info.size, not info.isfile()):
                    stream = tar.extractfile(info)
                    yield info.name, stream.read() if stream else b""
