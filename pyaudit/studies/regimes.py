"""How often `plausible_regimes` holds the true regime, and how often nothing else."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from pyaudit.studies.stored import Result
from pyaudit.sweep.jobs import Records
from pyaudit.sweep.summary import share
from pyaudit.table import Table
from reference import VARMA, MatrixPolynomial
from reference.arrays import Array
from reference.estimation import GaussianMixture, StructuralModel, StudentT, fit
from reference.estimation.designs import designs, doubtful_designs, pure_var

SHORT, LONG = 159, 1500


@dataclass(frozen=True)
class Case:
    name: str
    simulate: Callable[[np.random.Generator], Array]
    ar: int
    inside: int
    ma: int = 1


def _of(name: str, model: StructuralModel, length: int, ma: int = 1) -> Case:
    inside = model.varma.ma.count_inside()
    return Case(name, partial(model.simulate, length), len(model.varma.phi), inside, ma)


def _gmr(rng: np.random.Generator) -> Array:
    """GMR's VMA(1). The mixture has skewness 2.0 and excess kurtosis 6.0."""
    laws = GaussianMixture([0.1], [2.12], [1.41]), StudentT([6])
    ma = MatrixPolynomial.from_gmr([[-0.5, 0.0], [1.0, -2.0]], [[0.0, 1.0], [1.0, 0.5]])
    return VARMA([], ma).filter(np.hstack([law.sample(rng, SHORT + 1) for law in laws]))[1:]


def _garch(rng: np.random.Generator) -> Array:
    """The pure VAR with GARCH(1,1) shocks, which are uncorrelated and not independent."""
    model = doubtful_designs()["pure VAR"]
    eta, variance = model.shocks.sample(rng, SHORT + 200), np.ones(2)
    for row in eta:
        row *= np.sqrt(variance)
        variance = 0.05 + 0.15 * row**2 + 0.8 * variance
    return model.varma.filter(eta)[200:]


def cases() -> list[Case]:
    clear = ("complex pair inside", "complex pair outside", "one real root on each side")
    return [
        *(_of(name, model, SHORT) for name, model in doubtful_designs().items()),
        Case("GMR's design", _gmr, 0, 1),
        Case("pure VAR, GARCH shocks", _garch, 1, 0),
        *(_of(name, designs()[name], LONG) for name in clear),
        _of("pure VAR, n = 1", pure_var(1), SHORT),
        _of("pure VAR, n = 3", pure_var(3), SHORT),
        _of("pure VAR, n = 1, fitted with q = 4", pure_var(1), SHORT, ma=4),
    ]


@dataclass(frozen=True)
class Regimes:
    parts: int  # one sample of every case in each

    def __call__(self, part: int) -> Records:
        records = []
        for number, case in enumerate(cases()):
            y = case.simulate(np.random.default_rng([200 + number, part]))
            result = fit(y, case.ar, case.ma, workers=1)
            records.append(
                {
                    "design": case.name,
                    "T": len(y),
                    "true regime in the set": case.inside in result.plausible_regimes,
                    "true regime alone": result.plausible_regimes == [case.inside],
                    "true regime best": result.ml_search.best.inside == case.inside,
                    "called not fundamental": result.verdict == "not fundamental",
                    "root may be on the circle": result.root_on_circle,
                }
            )
        return records

    def summarise(self, records: Records) -> Result:
        rows = [
            {"design": name, "T": int(length), "samples": len(group)}
            | {key: share(int(group[key].sum()), len(group)) for key in group.columns[2:]}
            for (name, length), group in pd.DataFrame(records).groupby(["design", "T"], sort=False)
        ]
        note = (
            "Unless stated, the models are bivariate, and pyaudit fit has their AR order and "
            "q = 1. A root on the circle counts as not inside. GARCH shocks break the model's "
            "assumption of independence. Brackets hold Wilson's 95% intervals."
        )
        return Result([Table("regimes", "Which regimes the data do not reject", rows, note)])
