"""The two studies of GMR's own estimators, for ``pyaudit study``."""

import hashlib
import threading
from dataclasses import asdict, dataclass
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from gmr_r import Source, load_source
from pyaudit.errors import InputError
from pyaudit.inputs.blanchard_quah import read_data
from pyaudit.replication import tables
from pyaudit.replication.arms import replicate
from pyaudit.replication.counting import Arms, summarise_empirical, summarise_simulation
from pyaudit.replication.designs import DESIGNS, DIRECTIONS, WEIGHT
from pyaudit.replication.document import read_arm, stage_documents
from pyaudit.replication.estimators import Estimators
from pyaudit.replication.forms import NUDGE
from pyaudit.replication.runner import Runner
from pyaudit.replication.settings import DEFAULTS, Settings, default_directions
from pyaudit.replication.summaries import (
    BQ,
    SIMULATION,
    Case,
)
from pyaudit.studies.plan import Plan, Planner, Request
from pyaudit.studies.stored import Result
from pyaudit.sweep.jobs import Records
from reference.arrays import Array

CASES = [
    *(Case(p, name, extra, True) for extra, name, p in product((0, 3), DIRECTIONS, range(1, 7))),
    Case(4, "default", 0, False),
]
_local = threading.local()


def _run(
    source: Source, y: Array, settings: Settings, folder: Path | None = None
) -> dict[str, Any]:
    """R is slow to start, so each thread keeps its own between parts."""
    wanted = source, settings.compiled, folder
    if getattr(_local, "wanted", None) != wanted:
        if hasattr(_local, "runner"):
            _local.runner.close()
        _local.runner = Runner(source, settings.compiled, folder=folder)
    _local.wanted = None  # a run that fails closes its R
    result = replicate(_local.runner, y, settings)
    _local.wanted = wanted
    arms = {name: stage_documents(arm) for name, arm in result.arms.items()}
    return {"versions": result.versions, "arms": arms}


def _arms(record: dict[str, Any]) -> Arms:
    return {name: read_arm(stages) for name, stages in record["arms"].items()}


def _versions(records: Records) -> list[dict[str, str]]:
    return list({str(record["versions"]): record["versions"] for record in records}.values())


@dataclass(frozen=True)
class BlanchardQuah:
    source: Source
    y: Array
    steps: Path
    """A part with nothing swapped takes many minutes, so it resumes from here."""

    @property
    def parts(self) -> int:
        return len(CASES)

    def __call__(self, part: int) -> Records:
        case = CASES[part]
        changes = {"addit.IV": case.instruments}
        settings = Settings(case.p, DIRECTIONS[case.directions], changes, compiled=case.compiled)
        folder = None if case.compiled else self.steps
        return [{"case": asdict(case)} | _run(self.source, self.y, settings, folder)]

    def summarise(self, records: Records) -> Result:
        summary = summarise_empirical([(Case(**r["case"]), _arms(r)) for r in records])
        details = {"summary": asdict(summary), "directions": DIRECTIONS, "R": _versions(records)}
        return Result(tables.empirical(summary), details)


@dataclass(frozen=True)
class Simulation:
    """Part k is sample k of every design, so that any number of parts is a valid study."""

    source: Source
    parts: int

    def __call__(self, part: int) -> Records:
        settings = Settings(0, default_directions(2), seed=part, compiled=True)
        return [
            {"design": number}
            | _run(
                self.source, design.simulate(np.random.default_rng([10, number, part])), settings
            )
            for number, design in enumerate(DESIGNS)
        ]

    def summarise(self, records: Records) -> Result:
        samples = [
            (design, [_arms(record) for record in records if record["design"] == number])
            for number, design in enumerate(DESIGNS)
        ]
        summary = summarise_simulation(samples)
        details = {"summary": asdict(summary), "R": _versions(records)}
        return Result(tables.simulation(summary), details)


def _script(request: Request) -> Source:
    """Refuses anything less than the whole script before a worker starts."""
    source = load_source(request.gmr_source)
    Estimators(source, compiled=True).session.close()
    return source


def blanchard_quah(request: Request) -> Plan:
    """GMR's own estimators on Blanchard and Quah's data: published, repaired and nudged."""
    if not request.data:
        raise InputError(f"the study {BQ} needs Blanchard and Quah's data, as --data")
    y, source = read_data(request.data), _script(request)
    settings = {
        "data": hashlib.sha256(y.tobytes()).hexdigest(),
        "directions": DIRECTIONS,
        "limits": DEFAULTS,
        "nudge": NUDGE,
    }
    study = BlanchardQuah(source, y, request.folder.resolve() / "steps")
    return Plan(study, f"--data {request.data.name}", source.describe(), settings)


def simulation(request: Request) -> Plan:
    """GMR's own estimators on their simulation design, and on one with a complex pair."""
    source, count = _script(request), request.replications
    settings = {
        "designs": [asdict(design) for design in DESIGNS],
        "weight": WEIGHT,
        "directions": default_directions(2),
        "limits": DEFAULTS,
        "nudge": NUDGE,
    }
    return Plan(Simulation(source, count), f"--replications {count}", source.describe(), settings)


STUDIES: dict[str, Planner] = {BQ: blanchard_quah, SIMULATION: simulation}
