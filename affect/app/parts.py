"""What every view shows: plots, tables, notes, problems and commands. Text is always escaped."""

import base64
import io
import math
import re
import shlex
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from typing import TYPE_CHECKING, Any

from htmltools import Tag, TagChild
from shiny import Inputs, module, render, ui

import affect

if TYPE_CHECKING:
    from matplotlib.figure import Figure

OUTCOMES = ("leak", "rupture", "total")
LIMITS = (
    "The equations are reconstructed from the thesis's text, and cover only gouges and gouges in "
    "dents. Against real failures, AFFECT under-predicts ruptures where it calls them rare."
)
_SCREEN_DPI = 160
_MEDIA_TYPES = {"svg": "image/svg+xml", "png": "image/png"}


def result(function: Callable[[], TagChild]) -> render.ui:
    """An output that gives way to the message, if the input is impossible."""
    return _output(function, problem)


def beside_result(function: Callable[[], TagChild]) -> render.ui:
    """An output that is blank if the input is impossible, since another gives the message."""
    return _output(function, lambda _: None)


def _output(
    function: Callable[[], TagChild], instead: Callable[[affect.InputError], TagChild]
) -> render.ui:
    @wraps(function)
    def shown() -> TagChild:
        try:
            return function()
        except affect.InputError as error:
            return instead(error)

    return render.ui(shown)


def problem(error: affect.InputError) -> Tag:
    """An error's message. ``app.js`` marks the control that has the same ``data-field``."""
    return ui.div(error.problem, class_="problem", role="alert", data_field=error.field)


def verdict(sentence: str, kind: str) -> Tag:
    """A conclusion, coloured by its ``kind``: agree, disagree or inconclusive."""
    return ui.p(sentence, class_=f"verdict {kind}", role="status")


def plot(figure: "Figure", description: str, file_format: str = "svg") -> Tag:
    """A figure that scales to its room. PNG suits one with thousands of points."""
    picture = io.BytesIO()
    figure.savefig(picture, format=file_format, dpi=_SCREEN_DPI)
    encoded = base64.b64encode(picture.getvalue()).decode()
    source = f"data:{_MEDIA_TYPES[file_format]};base64,{encoded}"
    return ui.img(src=source, alt=description, class_="plot ready")


def table(columns: Mapping[str, Iterable[Any]], headings: Iterable[Tag] | None = None) -> Tag:
    """Columns by heading, rounded for reading. ``headings`` are cells to use in their place."""
    rows = [ui.tags.tr(*map(_cell, row)) for row in zip(*columns.values(), strict=True)]
    headings = headings or (ui.tags.th(name, scope="col") for name in columns)
    return ui.tags.table(ui.tags.thead(ui.tags.tr(*headings)), ui.tags.tbody(rows))


def _cell(value: Any) -> Tag:
    if not isinstance(value, float):
        return ui.tags.td(value if isinstance(value, Tag) else str(value))
    return ui.tags.td("–" if math.isnan(value) else f"{value:.5g}")


def scientific(values: Iterable[float]) -> list[str]:
    """Frequencies to three digits, as a command prints them.

    >>> scientific([1.2345e-5, 0, float("nan")])
    ['1.23e-05', '0', '–']
    """
    return ["–" if math.isnan(value) else f"{value:.2e}" if value else "0" for value in values]


def notes(sentences: Iterable[str], heading: str = "Notes and limits") -> Tag | None:
    """A list of sentences, each once."""
    items = [ui.tags.li(str(sentence)) for sentence in dict.fromkeys(sentences)]
    return ui.tags.section(ui.h2(heading), ui.tags.ul(items), class_="notes") if items else None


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


def number(text: str, name: str, field: str) -> float | None:
    """What was typed in a box for a plain number, or None if it is blank."""
    try:
        return float(text) if text.strip() else None
    except ValueError:
        raise affect.InputError(
            f"{name} is {text!r}: give a number, with a point for decimals", field=field
        ) from None


def text_box(id: str, label: TagChild, field: str, value: str = "", placeholder: str = "") -> Tag:
    """A text input that is marked when an error names its ``field``."""
    box = ui.input_text(id, label, value, placeholder=placeholder, spellcheck="false")
    box.attrs["data-field"] = field
    return box


def form(id: str, token: str, *children: TagChild) -> Tag:
    """Controls that the server draws, and that ``app.js`` sends together as the input ``id``."""
    mark = ui.tags.input(type="hidden", name="token", value=token)
    return ui.tags.form(mark, *children, data_input=module.resolve_id(id))


def form_values(input: Inputs, id: str, token: str) -> dict[str, str]:
    """What a :func:`form` holds, by name. It is empty until the form with this token is changed.

    Without the token, what was typed in an earlier form would go on counting, unseen.
    """
    values = dict(input[id]()) if id in input else {}
    return values if values.pop("token", None) == token else {}


def form_select(
    name: str, label: str | None, choices: Mapping[str, str], selected: str = ""
) -> Tag:
    """A list that is part of a form, and is not an input of its own. ``choices`` are by value."""
    items = [
        ui.tags.option(text, value=value, selected=value == selected)
        for value, text in choices.items()
    ]
    return ui.tags.select(
        items, name=name, class_="form-select", aria_label=label, data_shiny_no_bind_input=""
    )


def chosen(choices: Mapping[str, Any], key: str) -> Any:
    """What a list's key stands for. Some of the library's names may also be paths; a key is not."""
    if key not in choices:
        raise affect.InputError(f"{key!r} is not on the list: choose again", kind="unknown")
    return choices[key]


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
