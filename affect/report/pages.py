"""Self-contained HTML pages: the report of any result, and the templates that all pages share."""

import base64
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import TYPE_CHECKING, Any

import jinja2
from markupsafe import Markup, escape

from affect import __version__
from affect.common.account import Account, Plot, Section, account_of
from affect.common.batches import Progress
from affect.common.checks import check_result
from affect.common.errors import conflict_error
from affect.common.record import Record, as_text, flattened, without_folders
from affect.common.rounding import heading, is_numeric, printable, rounded_columns
from affect.common.rows import RESULT_FORMAT, Rows, TableLike, as_rows, of_records
from affect.frequency import FrequencyResult
from affect.io.writing import atomic_write, format_of
from affect.io.writing.atomic import AnyPath, check_destination
from affect.report import mathml

if TYPE_CHECKING:
    from affect.risk.route import RouteResult
    from affect.studies.explain import Explanation

MAX_ROWS = 10_000
"""Browsers slow down beyond this. A longer table says what it leaves out."""
_MOST_REFUSALS = 1000
_LONG_ROWS = 30


def write_report(
    results: Any,
    path: AnyPath,
    *,
    title: str | None = None,
    notes: Iterable[str] = (),
    details: bool = False,
    limit_states: bool = False,
    progress: Progress | None = None,
    **options: Any,
) -> None:
    """Write any result as one printable HTML file, which needs no network.

    It has the headline, the warnings, the plot, the short table, the notes, the limits, and the
    record of the run with every parameter and its source.

    Parameters
    ----------
    results
        The result of any calculation, or several for the same pipes under different models.
    path
        The ``.html`` file to write. It is never left half written, and never replaces an input.
    title, notes
        A heading, and sentences of your own to add to the notes.
    details
        For frequencies, list the gouge and dent parts and the critical length too.
    limit_states
        For frequencies, also say how far they move under the other limit states, as
        :func:`limit_state_effect` finds it. That takes a few milliseconds for each pipe and model.
    progress
        Called with how much of that work is done, and its total.
    options
        Others for this kind of result, as for :func:`account_of`.
    """
    given = {"title": title, "details": details}
    given_notes = [notes] if isinstance(notes, str) else list(notes)
    options |= {name: value for name, value in {**given, "own_notes": given_notes}.items() if value}
    account = account_of(results, **options)
    check_destination(path, inputs=account.files())
    format_of(path, {".htm": "html", ".html": "html"})
    if limit_states:
        from affect.studies.limit_states import limit_state_sections

        if not isinstance(account.result, FrequencyResult):
            raise conflict_error("limit_states is for failure_frequency's results", "limit_states")
        account = account_of(account, own_sections=limit_state_sections(account.results, progress))
    write_template(account.template, path, **_contents(account))


def _contents(account: Account[Any]) -> dict[str, Any]:
    """Gather the values that the template shows, with the folders taken out of file names."""
    files, record, computed = account.files(), account.record(), account.computed()
    sections = [account.main_section()]
    sections += [*account.sections(), *account.own_sections] if computed else []
    refusals, refused = account.refusals(_MOST_REFUSALS)
    return {
        "account": account,
        "title": without_folders(account.heading(), files),
        "headline": without_folders(account.headline(), files),
        "cards": account.cards() if computed else [],
        "plot": account_of(account, title="").plot() if computed else None,
        "body": [section for section in sections if not _comes_last(section)],
        "appendix": [section for section in sections if _comes_last(section)],
        "notes": [note.saying(without_folders(note, files)) for note in account.notes()],
        "refusals": [without_folders(reason, files) for reason in refusals],
        "refused": refused,
        "record": flattened(record),
        "readings": [(f["name"], _texts(f["fields"])) for f in record["inputs"] if f.get("fields")],
        "parameters": _parameters(record["parameters"]),
    }


def _comes_last(section: Section) -> bool:
    """Whether a section goes after the notes and limits, as a long table does lest it bury them."""
    size = 0 if section.table is None else as_rows(section.table).size
    return section.place == "appendix" or size > _LONG_ROWS


def _parameters(listed: dict[str, list[Record]]) -> list[tuple[str, Rows]]:
    """Make a table of each model's own parameters, and one of those that all the models share."""
    first, *others = listed.values() or [[]]
    shared = [row for row in first if others and all(row in rows for rows in others)]
    own = {name: [row for row in rows if row not in shared] for name, rows in listed.items()}
    tables = [*own.items(), ("Shared by all these models", shared)]
    return [(name, _texts(rows)) for name, rows in tables if rows]


def _texts(records: list[Record]) -> Rows:
    """Make a table of text from records, with every digit, leaving out columns that are blank."""
    rows = of_records([{key: as_text(item) for key, item in each.items()} for each in records])
    return rows.select(name for name, cells in rows.columns().items() if any(cells))


def write_explanation(
    explanation: "Explanation",
    path: AnyPath,
    *,
    title: str | None = None,
    notes: Iterable[str] = (),
    draws: int = 0,
    seed: int = 0,
) -> None:
    """Write a calculation sheet as one printable HTML file, which needs no network.

    This is :func:`write_report` for the result of :func:`explain`. ``draws`` and ``seed`` lay
    random damage over the picture, as for :func:`plot_explanation`.
    """
    from affect.studies.explain import Explanation

    check_result(explanation, Explanation, "explain")
    write_report(explanation, path, title=title, notes=notes, draws=draws, seed=seed)


def write_route_report(
    result: "RouteResult", path: AnyPath, *, title: str | None = None, notes: Iterable[str] = ()
) -> None:
    """Write one HTML file with a route's curves, map, inputs and limits.

    It is :func:`write_report` for the result of :func:`route_risk`. ``title`` is a heading, and
    ``notes`` are sentences of your own to add.
    """
    from affect.risk.route import RouteResult

    check_result(result, RouteResult, "route_risk")
    write_report(result, path, title=title, notes=notes)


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
