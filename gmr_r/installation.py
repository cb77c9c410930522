"""Which R and rpy2 are here, whether they fit, and how to get what is missing."""

import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
from importlib import metadata, util
from pathlib import Path

Version = tuple[int, ...]

_COMMANDS = {
    "debian": "sudo apt-get install r-base-core r-cran-matrix r-cran-optimx",
    "fedora": "sudo dnf install R-core",
    "arch": "sudo pacman -S r",
    "suse": "sudo zypper install R-base",
}


def install_command() -> str:
    if sys.platform == "darwin":
        return "brew install r"
    if sys.platform == "win32":
        return "wsl --install, since the commands that run R need WSL on Windows"
    try:
        release = platform.freedesktop_os_release()
    except OSError:
        release = {}
    family = f"{release.get('ID', '')} {release.get('ID_LIKE', '')}"
    known = (command for name, command in _COMMANDS.items() if name in family)
    return next(known, "install R 4 with this system's package manager")


def r_program() -> str | None:
    """The R of ``R_HOME``, or else that on the path. rpy2 makes the same choice."""
    home = os.environ.get("R_HOME")
    return shutil.which(str(Path(home) / "bin" / "R") if home else "R")


def r_version() -> Version | None:
    if not (program := r_program()):
        return None
    answer = subprocess.run([program, "--version"], capture_output=True, text=True, check=False)
    found = re.search(r"^R .*?(\d+)\.(\d+)\.(\d+)", answer.stdout, re.MULTILINE)
    return tuple(map(int, found.groups())) if found else None


def package_version(name: str) -> Version | None:
    return tuple(map(int, re.findall(r"\d+", installed(name))[:3])) or None


def rpy2_version() -> Version | None:
    return package_version("rpy2")


def installed(name: str) -> str:
    """The version of a package as text, for a record. Numba and rpy2 may be absent."""
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return "not installed"


def dotted(version: Version | None) -> str:
    return ".".join(map(str, version)) if version else "not found"


def fitting_rpy2(r: Version) -> str:
    """The requirement for this R.

    By rpy2's release notes, 3.6.7 needs R 4.5, and R 4.6 needs 3.6.7. The 3.5 series predates
    R 4.5.
    """
    return "rpy2==3.5.17" if r < (4, 5) else "rpy2==3.6.9"


def cure(r: Version) -> str:
    """A shell command that leaves this environment with the rpy2 for this R, whatever it had."""
    python = shlex.quote(sys.executable)
    if util.find_spec("pip"):
        remove, add = f"{python} -m pip uninstall -y", f"{python} -m pip install"
    elif uv := os.environ.get("UV") or shutil.which("uv"):
        verbs = "uninstall", "install"
        remove, add = (f"{shlex.quote(uv)} pip {verb} -p {python}" for verb in verbs)
    else:
        remove = f"{python} -m ensurepip && {python} -m pip uninstall -y"
        add = f"{python} -m pip install"
    # A build from the installer's cache will do: the bridge uses ABI mode, which is tied to no R.
    # From 3.6 on rpy2 is three packages. Two of them would stay behind, and hide the files of 3.5.
    return f"{remove} rpy2 rpy2-rinterface rpy2-robjects && {add} '{fitting_rpy2(r)}'"


def problem(r: Version | None, rpy2: Version | None) -> str | None:
    """Why this pair cannot work, with the cure. Without rpy2, R runs as a program of its own."""
    if r is None:
        return f"R was not found. To get it: {install_command()}"
    if rpy2 is None:
        return None
    # Every rpy2 3.6 takes the newest rpy2-rinterface, and that is the part that calls R.
    interface = package_version("rpy2-rinterface") or ()
    if r < (4, 5) and (rpy2 >= (3, 6, 7) or (rpy2 >= (3, 6) and interface >= (3, 6, 6))):
        fault = (
            f"rpy2 {dotted(rpy2)}, as installed, needs R 4.5 or newer, and this is R {dotted(r)} "
            "(the symptom is 'undefined symbol: R_getVar')"
        )
    elif r >= (4, 6) and rpy2 < (3, 6, 7):
        fault = f"R {dotted(r)} needs rpy2 3.6.7 or newer, and this is rpy2 {dotted(rpy2)}"
    elif rpy2 < (3, 6) and interface:
        fault = f"rpy2 {dotted(rpy2)} is mixed with the files of rpy2-rinterface"
    else:
        return None
    return f"{fault}. To mend it: {cure(r)}"


def explain_failure(error: Exception) -> str:
    r, rpy2 = r_version(), rpy2_version()
    return problem(r, rpy2) or (
        f"rpy2 {dotted(rpy2)} could not start R {dotted(r)}: {error}. To mend it: {cure(r or ())}"
    )
