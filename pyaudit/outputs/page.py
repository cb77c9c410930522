"""A report, as Markdown and as one self-contained HTML page, with its tables and figures."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from pyaudit.outputs import tables
from pyaudit.outputs.figures import Picture
from pyaudit.outputs.files import Output
from pyaudit.outputs.text import markdown, printable
from pyaudit.table import Table


@dataclass(frozen=True)
class Section:
    title: str
    paragraphs: Sequence[str] = ()
    pictures: Sequence[Picture] = ()
    tables: Sequence[Table] = ()
    folded: bool = False
    """Whether the page shows only the tables' titles until the reader opens one."""


@dataclass(frozen=True)
class Page:
    title: str
    provenance: str
    findings: list[str]
    sections: list[Section]
    claims: list[dict[str, Any]] = field(default_factory=list)


def page_files(page: Page) -> dict[str, Output]:
    every = [table for section in page.sections for table in section.tables]
    outputs = tables.table_files(every, page.provenance)
    for picture in (picture for section in page.sections for picture in section.pictures):
        outputs[f"figures/{picture.id}.png"] = Output(picture.png, picture.caption)
    for suffix, shows in (("md", "The report"), ("html", "The report, as one self-contained page")):
        templates = Environment(
            loader=PackageLoader("pyaudit.outputs"),
            autoescape=suffix == "html",
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        templates.filters |= {
            "md": markdown,
            "printable": printable,
            "base64": lambda data: base64.b64encode(data).decode(),
            "cells": tables.cells,
            "is_text": tables.is_text,
            "to_markdown": tables.to_markdown,
        }
        outputs[f"report.{suffix}"] = Output(
            templates.get_template(f"report.{suffix}.j2").render(page=page), shows
        )
    return outputs
