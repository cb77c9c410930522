"""The studies of our own estimator, by the names that ``pyaudit study`` takes."""

import hashlib

from pyaudit.diff.implementations import Subject
from pyaudit.errors import InputError
from pyaudit.inputs.blanchard_quah import read_data
from pyaudit.studies.agreement import Agreement, public_series, simulated_series
from pyaudit.studies.empirical import ORDERS, Empirical
from pyaudit.studies.plan import Plan, Planner, Request
from pyaudit.studies.regimes import Regimes
from pyaudit.studies.simulation import Coverage, MonteCarlo

ESTIMATOR = {"estimator": "penalised"}


def bq(request: Request) -> Plan:
    """Our estimator on Blanchard and Quah's data, under GMR's restarts and correct ones."""
    if not request.data:
        raise InputError("the study bq needs Blanchard and Quah's data, as --data")
    subject, data = Subject.load(request.gmr_source), read_data(request.data)
    settings = {"data": hashlib.sha256(data.tobytes()).hexdigest()}
    options = f"--data {request.data.name}"
    return Plan(Empirical(subject, data), options, subject.describe(), settings)


def monte_carlo(request: Request) -> Plan:
    """How often our estimator finds the true regime, under each kind of restart."""
    subject, count = Subject.load(request.gmr_source), request.replications
    return Plan(MonteCarlo(subject, count), f"--replications {count}", subject.describe())


def coverage(request: Request) -> Plan:
    """The coverage of our estimator's confidence intervals and bands."""
    count, begun = request.replications, request.folder / "settings.json"
    # A run that version 0.1 began names no estimator, and is finished with the one it began with.
    if begun.exists() and b'"estimator"' not in begun.read_bytes():
        return Plan(Coverage(count, penalty=0), f"--replications {count}")
    return Plan(Coverage(count), f"--replications {count}", settings=ESTIMATOR)


def regimes(request: Request) -> Plan:
    """How often the plausible regimes hold the true one, and how often nothing else."""
    count = request.replications
    return Plan(Regimes(count), f"--replications {count}", settings=ESTIMATOR)


def agreement(request: Request) -> Plan:
    """Whether our estimator gives one answer, over seeds, units and orders of the columns."""
    count, series = request.replications, [*public_series(), *simulated_series()]
    options = f"--replications {count}"
    if request.data:
        data = read_data(request.data)
        series = [*(("Blanchard and Quah", data, p) for p in ORDERS), *series]
        options += f" --data {request.data.name}"
    real = b"".join(y.tobytes() for name, y, _ in series if not name.startswith("simulated"))
    settings = ESTIMATOR | {"data": hashlib.sha256(real).hexdigest()}
    return Plan(Agreement(series, count), options, settings=settings)


STUDIES: dict[str, Planner] = {
    "bq": bq,
    "monte-carlo": monte_carlo,
    "coverage": coverage,
    "regimes": regimes,
    "agreement": agreement,
}
