"""Numbers and headings for people to read."""

import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from affect.common.cells import NUMBER, Cell, cells
from affect.common.rows import Rows
from affect.common.tabular import Columns

MISSING = "-"

_DIGITS = 4
_LARGE = 1e9
_UNIT = re.compile(r"_(per_\w+|mm|m|km|barg|mpa|j|kn|kg|kg_s|m_s|s|ppm|ppm[\d.]+_min|percent|deg)$")
_SPELLINGS = {"mpa": "MPa", "j": "J", "kn": "kN", "percent": "%", "kg_s": "kg/s", "m_s": "m/s"}
# Control characters, and the marks that reverse the direction of the text after them.
_UNPRINTABLE = re.compile("[\x00-\x08\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    r"""Text that cannot steer a terminal.

    >>> print(printable("a\x1b[2J"))
    a\x1b[2J
    """
    escaped = _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)
    return re.sub("[\r\v\f]", " ", escaped)


def heading(name: str) -> tuple[str, str]:
    """A column's name in words, and its unit.

    >>> heading("leak_error_per_km_yr"), heading("smys_mpa"), heading("grade")
    (('leak error', 'per km yr'), ('smys', 'MPa'), ('grade', ''))
    >>> heading("flow_30s_kg_s")
    ('flow 30s', 'kg/s')
    """
    match = _UNIT.search(name)
    words, unit = (name[: match.start()], match[1]) if match else (name, "")
    return words.replace("_", " "), _SPELLINGS.get(unit, unit.replace("_", " "))


def is_numeric(texts: list[str]) -> bool:
    """Whether a column is mostly numbers, and so reads best aligned to the right."""
    present = [text for text in texts if text not in ("", MISSING)]
    return not present or 2 * sum(bool(NUMBER.fullmatch(text)) for text in present) > len(present)


def rounded_columns(rows: Rows, chunk: Columns | None = None) -> dict[str, list[str]]:
    """Every column of a table, or of one ``chunk`` of it, as text for people."""
    return {
        name: [_in_format(value, rows.formats[name]) for value in cells(column)]
        if name in rows.formats
        else rounded(name, column)
        for name, column in (chunk or rows.columns()).items()
    }


def _in_format(value: Cell, number_format: str) -> str:
    if not isinstance(value, float):
        return _text(value)
    return format(value, number_format).removesuffix(".") if value else "0"


def rounded(name: str, column: NDArray[Any]) -> list[str]:
    """A column as text: about four digits, or two for an error, and never a false zero.

    >>> rounded("wall_mm", np.array([12.7, 15.88, np.nan, 1e-9]))
    ['12.70', '15.88', '-', '1.0e-09']
    >>> rounded("leak_per_km_yr", np.array([6.63649e-06, 0.0]))
    ['6.636e-06', '0']
    """
    values = cells(column)
    digits = 2 if "error" in name.split("_") else _DIGITS
    if column.dtype.kind == "f":
        decimals = _decimals(name, column)
        return [_number(v, decimals, digits) if isinstance(v, float) else MISSING for v in values]
    return [
        _number(value, _decimals(name, np.array([value])), digits)
        if isinstance(value, float)
        else _text(value)
        for value in values
    ]


def _text(value: Cell) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return MISSING if value is None else " ".join(printable(str(value)).split())


def _decimals(name: str, values: NDArray[np.float64]) -> int | None:
    """The decimal places that suit a column, or None where powers of ten do."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if not sizes.size:
        return 0
    typical = float(np.sort(sizes)[sizes.size // 2])
    if name.endswith("_per_km_yr") or name.startswith("p_") or not 0.01 <= typical < _LARGE:
        return None
    usual = max(0, _DIGITS - 1 - math.floor(math.log10(typical)))
    sizes = sizes[(sizes > 1e-4 * typical) & (sizes < _LARGE)]
    # Values that were typed, such as 9.525, are shown whole if a digit or two more will do it.
    exact = (n for n in range(usual + 3) if np.allclose(sizes.round(n), sizes, rtol=1e-12, atol=0))
    return next(exact, usual)


def _number(value: float, decimals: int | None, digits: int) -> str:
    if decimals is None or abs(value) >= _LARGE:
        return f"{value:.{digits - 1}e}" if value else "0"
    text = f"{value + 0.0:.{decimals}f}"
    too_coarse = abs(float(text) - value) > 0.05 * abs(value)
    return f"{value:.1e}" if too_coarse else text
