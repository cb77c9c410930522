"""The studies of our own estimator, by the names that ``pyaudit study`` takes."""

import hashlib

from pyaudit.diff.implementations import Subject
from pyaudit.errors import InputError
from pyaudit.inputs.blanchard_quah import read_data
from pyaudit.studies.empirical import Empirical
from pyaudit.studies.plan import Plan, Planner, Request
from pyaudit.studies.simulation import Coverage, MonteCarlo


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
    """The coverage of our estimator's confidence intervals."""
    return Plan(Coverage(request.replications), f"--replications {request.replications}")


STUDIES: dict[str, Planner] = {"bq": bq, "monte-carlo": monte_carlo, "coverage": coverage}
