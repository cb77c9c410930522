"""Files on disk, within the limits on their size, and what kind they are."""

import bz2
import gzip
import io
import lzma
import os
import re
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any

from pyaudit import limits
from pyaudit.errors import InputError

CHUNK = 2**20
UNPACKED = "the unpacked size in bytes"
_COMPRESSED: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_KINDS = {
    rb"RD[XA][23]\r?\n|X\n\0|A\r?\n[23]\r?\n\d{6}\r?\n": "r",
    rb"MATLAB 5|(?s:[\0\x01\x0a\x14\x1e\x28\x32\x33]\0{3}.{8}\0{4}[\x02-\x40]\0{3}[A-Za-z])": "mat",
    rb"\x93NUMPY": "npy",
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01": "stata",
    rb"\xd0\xcf\x11\xe0": "xls",
}
_REFUSED = {
    rb"MATLAB 7\.3|\x89HDF": "an HDF5 file; in MATLAB, save it with save(name, '-v7')",
    rb"\x80[\x02-\x05]": "a Python pickle, which can run code when opened; use numpy.savez",
    rb"(?i)(\xef\xbb\xbf)?\s*<(\?xml|!doctype|html|table)": (
        "a web page or XML, whatever its name says; open it and save it as .xlsx or CSV"
    ),
    rb"PAR1\x15|ARROW1\0": "a Parquet or Arrow file; save it as CSV",
    rb"\$FL[23]@|\0{12}\xc2\xea\x81\x60|HEADER RECORD\*": "a file of SPSS or SAS; save it as CSV",
    rb"New MicroTSP|EViews File": "an EViews workfile; save it as .xlsx or CSV",
    rb"Octave-1-[LB]": "Octave's own binary format; save it with save -v7",
    rb"%PDF-": "a PDF document; copy the numbers into a text file",
    rb"version https://git-lfs": "a Git LFS pointer, not the file itself; run git lfs pull",
}


@dataclass(frozen=True)
class Content:
    """A file's kind, and its unpacked bytes as a stream, so that limits come before memory."""

    kind: str
    open: Callable[[], IO[bytes]]
    size: int

    def read(self, size: int = -1) -> bytes:
        with self.open() as stream:
            return stream.read(size)

    def chunks(self) -> Iterator[bytes]:
        with self.open() as stream:
            yield from iter(partial(stream.read, CHUNK), b"")


@contextmanager
def reading(name: object) -> Iterator[None]:
    """Name the file in any refusal. Parsers raise all sorts of errors on a damaged file."""
    try:
        yield
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
    except OSError as error:
        raise InputError(f"{name}: cannot be read ({error.strerror or error})") from None
    except RecursionError:
        raise InputError(f"{name}: nesting is above the limit of {limits.NESTING}") from None
    except Exception as error:
        raise InputError(f"{name}: the file is damaged ({type(error).__name__}: {error})") from None


def load(path: Path) -> Content:
    """The kind is judged by content: text, xlsx, xls, ods, stata, r, mat, npy or npz."""
    with path.open("rb") as stream:
        size = os.fstat(stream.fileno()).st_size * path.is_file()
        limits.require(size, limits.FILE_BYTES, "the file's size in bytes")
        data = stream.read(size or limits.FILE_BYTES + 1)  # a pipe does not tell its size
    limits.require(len(data), limits.FILE_BYTES, "the file's size in bytes")
    content = Content("text", partial(io.BytesIO, data), len(data))
    for magic, opener in _COMPRESSED.items():
        if re.match(magic, data):
            content = _unpacked(opener, data)
    head = content.read(CHUNK)
    if not head.strip() and content.size <= CHUNK:
        raise InputError("the file is empty")
    for magic, reason in _REFUSED.items():
        if re.match(magic, head):
            raise InputError(f"this is {reason}")
    kind = next((kind for magic, kind in _KINDS.items() if re.match(magic, head)), "text")
    if head.startswith(b"PK\x03\x04"):
        kind = _archive_kind(content)
    return Content(kind, content.open, content.size)


def _unpacked(opener: Callable[..., Any], data: bytes) -> Content:
    def start() -> IO[bytes]:
        return opener(io.BytesIO(data))

    size = 0
    for chunk in Content("", start, 0).chunks():
        limits.require(size := size + len(chunk), limits.UNPACKED_BYTES, UNPACKED)
    return Content("text", start, size)


def _archive_kind(content: Content) -> str:
    # zipfile would build an object for each member before it could be asked for their number.
    members = sum(chunk.count(b"PK\1\2") for chunk in content.chunks())
    limits.require(members, limits.OBJECTS, "the number of objects")
    with zipfile.ZipFile(content.open()) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.require(size, limits.UNPACKED_BYTES, UNPACKED)
        names = archive.namelist()
    if "xl/workbook.bin" in names:
        raise InputError("this is a binary workbook, .xlsb; save it as .xlsx or CSV")
    if any(name.startswith("xl/") for name in names):
        return "xlsx"
    if "content.xml" in names:
        return "ods"
    if not all(name.endswith(".npy") for name in names):
        raise InputError(f"this archive is no workbook and no .npz; unpack {names[0]} or another")
    return "npz"


def marked_encoding(head: bytes) -> str | None:
    """The encoding, if it is one of the wide ones, which the first bytes give away."""
    head = head[:400]
    if head.startswith((b"\xff\xfe\0\0", b"\0\0\xfe\xff")):
        return "utf-32"
    if head.startswith((b"\xff\xfe", b"\xfe\xff")):
        return "utf-16"
    if head.count(0) > len(head) / 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return None


def decode(data: bytes, encoding: str | None = None) -> tuple[str, bool]:
    """The text, and whether its encoding had to be guessed. A guess affects labels only."""
    marked = encoding or marked_encoding(data)
    binary = InputError("this is a binary file of no kind that is known here")
    try:
        text, guessed = data.decode(marked or "utf-8"), False
    except LookupError:
        raise InputError(f"--encoding {encoding} is not a known text encoding") from None
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"byte {error.start} is not {encoding}; give --encoding") from None
        if marked:
            raise binary from None
        text, guessed = data.decode("cp1252", errors="replace"), True
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise binary
    return text.replace("\r\n", "\n").replace("\r", "\n"), guessed
