"""``pyaudit doctor``."""

import platform
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gmr_r import GMR, BridgeError, Script, Session, Source, installation, load_source
from pyaudit.diff.engine import diff
from pyaudit.diff.implementations import PLAIN, RFunction
from pyaudit.outputs.files import to_json
from pyaudit.outputs.terminal import say
from pyaudit.outputs.text import provenance
from pyaudit.sweep.families import example

PRINTED = 29924.8979591836
"""The first of the comment's ten distances, for its example M(4,3,2)."""
NEARLY_SINGULAR = Source("original", "solve", "", "f <- function() solve(diag(c(1i, 1e-20)))")


def _wrong_answers(gmr: GMR, found: dict[str, str]) -> Iterator[str]:
    """Run examples whose results are known, and note what they show of this copy."""
    implementation = RFunction.of_gmr(gmr)
    if faults := diff(implementation, *PLAIN).faults:
        yield f"The code is wrong on a plain model with real roots: {faults[0].fault(False)}"
    result = diff(implementation, *example(4, 3, 2))
    row = result.rows[0]
    if not (row.right and row.right.equivalent and row.right.roots_placed):
        yield "The reference is wrong on the comment's example M(4,3,2)."
    distance = row.raw.comment_distance if row.raw else np.nan
    if gmr.source.altered and not result.faults:
        found["example"] = "mirrored correctly: this copy is repaired"
    elif not abs(distance / PRINTED - 1) < 1e-10:
        yield f"On M(4,3,2) the code is not right, and its distance is {distance}, not {PRINTED}."
    elif [row.status for row in result.faults] != ["not-equivalent"] * 3:
        yield f"This copy is neither as published nor repaired. {result.sentence('it')}"
    else:
        found["example"] = "wrong by the distance that the comment prints, as is due"
    if error := Script(gmr.session, NEARLY_SINGULAR).call("f").error:
        yield f"GMR's code does not get the solve() of its day: {error}"


def run(gmr_source: Path | None, as_json: bool) -> int:
    r, rpy2 = installation.r_version(), installation.rpy2_version()
    found = {
        "Python": platform.python_version(),
        "R": installation.dotted(r),
        "rpy2": installation.dotted(rpy2),
        "Numba": installation.installed("numba"),
    }
    if r and not rpy2:
        found["rpy2"] = f"not installed, so R runs apart. To embed it: {installation.cure(r)}"
    problems, source = list(filter(None, [installation.problem(r, rpy2)])), None
    usable = not problems
    try:
        source = load_source(gmr_source)
        found["source"] = provenance(source.describe())
    except BridgeError as error:
        problems.append(str(error))
    try:
        if usable:
            with Session() as session:
                found |= session.versions()
                gmr = GMR(session, source or load_source(None))
                found["solve"] = (
                    "refuses nearly singular complex matrices, so GMR's code gets that of its day"
                    if gmr.solve_replaced
                    else "as in GMR's day"
                )
                problems += _wrong_answers(gmr, found)
    except BridgeError as error:
        problems.append(str(error))
    if as_json:
        described = source and source.describe()
        print(to_json({"found": found, "source": described, "problems": problems}), end="")
    else:
        for name, value in found.items():
            say(f"{name:8}{value}")
        if "not installed" in (found.get("Matrix"), found.get("optimx")):
            say("R's Matrix and optimx are needed only to run GMR's whole script.")
        say("\n".join(["", *problems]) if problems else "\nAll is in order.")
    return int(bool(problems))
