"""A register's results, sorted and paged here so that the browser holds only one page."""

import json
from typing import Any, NamedTuple

import numpy as np
from htmltools import Tag, TagList
from numpy.typing import NDArray
from shiny import module, ui

import affect
from affect.app import parts

ROWS_A_PAGE = 100


class Position(NamedTuple):
    """Which part of the table is on show. A blank ``column`` is the file's own order."""

    column: str = ""
    descending: bool = False
    page: int = 0


def shown_columns(result: affect.FrequencyResult) -> dict[str, NDArray[Any]]:
    """The columns that are worth the room, by heading."""
    pipe, (heading, names) = result.pipe, result.pipe.row_names()
    columns = {
        heading.capitalize(): names,
        "Diameter mm": pipe.diameter_mm,
        "Wall mm": pipe.wall_mm,
        "Pressure barg": pipe.pressure_barg,
        "Grade": pipe.grade,
        **{name.capitalize(): getattr(result, f"{name}_per_km_yr") for name in parts.OUTCOMES},
        "Status": result.log.status,
        "Notes": result.log.text,
    }
    return {name: np.asarray(values) for name, values in columns.items()}


def row_order(values: NDArray[Any], *, descending: bool) -> NDArray[np.intp]:
    """The rows by value, with ties in the file's order and missing numbers last.

    Text that is all whole numbers, as ids often are, is sorted as numbers.

    >>> row_order(np.array([2, np.nan, 3]), descending=True).tolist()
    [2, 0, 1]
    >>> row_order(np.array(["10", "9"], object), descending=False).tolist()
    [1, 0]
    """
    if values.dtype.kind not in "fi":
        texts = [str(value).casefold() for value in values.tolist()]
        key = (lambda text: (len(text), text)) if all(map(str.isdecimal, texts)) else None
        ranks = {text: rank for rank, text in enumerate(sorted(set(texts), key=key))}
        values = np.array([ranks[text] for text in texts])
    return np.argsort(-values if descending else values, kind="stable")


def results_page(id: str, columns: dict[str, NDArray[Any]], at: Position) -> TagList:
    """One page of the table. Its buttons send another :class:`Position` as the input ``id``."""

    def button(label: str, name: str, to: Position, *, disabled: bool = False) -> Tag:
        return ui.tags.button(
            label,
            name=name,
            type="button",
            disabled=disabled,
            data_input=module.resolve_id(id),
            data_value=json.dumps(to._asdict()),
        )

    def heading(name: str) -> Tag:
        is_sorted = name == at.column
        # The first press puts the greatest frequencies, or the refused rows, at the top.
        descending = not at.descending if is_sorted else name.lower() in (*parts.OUTCOMES, "status")
        way = ("descending" if at.descending else "ascending") if is_sorted else None
        return ui.tags.th(
            button(name, name, Position(name, descending)), scope="col", aria_sort=way
        )

    size = len(columns["Status"])
    order = np.arange(size)
    if at.column in columns:
        order = row_order(columns[at.column], descending=at.descending)
    last_page = max(size - 1, 0) // ROWS_A_PAGE
    page = min(max(at.page, 0), last_page)
    start = page * ROWS_A_PAGE
    rows = order[start : start + ROWS_A_PAGE]
    cells = {name: values[rows].tolist() for name, values in columns.items()}
    for name in map(str.capitalize, parts.OUTCOMES):
        cells[name] = parts.scientific(cells[name])
    cells["Notes"] = [
        ui.div(str(text), title=str(text), class_=status)
        for text, status in zip(cells["Notes"], cells["Status"], strict=True)
    ]
    return TagList(
        ui.div(
            parts.table(cells, map(heading, cells)),
            class_="rows ready",
            tabindex=0,
            role="region",
            aria_label="Results",
        ),
        ui.tags.nav(
            ui.span(f"Rows {start + 1:,} to {start + rows.size:,} of {size:,}"),
            button("Previous", "previous", at._replace(page=page - 1), disabled=page == 0),
            button("Next", "next", at._replace(page=page + 1), disabled=page == last_page),
            class_="pages",
            aria_label="Pages",
        ),
    )
