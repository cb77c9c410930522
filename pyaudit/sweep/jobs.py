"""Runs the numbered parts of a long job on all cores or on a cluster, and resumes it.

Each part is one file, written atomically when the part is done. A part therefore counts once or
not at all, whenever the run is stopped, and results are read back in the parts' own order.
"""

import json
import multiprocessing
import os
import signal
import socket
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from gmr_r.source import GMR_NAMES
from pyaudit.diff.implementations import Implementation, Subject
from pyaudit.errors import InputError
from pyaudit.outputs.files import Inputs, protect, to_json, write_file
from reference.cores import cores

Records = list[dict[str, Any]]
Task = Callable[[int], Records]
_local = threading.local()

FIRST_REPLICA = "d9e05594eed720aa244a07c3d7e4f92d9e3da4c345ae0285da7f5ab6922cc81c"
"""The SHA-256 of the replica of release 0.1, with which today's agrees to rounding."""


def spellings(settings: dict[str, Any]) -> list[str]:
    """The settings as they are stored now, and as release 0.1 stored those of the same job."""
    source = settings.get("source") or {}
    first = {key: source[key] for key in ("kind", "name", "sha256", "function") if key in source}
    if first.get("kind") == "replica":
        first["sha256"] = FIRST_REPLICA
    # That release judged compute.other.basic.form, which a changed copy may have left unused.
    same = first and GMR_NAMES.all_forms not in source.get("altered", ())
    return [to_json(settings), *([to_json(settings | {"source": first})] if same else [])]


@contextmanager
def running(subject: Subject) -> Iterator[Implementation]:
    """This thread's instance of ``subject``. R is slow to start, so it is kept between parts."""
    if getattr(_local, "subject", None) != subject:
        _local.implementation, _local.subject = subject.start(), subject
    try:
        yield _local.implementation
    except BaseException:
        _local.subject = None
        raise


@dataclass(frozen=True)
class Job:
    folder: Path
    settings: dict[str, Any]
    """All that the results depend on. A folder with other settings is refused."""
    task: Task
    parts: int

    def run(
        self,
        workers: int | None,
        scheduler: str | None,
        report: Callable[[int, int], None],
        inputs: Inputs = (),
    ) -> None:
        protect([self.folder / "settings.json"], inputs)
        with self._claimed():
            done = sum(self._path(part).exists() for part in range(self.parts))
            report(done, self.parts)
            missing = (part for part in range(self.parts) if not self._path(part).exists())
            for part, records in self._compute(missing, self.parts - done, workers, scheduler):
                write_file(self._path(part), to_json({"records": records}))
                report(done := done + 1, self.parts)

    def records(self) -> Iterator[dict[str, Any]]:
        for part in range(self.parts):
            try:
                yield from json.loads(self._path(part).read_bytes())["records"]
            except (ValueError, KeyError):
                raise InputError(
                    f"{self._path(part)} is damaged; delete it and run again"
                ) from None

    def _path(self, part: int) -> Path:
        return self.folder / "parts" / f"{part:06d}.json"

    @contextmanager
    def _claimed(self) -> Iterator[None]:
        self.folder.mkdir(parents=True, exist_ok=True)
        lock, path = FileLock(self.folder / ".lock"), self.folder / "settings.json"
        try:
            lock.acquire(blocking=False)
        except Timeout:
            raise InputError(f"another run is writing to {self.folder}") from None
        try:
            known = spellings(self.settings)
            if not path.exists() and not self._path(0).parent.exists():
                write_file(path, known[0])
            elif not path.exists() or path.read_bytes() not in map(str.encode, known):
                raise InputError(
                    f"{self.folder} holds a run with other settings; choose another --out"
                )
            yield
        finally:
            lock.release()

    def _compute(
        self, parts: Iterator[int], count: int, workers: int | None, scheduler: str | None
    ) -> Iterator[tuple[int, Records]]:
        workers = min(workers or cores(), count)
        if not count or (workers == 1 and not scheduler):
            yield from ((part, self.task(part)) for part in parts)
            return
        pending: dict[Future[Records], int] = {}
        with _cluster(scheduler) if scheduler else _pool(workers) as (executor, slots):
            while True:
                for part in islice(parts, max(2 * slots() - len(pending), 0)):
                    pending[executor.submit(self.task, part)] = part
                if not pending:
                    return
                for future in wait(pending, timeout=5, return_when=FIRST_COMPLETED).done:
                    yield pending.pop(future), future.result()


@contextmanager
def _pool(workers: int) -> Iterator[tuple[Executor, Callable[[], int]]]:
    others = set(multiprocessing.active_children())
    executor = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _become_worker)
    try:
        yield executor, lambda: workers
    except BaseException as error:
        for child in set(multiprocessing.active_children()) - others:
            child.kill()  # their parts are not written, and will be done again
        if isinstance(error, BrokenExecutor):
            raise InputError("a worker was killed; the same command resumes the run") from None
        raise
    finally:
        executor.shutdown(cancel_futures=True)


def _become_worker() -> None:
    from threadpoolctl import threadpool_limits

    def follow() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threadpool_limits(1)
    threading.Thread(target=follow, daemon=True).start()


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, Callable[[], int]]]:
    try:
        from distributed import Client, KilledWorker
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install distributed") from None
    try:
        # A client that fails to connect prints a traceback at exit, so knock first.
        socket.create_connection(get_address_host_port(address), timeout=10).close()
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        try:
            yield client.get_executor(pure=False), lambda: max(sum(client.nthreads().values()), 1)
        except (KilledWorker, ModuleNotFoundError) as error:
            raise InputError(
                f"the cluster failed, and each worker needs gmr-audit and R: {error}"
            ) from None
