"""The application, and the options that several commands share."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from pyaudit.inputs.reading import Reading as Reading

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
    Option(
        metavar="WHERE:FUNCTION",
        help="Test a function in GMR's place: FILE.R:f, FILE.py:f, package::f (R) or"
        " module:f (Python).",
    ),
]
ModelFile = Annotated[
    Path | None, Argument(help="JSON, CSV, text, a workbook, .npz, .mat, .rds or .RData.")
]
Theta = Annotated[
    str | None,
    Option(
        help='Θ by row, "4 -3; 5 4"; a scalar model, "1 - 1.2z + 1.6z^2"; or what R, MATLAB, NumPy'
        " or LaTeX shows."
    ),
]
Sigma = Annotated[str | None, Option(help="The covariance CC′ in place of C, typed or as a file.")]
C = Annotated[
    str | None, Option("--c", "--C", help="C, typed or as a file. Default: the identity.")
]
Select = Annotated[str | None, Option(help="Which model, restart or sheet of the file.")]
Layout = Annotated[
    str | None,
    Option(help="If the file is ambiguous: theta-c, lags, coefficients, lag-first or lag-last."),
]
Decimal = Annotated[str | None, Option(help="If the file is ambiguous: the decimal mark.")]
Encoding = Annotated[str | None, Option(help="The text encoding, such as cp1250.")]
Workers = Annotated[int | None, Option(min=1, max=1024, help="Processes. Default: all cores.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
DataFile = Annotated[
    Path, Argument(help="CSV, text, .xlsx, .xls, .ods, Stata, MATLAB, .rds or .RData.")
]
Sign = Annotated[
    str | None,
    Option(help="Whether the MA matrices enter with minus, as GMR's do, or with plus."),
]
Command = Callable[..., None]


def _reads(**options: Any) -> Callable[[Command], Command]:
    """Put these options in place of a command's parameter ``reading``, which they fill."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def wrapper(**given: Any) -> None:
            chosen = {name: given.pop(name) for name in options}
            chosen |= {name: tuple(chosen.get(name) or ()) for name in ("na", "ignore")}
            command(**given, reading=Reading(**chosen))

        keyword = inspect.Parameter.KEYWORD_ONLY
        parameters = []
        for name, own in inspect.signature(command).parameters.items():
            if name == "reading":
                parameters += [
                    inspect.Parameter(option, keyword, default=None, annotation=annotation)
                    for option, annotation in options.items()
                ]
            else:
                parameters.append(own.replace(kind=keyword))
        vars(wrapper)["__signature__"] = inspect.Signature(parameters)
        wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
        return wrapper

    return decorate


reads_model = _reads(
    select=Select,
    sign=Sign,
    ignore=Annotated[
        list[str] | None,
        Option(
            metavar="KEY", help="This key or block is no part of the model. Repeat it for more."
        ),
    ],
    layout=Layout,
    decimal=Decimal,
    encoding=Encoding,
)
reads_data = _reads(
    columns=Annotated[
        str | None, Option(help="Names or numbers, with commas. Default: all with numbers.")
    ],
    start=Annotated[
        str | None, Option("--from", help="The first period, such as 1960Q1; without dates, a row.")
    ],
    end=Annotated[str | None, Option("--to", help="The last period or row.")],
    na=Annotated[
        list[str] | None,
        Option(
            metavar="CODE",
            help="A code for a missing value, such as -999, or none. Repeat it for more.",
        ),
    ],
    order=Annotated[
        str | None, Option(help="If the dates are not understood: oldest-first or newest-first.")
    ],
    select=Annotated[
        str | None, Option("--sheet", "--select", help="The worksheet, or the R or MATLAB object.")
    ],
    decimal=Decimal,
    encoding=Encoding,
)


def examples(*lines: str) -> str:
    return "\b\nExamples:\n" + "\n".join(f"  pyaudit {line}" for line in lines)
