"""Writing files so that no failure loses anything."""

import hashlib
import json
import math
import os
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from pyaudit.errors import InputError

MANIFEST = "manifest.json"
Inputs = Iterable[Path | str | None]


class Output(NamedTuple):
    content: bytes | str
    shows: str

    @property
    def data(self) -> bytes:
        return (
            self.content
            if isinstance(self.content, bytes)
            else self.content.encode(errors="replace")
        )


def to_json(document: Mapping[str, Any]) -> str:
    """Strict JSON with every digit. Complex values become ``re`` and ``im``, and NaN null."""

    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray | np.generic | complex):
            if np.iscomplexobj(value):
                return {"re": plain(np.real(value)), "im": plain(np.imag(value))}
            value = np.asarray(value).tolist()
        if isinstance(value, Mapping):
            return {str(key): plain(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [plain(item) for item in value]
        return None if isinstance(value, float) and not math.isfinite(value) else value

    return json.dumps(plain({"format": 1, **document}), indent=1, allow_nan=False) + "\n"


def protect(targets: Iterable[Path | None], inputs: Inputs) -> None:
    """Refuse targets that are inputs, also through a link, or that cannot be written.

    A command calls this before its work. It leaves nothing on disk, and passes over None.
    """
    existing = [path for path in inputs if path and os.path.isfile(path)]  # noqa: PTH113 (never raises)
    for target in filter(None, targets):
        try:
            if target.exists() and any(target.samefile(path) for path in existing):
                raise InputError(f"{target} is an input of this command and would be overwritten")
            folder = next(parent for parent in target.absolute().parents if os.path.lexists(parent))
            if target.is_dir() or not folder.is_dir():
                raise InputError(
                    f"cannot write {target}: a file stands where a folder must, or the reverse"
                )
            if target.exists() and not target.is_file():
                raise InputError(f"cannot write {target}: it is a device or a pipe, not a file")
            # Only a trial tells: permissions say nothing of a read-only disk or a name too long.
            with tempfile.TemporaryDirectory(prefix=".pyaudit-", dir=folder) as trial:
                for part in set(target.absolute().relative_to(folder).parts) - {".."}:
                    (Path(trial) / part).touch()
        except OSError as error:
            raise InputError(f"cannot write {target}: {error.strerror or error}") from None


def protect_folder(folder: Path | None, inputs: Inputs = ()) -> None:
    """The same for a folder that ``write_folder`` is to fill."""
    if folder:
        protect([folder / MANIFEST], inputs)
        _earlier(folder)


def _earlier(folder: Path) -> dict[str, str]:
    """The digests of the files that an earlier run wrote, by name."""
    try:
        return {
            e["file"]: e["sha256"] for e in json.loads((folder / MANIFEST).read_bytes())["outputs"]
        }
    except FileNotFoundError:
        return {}
    except (ValueError, KeyError, TypeError):
        raise InputError(
            f"{folder / MANIFEST} was not written by pyaudit; choose another folder"
        ) from None


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A stream that takes the place of ``path`` only once it is complete."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name[:50]}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_file(path: Path, content: bytes | str, inputs: Inputs = ()) -> None:
    protect([path], inputs)
    with replacing(path) as stream:
        stream.write(Output(content, "").data)


def write_folder(folder: Path, outputs: Mapping[str, Output], inputs: Inputs = ()) -> None:
    """Write the outputs and a list of them. Remove what an earlier run left, if it is unchanged."""
    inputs = list(inputs)
    protect([folder / name for name in [*outputs, MANIFEST]], inputs)
    earlier = _earlier(folder)
    listing = []
    for name, output in outputs.items():
        write_file(folder / name, output.content)
        listing.append({"file": name, "shows": output.shows, "sha256": _digest(output.data)})
    kept = {Path(path).resolve() for path in inputs if path}
    for name in earlier.keys() - outputs.keys():
        stale = (folder / name).resolve()
        ours = stale.is_relative_to(folder.resolve()) and stale.is_file() and stale not in kept
        if ours and _digest(stale.read_bytes()) == earlier[name]:
            stale.unlink()
    write_file(folder / MANIFEST, to_json({"outputs": listing}))


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
