"""Finding GMR's code: in an R file, a folder, an archive, or the comment's LaTeX."""

import hashlib
import re
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from gmr_r.errors import SourceError
from gmr_r.listing import listing_code

MAX_FILE = 16 * 2**20
MAX_UNPACKED = 2**30
MAX_MEMBERS = 100_000
R_FOLDER = Path(__file__).parent / "R"

_MARK = re.compile(r"compute\.other\.basic\.form[`'\"]?\s*(<-|=)\s*function")


class Names(NamedTuple):
    basis: str
    form: str
    all_forms: str


GMR_NAMES = Names("build.othonormal.basis", "compute.other.basic.form", "compute.all.forms")


@dataclass(frozen=True)
class Source:
    """R code, and where it came from."""

    kind: str
    name: str
    sha256: str
    code: str
    names: Names = GMR_NAMES
    branch: str = ""
    """The comment's listing is one ``if``, with the renamed code first and GMR's own second."""

    def renamed(self) -> "Source | None":
        """The comment's commented version, if this is its listing."""
        names = GMR_NAMES._replace(basis="build.orthonormal.basis")
        return replace(self, branch="first", names=names) if self.branch else None

    def describe(self) -> dict[str, str]:
        return {"kind": self.kind, "name": self.name, "sha256": self.sha256}


def load_source(path: str | Path | None) -> Source:
    """GMR's original from ``path``, or our replica if there is no path."""
    if not path:
        names = Names("bilinear_basis", "mirror_selection", "mirror_every_selection")
        return replace(read_code(R_FOLDER / "replica.R", "replica"), names=names)
    path = Path(path)
    try:
        if not path.is_dir() and not _is_archive(path):
            return _original(path.name, _read(path))
        found = [(name, data) for name, data in _members(path) if _holds_gmr(name, data)]
    except (
        OSError,
        EOFError,
        RuntimeError,
        zipfile.BadZipFile,
        tarfile.TarError,
        zlib.error,
    ) as error:
        if isinstance(error, SourceError):
            raise
        raise SourceError(
            f"cannot read {path}: {getattr(error, 'strerror', None) or error}"
        ) from None
    found = [item for item in found if item[0].lower().endswith(".r")] or found
    if not found:
        raise SourceError(f"{path} holds no R or LaTeX file that defines {GMR_NAMES.form}")
    if len({data for _, data in found}) > 1:
        listed = ", ".join(sorted(name for name, _ in found))
        raise SourceError(f"{path} holds several versions of GMR's code ({listed}); name one file")
    return _original(*min(found))


def read_code(path: Path, kind: str) -> Source:
    """Any file of code, as it stands."""
    try:
        data = _read(path)
    except OSError as error:
        raise SourceError(f"cannot read {path}: {error.strerror}") from None
    return Source(kind, path.name, hashlib.sha256(data).hexdigest(), _decode(data))


def _original(name: str, data: bytes) -> Source:
    text, digest = _decode(data), hashlib.sha256(data).hexdigest()
    if r"\begin{Highlighting}" not in text and not name.lower().endswith(".tex"):
        return Source("original", name, digest, text)
    for code in listing_code(text):
        if _MARK.search(code):
            return Source("original", name, digest, code, branch="second")
    raise SourceError(f"{name} has no listing that defines {GMR_NAMES.form}")


def _decode(data: bytes) -> str:
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("latin-1")
    return re.sub(r"\r\n?", "\n", text).replace("\0", "\ufffd")


def _holds_gmr(name: str, data: bytes) -> bool:
    text = _decode(data)
    codes = listing_code(text) if name.lower().endswith(".tex") else [text]
    return any(map(_MARK.search, codes))


def _read(path: Path) -> bytes:
    with path.open("rb") as stream:
        data = stream.read(MAX_FILE + 1)
    if len(data) > MAX_FILE:
        raise SourceError(f"{path} is larger than the limit of {MAX_FILE >> 20} MiB for code")
    return data


def _is_archive(path: Path) -> bool:
    return path.name.lower().endswith((".zip", ".tar", ".tar.gz", ".tgz", ".tar.bz2", ".tar.xz"))


def _members(path: Path) -> Iterator[tuple[str, bytes]]:
    """The R and LaTeX files. Archives are read in memory, so no member's name reaches the disk."""
    count = total = 0

    def wanted(name: str, size: int) -> bool:
        nonlocal count, total
        count, total = count + 1, total + (0 if path.is_dir() else size)
        if count > MAX_MEMBERS or total > MAX_UNPACKED:
            raise SourceError(
                f"{path} holds more than {MAX_MEMBERS:,} files or {MAX_UNPACKED >> 30} GiB; "
                "name the R file itself"
            )
        member = PurePosixPath(name)
        is_code = member.suffix.lower() in (".r", ".tex") and not member.name.startswith("._")
        return is_code and size <= MAX_FILE

    if path.is_dir():
        for file in path.rglob("*"):
            if file.is_file() and wanted(file.name, file.stat().st_size):
                yield file.relative_to(path).as_posix(), _read(file)
    elif path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as archive:
            for entry in [e for e in archive.infolist() if wanted(e.filename, e.file_size)]:
                yield entry.filename, archive.read(entry)
    else:
        with tarfile.open(path) as tar:
            for info in tar:
                if wanted(info.name, info.size) and info.isfile():
                    stream = tar.extractfile(info)
                    yield info.name, stream.read() if stream else b""
