"""Rows under the headers that hold no values: totals, remarks, or the start of another table."""

from dataclasses import replace

import numpy as np

from affect.common.errors import InputError, Message
from affect.io.reading.conversion import Conversion
from affect.io.reading.headers import Column, Matcher, with_units_row
from affect.io.reading.layout import Layout

_MOST_EXAMINED = 10_000


def check_asides(layout: Layout, matcher: Matcher, conversion: Conversion) -> None:
    """Say what such a row is. Raise if it changes the meaning of other rows."""
    needed = [c for c in layout.columns if c.field.quantity and c.field.required]
    if not needed:
        return
    without_values = np.all([np.isnan(conversion.values[c.field.name]) for c in needed], axis=0)
    rows = np.flatnonzero(without_values & (conversion.refusals != ""))
    for row in rows[:_MOST_EXAMINED].tolist():
        cells = [str(column[row]) for column in layout.cells]
        if _changes_columns(cells, layout, matcher, conversion):
            raise InputError(
                f"{layout.grid.line_word} {layout.lines[row]} gives other headers or units for "
                "the rows below it: put those rows in a file or sheet of their own",
                kind="conflict",
            )
        conversion.check_remark(" ".join(filter(None, cells)))
    if len(needed) > 1:
        blank = np.all([np.strings.strip(layout.cells[c.index][rows]) == "" for c in needed], 0)
        *others, last = (column.field.key for column in needed)
        conversion.refusals[rows[blank]] = np.fromiter(
            [
                Message(
                    f"there is no {', '.join(others)} or {last}: "
                    "give them, or delete the row if it is a total or a remark",
                    kind="missing",
                )
            ],
            object,
        )


def _changes_columns(
    cells: list[str], layout: Layout, matcher: Matcher, conversion: Conversion
) -> bool:
    """Whether a row is of headers or of units, and they are not those that were used."""
    bare = [column if column.fixed else replace(column, unit=None) for column in layout.columns]
    is_header, _ = matcher.score(cells)
    try:
        found = matcher.columns(cells) if is_header else with_units_row(bare, layout.headers, cells)
    except InputError:
        return is_header
    used = {column.field.name: column.index for column in layout.columns}
    units = conversion.units | {c.field.name: c.unit for c in layout.columns if c.unit}

    def differs(column: Column) -> bool:
        name = column.field.name
        return used.get(name) != column.index or column.unit not in (None, units.get(name))

    return any(map(differs, found or ()))
