"""Comparisons, the studies' sums and what is said of them, on small invented arms."""

import json
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, stats

from pyaudit.errors import InputError
from pyaudit.outputs.files import to_json
from pyaudit.outputs.page import Page, page_files
from pyaudit.replication import tables
from pyaudit.replication.compare import compare, sentence
from pyaudit.replication.counting import (
    mean_interval,
    paired_shares,
    summarise_empirical,
    summarise_simulation,
)
from pyaudit.replication.designs import DESIGNS, DIRECTIONS, skewed_mixture
from pyaudit.replication.findings import read_findings
from pyaudit.replication.forms import Judgement
from pyaudit.replication.results import ARMS, Arm, Estimate, Stage, roots_of
from pyaudit.replication.settings import Settings
from pyaudit.replication.summaries import (
    BQ,
    SIMULATION,
    Case,
    Changes,
)
from pyaudit.studies.stored import Result, load_studies

MIXTURE = {"p": np.full(2, 0.5), "mu": np.zeros(2), "sigma": np.array([0.2, 1])}
TRUE = replace(DESIGNS[0].truth, mixture=MIXTURE, loglik=-100)
OTHER = replace(TRUE, theta=TRUE.theta / 4, loglik=-103)
RIGHT, WRONG = Judgement((0, 0), False, 0, 0, 0), Judgement((0, 1), True, 1, 1, 1)


def arm(estimate, wrong):
    roots = np.array([1 + 1j, 1 - 1j]) if wrong else roots_of(TRUE.theta)
    gmm = Stage(roots, [WRONG if wrong else RIGHT] * 3, [], replace(TRUE, loglik=None), None)
    ml = Stage(roots_of(TRUE.theta), [RIGHT] * 3, [], estimate, None if estimate else "failed")
    return Arm({"gmm": gmm, "ml": ml})


def arms(*estimates, wrong=True):
    return {name: arm(estimate, wrong) for name, estimate in zip(ARMS, estimates, strict=True)}


def test_the_order_and_signs_of_the_shocks_are_no_change():
    relabelled = compare(replace(TRUE, c=TRUE.c[:, ::-1] * [1, -1]), TRUE)
    assert (relabelled.identical, relabelled.changed, relabelled.response_gap) == (False, False, 0)
    assert compare(replace(TRUE, c=TRUE.c * 1.04), TRUE).response_gap == pytest.approx(0.04)
    assert compare(replace(TRUE, c=TRUE.c * 1.06), TRUE).changed
    assert compare(replace(TRUE, loglik=-100.2), TRUE).changed
    near = [replace(TRUE, theta=np.diag([0.5, value])) for value in (0.999, 1.001)]
    assert compare(*near).changed


def test_a_small_variable_counts_as_much_as_a_large_one():
    small = Estimate(TRUE.phi, np.zeros((2, 2)), np.diag([1, 1e-6]))
    assert compare(replace(small, c=np.diag([1, 2e-6])), small).response_gap == pytest.approx(1)


@pytest.mark.parametrize(
    ("estimates", "said"),
    [
        ((TRUE, TRUE, OTHER), "but did not change it: the repaired run gives the very same"),
        (
            (OTHER, TRUE, OTHER),
            "and changed it: the repaired run moves the log-likelihood by +3.00",
        ),
        ((OTHER, TRUE, TRUE), "but so does the optimiser's luck"),
        ((TRUE, OTHER, TRUE), "with 0 in place of 1 roots inside"),
        ((TRUE, None, TRUE), "the repaired run ends in an error"),
        ((None, None, None), "but did not change it: the repaired run also ends in an error"),
    ],
)
def test_the_sentence(estimates, said):
    assert said in sentence(arms(*estimates))


def findings(runs):
    empirical = summarise_empirical([(Case(4, "default", 0, True), run) for run in runs])
    simulated = summarise_simulation([(DESIGNS[0], runs)])
    made = {
        BQ: (tables.empirical(empirical), empirical),
        SIMULATION: (tables.simulation(simulated), simulated),
    }
    found = read_findings(
        {
            name: Result(shown, json.loads(to_json({"summary": asdict(summary)})))
            for name, (shown, summary) in made.items()
        }
    )
    assert (found.empirical, found.simulated) == (empirical, simulated)
    return found


def test_the_sums():
    runs = [arms(OTHER, TRUE, OTHER)] * 12 + [arms(TRUE, TRUE, None), arms(None, OTHER, None)]
    found = findings([*runs, arms(TRUE, TRUE, OTHER, wrong=False)])
    effect, order = found.empirical.effect, found.published_order
    assert (effect.runs, effect.wrong, effect.wrong_in_gmm, effect.wrong_in_ml) == (15, 14, 14, 0)
    assert effect.repair == Changes(runs=14, changed=13, other_regime=12, higher=12, lower=0)
    assert effect.nudge == Changes(runs=14, changed=1, other_regime=0, higher=0, lower=0)
    assert effect.nudge_elsewhere == Changes(runs=1, changed=1, other_regime=1, higher=0, lower=1)
    assert effect.errors == {"published": 1, "repaired": 0, "nudged": 2}
    assert (order.gmm, order.ml, order.final) == (14, 0, 0)
    assert found.empirical.nearest.endings["published"].loglik == -103
    accuracy = found.simulated.designs[0].accuracy["ml"]
    assert [accuracy[name].true_regime for name in ARMS] == [2, 14, 0]
    error = 0.75 * np.linalg.norm(TRUE.theta @ TRUE.c) / np.linalg.norm(TRUE.responses(1))
    assert accuracy["repaired"].error_change.mean == pytest.approx(-error * 12 / 14)
    assert "in 14 of 15 runs. Repairing it changed 13 of" in found.answer()
    assert "rises from 13% to 93% in GMR's design" in found.answer()
    assert "report.html" in page_files(Page("", "", [], [found.section()]))


def test_the_answer_follows_the_outcome():
    assert "falls from 100% to 0%" in findings([arms(TRUE, OTHER, TRUE)] * 12).answer()
    assert "does not clearly change" in findings([arms(OTHER, TRUE, TRUE)] * 2).answer()
    untouched = findings([arms(None, None, None, wrong=False)] * 2)
    assert "no wrong mirroring in 2 runs" in untouched.answer()
    assert "No run with GMR's AR order" in untouched.section().paragraphs[1]
    assert read_findings({}).answer().startswith("No study")
    with pytest.raises(InputError, match="damaged"):
        read_findings({BQ: Result([], {"summary": {}})})


def test_a_stored_count_that_has_become_text_is_refused():
    studies = load_studies(Path(__file__).parents[2] / "reports/baseline/studies")
    assert "met a wrong mirroring" in read_findings(studies).answer()
    effect = studies[BQ].details["summary"]["effect"]
    effect["wrong"] = str(effect["wrong"])
    with pytest.raises(InputError, match="damaged"):
        read_findings(studies)


def test_a_value_on_the_guard_for_c_is_no_likelihood():
    guarded = replace(TRUE, c=np.array([[0, 1e-3], [-1e-3, 1e-9]]), loglik=-173.82)
    found = findings([arms(guarded, TRUE, TRUE), arms(TRUE, TRUE, TRUE)])
    assert found.empirical.effect.on_guard == {"published": 1, "repaired": 0, "nudged": 0}
    assert found.empirical.nearest.endings["published"].loglik == -100


def test_the_intervals():
    values = [0.3, 1.2, -0.4, 2.0, 0.9]
    found = mean_interval([*values, np.nan])
    assert (found.low, found.high) == pytest.approx(
        stats.ttest_1samp(values, 0).confidence_interval()
    )
    # The exact coverage, for 40 pairs of which 15% gain and 5% lose.
    covered = 0
    for gained in range(41):
        for lost in range(41 - gained):
            same = [False] * (40 - gained - lost)
            found = paired_shares(
                [True] * gained + [False] * lost + same, [False] * gained + [True] * lost + same
            )
            if found.low <= 0.1 <= found.high:
                covered += stats.multinomial.pmf([gained, lost, len(same)], 40, [0.15, 0.05, 0.8])
    assert 0.94 < covered < 0.97


def test_the_designs_are_gmrs():
    logpdf = skewed_mixture().logpdf
    moments = [
        integrate.quad(lambda x, k=k: x**k * np.exp(logpdf(x))[0], -20, 20)[0] for k in range(1, 5)
    ]
    assert moments == pytest.approx([0, 1, 2, 9], abs=1e-8)
    design = replace(DESIGNS[0], length=200_000)
    y, (now, before) = design.simulate(np.random.default_rng(0)), design.truth.responses(1)
    assert y[1:].T @ y[:-1] / len(y) == pytest.approx(before @ now.T, abs=0.06)
    assert [design.truth.inside for design in DESIGNS] == [1, 1, 1, 2]
    for directions in DIRECTIONS.values():
        Settings(6, directions).require_fit(y[:159])
