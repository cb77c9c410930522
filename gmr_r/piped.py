"""R as a program at the end of two pipes, for an environment that has no rpy2.

rpy2 does not build without R, and no release of it runs on every R, so a wheel cannot require it.
The same vectors cross here as in `gmr_r.embedded`, to the same R function.
"""

import os
import signal
import subprocess
from pathlib import Path
from typing import Any

import numpy as np

from gmr_r.errors import BridgeError, RUnavailableError
from gmr_r.installation import problem, r_program


class PipedR:
    """Lives in the worker process, and ends that as R ends, just as embedded R would."""

    def __init__(self) -> None:
        program = r_program()
        if not program:
            raise RUnavailableError(problem(None, None))
        if os.name != "posix":
            raise RUnavailableError("R cannot be run from this system. On Windows, use WSL.")
        folder = Path(__file__).parent / "R"
        (theirs_in, requests), (answers, theirs_out) = os.pipe(), os.pipe()
        # R's launcher is a shell script, which mangles blanks in the paths of its arguments.
        names = {"FOLDER": folder, "IN": f"/dev/fd/{theirs_in}", "OUT": f"/dev/fd/{theirs_out}"}
        with (folder / "pipe.R").open("rb") as loop:
            self._process = subprocess.Popen(
                [program, "--no-echo", "--no-save", "--no-restore", "--no-init-file"],
                stdin=loop,
                env=os.environ | {f"GMR_PIPE_{name}": str(path) for name, path in names.items()},
                pass_fds=[theirs_in, theirs_out],
            )
        os.close(theirs_in)
        os.close(theirs_out)
        self._requests, self._answers = os.fdopen(requests, "wb"), os.fdopen(answers, "rb")

    def exchange(self, numbers: Any, strings: list[str]) -> tuple[bytes, bytes]:
        """What ``exchange`` of ``R/wire.R`` returns: its doubles and its text."""
        text = [string.encode() for string in strings]
        head = np.array([len(numbers), len(text), *map(len, text)], float)
        try:
            self._requests.write(b"".join([head.tobytes(), numbers.tobytes(), *text]))
            self._requests.flush()
        except BrokenPipeError:
            self._end()
        failed, doubles, letters = np.frombuffer(self._read(24)).astype(int)
        answer = self._read(8 * doubles), self._read(letters)
        if failed:
            raise BridgeError(f"R failed in {strings[0]}: {answer[1].decode(errors='replace')}")
        return answer

    def _read(self, size: int) -> bytes:
        content = self._answers.read(size)
        if len(content) < size:
            self._end()
        return content

    def _end(self) -> None:
        status = self._process.wait()
        if status < 0:
            if -status != signal.SIGKILL:
                signal.signal(-status, signal.SIG_DFL)
            signal.raise_signal(-status)
        os._exit(status)
