"""The whole audit: inputs, then measurements, then verdicts."""

import platform
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_info

from gmr_r import GMR, Session, load_source
from gmr_r.installation import installed
from pyaudit.claims import REGISTRY, Verdict
from pyaudit.claims.claim import why_not_run
from pyaudit.claims.lab import BROKEN, MEASUREMENTS, SEED, Lab, MissingInputError
from pyaudit.errors import InputError
from pyaudit.inputs.blanchard_quah import read_fits, read_prepared
from pyaudit.inputs.sample import Sample
from pyaudit.studies.stored import load_studies

PACKAGES = "gmr-audit numpy scipy numba pandas rpy2 sympy mpmath matplotlib"


@dataclass(frozen=True)
class Sources:
    gmr: Path | None = None
    comment: Path | None = None
    data: Path | None = None
    fits: Path | None = None


@dataclass(frozen=True)
class Audit:
    lab: Lab
    verdicts: list[Verdict]
    lacking: list[str]
    """The tables whose inputs are missing."""
    broken: dict[str, str] = field(default_factory=dict)
    """The tables whose runs broke, each with the reason."""
    r_versions: dict[str, str] = field(default_factory=dict)
    sample: Sample | None = None

    @property
    def source(self) -> dict[str, Any]:
        return self.lab.gmr.source.describe()

    def environment(self) -> dict[str, Any]:
        libraries = [found for found in threadpool_info() if found["user_api"] == "blas"]
        blas = sorted({f"{found['internal_api']} {found['version']}" for found in libraries})
        python = {"Python": platform.python_version(), "NumPy's BLAS": ", ".join(blas)}
        return {
            "source": self.source,
            "functions": self.lab.gmr.hashes,
            "solve_replaced": self.lab.gmr.solve_replaced,
            "seeds": [SEED],
            "system": f"{platform.system()} {platform.machine()}",
            "versions": self.r_versions | python | {p: installed(p) for p in PACKAGES.split()},
        }


@contextmanager
def auditing(sources: Sources, studies: Path) -> Iterator[Audit]:
    """Read every input first, so that a bad one stops the run before any work. R stays open."""
    source = load_source(sources.gmr)
    comment = load_source(sources.comment) if sources.comment else source
    if sources.comment and not comment.branch:
        raise InputError(
            f"--comment must be the comment's LaTeX source, and {sources.comment} is not"
        )
    sample = read_prepared(sources.data) if sources.data else None
    data = sample.frame.to_numpy() if sample else None
    saved, stored = read_fits(sources.fits) if sources.fits else None, load_studies(studies)
    with Session() as session:
        lab = Lab(GMR(session, source), comment if comment.branch else None, data, saved, stored)
        versions, lacking, broken = session.versions(), [], {}
        try:
            verdicts = [claim.run(lab) for claim in sorted(REGISTRY, key=lambda c: c.line)]
            for name, measure in MEASUREMENTS.items():  # some belong to no claim
                try:
                    measure(lab)
                except MissingInputError:
                    lacking.append(name)
                except BROKEN as error:
                    broken[name] = why_not_run(error)
            yield Audit(lab, verdicts, lacking, broken, versions, sample)
        finally:
            lab.gmr.session.close()  # which is another if R had to be started again
