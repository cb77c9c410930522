"""Where `check` finds its baseline, and the comparisons that one table or claim cannot show."""

from dataclasses import asdict, replace
from types import SimpleNamespace

import pytest

from pyaudit import regression
from pyaudit.audit import Audit
from pyaudit.claims import Verdict
from pyaudit.errors import InputError
from pyaudit.regression import Baseline, default_baseline
from pyaudit.table import Table

CLAIM = Verdict("one", "Section 1", "It is so.", "confirmed", "Seen.", ["a", "b"])


def compare(before, now):
    """Of the claim's two tables, the second holds this cell."""
    stored = {"a": [{"key": "k", "x": "1"}], "b": [{"key": "k", "x": before}]}
    tables = {name: Table(name, "", [{"key": "k", "x": x}]) for name, x in (("a", 1), ("b", now))}
    audit = Audit(SimpleNamespace(tables=tables), [CLAIM], [], {})
    return Baseline({"one": asdict(CLAIM)}, stored).compare(audit)


def test_a_claim_does_not_pass_when_one_of_its_tables_has_moved():
    result = compare("1", 2)
    assert (result.passed, len(result.regressions)) == ([], 1)


@pytest.mark.parametrize(("before", "now"), [("2", 2 + 1e-12), ("2.000000000001", 2)])
def test_only_two_counts_are_compared_exactly(before, now):
    assert compare(before, now).passed == ["one"]


@pytest.mark.parametrize(("before", "now"), [("inf", 2.5), ("2.5", float("inf"))])
def test_an_infinite_value_is_close_to_nothing(before, now):
    assert compare(before, now).passed == []


def test_the_default_is_the_checkouts_or_else_the_packaged_copy(tmp_path, monkeypatch):
    assert not Baseline.load(default_baseline()).older
    (tmp_path / "baseline").mkdir()
    monkeypatch.setattr(regression, "__file__", str(tmp_path / "regression.py"))
    assert default_baseline() == tmp_path / "baseline"


def test_a_baseline_is_older_if_no_claim_says_whose_fault_it_is():
    old = Baseline({"one": {"id": "one"}}, {})
    assert old.older
    assert not replace(old, claims=old.claims | {"two": asdict(CLAIM)}).older


def test_a_folder_without_claims_and_a_ragged_table_are_named_as_such(tmp_path):
    with pytest.raises(InputError, match="is no baseline"):
        Baseline.load(tmp_path)
    (tmp_path / "claims.json").write_text('{"claims": []}')
    (tmp_path / "tables").mkdir()
    (tmp_path / "tables/a.csv").write_text("key,x\nk\n")
    with pytest.raises(InputError, match="one cell for each"):
        Baseline.load(tmp_path)
