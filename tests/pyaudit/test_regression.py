"""Proof that `check` notices every kind of change, and is not set off by rounding."""

import json
from dataclasses import asdict, replace
from types import SimpleNamespace

import pytest

from pyaudit.audit import Audit
from pyaudit.claims import Verdict
from pyaudit.errors import InputError
from pyaudit.outputs.tables import to_csv
from pyaudit.regression import Baseline
from pyaudit.table import Noise, Table

ROW = {
    "model": "a",
    "count": 10**12,
    "size": 2.5,
    "z": 1 + 2j,
    "says": "yes",
    "line": 7,
    "luck": Noise(3),
}
TABLE = Table("skew", "", [ROW, ROW | {"model": "b"}], unchecked=("line",))
OTHER = Table("own-r", "", [{"key": 1, "value": 1e-16}])
EVIDENCE = "Wrong for 12 models, by about 3e-15, on lines 4 and 5 of “optim”."
CLAIM = Verdict(
    "one", "Section 1", "It is so.", "qualified", EVIDENCE, ["skew"], False, "misprint", 9
)
SKIPPED = replace(CLAIM, verdict="not-run", evidence="Needs more.", tables=[], fault=None)


@pytest.fixture
def compare(tmp_path):
    """Compares a run with a baseline. By default each has the claim and tables above."""

    def run(
        claims=(CLAIM,),
        tables=(TABLE, OTHER),
        *,
        before=((CLAIM,), (TABLE, OTHER)),
        lacking=(),
        broken=None,
    ):
        (tmp_path / "tables").mkdir(exist_ok=True)
        document = {"claims": list(map(asdict, before[0])), "tables_not_run": lacking}
        (tmp_path / "claims.json").write_text(json.dumps(document))
        for table in before[1]:
            (tmp_path / f"tables/{table.id}.csv").write_text(to_csv(table))
        lab = SimpleNamespace(tables={table.id: table for table in tables})
        return Baseline.load(tmp_path).compare(Audit(lab, list(claims), [], broken or {}))

    return run


def with_rows(*rows):
    return replace(TABLE, rows=list(rows)), OTHER


def with_cell(**cells):
    return with_rows(ROW | cells, TABLE.rows[1])


def test_the_same_run_passes(compare):
    result = compare()
    assert (result.passed, result.regressions, result.cells) == (["one"], [], 9)


@pytest.mark.parametrize(
    "cells",
    [
        {"size": 2.5 + 2e-9},
        {"z": 1 + 2.000000001j},
        {"luck": Noise(4)},
        {"line": 8},
        {"size": Noise(2.5)},
    ],
)
def test_rounding_noise_and_line_numbers_may_move(compare, cells):
    assert compare(tables=with_cell(**cells)).passed == ["one"]


def test_an_error_below_rounding_may_move_and_one_above_may_not(compare):
    for value, count in ((9e-11, 0), (2e-10, 1)):
        other = replace(OTHER, rows=[{"key": 1, "value": value}])
        assert len(compare(tables=(TABLE, other)).regressions) == count


@pytest.mark.parametrize(
    ("column", "value"),
    [
        ("count", 10**12 + 1),
        ("size", 2.5 + 4e-9),
        ("size", float("nan")),
        ("size", float("inf")),
        ("size", None),
        ("size", Noise(2.6)),
        ("z", 1 - 2j),
        ("says", "Yes"),
        ("luck", 4),
    ],
)
def test_a_changed_cell(compare, column, value):
    result = compare(tables=with_cell(**{column: value}))
    (found,) = result.regressions
    assert found.startswith(f"claim one: table skew, row a, column {column}: was ")
    assert result.passed == []


@pytest.mark.parametrize(
    ("changed", "name"),
    [
        (with_rows(*TABLE.rows, ROW | {"model": "c"}), "row c"),
        (with_rows(*TABLE.rows, ROW), "row a"),
        (with_rows(*(row | {"new": 1} for row in TABLE.rows)), "column new"),
        (with_rows(*(row | {"new": Noise(1)} for row in TABLE.rows)), "column new"),
    ],
)
def test_an_added_or_lost_row_or_column(compare, changed, name):
    assert compare(tables=changed).regressions == [
        f"claim one: table skew, {name}: not in the baseline"
    ]
    lost = compare(before=((CLAIM,), changed))
    assert lost.regressions == [f"claim one: table skew, {name}: in the baseline only"]


def test_an_added_table(compare):
    before = (CLAIM,), (TABLE,)
    assert compare(before=before).regressions == ["no table own-r in the baseline"]
    excused = compare(before=before, lacking=["own-r"])
    assert (excused.regressions, excused.tables_not_run) == ([], ["own-r"])


def test_a_lost_table(compare):
    result = compare(before=((CLAIM,), (TABLE, OTHER, replace(OTHER, id="gone"))))
    assert result.regressions == ["table gone: in the baseline only"]


def test_a_table_that_was_not_run_and_one_that_broke(compare):
    result = compare(tables=(TABLE,))
    assert (result.regressions, result.tables_not_run) == ([], ["own-r"])
    assert compare(tables=(TABLE,), broken={"own-r": "why"}).regressions == ["table own-r: why"]


@pytest.mark.parametrize("extra", [replace(CLAIM, id="two"), replace(SKIPPED, id="two")])
def test_an_added_or_lost_claim(compare, extra):
    assert compare([CLAIM, extra]).regressions == ["claim two: not in the baseline"]
    lost = compare(before=((CLAIM, extra), (TABLE, OTHER)))
    assert lost.regressions == ["claim two: in the baseline only"]


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("verdict", "confirmed"),
        ("fault", "substance"),
        ("statement", "It is not so."),
        ("where", "Section 2"),
        ("line", 10),
        ("tables", []),
        ("evidence", EVIDENCE.replace("12", "13")),
        ("evidence", EVIDENCE.replace("Wrong", "Right")),
    ],
)
def test_a_changed_claim(compare, field, value):
    result = compare([replace(CLAIM, **{field: value})])
    (found,) = result.regressions
    assert (found.startswith(f"claim one: the {field} was "), result.passed) == (True, [])


def test_evidence_may_change_with_the_set_up(compare):
    evidence = "Wrong for 12 models, by about 0, on line 6 of “optimx”."
    assert compare([replace(CLAIM, evidence=evidence)]).passed == ["one"]


def test_a_claim_that_was_not_run_never_passes(compare):
    result = compare([SKIPPED])
    assert (result.passed, result.not_run, result.regressions) == ([], ["one"], [])
    result = compare(before=((SKIPPED,), (TABLE, OTHER)))
    assert (result.passed, result.no_baseline, result.regressions) == ([], ["one"], [])
    assert compare([replace(SKIPPED, failed=True)]).regressions == ["claim one: Needs more."]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("tables/skew.csv", "model,count\na\n"),
        ("tables/skew.csv", "model,model\na,b\n"),
        ("tables/skew.csv", ""),
        ("claims.json", '{"claims": [{"id": "one"}]}'),
        ("claims.json", json.dumps({"claims": [asdict(CLAIM)] * 2})),
    ],
)
def test_a_damaged_baseline_is_refused(compare, tmp_path, name, text):
    compare()
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=name.rpartition("/")[2]):
        Baseline.load(tmp_path)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"x;size\n0,5;1\n", "not the columns' names, between commas"),
        (b"x\tsize, raw\n0.5\t1,5\n", "not the columns' names, between commas"),
        ("x,Θ\n0.5,1\n".encode("cp1253"), "not in UTF-8"),
        (b"x,size\n\n0.5,1,2\n", "line 3 does not have one cell for each"),
        (b" \n", "the file is empty"),
    ],
)
def test_a_table_in_a_spreadsheets_dialect_is_refused(compare, tmp_path, data, cause):
    compare()
    (tmp_path / "tables/skew.csv").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        Baseline.load(tmp_path)


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ([], "no list of claims"),
        ({"format": 2, "claims": []}, "its format is 2"),
        ({"claims": [asdict(CLAIM), {"id": "two"}]}, "claim number 2 lacks"),
    ],
)
def test_a_damaged_list_of_claims_is_refused_with_the_cause(tmp_path, document, cause):
    (tmp_path / "claims.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=cause):
        Baseline.load(tmp_path)


def test_padding_and_the_spelling_of_numbers_are_no_regression(compare, tmp_path):
    compare(before=((CLAIM,), ()))
    (tmp_path / "tables/._skew.csv").write_bytes(b"\0\5\x16\7")  # what macOS leaves
    text = 'x , says,\r\n  \r\n0, "a, b",\r\n,,\r\n1E-1, c ,\r\n'
    (tmp_path / "tables/skew.csv").write_text(text, "utf-16", newline="")
    table = Table("skew", "", [{"x": 0.0, "says": "a, b"}, {"x": 0.1, "says": "c"}])
    audit = Audit(SimpleNamespace(tables={"skew": table}), [CLAIM], [])
    result = Baseline.load(tmp_path).compare(audit)
    assert (result.passed, result.regressions, result.cells) == (["one"], [], 2)
