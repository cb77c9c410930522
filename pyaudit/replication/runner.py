"""Runs steps on several cores, each distinct step once, and keeps them so that a run resumes."""

import hashlib
import json
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any, Self

import numpy as np

from gmr_r import Source
from pyaudit.errors import InputError
from pyaudit.outputs.files import write_file
from pyaudit.replication.estimators import OBSERVER, Estimators, Step
from pyaudit.replication.settings import Settings
from reference.arrays import Array

Done = dict[str, Any]


class Runner:
    """Up to ``workers`` R processes. Finished steps are files in ``folder``, if there is one.

    A step's file is named by a digest of all that it depends on, so none can be taken for another.
    """

    def __init__(
        self, source: Source, compiled: bool, workers: int = 1, folder: Path | None = None
    ) -> None:
        self.source, self.compiled, self.workers, self.folder = source, compiled, workers, folder
        self._all = [Estimators(source, compiled)]
        self._idle, self._closed = self._all.copy(), False
        self.versions = self._all[0].versions

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._closed = True
        for estimators in self._all:
            estimators.session.close()

    def run(
        self, y: Array, settings: Settings, steps: Sequence[Step], report: Callable[[float], None]
    ) -> list[Done]:
        """The steps' results in their order. ``report`` hears which share of them is done."""
        code = self._all[0].script.hashes, OBSERVER.sha256, self.versions
        common = hashlib.sha256(_encode([code, y, settings.document() | {"seed": 0}])).digest()
        keys = [hashlib.sha256(common + _encode(step)).hexdigest()[:32] for step in steps]
        distinct = dict(zip(keys, steps, strict=True))
        done = {key: kept for key in distinct if (kept := self._read(key))}
        report(len(done) / max(len(distinct), 1))
        with ThreadPoolExecutor(self.workers) as pool:
            try:
                pending = {
                    pool.submit(self._compute, y, settings, key, step): key
                    for key, step in distinct.items()
                    if key not in done
                }
                for future in as_completed(pending):
                    done[pending[future]] = future.result()
                    report(len(done) / len(distinct))
            except BaseException:
                pool.shutdown(wait=False, cancel_futures=True)
                self.close()  # the threads wait for R, and end when it does
                raise
        return [done[key] for key in keys]

    def _compute(self, y: Array, settings: Settings, key: str, step: Step) -> Done:
        try:
            estimators = self._idle.pop()
        except IndexError:
            self._all.append(estimators := Estimators(self.source, self.compiled))
            if self._closed:
                estimators.session.close()
        encoded = _encode({"format": 1} | estimators.run(y, settings, step))
        self._idle.append(estimators)
        if self.folder:
            write_file(self.folder / f"{key}.json", encoded)
        return _decode(encoded)

    def _read(self, key: str) -> Done | None:
        if not self.folder or not (path := self.folder / f"{key}.json").exists():
            return None
        try:
            done = _decode(path.read_bytes())
            if {"value", "error"} <= done.keys():
                return done
        except (ValueError, KeyError, TypeError, AttributeError):
            pass
        raise InputError(f"{path} is damaged; delete it and run again")


def _encode(tree: Any) -> bytes:
    """JSON that keeps every bit of an array. Its numbers need not be finite, so they are bytes."""

    def array(value: Array) -> dict[str, Any]:
        kind = "<c16" if np.iscomplexobj(value) else "<f8"
        return {"kind": kind, "shape": value.shape, "bytes": value.astype(kind).tobytes().hex()}

    return json.dumps(tree, default=array, sort_keys=True).encode()


def _decode(encoded: bytes) -> Any:
    def array(node: dict[str, Any]) -> Any:
        if "bytes" not in node:
            return node
        return np.frombuffer(bytes.fromhex(node["bytes"]), node["kind"]).reshape(node["shape"])

    return json.loads(encoded, object_hook=array)
