"""The replica against the original, and against a recording of it.

To record again: ``python tests/gmr_r/test_replica.py GMR_SOURCE``.
"""

import json
import sys
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from gmr_r import GMR, Outcome, Session, load_source

RECORDING = Path(__file__).parent / "recording.json"
SPECIAL = [
    [[0, -1], [1, 0]],
    [[1, -1], [1, 1]],
    [[4, -3], [5, 4]],
    [[2, -2], [6, 2]],
    [[2, 0], [0, 0]],
    np.diag([3, 2, 0.5]),
]


def every_w(gmr, theta, c):
    """From the function for all forms, or if that fails, one by one."""
    if (whole := gmr.all_forms(theta, c).evidence()).error:
        selections = np.array(list(product((0, 1), repeat=len(c))))
        return gmr.call_for_each(gmr.source.names.form, theta, c, selections)
    thetas, cs = (np.moveaxis(stack, 2, 0) for stack in whole.value.values())
    return [Outcome({"Theta": t, "C": s}) for t, s in zip(thetas, cs, strict=True)]


def gaussian(n, count):
    return list(np.random.default_rng(n).normal(size=(count, 2, n, n)))


def invariants(outcome):
    """What does not depend on the signs of C's columns, and so not on the BLAS."""
    if outcome.error or not np.isfinite(outcome.value["Theta"]).all():
        return {"error": True}
    theta, c = outcome.value["Theta"], outcome.value["C"]
    values = np.array([theta, c @ c.conj().T], dtype=complex).view(float).ravel()
    return {"values": [float(f"{value:.13g}") for value in values]}


def assert_agree(ours, theirs):
    """Either code rounds in its own way, and these models magnify that by under 1e6."""
    assert ours.keys() == theirs.keys()
    if "values" in theirs:
        size = np.abs(theirs["values"]).max()
        assert_allclose(ours["values"], theirs["values"], rtol=0, atol=1e-9 * size)


@pytest.mark.parametrize(("n", "count"), [(1, 50), (2, 150), (3, 60), (4, 25), (5, 10), (6, 5)])
def test_replica_agrees_with_the_original_for_every_w(original, replica, n, count):
    special = [(np.array(theta, float), np.eye(n)) for theta in SPECIAL if len(theta) == n]
    for model in gaussian(n, count) + special:
        for ours, theirs in zip(every_w(replica, *model), every_w(original, *model), strict=True):
            assert_agree(invariants(ours), invariants(theirs))


def test_replica_fails_as_the_original_where_that_divides_by_zero(original, replica):
    def kind(gmr, a, b):
        outcome = gmr.form([[a, -b], [b, a]], np.eye(2), [1, 0]).evidence()
        return "error" if outcome.error else np.abs(outcome.value["Theta"]).max() > 1e6

    cases = list(product(range(-9, 11, 3), range(1, 11)))
    theirs = [kind(original, *case) for case in cases]
    assert set(theirs) == {"error", True}
    assert [kind(replica, *case) for case in cases] == theirs


def test_replica_agrees_with_the_recording(replica):
    cases = json.loads(RECORDING.read_text())["cases"]
    assert sum("error" in form for case in cases for form in case["forms"]) > 10
    for case in cases:
        outcomes = every_w(replica, np.array(case["Theta"]), np.array(case["C"]))
        for outcome, recorded in zip(outcomes, case["forms"], strict=True):
            assert_agree(invariants(outcome), recorded)


if __name__ == "__main__":
    models = [(np.array(theta, float), np.eye(len(theta))) for theta in SPECIAL]
    models += [
        model.round(2) for n, k in ((1, 1), (2, 8), (3, 4), (4, 1)) for model in gaussian(n, k)
    ]
    with Session() as session:
        gmr = GMR(session, load_source(sys.argv[1]))
        rows = [
            {
                "Theta": t.tolist(),
                "C": c.tolist(),
                "forms": list(map(invariants, every_w(gmr, t, c))),
            }
            for t, c in models
        ]
    lines = ",\n".join(map(json.dumps, rows))
    RECORDING.write_text(
        f'{{"source": {json.dumps(gmr.source.describe())}, "cases": [\n{lines}\n]}}\n'
    )
