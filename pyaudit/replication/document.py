"""A replication as JSON, and its arms read back."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from pyaudit.replication.compare import compare, sentence
from pyaudit.replication.forms import NUDGE, Judgement
from pyaudit.replication.results import Arm, Estimate, Replication, Search, Stage, roots_of
from reference.arrays import Array

Document = dict[str, Any]


def replication_document(result: Replication) -> Document:
    published = result.arms["published"].estimate
    return {
        "source": result.source,
        "versions": result.versions,
        "settings": result.settings.document() | {"nudge": NUDGE},
        "answer": sentence(result.arms),
        "touched": result.arms["published"].touched,
        "comparisons": {
            name: asdict(compare(arm.estimate, published))
            for name, arm in result.arms.items()
            if name != "published"
        },
        "arms": {name: _arm_document(arm) for name, arm in result.arms.items()},
    }


def _arm_document(arm: Arm) -> Document:
    """A model file. Its intermediate estimates are under ``search``, where readers seek none."""
    final = _estimate_document(arm.estimate)
    if arm.estimate:
        final["impulse_responses"] = arm.estimate.responses()
    return final | {"error": arm.error, "search": stage_documents(arm)}


def stage_documents(arm: Arm) -> Document:
    return {
        key: {
            "roots": stage.roots,
            "forms": [asdict(form) for form in stage.forms],
            "searches": [asdict(search) for search in stage.searches],
            "estimate": _estimate_document(stage.estimate) if stage.estimate else None,
            "error": stage.error,
        }
        for key, stage in arm.stages.items()
    }


def _estimate_document(estimate: Estimate | None) -> Document:
    if not estimate:
        return dict.fromkeys(("Phi", "Theta", "C", "mixture", "loglik"))
    return {
        "Phi": estimate.phi,
        "Theta": estimate.theta,
        "C": estimate.c,
        "mixture": estimate.mixture,
        "loglik": estimate.loglik,
        "inside": estimate.inside,
        "roots": roots_of(estimate.theta),
    }


def read_arm(stages: Document) -> Arm:
    """From what `stage_documents` wrote."""
    return Arm(
        {
            key: Stage(
                _roots(stage["roots"]),
                [_judgement(form) for form in stage["forms"]],
                [_search(search) for search in stage["searches"]],
                _estimate(stage["estimate"]) if stage["estimate"] else None,
                stage["error"],
            )
            for key, stage in stages.items()
        }
    )


def _roots(stored: Document | None) -> Array | None:
    return np.array(stored["re"], float) + 1j * np.array(stored["im"], float) if stored else None


def _judgement(stored: Document) -> Judgement:
    return replace(Judgement(**stored), w=tuple(stored["w"]) if stored["w"] else None)


def _search(stored: Document) -> Search:
    read: Document = {key: _roots(stored[key]) for key in ("start_roots", "end_roots")}
    read["form"] = stored["form"] and _judgement(stored["form"])
    return Search(**stored | read)


def _estimate(stored: Document) -> Estimate:
    phi, theta, c = (np.array(stored[key], float) for key in ("Phi", "Theta", "C"))
    mixture = stored["mixture"] and {k: np.array(v, float) for k, v in stored["mixture"].items()}
    return Estimate(phi.reshape(-1, *c.shape), theta, c, mixture, stored["loglik"])
