"""``pyaudit doctor``."""

import platform
from pathlib import Path

from gmr_r import GMR, BridgeError, Session, installation, load_source
from pyaudit.outputs.files import to_json
from pyaudit.outputs.terminal import say
from pyaudit.outputs.text import provenance


def run(gmr_source: Path | None, as_json: bool) -> int:
    r, rpy2 = installation.r_version(), installation.rpy2_version()
    found = {
        "Python": platform.python_version(),
        "R": installation.dotted(r),
        "rpy2": installation.dotted(rpy2),
    }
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
                outcome = GMR(session, source or load_source(None)).all_forms(
                    [[2.0, 1.0], [1.0, 0.3]], [[1, 0], [0, 1]]
                )
                if outcome.error:
                    problems.append(
                        f"The source's functions fail on a plain model: {outcome.error}"
                    )
    except BridgeError as error:
        problems.append(str(error))
    if as_json:
        print(
            to_json({"found": found, "source": source and source.describe(), "problems": problems}),
            end="",
        )
    else:
        for name, value in found.items():
            say(f"{name:8}{value}")
        if "not installed" in found.values():
            say("R's Matrix and optimx are needed only to run GMR's whole script.")
        say("\n".join(["", *problems]) if problems else "\nAll is in order.")
    return int(bool(problems))
