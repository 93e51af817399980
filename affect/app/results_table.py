"""A long table that is searched, sorted and paged here, so that the browser holds one page."""

import json
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from htmltools import Tag, TagList
from numpy.typing import NDArray
from shiny import Inputs, reactive, ui

from affect.app import forms, parts

Columns = Mapping[str, NDArray[Any]]

ROWS_A_PAGE = 100
_DIGITS, _LONGEST_NUMBER = re.compile(r"\d+"), 24
# The first press of these headings puts the greatest values, or the refused rows, at the top.
_GREATEST_FIRST = (*parts.OUTCOMES, "status")


class ResultsTable:
    """Columns by heading, of which the last two are Status and Notes.

    The search, the order and the page belong to ``owner``, which stands for the rows' file.
    """

    def __init__(
        self, input: Inputs, id: str, owner: Callable[[], object], columns: Callable[[], Columns]
    ) -> None:
        self._form, self._columns = forms.Form(input, id, owner), reactive.calc(columns)
        self._searchable = reactive.calc(self._texts)

    def controls(self) -> Tag:
        """The search box and the filter."""
        held = self._form.so_far()
        return self._form.around(
            forms.box("search", held, placeholder="Find a pipe", aria_label="Find a pipe"),
            forms.tick("refused", "Only refused", held),
            class_="finding",
        )

    def page(self, hint: str = "") -> TagList:
        """The rows on show, and the buttons that lead to the others, beside a ``hint``."""
        chosen, columns = self._form(), self._columns()
        by, way = chosen.get("sort", ""), chosen.get("way", "")
        order = np.arange(size := len(columns["Status"]))
        if by in columns:
            order = row_order(columns[by], descending=way == "descending")
        if chosen.get("refused"):
            order = order[columns["Status"][order] == "refused"]
        for word in chosen.get("search", "").casefold().split():
            order = order[np.strings.find(self._searchable()[order], word) >= 0]

        # Each listing has its own page, so a new search or order starts at the top.
        page_name = f"page {[chosen.get(name) for name in ('sort', 'way', 'refused', 'search')]}"
        last_page = max(order.size - 1, 0) // ROWS_A_PAGE
        page = min(int(chosen.get(page_name, 0)), last_page)
        rows = order[(start := page * ROWS_A_PAGE) : start + ROWS_A_PAGE]
        place = f"Rows {start + 1:,} to {start + rows.size:,} of {order.size:,}"
        place = place if rows.size else "No rows"

        def heading(name: str) -> Tag:
            descends = way != "descending" if name == by else name.lower() in _GREATEST_FIRST
            then = {"sort": name, "way": "descending" if descends else "ascending"}
            sorts = way if name == by else None
            return ui.tags.th(_button(name, then), scope="col", aria_sort=sorts)

        cells = {name: _cells(name, values[rows]) for name, values in columns.items()}
        table = parts.table(cells, map(heading, cells)).add_style(f"--columns: {len(cells) - 1};")
        return TagList(
            self._form.around(
                table, class_="rows ready", tabindex=0, role="region", aria_label="Results"
            ),
            self._form.around(
                ui.span(hint, class_="hint"),
                ui.span(place if order.size == size else f"{place} found among {size:,}"),
                _button("Previous", {page_name: page - 1}, disabled=page == 0),
                _button("Next", {page_name: page + 1}, disabled=page == last_page),
                class_="pages",
            ),
        )

    def _texts(self) -> NDArray[Any]:
        """Each row's name and other text, in lower case."""
        first, *others = self._columns().values()
        columns = [first, *(column for column in others if column.dtype.kind != "f")]
        rows = zip(*(column.tolist() for column in columns), strict=True)
        return np.array([" ".join(map(str, row)).casefold() for row in rows], "T")


def row_order(values: NDArray[Any], *, descending: bool) -> NDArray[np.intp]:
    """The rows by value, with ties in the file's order and missing numbers last.

    Digits within text count as numbers.

    >>> row_order(np.array([2, np.nan, 3]), descending=True).tolist()
    [2, 0, 1]
    >>> row_order(np.array(["P-10", "p-2", "9"], object), descending=False).tolist()
    [2, 1, 0]
    """
    with suppress(ValueError, TypeError):
        values = values.astype(float)
    if values.dtype.kind != "f":
        texts = [str(value).casefold() for value in values.tolist()]
        ranks = {text: rank for rank, text in enumerate(sorted(dict.fromkeys(texts), key=_natural))}
        values = np.array([ranks[text] for text in texts])
    return np.argsort(-values if descending else values, kind="stable")


def _natural(text: str) -> str:
    return _DIGITS.sub(lambda digits: digits[0].zfill(_LONGEST_NUMBER), text)


def _cells(name: str, values: NDArray[Any]) -> list[Any]:
    if values.dtype.kind != "f":
        return values.tolist()
    is_small = name.lower() in parts.OUTCOMES or np.any((values > 0) & (values < 1e-3))
    return parts.scientific(values) if is_small else values.tolist()


def _button(label: str, choices: Mapping[str, object], *, disabled: bool = False) -> Tag:
    return ui.tags.button(
        label, name=label, type="button", disabled=disabled, data_choices=json.dumps(choices)
    )
