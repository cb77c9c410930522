"""Which R and rpy2 are here, whether they fit, and how to get what is missing."""

import os
import platform
import re
import shutil
import subprocess
import sys
from importlib import metadata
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
    try:
        release = platform.freedesktop_os_release()
    except OSError:
        release = {}
    family = f"{release.get('ID', '')} {release.get('ID_LIKE', '')}"
    known = (command for name, command in _COMMANDS.items() if name in family)
    return next(known, "install R 4 with this system's package manager")


def r_version() -> Version | None:
    """The version of the R that rpy2 would load, or None without one."""
    home = os.environ.get("R_HOME")
    program = shutil.which(str(Path(home) / "bin" / "R") if home else "R")
    if not program:
        return None
    answer = subprocess.run([program, "--version"], capture_output=True, text=True, check=False)
    found = re.search(r"^R .*?(\d+)\.(\d+)\.(\d+)", answer.stdout, re.MULTILINE)
    return tuple(map(int, found.groups())) if found else None


def rpy2_version() -> Version | None:
    try:
        return tuple(map(int, re.findall(r"\d+", metadata.version("rpy2"))[:3]))
    except metadata.PackageNotFoundError:
        return None


def dotted(version: Version | None) -> str:
    return ".".join(map(str, version)) if version else "not found"


def fitting_rpy2(r: Version) -> str:
    """The requirement for this R.

    By rpy2's release notes, 3.6.7 needs R 4.5, and R 4.6 needs 3.6.7. The 3.5 series predates
    R 4.5.
    """
    return "rpy2==3.5.17" if r < (4, 5) else "rpy2==3.6.9"


def problem(r: Version | None, rpy2: Version | None) -> str | None:
    """Why this pair cannot work, with the cure."""
    if r is None:
        return f"R was not found. To get it: {install_command()}"
    cure = f"To mend it: {sys.executable} -m pip install '{fitting_rpy2(r)}'"
    if rpy2 is None:
        return f"rpy2 is not installed. {cure}"
    if r < (4, 5) and rpy2 >= (3, 6, 7):
        return (
            f"rpy2 {dotted(rpy2)} needs R 4.5 or newer, and this is R {dotted(r)} (the symptom is "
            f"'undefined symbol: R_getVar'). {cure}"
        )
    if r >= (4, 6) and rpy2 < (3, 6, 7):
        return f"R {dotted(r)} needs rpy2 3.6.7 or newer, and this is rpy2 {dotted(rpy2)}. {cure}"
    return None


def explain_failure(error: Exception) -> str:
    r, rpy2 = r_version(), rpy2_version()
    return problem(r, rpy2) or (
        f"rpy2 {dotted(rpy2)} could not start R {dotted(r)}: {error}. To build it again for this "
        f"R: {sys.executable} -m pip install --force-reinstall --no-cache-dir "
        f"'{fitting_rpy2(r or ())}'"
    )
