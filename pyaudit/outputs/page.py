"""A report, as Markdown and as one self-contained HTML page, with its tables and figures."""

import base64
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from pyaudit.outputs import tables
from pyaudit.outputs.figures import Picture
from pyaudit.outputs.files import Output
from pyaudit.outputs.text import markdown, printable
from pyaudit.table import Table


class Finding(NamedTuple):
    question: str
    answer: str
    links: list[tuple[str, str]]
    """Each a text, and the id of an entry or the anchor of a section."""
    points: list[tuple[str, str]]
    """The same, as a list of sentences."""


class Entry(NamedTuple):
    """A claim with its verdict. Its evidence and tables fold under it."""

    id: str
    label: str
    statement: str
    evidence: str
    where: str
    elsewhere: list[str]
    """Its tables that stand under an earlier entry."""
    tables: list[Table]


@dataclass(frozen=True)
class Section:
    title: str
    paragraphs: Sequence[str] = ()
    pictures: Sequence[Picture] = ()
    tables: Sequence[Table] = ()
    folded: bool = False
    """Whether the page shows only the tables' titles until the reader opens one."""
    entries: Sequence[Entry] = ()

    @property
    def anchor(self) -> str:
        """As Markdown viewers make it."""
        return re.sub(r"[^\w -]", "", self.title.lower()).replace(" ", "-")


@dataclass(frozen=True)
class Page:
    title: str
    provenance: str
    findings: Sequence[Finding | str]
    sections: list[Section]
    remark: str = ""
    """More on the code that ran."""


def page_files(page: Page) -> dict[str, Output]:
    holders: list[Section | Entry] = [
        *page.sections,
        *(e for s in page.sections for e in s.entries),
    ]
    every = [table for holder in holders for table in holder.tables]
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
