"""``pyaudit study``."""

import hashlib
from dataclasses import replace
from pathlib import Path

from pyaudit.diff.implementations import Subject
from pyaudit.errors import InputError
from pyaudit.inputs.blanchard_quah import read_data
from pyaudit.outputs.files import write_file
from pyaudit.outputs.terminal import print_table, progress, say
from pyaudit.outputs.text import provenance
from pyaudit.studies.empirical import Empirical
from pyaudit.studies.simulation import Coverage, MonteCarlo
from pyaudit.studies.stored import NAMES
from pyaudit.sweep.jobs import Job


def run(
    name: str,
    replications: int,
    data: Path | None,
    subject: Subject,
    out: Path,
    workers: int | None,
    scheduler: str | None,
    as_json: bool,
) -> None:
    if name not in NAMES:
        raise InputError(f"the study must be one of {', '.join(NAMES)}, not {name}")
    source = None if name == "coverage" else subject.describe()
    settings: dict[str, object] = {"study": name, "source": source}
    study: Empirical | MonteCarlo | Coverage
    if name == "bq":
        if not data:
            raise InputError("the study bq needs Blanchard and Quah's data, as --data")
        study, options = Empirical(subject, read_data(data)), f"--data {data.name}"
        settings["data"] = hashlib.sha256(study.data.tobytes()).hexdigest()
    else:
        study = MonteCarlo(subject, replications) if source else Coverage(replications)
        options = f"--replications {replications}"
    if source and source["kind"] == "original":
        options += f" --gmr-source {source['name']}"

    job = Job(out / name, settings, study, study.parts)
    with progress(name) as report:
        job.run(workers, scheduler, report)
    result = replace(
        study.summarise(list(job.records())),
        command=f"pyaudit study {name} {options}",
        source=source,
    )
    write_file(out / f"{name}.json", result.to_json(), [data, subject.path])
    if as_json:
        print(result.to_json(), end="")
        return
    if source:
        say(provenance(source))
    for table in result.tables:
        print_table(table)
    say(f"\nSaved: {out / f'{name}.json'}")
