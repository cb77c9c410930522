"""Judging, repairing and nudging the forms, on those of our replica of GMR's mirroring."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import ortho_group

from pyaudit.replication.forms import NUDGE, Forms

MIXED = np.array([[1.3, -1.6, 0.2], [0.7, 1.3, 0.0], [0.1, 0.3, -0.5]])  # a pair, then a real root
C = np.array([[1, 0.2, 0], [0.3, 1, -0.4], [0.1, 0.5, 2]])


def forms_of(replica, theta, c):
    asked = {"Theta": theta, "C": c, "eigenvalues": replica.session.bridge("eigenvalues", theta)}
    return Forms.from_r(asked | replica.all_forms(theta, c).result())


def autocovariances(theta, c):
    return np.array([c @ c.T + theta @ c @ c.T @ theta.T, -theta @ c @ c.T])


def test_only_wrong_forms_are_replaced_and_by_the_nearest_right_one(replica):
    theirs = forms_of(replica, MIXED, C)
    repaired, stayed = theirs.repaired()
    judgements = theirs.judge()
    assert not stayed
    assert [form.w for form in judgements if not form.wrong] == [(1, 1, 0)]
    assert not any(form.wrong for form in repaired.judge())
    for i, form in enumerate(judgements):
        theta, c = repaired.thetas[i], repaired.cs[i]
        if not form.wrong:
            assert np.array_equal([theta, c], [theirs.thetas[i], theirs.cs[i]])
            continue
        assert not np.imag([theta, c]).any()
        theta, c = theta.real, c.real
        assert autocovariances(theta, c) == pytest.approx(autocovariances(MIXED, C), abs=1e-12)
        moved = [min(form.w[:2]) == 0] * 2 + [form.w[2] == 0]
        due = np.where(moved, 1 / theirs.eigenvalues, theirs.eigenvalues)
        assert np.poly(theta) == pytest.approx(np.poly(due))
        own = np.vstack([c, theta @ c])
        target = np.vstack([theirs.cs[i].real, theirs.thetas[i].real @ theirs.cs[i].real])
        others = np.linalg.norm(own @ ortho_group.rvs(3, 300, random_state=0) - target, axis=(1, 2))
        assert np.linalg.norm(own - target) <= others.min()


def test_real_roots_leave_every_bit(replica):
    theirs = forms_of(replica, np.triu(MIXED) + np.diag([0.5, 0, 0]), C)
    repaired, _ = theirs.repaired()
    assert repaired.thetas.tobytes() == theirs.thetas.tobytes()
    assert repaired.cs.tobytes() == theirs.cs.tobytes()


def test_a_form_that_could_not_be_had_is_wrong_and_is_replaced(replica):
    theirs = forms_of(replica, MIXED, C)
    theirs = replace(theirs, thetas=theirs.thetas.copy(), error="singular")
    theirs.thetas[6] = np.nan
    assert (theirs.judge()[6].wrong, theirs.judge()[6].spectral_distance) == (True, None)
    assert theirs.to_r() == theirs.nudged(np.random.default_rng(0)).to_r() == {"error": "singular"}
    repaired, _ = theirs.repaired()
    assert repaired.error is None
    assert not any(form.wrong for form in repaired.judge())


def test_a_wrong_form_without_a_right_one_stays_and_says_why():
    theta, failed = np.diag([0.5, 0.0]), np.full((4, 2, 2), np.nan)
    repaired, stayed = Forms(theta, np.eye(2), np.diag(theta), failed, failed, "no").repaired()
    assert list(stayed) == [0, 2]
    assert "infinity" in stayed[0]
    assert repaired.error == "no"


def test_without_w_the_nearest_other_representation_replaces_a_wrong_form(replica):
    right, _ = forms_of(replica, MIXED, C).repaired()
    few = replace(right, thetas=right.thetas[[6, 7]], cs=right.cs[[6, 7]] * [[[1.05]], [[1]]])
    assert [(form.w, form.wrong) for form in few.judge()] == [(None, True)]
    assert few.repaired()[0].cs[0] == pytest.approx(right.cs[6])


def test_the_nudge_is_slight(replica):
    theirs = forms_of(replica, MIXED, C)
    nudged = theirs.nudged(np.random.default_rng(0))
    change = nudged.thetas[:-1].real / theirs.thetas[:-1].real - 1
    assert change.std() == pytest.approx(NUDGE, rel=0.3)
    assert np.array_equal(nudged.cs[-1], theirs.cs[-1])
