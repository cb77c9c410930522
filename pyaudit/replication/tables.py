"""The studies' summaries as tables, for people."""

from pyaudit.replication.compare import CHANGED, LOGLIK_GAP
from pyaudit.replication.results import ARMS, STAGES
from pyaudit.replication.summaries import (
    Changes,
    DesignResult,
    Effect,
    Empirical,
    Interval,
    Run,
    Simulated,
)
from pyaudit.sweep.summary import share
from pyaudit.table import Row, Table

_DATA = "GMR's estimators on Blanchard and Quah's data"
_SAMPLES = "GMR's estimators on simulated data"


def empirical(summary: Empirical) -> list[Table]:
    roots = [
        {
            "p": order.p,
            "runs": order.runs,
            "at GMM's first optimum": order.gmm,
            "at ML's first optimum": order.ml,
            "in the final estimate": order.final,
        }
        for order in summary.orders
    ]
    effects = [({"p": str(order.p)}, order.effect) for order in summary.orders]
    effects.append(({"p": "all"}, summary.effect))
    runs = [_run_row(run) for run in sorted(summary.runs, key=lambda run: run.case.p)]
    return [
        Table(
            "replicate-bq-roots",
            f"{_DATA}: runs with complex roots",
            roots,
            "In the published arm. Each stage's restarts mirror its first optimum.",
        ),
        *_effect_tables("replicate-bq", _DATA, effects),
        Table(
            "replicate-bq-fits",
            f"{_DATA}: every run",
            runs,
            "Each arm's log-likelihood, with its number of roots inside the circle in brackets. A"
            " dagger marks a C that GMR's guard replaces, where the value is no likelihood. The"
            " narrowest mixture component is the published arm's: near 0 it marks a spike of the"
            " unbounded likelihood. A gap is the largest change of an impulse response from the"
            " published arm, over that variable's largest response.",
            keys=4,
        ),
    ]


def simulation(summary: Simulated) -> list[Table]:
    names = [result.name for result in summary.designs]
    results = summary.designs + [r for r in summary.pooled if names.count(r.name) > 1]
    effects = [(_design_key(result), result.effect) for result in results]
    tables = _effect_tables("replicate-simulation", _SAMPLES, effects)
    for stage in reversed(STAGES):
        rows = [
            _design_key(result)
            | {
                "arm": arm,
                "true regime": share(found.true_regime, result.effect.runs),
                "less published, points": show_interval(found.regime_gain, "+.1f", 100) * other,
                "error": show_interval(found.error, ".3f"),
                "less published": show_interval(found.error_change, "+.3f") * other,
            }
            for result in results
            for arm, found in result.accuracy[stage].items()
            for other in [arm != "published"]
        ]
        note = (
            "The error is that of the impulse responses [C, −ΘC], relative to the truth in"
            " Frobenius's norm, and averaged over the samples with an estimate. Brackets hold 95%"
            " intervals. Differences are paired by sample."
        )
        title = f"{_SAMPLES}: the {STAGES[stage]} estimate against the truth"
        tables.append(Table(f"replicate-simulation-{stage}", title, rows, note, keys=3))
    return tables


def show_interval(interval: Interval | None, spec: str, factor: float = 1) -> str:
    if not interval:
        return ""
    mean, low, high = (factor * value for value in (interval.mean, interval.low, interval.high))
    return f"{mean:{spec}} ({low:{spec}} to {high:{spec}})"


def _design_key(result: DesignResult) -> Row:
    return {"design": result.name, "T": str(result.length or "all")}


def _of(count: int, runs: int) -> str:
    return f"{count} of {runs}"


def _effect_tables(name: str, title: str, effects: list[tuple[Row, Effect]]) -> list[Table]:
    def moves(changes: Changes) -> str:
        return f"{changes.higher} higher, {changes.lower} lower"

    met = [
        key
        | {
            "runs": effect.runs,
            "met a wrong form": share(effect.wrong, effect.runs),
            "in GMM": effect.wrong_in_gmm,
            "in ML": effect.wrong_in_ml,
            "a wrong form won": effect.wrong_form_won,
            "GMM changed by the repair": _of(effect.gmm_repair.changed, effect.gmm_repair.runs),
            "by the nudge": _of(effect.gmm_nudge.changed, effect.gmm_nudge.runs),
            "errors": ", ".join(str(effect.errors[arm]) for arm in ARMS),
            "on the guard": ", ".join(str(effect.on_guard[arm]) for arm in ARMS),
        }
        for key, effect in effects
    ]
    changed = [
        key
        | {
            "met a wrong form": effect.wrong,
            "changed by the repair": _share(effect.repair),
            "by the nudge": _share(effect.nudge),
            "other regime, repair": effect.repair.other_regime,
            "other regime, nudge": effect.nudge.other_regime,
            "likelihood, repair": moves(effect.repair),
            "likelihood, nudge": moves(effect.nudge),
            "other runs changed by the nudge": _share(effect.nudge_elsewhere),
        }
        for key, effect in effects
    ]
    keys = len(effects[0][0])
    return [
        Table(
            f"{name}-wrong",
            f"{title}: how often a wrong form is met",
            met,
            "In the published arm; brackets hold 95% intervals. The GMM estimate is compared in the"
            " runs that met a wrong form in that stage. Errors of GMR's code, and estimates whose C"
            " their guard replaces by the identity, are counted for the published,"
            " the repaired and the nudged arm.",
            keys=keys,
        ),
        Table(
            f"{name}-changes",
            f"{title}: how often the final estimate then changes",
            changed,
            f"{CHANGED} Higher and lower mean by more than {LOGLIK_GAP}.",
            keys=keys,
        ),
    ]


def _share(changes: Changes) -> str:
    return f"{changes.changed}: {share(changes.changed, changes.runs)}" if changes.runs else ""


def _run_row(run: Run) -> Row:
    endings = run.endings
    return (
        {
            "p": run.case.p,
            "(u, v)": run.case.directions,
            "more instruments": run.case.instruments,
            "objectives": "compiled" if run.case.compiled else "GMR's",
            "wrong form in": ", ".join(STAGES[key] for key in run.wrong_at),
        }
        | {
            arm: "error"
            if end.loglik is None
            else f"{end.loglik:.2f} ({end.inside}){'†' * end.on_guard}"
            for arm, end in endings.items()
        }
        | {"narrowest": endings["published"].narrowest}
        | {f"gap, {arm}": endings[arm].response_gap for arm in ARMS[1:]}
    )
