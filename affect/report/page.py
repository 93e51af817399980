"""Self-contained HTML pages: the shared frame, and a page that is just one table."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from affect import __version__
from affect.common.rounding import heading, is_numeric, printable, rounded
from affect.common.rows import RESULT_FORMAT, Rows, TableLike, as_rows
from affect.io.writing import atomic_write, format_of
from affect.io.writing.atomic import AnyPath, check_destination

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
    def of(cls, rows: Rows, *, size: int | None = None) -> "HtmlTable":
        texts = [rounded(name, column) for name, column in rows.head(MAX_ROWS).columns().items()]
        return cls(
            headings=[heading(name) for name in rows.names],
            numeric=[any(column) and is_numeric(column) for column in texts],
            rows=list(zip(*texts, strict=True)),
            size=rows.size if size is None else size,
        )


def check_page_path(path: AnyPath, *, inputs: list[Path]) -> None:
    """Refuse, before the work, a path that is not HTML, cannot be written, or is an input."""
    check_destination(path, inputs=inputs)
    format_of(path, {".htm": "html", ".html": "html"})


def write_page(table: TableLike, path: AnyPath, *, title: str, notes: Iterable[str] = ()) -> None:
    """Write any table, with its notes, as one HTML file."""
    content = HtmlTable.of(as_rows(table))
    write_template("page.html", path, title=title, table=content, notes=list(dict.fromkeys(notes)))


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
    environment.globals.update(version=__version__, result_format=RESULT_FORMAT)
    environment.filters["count"] = "{:,}".format
    return environment
