"""``pyaudit study``."""

import json
from dataclasses import asdict, replace
from pathlib import Path

from pyaudit.errors import InputError
from pyaudit.inputs.blanchard_quah import read_prepared
from pyaudit.outputs.files import protect, to_json, write_file
from pyaudit.outputs.terminal import print_table, progress, say
from pyaudit.outputs.text import provenance
from pyaudit.replication import studies as replication
from pyaudit.studies import catalogue
from pyaudit.studies.plan import Request
from pyaudit.studies.stored import this_code
from pyaudit.sweep.jobs import Job

STUDIES = catalogue.STUDIES | replication.STUDIES


def run(
    name: str,
    replications: int,
    data: Path | None,
    gmr_source: Path | None,
    out: Path,
    workers: int | None,
    scheduler: str | None,
    as_json: bool,
) -> None:
    if name not in STUDIES:
        listed = "".join(
            f"\n  {key}: {(planner.__doc__ or '').splitlines()[0]}"
            for key, planner in STUDIES.items()
        )
        raise InputError(f"the study must be one of these, not {name}:{listed}")
    target, inputs = out / f"{name}.json", [data, gmr_source]
    protect([target], inputs)
    plan = STUDIES[name](Request(replications, data, gmr_source, out / name))
    sample = read_prepared(data) if data and "data" in plan.settings else None
    if sample:
        say("\n".join(sample.lines()), error=as_json)
    elif data:
        say(f"The study {name} does not use --data.", error=True)
    options, source = plan.options, plan.source
    if source and source["kind"] == "original":
        options += f" --gmr-source {source['name']}"

    settings = {"study": name, "source": source} | plan.settings
    job = Job(out / name, settings, plan.study, plan.study.parts)
    makers = _Makers(job.folder / "made-with.json")
    with progress(name) as show:

        def report(done: int, total: int) -> None:
            makers.note(done)
            show(done, total)

        job.run(workers, scheduler, report)
    result = replace(
        plan.study.summarise(list(job.records())),
        command=f"pyaudit study {name} {options}",
        source=source,
        made_with=makers.read(),
    )
    write_file(target, result.to_json(), inputs)
    if as_json:
        print(to_json(asdict(result) | ({"data": sample.document()} if sample else {})), end="")
        return
    if source:
        say(provenance(source))
    for table in result.tables:
        print_table(table)
    say(f"\nSaved: {target}")


class _Makers:
    """The versions that computed a folder's parts. A run that only reads them is not one."""

    def __init__(self, path: Path) -> None:
        self.path, self.code = path, this_code()
        self.found: int | None = None

    def read(self) -> list[dict[str, str]]:
        try:
            return json.loads(self.path.read_bytes())["made_with"]
        except FileNotFoundError:
            return []
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{self.path} is damaged; delete it and run again") from None

    def note(self, done: int) -> None:
        if self.found is None:
            self.found = done
        elif done == self.found + 1 and self.code not in (known := self.read()):
            write_file(self.path, to_json({"made_with": [*known, self.code]}))
