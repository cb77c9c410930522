"""The whole audit: inputs, then measurements, then verdicts."""

import platform
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_info

from gmr_r import GMR, Session, load_source
from pyaudit.claims import REGISTRY, Verdict
from pyaudit.errors import InputError
from pyaudit.inputs.blanchard_quah import read_data, read_fits
from pyaudit.measurements import estimators, fits
from pyaudit.measurements.lab import SEED, Lab, MissingInputError
from pyaudit.studies.stored import load_studies

PACKAGES = (
    "gmr-audit",
    "numpy",
    "scipy",
    "numba",
    "pandas",
    "rpy2",
    "sympy",
    "mpmath",
    "matplotlib",
)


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
    """What the measurements that belong to no claim would need."""

    @property
    def source(self) -> dict[str, str]:
        return self.lab.gmr.source.describe()

    def environment(self) -> dict[str, Any]:
        blas = sorted(
            {
                f"{b['internal_api']} {b['version']}"
                for b in threadpool_info()
                if b["user_api"] == "blas"
            }
        )
        versions = self.lab.gmr.session.versions() | {
            "Python": platform.python_version(),
            "NumPy's BLAS": ", ".join(blas),
        }
        return {
            "source": self.source,
            "functions": self.lab.gmr.hashes,
            "seeds": [SEED, SEED + 1],
            "system": f"{platform.system()} {platform.machine()}",
            "versions": versions | {name: metadata.version(name) for name in PACKAGES},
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
    data = read_data(sources.data) if sources.data else None
    saved = read_fits(sources.fits) if sources.fits else None
    stored = load_studies(studies)
    with Session() as session:
        lab = Lab(GMR(session, source), comment if comment.branch else None, data, saved, stored)
        verdicts = [claim.run(lab) for claim in sorted(REGISTRY, key=lambda claim: claim.position)]
        lacking = []
        for measure in (
            fits.saved_likelihoods,
            estimators.script_likelihoods,
            fits.study_likelihoods,
        ):
            try:
                measure(lab)
            except MissingInputError as missing:
                lacking.append(str(missing))
        yield Audit(lab, verdicts, list(dict.fromkeys(lacking)))
