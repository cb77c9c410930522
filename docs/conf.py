"""Sphinx's settings for `make docs`. The sources are README.md and this folder."""

from importlib import metadata

from sphinx.application import Sphinx

project, author = "gmr-audit", "the gmr-audit authors"
copyright = f"2026 {author}"
release = metadata.version(project)

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc, include_patterns = "README", ["README.md", "docs/*.md", "docs/*.rst"]
myst_heading_anchors = 3
default_role = "py:obj"
autodoc_default_options = {"members": True, "member-order": "bysource"}
autodoc_typehints = "none"  # the docstrings give types and shapes
napoleon_use_ivar = True
napoleon_use_param = napoleon_use_rtype = False  # or the n of a shape would link to an attribute
toc_object_entries_show_parents = "hide"

html_theme, html_title = "furo", project
html_copy_source = False


def _contents(app: Sphinx, name: str, source: list[str]) -> None:
    """The side bar lists the pages in the order of the README's table, and then any others."""
    if name == root_doc:
        table = source[0].rpartition("## Manual")[2]
        pages = sorted(app.env.found_docs - {name})
        pages.sort(key=lambda page: (page not in table, table.find(page)))
        source[0] += "\n".join(["", "```{toctree}", ":hidden:", *pages, "```", ""])


def setup(app: Sphinx) -> None:
    app.connect("source-read", _contents)
