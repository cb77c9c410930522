"""What the two stored studies say, for the audit's report and its claims."""

from collections.abc import Mapping
from dataclasses import dataclass, is_dataclass, replace
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

from pyaudit.errors import InputError
from pyaudit.outputs.page import Section
from pyaudit.outputs.text import provenance
from pyaudit.replication import figures
from pyaudit.replication.designs import COMPLEX_DESIGN, GMR_DESIGN
from pyaudit.replication.forms import NUDGE
from pyaudit.replication.report import ARMS_EXPLAINED, SPIKE
from pyaudit.replication.results import ARMS
from pyaudit.replication.summaries import (
    BQ,
    PUBLISHED_INSIDE,
    PUBLISHED_LOGLIK,
    PUBLISHED_ORDER,
    SIMULATION,
    DesignResult,
    Empirical,
    Order,
    Simulated,
    Work,
)
from pyaudit.replication.tables import show_interval
from pyaudit.studies.stored import Result

NAMES = (BQ, SIMULATION)
_PLACES = {GMR_DESIGN: "in GMR's design", COMPLEX_DESIGN: "where the true roots are complex"}
LEFT_OPEN = (
    "GMR's driver scripts are not public. The iteration limits are the comment's; the vectors"
    " (u, v), the instruments, the starting cumulants, the mixtures from which ML starts and the"
    " switch of the guard for C are our choices."
    " So these are runs of GMR's code and not of their very computation, and they"
    " cannot tell whether the one run that GMR published met a wrong form in its GMM stage."
)


@dataclass(frozen=True)
class Findings:
    """Either summary is None if its study is not stored. `summaries` describes their fields."""

    empirical: Empirical | None
    simulated: Simulated | None
    studies: Mapping[str, Result]

    @property
    def published_order(self) -> Order | None:
        """Where the roots were complex in the runs with GMR's AR order."""
        orders = self.empirical.orders if self.empirical else []
        return next((order for order in orders if order.p == PUBLISHED_ORDER), None)

    def answer(self) -> str:
        """Would GMR's result have changed? Three sentences at most."""
        sentences = []
        if self.empirical:
            sentences.append(_on_the_data(self.empirical))
        if self.simulated:
            sentences.append(_in_simulation(self.simulated))
        return " ".join(sentences) or "No study of GMR's own estimators is stored."

    def section(self) -> Section:
        """The report's section: prose, pictures and every table of the two studies."""
        paragraphs, pictures = [ARMS_EXPLAINED], []
        if self.empirical:
            paragraphs += [_at_published_order(self.empirical), _unswapped(self.empirical)]
            pictures.append(figures.likelihoods(self.empirical))
        if self.simulated:
            paragraphs.append(_by_design(self.simulated))
            pictures.append(figures.shares(self.simulated))
        works = [summary.work for summary in (self.empirical, self.simulated) if summary]
        paragraphs += [_swap(works), LEFT_OPEN]
        paragraphs += [
            f"The study {name} is a stored result. It ran with: {provenance(study.source)}"
            for name, study in self.studies.items()
            if study.source
        ]
        tables = [
            replace(table, note=f"{table.note} Stored result of: {study.command}")
            for study in self.studies.values()
            for table in study.tables
        ]
        title = "Would GMR's own estimate have changed?"
        return Section(title, list(filter(None, paragraphs)), pictures, tables, folded=True)


def read_findings(studies: Mapping[str, Result]) -> Findings:
    """From what `pyaudit.studies.stored.load_studies` returns."""

    def summary(name: str, kind: type) -> Any:
        try:
            return _build(kind, studies[name].details["summary"]) if name in studies else None
        except (KeyError, TypeError, AttributeError):
            raise InputError(f"the stored study {name} is damaged; run it again") from None

    own = {name: studies[name] for name in NAMES if name in studies}
    return Findings(summary(BQ, Empirical), summary(SIMULATION, Simulated), own)


def _build(kind: Any, stored: Any) -> Any:
    """The value of this type of which ``stored`` is the ``asdict``."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is UnionType:
        return None if stored is None else _build(arguments[0], stored)
    if origin is list:
        return [_build(arguments[0], item) for item in stored]
    if origin is dict:
        return {key: _build(arguments[1], item) for key, item in stored.items()}
    if isinstance(kind, type) and is_dataclass(kind):
        return kind(**{key: _build(own, stored[key]) for key, own in get_type_hints(kind).items()})
    if not isinstance(stored, int | float | None if kind is float else kind):  # NaN is null
        raise TypeError(f"{stored!r} is no {kind.__name__}")
    return stored


def _on_the_data(summary: Empirical) -> str:
    effect = summary.effect
    opening = "On Blanchard and Quah's data, GMR's own estimators met"
    if not effect.wrong:
        return f"{opening} no wrong mirroring in {effect.runs} runs."
    return (
        f"{opening} a wrong mirroring in {effect.wrong} of {effect.runs} runs. Repairing it changed"
        f" {effect.repair.changed} of those estimates; merely moving the restarts by {NUDGE:.1%}"
        f" changed {effect.nudge.changed}."
    )


def _in_simulation(summary: Simulated) -> str:
    """Design by design: the repair's effects can have opposite signs, which a total would hide."""

    def describe(result: DesignResult) -> str:
        accuracy = result.accuracy["ml"]
        before, after = (
            f"{accuracy[arm].true_regime / result.effect.runs:.0%}" for arm in ARMS[:2]
        )
        gain, where = accuracy["repaired"].regime_gain, _PLACES.get(result.name, result.name)
        if gain.low <= 0 <= gain.high:
            return f"does not clearly change {where} ({before} to {after})"
        return f"{'rises' if gain.low > 0 else 'falls'} from {before} to {after} {where}"

    moves = ", and ".join(map(describe, summary.pooled))
    return f"With the repair, the share of simulated samples with the true regime {moves}."


def _by_design(summary: Simulated) -> str:
    def describe(result: DesignResult) -> str:
        effect, repaired = result.effect, result.accuracy["ml"]["repaired"]
        gain = show_interval(repaired.regime_gain, "+.1f", 100)
        return (
            f"In {effect.runs} samples ({result.name}), {effect.wrong} met a wrong form. Of those"
            f" the repair changed {effect.repair.changed} and the nudge {effect.nudge.changed}. The"
            f" repair moved the share with the true regime by {gain} points."
        )

    work = summary.work
    reach = (
        " A conjugate pair can only be mirrored whole, so from it no correct form has one root on"
        f" each side of the circle. Of the {work.from_wrong_forms:,} restarts from wrong forms,"
        f" {work.from_both_sides:,} began there. That is the true regime in GMR's design, and a"
        " false one where the true roots are a pair."
    )
    opening = " ".join(map(describe, summary.pooled))
    return f"{opening} Brackets hold 95% intervals.{reach * bool(work.from_both_sides)}"


def _at_published_order(summary: Empirical) -> str:
    if not (nearest := summary.nearest):
        return f"No run with GMR's AR order, p = {PUBLISHED_ORDER}, ended with a likelihood."
    endings = [run.endings["published"] for run in summary.at_published_order]
    values, best = [ending.loglik or 0 for ending in endings], nearest.endings["published"]
    return (
        f"With GMR's AR order, p = {PUBLISHED_ORDER}, the published arm ends with a likelihood in"
        f" {len(values)} runs, and its logarithm ranges from {min(values):.2f}"
        f" to {max(values):.2f}. The nearest to GMR's"
        f" {PUBLISHED_LOGLIK} is {best.loglik:.2f}, with {best.inside} of its roots inside the"
        f" circle; GMR's has {PUBLISHED_INSIDE}, as do"
        f" {sum(ending.inside == PUBLISHED_INSIDE for ending in endings)} of these. A near value"
        " does not make it the same fit. The likelihood is unbounded, and"
        f" {sum((ending.narrowest or 0) < SPIKE for ending in endings)} of them have a mixture"
        f" component with a standard deviation below {SPIKE}, so higher need not be better."
    )


def _unswapped(summary: Empirical) -> str:
    return " ".join(
        f"With nothing swapped, p = {run.case.p} and the (u, v) called {run.case.directions}, the"
        f" published arm met {'a' if run.wrong_at else 'no'} wrong form, and the"
        " log-likelihoods are "
        + ", ".join(
            f"{'none' if end.likelihood is None else f'{end.loglik:.2f}'} ({arm})"
            for arm, end in run.endings.items()
        )
        + "."
        for run in summary.runs
        if not run.case.compiled
    )


def _swap(works: list[Work]) -> str:
    if not works:
        return ""
    return (
        "Except where it says otherwise, our compiled likelihood and GMM criterion stood behind"
        " GMR's optimisers. They were compared with GMR's functions at"
        f" {sum(work.checks for work in works):,} points, along the searches and at every optimum,"
        f" and differed by at most {max(work.largest_gap for work in works):.0e} of their value."
    )
