"""Bytes from disk, within the limits, and what kind of file they are."""

import bz2
import gzip
import io
import lzma
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pyaudit import limits
from pyaudit.errors import InputError

_COMPRESSED: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_KINDS = {
    (b"RDX", b"RDA", b"X\n\0", b"A\n2\n", b"A\n3\n", b"A\r\n2\r", b"A\r\n3\r"): "r",
    (b"MATLAB 5",): "mat",
    (b"\x93NUMPY",): "npy",
}
_REFUSED = {
    (b"MATLAB 7.3", b"\x89HDF"): "an HDF5 file; in MATLAB, save it with save(name, '-v7')",
    (b"\xd0\xcf\x11\xe0",): "an old or protected Excel file; save it as .xlsx or CSV",
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"): (
        "a Python pickle, which can run code when opened; save it with numpy.savez"
    ),
}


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


def load(path: Path) -> tuple[str, bytes]:
    """The kind (``r``, ``mat``, ``npy``, ``npz``, ``xlsx`` or ``text``), judged by content."""
    with path.open("rb") as stream:
        data = stream.read(limits.FILE_BYTES + 1)
    limits.require(len(data), limits.FILE_BYTES, "the file's size in bytes")
    for magic, opener in _COMPRESSED.items():
        if data.startswith(magic):
            with opener(io.BytesIO(data)) as unpacked:
                data = unpacked.read(limits.UNPACKED_BYTES + 1)
            limits.require(len(data), limits.UNPACKED_BYTES, "the unpacked size in bytes")
    if not data.strip():
        raise InputError("the file is empty")
    for magics, reason in _REFUSED.items():
        if data.startswith(magics):
            raise InputError(f"this is {reason}")
    if data.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            limits.require(size, limits.UNPACKED_BYTES, "the unpacked size in bytes")
            names = archive.namelist()
        if any(name.startswith("xl/") for name in names):
            return "xlsx", data
        if not all(name.endswith(".npy") for name in names):
            raise InputError("this archive is neither .xlsx nor .npz; unpack it, or save it as one")
        return "npz", data
    return next((kind for magics, kind in _KINDS.items() if data.startswith(magics)), "text"), data


def decode(data: bytes, encoding: str | None = None) -> tuple[str, bool]:
    """The text, and whether its encoding had to be guessed. A guess affects labels only."""
    if not encoding:
        head = data[:400]
        if data.startswith((b"\xff\xfe\0\0", b"\0\0\xfe\xff")):
            encoding = "utf-32"
        elif data.startswith((b"\xff\xfe", b"\xfe\xff")):
            encoding = "utf-16"
        elif head.count(0) > len(head) / 4:
            encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text, guessed = data.decode(encoding or "utf-8"), False
    except LookupError:
        raise InputError(f"--encoding {encoding} is not a known text encoding") from None
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"byte {error.start} is not {encoding}; give --encoding") from None
        text, guessed = data.decode("cp1252", errors="replace"), True
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("this is a binary file of no kind that is known here")
    return text.replace("\r\n", "\n").replace("\r", "\n"), guessed
