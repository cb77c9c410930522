"""``pyaudit run`` and ``pyaudit check``."""

from dataclasses import asdict, astuple
from pathlib import Path

from pyaudit.audit import Sources, auditing
from pyaudit.errors import InputError
from pyaudit.findings import tally
from pyaudit.outputs.files import MANIFEST, protect, to_json, write_folder
from pyaudit.outputs.terminal import print_table, say
from pyaudit.outputs.text import provenance
from pyaudit.regression import Baseline, default_baseline
from pyaudit.report import claims_document, report_files
from pyaudit.table import Table

SHOWN_REGRESSIONS = 60


def run(sources: Sources, out: Path, as_baseline: bool, as_json: bool) -> int:
    if as_baseline and not sources.gmr:
        raise InputError("a baseline is made from GMR's original code; give --gmr-source")
    protect([out / MANIFEST], astuple(sources))
    with auditing(sources, default_baseline() / "studies") as audit:
        outputs = report_files(audit)
    failures = [verdict for verdict in audit.verdicts if verdict.failed]
    if as_baseline:
        if failures:
            raise InputError(f"no baseline was written. {failures[0].id}: {failures[0].evidence}")
        compared = {f"tables/{name}.csv" for name in audit.lab.tables}
        kept = compared | {"claims.json", "environment.json", "figures/spectral-densities.png"}
        outputs = {name: output for name, output in outputs.items() if name in kept}
    write_folder(out, outputs, astuple(sources))
    if as_json:
        print(to_json(claims_document(audit)), end="")
    else:
        say(provenance(audit.source))
        rows = [
            {"claim": v.id, "where": v.where, "verdict": v.verdict}
            for v in audit.verdicts
            if v.verdict != "not-run"
        ]
        print_table(Table("verdicts", "Verdicts", rows))
        say(f"\n{tally(audit)}")
        reasons = [verdict.evidence for verdict in audit.verdicts if verdict.verdict == "not-run"]
        for reason in dict.fromkeys(reasons):
            say(f"Not run ({reasons.count(reason)}): {reason}")
        say(f"Baseline: {out}" if as_baseline else f"Report: {out / 'report.html'}")
    return int(bool(failures))


def check(sources: Sources, folder: Path | None, as_json: bool) -> int:
    baseline = Baseline.load(folder or default_baseline())
    with auditing(sources, (folder or default_baseline()) / "studies") as audit:
        result = baseline.compare(audit)
    if not result.passed and not result.regressions:
        raise InputError(
            "the baseline and this run have no claim in common, so nothing was checked"
        )
    if as_json:
        print(to_json({"source": audit.source, **asdict(result)}), end="")
        return int(bool(result.regressions))
    say(provenance(audit.source))
    for regression in result.regressions[:SHOWN_REGRESSIONS]:
        say(f"REGRESSION {regression}")
    if len(result.regressions) > SHOWN_REGRESSIONS:
        say(f"... and {len(result.regressions) - SHOWN_REGRESSIONS} more; --json lists all.")
    skipped = {
        "Claims not run": result.not_run,
        "Claims with no baseline": result.no_baseline,
        "Tables not run": result.tables_not_run,
    }
    for label, names in skipped.items():
        if names:
            say(f"{label}, and so not passed: {', '.join(names)}")
    say(
        f"{len(result.passed)} claims match the baseline, {len(result.not_run)} were not run;"
        f" {result.cells} cells compared, {len(result.regressions)} regressions."
    )
    return int(bool(result.regressions))
