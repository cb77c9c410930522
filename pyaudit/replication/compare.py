"""How far two arms' estimates are apart, and the one sentence that says what the flaw did."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment

from pyaudit.replication.results import STAGES, Arm, Estimate
from reference.arrays import Array

LOGLIK_GAP, RESPONSE_GAP = 0.1, 0.05
CHANGED = (
    "An estimate counts as changed if it has another number of roots inside the unit circle, if its"
    f" log-likelihood moves by more than {LOGLIK_GAP}, if some impulse response moves by more than"
    f" {RESPONSE_GAP:.0%} of that variable's largest, or if only one of the two runs ends in an"
    " error."
)


@dataclass(frozen=True)
class Comparison:
    """An arm against the published one. The gaps are None unless both have an estimate."""

    identical: bool
    changed: bool
    other_regime: bool = False
    loglik_gain: float | None = None
    response_gap: float | None = None


def matched(responses: Array, target: Array) -> Array:
    """With the order and signs of the shocks, which no data identify, nearest to ``target``."""
    weights = 1 / _peaks(target)
    products = np.einsum("hij,hik->jk", target * weights, responses * weights)
    shocks, order = linear_sum_assignment(np.abs(products), maximize=True)
    return responses[..., order] * np.where(products[shocks, order] < 0, -1, 1)


def _peaks(responses: Array) -> Array:
    peaks = np.abs(responses).max(axis=(0, 2), keepdims=True)
    return np.where(peaks > 0, peaks, 1)


def compare(estimate: Estimate | None, published: Estimate | None) -> Comparison:
    if estimate is None or published is None:
        same = estimate is published
        return Comparison(same, not same)
    target = published.responses()
    gap = float((np.abs(matched(estimate.responses(), target) - target) / _peaks(target)).max())
    gain = None
    if estimate.loglik is not None and published.loglik is not None:
        gain = estimate.loglik - published.loglik
    identical = not gain and all(
        np.array_equal(getattr(estimate, name), getattr(published, name))
        for name in ("phi", "theta", "c")
    )
    regime = estimate.inside != published.inside
    changed = regime or gap > RESPONSE_GAP or abs(gain or 0) > LOGLIK_GAP
    return Comparison(identical, changed, regime, gain, gap)


def sentence(arms: dict[str, Arm]) -> str:
    """Whether the flaw touched this estimate, and whether it changed it."""
    published = arms["published"]
    stages = published.stages.items()
    if not (touched := [(STAGES[key], stage) for key, stage in stages if stage.wrong]):
        if published.error:
            return (
                "The flaw did not touch this run: it met no wrong form before GMR's code ended in"
                f" an error ({published.error})."
            )
        count = sum(len(stage.forms) for _, stage in stages)
        return (
            f"The flaw did not touch this estimate and did not change it: none of the {count} forms"
            " from which the estimators restarted was wrong."
        )
    where = " and ".join(
        f"{stage.wrong} of {len(stage.forms)} forms in the {name} stage" for name, stage in touched
    )
    opening = f"The flaw touched this estimate (wrong: {where})"
    if any((s.treatment or "").startswith("not") for s in arms["repaired"].searches):
        opening += ", where some wrong form has no correct one to replace it,"
    repair, nudge = (compare(arms[a].estimate, published.estimate) for a in ("repaired", "nudged"))
    effect = _effect(arms["repaired"], published, repair)
    if not repair.changed:
        return f"{opening} but did not change it: the repaired run {effect}."
    control = _effect(arms["nudged"], published, nudge)
    if nudge.changed:
        return (
            f"{opening} and changed it, but so does the optimiser's luck: the repaired run"
            f" {effect}, and the nudged run {control}."
        )
    return f"{opening} and changed it: the repaired run {effect}, while the nudged run {control}."


def _effect(arm: Arm, published: Arm, comparison: Comparison) -> str:
    ours, theirs = arm.estimate, published.estimate
    if ours is None:
        return f"{'ends' if theirs else 'also ends'} in an error of GMR's code"
    if theirs is None:
        return "gives an estimate where the published run ends in an error"
    if comparison.identical:
        return "gives the very same estimate"
    moves = (
        f"moves the log-likelihood by {comparison.loglik_gain:+.2f} and the impulse responses by"
        f" {comparison.response_gap:.0%}"
    )
    if comparison.other_regime:
        return f"{moves}, with {ours.inside} in place of {theirs.inside} roots inside the circle"
    return moves
