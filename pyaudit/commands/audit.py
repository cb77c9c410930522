"""``pyaudit run`` and ``pyaudit check``."""

from dataclasses import asdict, astuple
from pathlib import Path
from textwrap import fill

from pyaudit.audit import Sources, auditing
from pyaudit.errors import InputError
from pyaudit.findings import findings, label, which_copy
from pyaudit.inputs.blanchard_quah import read_prepared
from pyaudit.outputs.files import protect_folder, to_json, write_folder
from pyaudit.outputs.terminal import print_table, say
from pyaudit.outputs.text import listed, provenance
from pyaudit.regression import UNCHANGED_TABLES, Baseline, default_baseline
from pyaudit.report import claims_document, report_files
from pyaudit.table import Table

SHOWN_REGRESSIONS = 60


def _say_data(sources: Sources, as_json: bool) -> None:
    if sources.data:
        say("\n".join(read_prepared(sources.data).lines()), error=as_json)


def run(sources: Sources, out: Path, as_baseline: bool, as_json: bool) -> int:
    if as_baseline and not sources.gmr:
        raise InputError("a baseline is made from GMR's original code; give --gmr-source")
    protect_folder(out, astuple(sources))
    _say_data(sources, as_json)
    with auditing(sources, default_baseline() / "studies") as audit:
        outputs, answers = report_files(audit), findings(audit)
    failures = [v.evidence for v in audit.verdicts if v.failed] + list(audit.broken.values())
    if as_baseline:
        if failures:
            raise InputError(f"no baseline was written. {failures[0]}")
        compared = {f"tables/{name}.csv" for name in audit.lab.tables}
        kept = compared | {"claims.json", "environment.json", "figures/spectral-densities.png"}
        outputs = {name: output for name, output in outputs.items() if name in kept}
    write_folder(out, outputs, astuple(sources))
    if as_json:
        print(to_json(claims_document(audit)), end="")
    else:
        say(f"{provenance(audit.source)} {which_copy(audit)}")
        ran = [v for v in audit.verdicts if v.verdict != "not-run"]
        rows = [{"claim": v.id, "where": v.where, "verdict": label(v)} for v in ran]
        print_table(Table("verdicts", "Verdicts", rows))
        for found in answers:
            say(f"\n{found.question}\n{fill(found.answer, 100)}")
            for point, _ in found.points:
                say(fill(point, 100, initial_indent="- ", subsequent_indent="  "))
        say()
        reasons = [verdict.evidence for verdict in audit.verdicts if verdict.verdict == "not-run"]
        for reason in dict.fromkeys(reasons):
            say(f"Not run ({reasons.count(reason)}): {reason}")
        say(f"Baseline: {out}" if as_baseline else f"Report: {out / 'report.html'}")
    return int(bool(failures))


def check(sources: Sources, folder: Path | None, as_json: bool) -> int:
    baseline = Baseline.load(folder or default_baseline())
    _say_data(sources, as_json)
    # --as-baseline judges with the studies that come with the package, and stores none.
    own = folder if folder and (folder / "studies").is_dir() else default_baseline()
    with auditing(sources, own / "studies") as audit:
        result = baseline.compare(audit)
    if not result.passed and not result.regressions:
        raise InputError(
            "the baseline and this run have no claim in common, so nothing was checked"
        )
    if as_json:
        data = audit.sample and audit.sample.document()
        print(to_json({"source": audit.source, "data": data, **asdict(result)}), end="")
        return int(bool(result.regressions))
    say(f"{provenance(audit.source)} {which_copy(audit)}")
    for regression in result.regressions[:SHOWN_REGRESSIONS]:
        say(f"REGRESSION {regression}")
    if len(result.regressions) > SHOWN_REGRESSIONS:
        say(f"... and {len(result.regressions) - SHOWN_REGRESSIONS} more; --json lists all.")
    if baseline.older:
        say(
            "This baseline is from release 0.1, so only its verdicts and the tables"
            f" {listed(UNCHANGED_TABLES)} are compared. Some verdicts have been corrected since. To"
            " renew it: pyaudit run --as-baseline --out FOLDER --gmr-source FILE"
        )
    skipped = {
        "Claims not run": result.not_run,
        "Claims with no baseline": result.no_baseline,
        "Tables not run": result.tables_not_run,
    }
    for what, names in skipped.items():
        if names:
            say(f"{what}, and so not passed: {', '.join(names)}")
    say(
        f"{len(result.passed)} claims match the baseline, {len(result.not_run)} were not run;"
        f" {result.cells} cells compared, {len(result.regressions)} regressions."
    )
    return int(bool(result.regressions))
