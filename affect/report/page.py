"""Self-contained HTML pages: the frame, tables and pictures that all share."""

import base64
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape

from affect import __version__
from affect.common.account import Plot
from affect.common.rounding import heading, is_numeric, printable, rounded_columns
from affect.common.rows import RESULT_FORMAT, TableLike, as_rows
from affect.io.writing import atomic_write, format_of
from affect.io.writing.atomic import AnyPath, check_destination
from affect.report import mathml

MAX_ROWS = 10_000
"""Browsers slow down beyond this. A longer table says what it leaves out."""


@dataclass(frozen=True)
class HtmlTable:
    """Rounded cells, ready for the ``table`` macro. ``size`` counts the rows left out too."""

    headings: list[tuple[str, str]]
    numeric: list[bool]
    rows: list[tuple[str, ...]]
    size: int

    @classmethod
    def of(cls, table: "TableLike | HtmlTable") -> "HtmlTable":
        if isinstance(table, HtmlTable):
            return table
        rows = as_rows(table)
        texts = rounded_columns(rows.head(MAX_ROWS)).values()
        return cls(
            headings=[heading(name) for name in rows.names],
            numeric=[any(column) and is_numeric(column) for column in texts],
            rows=list(zip(*texts, strict=True)),
            size=rows.size,
        )


def check_page_path(path: AnyPath, *, inputs: list[Path]) -> None:
    """Refuse, before the work, a path that is not HTML, cannot be written, or is an input."""
    check_destination(path, inputs=inputs)
    format_of(path, {".htm": "html", ".html": "html"})


def _unbroken(text: str) -> Markup:
    """Escape text for HTML, and keep a line from breaking inside a number such as 4.9e-06."""
    safe = str(escape(printable(text)))
    return Markup(re.sub(r"[\d.]+e-\d+", r'<span class="number">\g<0></span>', safe))


def _picture(plot: Plot) -> str:
    """Draw a plot as a PNG in base 64. Unlike an SVG, it stays small with any number of points."""
    from affect.figures.files import render

    return base64.b64encode(render(plot.draw(), "png", dpi=160)).decode("ascii")


def write_template(name: str, path: AnyPath, **values: Any) -> None:
    pieces: Iterator[str] = _environment().get_template(name).generate(values, today=date.today())
    with atomic_write(path) as file:
        file.writelines(piece.encode("utf-8", "replace") for piece in pieces)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("affect.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.globals.update(version=__version__, result_format=RESULT_FORMAT, maths=mathml)
    environment.filters.update(
        count="{:,}".format, rounded=HtmlTable.of, picture=_picture, unbroken=_unbroken
    )
    return environment
