"""The replica against the original, and against a recording of it.

To record again: ``python tests/gmr_r/test_replica.py GMR_SOURCE``.
"""

import json
import sys
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from gmr_r import GMR, Session, load_source

RECORDING = Path(__file__).parent / "recording.json"
SPECIAL = [
    [[0, -1], [1, 0]],
    [[1, -1], [1, 1]],
    [[4, -3], [5, 4]],
    [[2, -2], [6, 2]],
    [[2, 0], [0, 0]],
    np.diag([3, 2, 0.5]),
    2 * np.eye(3),
]


def every_w(gmr, theta, c):
    selections = np.array(list(product((0, 1), repeat=len(c))))
    return gmr.call_for_each(gmr.source.names.form, theta, c, selections)


def gaussian(n, count):
    return list(np.random.default_rng(n).normal(size=(count, 2, n, n)))


def invariants(outcome):
    """What does not depend on the signs of C's columns, and so not on the BLAS."""
    if outcome.error:
        return {"error": outcome.error.split(":")[0], "printed": list(outcome.printed)}
    theta, c = outcome.value["Theta"], outcome.value["C"]
    values = np.array([theta, c @ c.conj().T], dtype=complex).view(float).ravel()
    return {"values": [float(f"{value:.13g}") for value in values]}


@pytest.mark.parametrize(("n", "count"), [(1, 200), (2, 340), (3, 250), (4, 140), (5, 50), (6, 20)])
def test_replica_agrees_with_the_original_for_every_w(original, replica, n, count):
    """1,000 models in all. The two do the same arithmetic, so they agree to the bit."""
    special = [np.array(theta, float) for theta in [*SPECIAL, [[2, 6], [-6, 2]]] if len(theta) == n]
    for i, (theta, c) in enumerate(gaussian(n, count) + [(theta, np.eye(n)) for theta in special]):
        theirs, ours = ([*every_w(gmr, theta, c)] for gmr in (original, replica))
        if n == 1 or i % 20 == 0:
            theirs.append(original.all_forms(theta, c))
            ours.append(replica.all_forms(theta, c))
        for a, b in zip(theirs, ours, strict=True):
            assert (a.error, a.printed, a.warnings) == (b.error, b.printed, b.warnings)
            for key in a.value or ():
                assert_array_equal(a.value[key], b.value[key])


def test_replica_agrees_with_the_recording(replica):
    cases = json.loads(RECORDING.read_text())["cases"]
    assert sum("error" in form for case in cases for form in case["forms"]) > 10
    for case in cases:
        outcomes = every_w(replica, np.array(case["Theta"]), np.array(case["C"]))
        for recorded, now in zip(case["forms"], map(invariants, outcomes), strict=True):
            assert now.keys() == recorded.keys()
            if "error" in recorded:
                assert now == recorded
            else:  # another BLAS rounds differently, and these models magnify that by under 1e6
                size = np.abs(recorded["values"]).max()
                assert_allclose(now["values"], recorded["values"], rtol=0, atol=1e-9 * size)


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
