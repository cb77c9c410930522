"""The command line. It only declares options: each command imports its work when it runs."""

import sys
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

app = typer.Typer(
    help="Audit and correct the root mirroring of Gouriéroux, Monfort and Renne (GMR, 2019).",
    epilog="""\b
Examples:
  pyaudit run --gmr-source comment.tex
  pyaudit diff --theta "4 -3; 5 4"
  pyaudit mirror model.json --fundamental
  pyaudit sweep hard --candidate mine.R:compute.all.forms
  pyaudit fit data.csv --ar 4""",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Json = Annotated[bool, Option("--json", help="Print one JSON document and nothing else.")]
GmrSource = Annotated[
    Path | None,
    Option(
        envvar="GMR_SOURCE",
        help=(
            "GMR's code: an .R file, folder or archive, or the comment's LaTeX. Without it our"
            " replica runs."
        ),
    ),
]
Comment = Annotated[Path | None, Option(help="The comment's LaTeX, if the source is GMR's script.")]
Data = Annotated[Path | None, Option(help="Blanchard and Quah's data, raw or prepared.")]
Fits = Annotated[Path | None, Option(help="GMR's saved fits, as .rds or JSON.")]
Candidate = Annotated[
    str | None,
    Option(metavar="FILE:FUNCTION", help="Test this R or Python function in GMR's place."),
]
ModelFile = Annotated[
    Path | None, Argument(help="JSON, CSV, text, .xlsx, .npz, .mat, .rds or .RData.")
]
Theta = Annotated[str | None, Option(help='Θ typed in place, by row: "4 -3; 5 4".')]
C = Annotated[
    str | None, Option("--c", "--C", help="C, typed or as a file. Default: the identity.")
]
Select = Annotated[str | None, Option(help="Which model, restart or sheet of the file.")]
Layout = Annotated[
    str | None,
    Option(help="If the file is ambiguous: theta-c, coefficients, lag-first or lag-last."),
]
Decimal = Annotated[str | None, Option(help="If the file is ambiguous: the decimal mark.")]
Encoding = Annotated[str | None, Option(help="The text encoding, such as cp1250.")]
Workers = Annotated[int | None, Option(min=1, max=1024, help="Processes. Default: all cores.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]


def examples(*lines: str) -> str:
    return "\b\nExamples:\n" + "\n".join(f"  pyaudit {line}" for line in lines)


@app.command(epilog=examples("run", "run --gmr-source comment.tex --out my-audit"))
def run(
    out: Annotated[Path, Option(help="The report's folder.")] = Path("reports/latest"),
    gmr_source: GmrSource = None,
    comment: Comment = None,
    data: Data = None,
    fits: Fits = None,
    baseline: Annotated[
        bool, Option("--as-baseline", help="Write only what check compares. Needs GMR's original.")
    ] = False,
    json: Json = False,
) -> None:
    """Judge every claim of the comment, and write the report."""
    from pyaudit.commands import audit

    raise typer.Exit(audit.run(audit.Sources(gmr_source, comment, data, fits), out, baseline, json))


@app.command(epilog=examples("check", "check --gmr-source comment.tex"))
def check(
    baseline: Annotated[
        Path | None, Option(help="Default: the one that comes with the package.")
    ] = None,
    gmr_source: GmrSource = None,
    comment: Comment = None,
    data: Data = None,
    fits: Fits = None,
    json: Json = False,
) -> None:
    """Run the audit against a baseline. Exits 1 on a regression."""
    from pyaudit.commands import audit

    raise typer.Exit(audit.check(audit.Sources(gmr_source, comment, data, fits), baseline, json))


@app.command(
    epilog=examples(
        'diff --theta "4 -3; 5 4"', "diff gmr_results_bq.rds --select restart-2 --out my-diff"
    )
)
def diff(
    model: ModelFile = None,
    theta: Theta = None,
    c: C = None,
    select: Select = None,
    candidate: Candidate = None,
    gmr_source: GmrSource = None,
    out: Annotated[Path | None, Option(help="Write tables, figures and a page here.")] = None,
    layout: Layout = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    json: Json = False,
) -> None:
    """Is my model affected? Exits 1 if it is."""
    from pyaudit.commands.diff import Subject, run
    from pyaudit.inputs.models import Reading, read_model

    loaded = read_model(model, theta, c, Reading(decimal, encoding, select, layout))
    subject = Subject.load(gmr_source, candidate)
    raise typer.Exit(run(loaded, subject, out, [model, theta, c, subject.path], json))


@app.command(
    epilog=examples(
        'mirror --theta "4 -3; 5 4" --fundamental',
        "mirror model.json --root 0.129+0.125i --out mirrored.mat",
        "mirror model.json --all --out forms.rds",
    )
)
def mirror(
    model: ModelFile = None,
    theta: Theta = None,
    c: C = None,
    select: Select = None,
    fundamental: Annotated[
        bool, Option("--fundamental", help="Mirror every root inside the circle.")
    ] = False,
    root: Annotated[
        list[str] | None, Option(help="Mirror this root, with its conjugate. Repeat it for more.")
    ] = None,
    every: Annotated[bool, Option("--all", help="Every real representation.")] = False,
    inside: Annotated[
        int | None, Option(min=0, help="With --all: only those with so many roots inside.")
    ] = None,
    method: Annotated[str, Option(help="svd, state-space or unitary.")] = "svd",
    out: Annotated[Path | None, Option(help="A .json, .npz, .mat, .rds or .csv file.")] = None,
    layout: Layout = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    json: Json = False,
) -> None:
    """List a model's roots, and give its correct representations. Needs no R."""
    from pyaudit.commands.mirror import Request, run
    from pyaudit.inputs.models import Reading, read_model

    loaded = read_model(model, theta, c, Reading(decimal, encoding, select, layout))
    run(
        loaded,
        Request(fundamental, root or [], every, inside, method),
        out,
        [model, theta, c],
        json,
    )


@app.command(
    epilog=examples(
        "sweep random --n 2 --n 3 --count 200",
        "sweep near --model model.json --radius 0.1",
        "sweep hard --candidate mine.py:mirror",
    )
)
def sweep(
    family: Annotated[
        str, Argument(help="grid (the comment's a, b, c), random, real (roots), near or hard.")
    ] = "random",
    count: Annotated[int | None, Option(help="Models for each n, radius or hard case.")] = None,
    n: Annotated[
        list[int] | None, Option("--n", help="Variables, for random and real. Repeat it for more.")
    ] = None,
    model: Annotated[Path | None, Option(help="The centre, for near.")] = None,
    select: Select = None,
    radius: Annotated[list[float] | None, Option(help="The perturbations' size, for near.")] = None,
    all_mirrored: Annotated[
        bool, Option("--all-mirrored", help="Try only the w that mirrors every root.")
    ] = False,
    seed: int = 0,
    candidate: Candidate = None,
    gmr_source: GmrSource = None,
    out: Annotated[
        Path | None, Option(help="Default: a folder in sweeps/, named after the settings.")
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    layout: Layout = None,
    decimal: Decimal = None,
    json: Json = False,
) -> None:
    """Run the diff over a family of models. The same command resumes it.

    With --candidate it exits 1 if any model fails.
    """
    from pyaudit.commands.sweep import Subject, make_family, run
    from pyaudit.inputs.models import Reading, read_model

    centre = (
        read_model(model, None, None, Reading(decimal, None, select, layout)) if model else None
    )
    chosen, subject = (
        make_family(family, count, seed, n, radius, centre, all_mirrored),
        Subject.load(gmr_source, candidate),
    )
    raise typer.Exit(run(chosen, subject, out, workers, scheduler, [model, subject.path], json))


@app.command(
    epilog=examples(
        "fit data.csv --ar 4",
        "fit data.xlsx --ar 2 --columns growth,unemployment --floor 0.2 --out fit.json",
    )
)
def fit(
    data: Annotated[Path, Argument(help="CSV or .xlsx, with one row for each period.")],
    ar: Annotated[int, Option(min=0, max=200, help="The AR order p.")],
    ma: Annotated[int, Option(min=0, max=50, help="The MA order q.")] = 1,
    columns: Annotated[
        str | None, Option(help="Names or numbers, with commas. Default: all with numbers.")
    ] = None,
    shocks: Annotated[str, Option(help="mixture or student.")] = "mixture",
    floor: Annotated[
        float, Option(help="The least standard deviation of a mixture component.")
    ] = 0.05,
    budget: Annotated[int, Option(min=0, help="Restarts from mirrored forms, in each stage.")] = 64,
    jitter: Annotated[int, Option(min=0, help="Further random starts in each regime.")] = 4,
    directions: Annotated[
        Path | None, Option(help="GMM's vectors (u, v), one in each row.")
    ] = None,
    demean: Annotated[bool, Option(help="Subtract the sample means.")] = True,
    seed: Annotated[int, Option(min=0)] = 0,
    out: Annotated[Path | None, Option(help="Save the fit as JSON, for diff and mirror.")] = None,
    plot: Annotated[Path | None, Option(help="Save its figure as .png, .pdf or .svg.")] = None,
    sheet: Annotated[str | None, Option(help="The worksheet.")] = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    json: Json = False,
) -> None:
    """Estimate a structural VARMA model with correct restarts. Needs no R."""
    from pyaudit.commands.fit import run
    from pyaudit.inputs.grid import Reading
    from reference.estimation import Restarts

    options = {
        "shocks": shocks,
        "floor": floor,
        "demean": demean,
        "seed": seed,
        "restarts": Restarts(budget, jitter),
    }
    run(
        data,
        columns,
        Reading(decimal, encoding, sheet),
        (ar, ma),
        options,
        directions,
        out,
        plot,
        json,
    )


@app.command(epilog=examples("study coverage --replications 20", "study bq --data bqdata.csv"))
def study(
    name: Annotated[str, Argument(help="bq, monte-carlo or coverage.")],
    replications: Annotated[
        int, Option(min=2, max=10**6, help="Samples for each simulated design.")
    ] = 200,
    data: Data = None,
    gmr_source: GmrSource = None,
    out: Annotated[Path, Option(help="The studies' folder.")] = Path("reports/studies"),
    workers: Workers = None,
    scheduler: Scheduler = None,
    json: Json = False,
) -> None:
    """Run a long estimation study. The same command resumes it."""
    from pyaudit.commands.study import Subject, run

    run(name, replications, data, Subject.load(gmr_source), out, workers, scheduler, json)


@app.command(epilog=examples("doctor"))
def doctor(gmr_source: GmrSource = None, json: Json = False) -> None:
    """Check R, rpy2, BLAS and the source. Exits 1 if something needs mending."""
    from pyaudit.commands.doctor import run

    raise typer.Exit(run(gmr_source, json))


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a terminal may lack Greek letters
    try:
        app(arguments, prog_name="pyaudit")
    except Exception as error:
        from gmr_r import BridgeError
        from pyaudit.outputs.terminal import say

        if not isinstance(error, ValueError | OSError | BridgeError):
            raise
        say(f"pyaudit: {error}", error=True)
        sys.exit(2)
