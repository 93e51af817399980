"""Arrays as plain Python values, for the writers."""

import math
import re
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Cell = str | float | int | bool | None

NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?")
"""Text that is only a number, with either decimal mark."""

_WHOLE = re.compile(r"[-+]?[0-9]{1,15}")
_DECIMAL = re.compile(r"[-+]?([0-9]{1,20}(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]{1,2})?")


def cells(column: NDArray[Any]) -> list[Cell]:
    """Text, numbers and booleans, with None for whatever is missing."""
    if column.dtype.kind == "f":
        return np.where(np.isnan(column), np.array(None), column).tolist()
    if column.dtype.kind in "biuU":
        return column.tolist()
    items: Any = column.tolist() if column.dtype.kind in "OT" else list(column)
    if set(map(type, items)) == {str}:
        return items
    return [_cell(item) for item in items]


def numerals_as_numbers(texts: list[Cell]) -> list[Cell]:
    """
    >>> numerals_as_numbers(["610", "12.70", "", "24 in"])
    [610, 12.7, None, '24 in']
    """
    return [_number(text) if isinstance(text, str) else text for text in texts]


def _number(text: str) -> Cell:
    if _WHOLE.fullmatch(text):
        return int(text)
    return float(text) if _DECIMAL.fullmatch(text) else text or None


def _cell(item: Any) -> Cell:
    if isinstance(item, np.number | np.bool_):
        item = item.item()
    if item is None or type(item) in (str, int, bool):
        return item
    if isinstance(item, Real):
        return None if math.isnan(item) else float(item)
    return None if str(item) in ("<NA>", "NaT") else str(item)
