"""An object that lives in a child process, in a scratch folder.

Embedded R cannot be interrupted or restarted, and takes its process with it when it quits or
crashes. So foreign code runs here, where all three can be survived.
"""

import importlib
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
import weakref
from multiprocessing.connection import Connection, Pipe
from pathlib import Path
from typing import Any

from gmr_r.errors import BridgeError, WorkerError

_ENVIRONMENT = {
    "LANGUAGE": "en",  # R's messages are results, and are compared
    "LC_ALL": "C.UTF-8" if sys.platform == "linux" else "en_US.UTF-8",
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
}


class Worker:
    """Runs the methods of ``module:Class`` in another process. ``what`` names it in messages."""

    def __init__(self, host: str, what: str) -> None:
        self.what, self.folder = what, Path(tempfile.mkdtemp(prefix="gmr-audit-"))
        self._connection, theirs = Pipe()
        paths = [str(Path(path).resolve()) for path in sys.path]
        start = f"import sys; sys.path[:] = {paths!r}; import gmr_r.process as p; p.serve()"
        with theirs, (self.folder / "console.log").open("wb") as log:
            self._process = subprocess.Popen(
                [
                    sys.executable,
                    "-Wignore",
                    "-c",
                    start,
                    host,
                    str(theirs.fileno()),
                    str(os.getpid()),
                ],
                cwd=self.folder,
                env=os.environ | _ENVIRONMENT | {"TMPDIR": str(self.folder)},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[theirs.fileno()],
                process_group=0,  # Ctrl-C is for the parent to handle
            )
        self.close = weakref.finalize(self, _stop, self._process, self._connection, self.folder)

    def call(self, method: str, *arguments: Any, timeout: float, doing: str) -> Any:
        if not self.close.alive:
            raise WorkerError(f"{self.what} has stopped and cannot go on with {doing}")
        try:
            self._connection.send((method, arguments))
            if not self._connection.poll(timeout):
                raise WorkerError(
                    f"{self.what} did not finish {doing} within {timeout:g} seconds and was "
                    "stopped. Set GMR_TIMEOUT to allow more seconds."
                )
            failed, result = self._connection.recv()
        except (EOFError, OSError):
            message = self._last_words(doing)
            self.close()
            raise WorkerError(message) from None
        except BaseException:
            self.close()  # an answer that came late would be taken for the next call's
            raise
        if failed:
            raise result
        return result

    def _last_words(self, doing: str) -> str:
        status = self._process.wait()
        how = f"crashed ({signal.strsignal(-status)})" if status < 0 else f"quit (status {status})"
        console = (self.folder / "console.log").read_text(errors="replace").strip().splitlines()
        return f"{self.what} {how} during {doing}" + (f": {console[-1][:300]}" if console else "")


def default_timeout() -> float:
    text = os.environ.get("GMR_TIMEOUT", "60")
    try:
        seconds = float(text)
    except ValueError:
        seconds = 0
    if not 0 < seconds <= 1e6:
        raise BridgeError(f"GMR_TIMEOUT must be a positive number of seconds, not {text!r}")
    return seconds


def _stop(process: "subprocess.Popen[bytes]", connection: Connection, folder: Path) -> None:
    if process.poll() is None:
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()
    connection.close()
    shutil.rmtree(folder, ignore_errors=True)


def serve() -> None:
    """The child's side."""
    host, descriptor, parent = sys.argv[1:]
    threading.Thread(target=_follow, args=(int(parent), Path.cwd()), daemon=True).start()
    module, name = host.split(":")
    instance, connection = (
        getattr(importlib.import_module(module), name)(),
        Connection(int(descriptor)),
    )
    while True:
        try:
            method, arguments = connection.recv()
        except EOFError:
            threading.Event().wait()  # the parent is going, and _follow will clean up
        try:
            connection.send((False, getattr(instance, method)(*arguments)))
        except BridgeError as error:
            connection.send((True, error))


def _follow(parent: int, folder: Path) -> None:
    """Leave when the parent has been killed, even from the middle of an endless loop in R."""
    while os.getppid() == parent:
        time.sleep(0.5)
    shutil.rmtree(folder, ignore_errors=True)
    if os.name == "posix":
        os.killpg(0, signal.SIGKILL)  # with R, where that is a program of its own
    os._exit(1)
