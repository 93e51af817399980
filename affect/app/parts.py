"""What every view shows: plots, tables, notes, problems and commands. Text is always escaped."""

import base64
import html
import io
import math
import re
import shlex
import threading
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from typing import TYPE_CHECKING, Any, TypeVar

from htmltools import Tag, TagChild, TagList
from shiny import render, req, ui

import affect
from affect.common.rounding import heading, rounded_columns
from affect.common.rows import as_rows

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Value = TypeVar("Value")

OUTCOMES = ("leak", "rupture", "total")
MOST_REFUSALS = 3
DRAWING = threading.Lock()
"""Matplotlib's settings are global, so a download and the page must take turns to draw."""

_LIMITS = "Limits: the equations are reconstructed, and rare ruptures are under-predicted"
# The arguments that the library's messages may advise, and for which the page has no control.
_COMMAND_ONLY = ("draws", "method", "per_incident", "rtol", "samples")
_SCREEN_DPI = 160
_MEDIA_TYPES = {"svg": "image/svg+xml", "png": "image/png"}


def result(function: Callable[[], TagChild]) -> render.ui:
    """An output that gives way to the message, if the input is impossible."""
    return render.ui(wraps(function)(lambda: attempt(function)))


def beside_result(function: Callable[[], TagChild]) -> render.ui:
    """An output that is blank if the input is impossible, since another gives the message."""
    return render.ui(wraps(function)(lambda: attempt(function, quietly=True)))


def present(value: Value | None) -> Value:
    """A value without which the output that asks for it is blank."""
    req(value is not None)
    assert value is not None
    return value


def attempt(function: Callable[[], TagChild], *, quietly: bool = False) -> TagChild:
    """What a function draws, or else the message of its error, or ``quietly`` nothing."""
    try:
        return function()
    except affect.InputError as error:
        return None if quietly else problem(error.problem, error.field)


def problem(message: str, field: str | None) -> Tag:
    """Why there is no result. ``app.js`` marks the control that has the same ``data-field``."""
    return ui.div(str(message), class_="problem", role="alert", data_field=field)


def headline(account: affect.Account[Any]) -> Tag:
    """A result's answer or verdict. Only a check that passed whole is green."""
    return ui.p(account.headline(), class_=f"verdict {account.verdict()}", role="status")


def plot(draw: Callable[[], "Figure"], description: str, file_format: str = "svg") -> Tag:
    """A figure that scales to its room. PNG suits one with thousands of points."""
    picture = io.BytesIO()
    with DRAWING:
        draw().savefig(picture, format=file_format, dpi=_SCREEN_DPI)
    encoded = base64.b64encode(picture.getvalue()).decode()
    source = f"data:{_MEDIA_TYPES[file_format]};base64,{encoded}"
    return ui.img(src=source, alt=description, title="Press to enlarge", class_="plot ready")


def drawn(account: affect.Account[Any]) -> "Figure":
    """A result's own plot."""
    if (own := account.plot()) is None:
        raise affect.InputError("this result has no plot", kind="missing")
    return own.draw()


def rounded_table(columns: Any) -> Tag:
    """One of an account's tables, with the headings and the rounding that a command prints."""
    texts = rounded_columns(as_rows(columns))
    return table({" ".join(filter(None, heading(name))): cells for name, cells in texts.items()})


def sections(account: affect.Account[Any]) -> list[Tag]:
    """The parts of a result that a terminal would print after its table."""
    return [
        ui.tags.section(
            ui.h2(part.heading),
            ui.p(part.text) if part.text else None,
            None if part.table is None else ui.div(rounded_table(part.table), class_="wide"),
            ui.tags.ul([*map(_item, part.bullets)]) if part.bullets else None,
        )
        for part in (account.sections() if account.computed() else ())
        if part.place == "screen"
    ]


def remarks(account: affect.Account[Any], *more: TagChild) -> TagList:
    """A result's warnings, its first refusals, its notes, any ``more``, and then its limits."""
    said = account.notes()
    warnings = [*account.shortfalls(), *(note for note in said if note.warning)]
    limits = ui.tags.ul(*map(ui.tags.li, account.limits()))
    return TagList(
        [ui.p(_worded(sentence), class_="warning") for sentence in warnings],
        notes(account.refusals(MOST_REFUSALS)[0], "Refused"),
        notes((note for note in said if not note.warning), "Notes"),
        *more,
        ui.tags.details(ui.tags.summary(_LIMITS), limits, class_="notes"),
    )


def table(columns: Mapping[str, Iterable[Any]], headings: Iterable[Tag] | None = None) -> Tag:
    """Columns by heading, rounded for reading. ``headings`` are cells to use in their place."""
    # As text, since tags for a page of results would take most of the time of a sort.
    rows = (f"<tr>{''.join(map(_cell, row))}</tr>" for row in zip(*columns.values(), strict=True))
    headings = headings or (ui.tags.th(name, scope="col") for name in columns)
    return ui.tags.table(
        ui.tags.thead(ui.tags.tr(*headings)), ui.tags.tbody(ui.HTML("".join(rows)))
    )


def _cell(value: Any) -> str:
    """Text may be cut to one line, so it is also the title that shows when it is pointed at."""
    if isinstance(value, float):
        return f"<td>{'–' if math.isnan(value) else format(value, '.5g')}</td>"
    text = html.escape(str(value))
    return f'<td><div title="{text}">{text}</div></td>'


def scientific(values: Iterable[float]) -> list[str]:
    """Frequencies to three digits, as a command prints them.

    >>> scientific([1.2345e-5, 0, float("nan")])
    ['1.23e-05', '0', '–']
    """
    return ["–" if math.isnan(value) else f"{value:.2e}" if value else "0" for value in values]


def notes(sentences: Iterable[str], title: str) -> Tag | None:
    """A list of sentences, each once."""
    items = [*map(_item, dict.fromkeys(sentences))]
    return ui.tags.section(ui.h2(title), ui.tags.ul(items), class_="notes") if items else None


def _item(sentence: str) -> Tag:
    return ui.tags.li(_worded(sentence))


def _worded(sentence: str) -> str:
    """A message, which says so if the page cannot do what it advises."""

    def wording(remedy: affect.Remedy) -> str:
        flag = " ".join(options(**{remedy.argument: remedy.value or True}))
        is_absent = remedy.argument in _COMMAND_ONLY
        return f"not on this page: the command has {flag}" if is_absent else ""

    return sentence.worded(wording) if isinstance(sentence, affect.Message) else str(sentence)


def command(*words: str) -> Tag:
    """The ``affect`` command that gives the same result, with a button to copy it."""
    return ui.div(
        ui.code("affect", [(" ", ui.span(quoted(word))) for word in words]),
        ui.tags.button("Copy", type="button", class_="copy", aria_label="Copy the command"),
        class_="command",
    )


def options(**values: object) -> list[str]:
    """Keyword arguments as a command's options. Blank ones are left out, and lists repeat.

    >>> options(model=["pie", "affect"], shared_draws=True, from_="10", seed=0, sheet="")
    ['--model', 'pie', '--model', 'affect', '--shared-draws', '--from', '10', '--seed', '0']
    """
    words = []
    for name, value in values.items():
        flag = "--" + name.strip("_").replace("_", "-")
        for item in value if isinstance(value, list) else [value]:
            if item is True:
                words.append(flag)
            elif item is not None and item is not False and item != "":
                words += [flag, str(item)]
    return words


def quoted(word: str) -> str:
    """A word for a shell. Double quotes suit them all, unless something would expand inside.

    >>> print(quoted("24in"), quoted("my pipes.csv"), quoted("$HOME's"))
    24in "my pipes.csv" '$HOME'"'"'s'
    """
    if re.fullmatch(r"[\w=:.,/+-]+", word):
        return word
    return shlex.quote(word) if re.search(r'["$`!\\]', word) else f'"{word}"'


def model_label(name: str) -> str:
    """What lists and tables call a model."""
    return f"{name} (AFFECT)" if name == affect.STAGES[-1] else name


def panel(*children: TagChild) -> Tag:
    """The controls at the left of a view."""
    return ui.tags.aside(*children, class_="controls", aria_label="Inputs")


def beside(*children: TagChild) -> Tag:
    """The numbers and notes at the right of a view. It takes the focus, so that keys scroll it."""
    return ui.tags.aside(*children, class_="beside", tabindex=0, aria_label="Numbers and notes")


def commands(id: str) -> Tag:
    """The foot of a view, where the output ``id`` gives its commands."""
    return ui.tags.footer(ui.h2("As a command"), ui.output_ui(id))
