"""Numbers and headings for people to read."""

import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from affect.io.writing.cells import NUMBER, cells

MISSING = "-"

_DIGITS = 4
_UNIT = re.compile(r"_(per_\w+|mm|m|km|barg|mpa|j|kn|s|ppm|percent)$")
_SPELLINGS = {"mpa": "MPa", "j": "J", "kn": "kN", "percent": "%"}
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
    """
    match = _UNIT.search(name)
    words, unit = (name[: match.start()], match[1]) if match else (name, "")
    return words.replace("_", " "), _SPELLINGS.get(unit, unit.replace("_", " "))


def is_numeric(texts: list[str]) -> bool:
    """Whether a column is mostly numbers, and so reads best aligned to the right."""
    present = [text for text in texts if text not in ("", MISSING)]
    return 2 * sum(bool(NUMBER.fullmatch(text)) for text in present) >= len(present)


def rounded(name: str, column: NDArray[Any]) -> list[str]:
    """A column as text: about four digits, or two for an error, and never a false zero.

    >>> rounded("wall_mm", np.array([12.7, 15.88, np.nan, 1e-9]))
    ['12.70', '15.88', '-', '1.0e-09']
    >>> rounded("leak_per_km_yr", np.array([6.63649e-06, 0.0]))
    ['6.636e-06', '0']
    """
    values = cells(column)
    decimals = _decimals(name, np.array([value for value in values if isinstance(value, float)]))
    digits = 2 if "error" in name.split("_") else _DIGITS

    def text(value: Any) -> str:
        if isinstance(value, float):
            return _number(value, decimals if column.dtype.kind == "f" else _own(value), digits)
        if isinstance(value, bool):
            return "yes" if value else "no"
        return MISSING if value is None else " ".join(printable(str(value)).split())

    def _own(value: float) -> int | None:
        return _decimals(name, np.array([value]))

    return [text(value) for value in values]


def _decimals(name: str, values: NDArray[np.float64]) -> int | None:
    """The decimal places that suit a column, or None where powers of ten do."""
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if not sizes.size:
        return 0
    typical = float(np.sort(sizes)[sizes.size // 2])
    if name.endswith("_per_km_yr") or not 0.01 <= typical < 1e9:
        return None
    most = max(1, _DIGITS - 1 - math.floor(math.log10(typical)))
    sizes = np.minimum(sizes, 1e9)
    shown = np.round(sizes, most)
    exact = np.allclose(shown, sizes, rtol=1e-12, atol=1e-8)
    needed = (
        places for places in range(most) if exact and (np.round(sizes, places) == shown).all()
    )
    return next(needed, most if exact or typical < 1000 else 0)


def _number(value: float, decimals: int | None, digits: int) -> str:
    if decimals is None or abs(value) >= 1e9:
        return f"{value:.{digits - 1}e}" if value else "0"
    text = f"{value + 0.0:.{decimals}f}"
    too_coarse = abs(float(text) - value) > 0.05 * abs(value)
    return f"{value:.1e}" if too_coarse else text
