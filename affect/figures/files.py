"""A plot as a PNG, SVG or PDF file."""

import copy
import io
import re
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from matplotlib import rc_context
from matplotlib.figure import Figure

from affect.common.account import Plot
from affect.common.errors import InputError, unknown
from affect.figures.layout import laid_out
from affect.figures.style import drawing, own_look
from affect.figures.us_units import in_us_units
from affect.io.writing import atomic_write

PLOT_FORMATS = ("png", "svg", "pdf")
_SCREEN_DPI, _PRINT_DPI = 130, 300
_PER_INCH = {"in": 1, "mm": 25.4, "cm": 2.54, "pt": 72.27}
_NARROWEST_IN, _WIDEST_IN = 3, 20


def plot_format(path: str | PathLike[str]) -> str:
    """The format that a file's extension asks for. Call it before long work, to fail early."""
    extension = Path(path).suffix.removeprefix(".").casefold()
    if extension not in PLOT_FORMATS:
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf")
    return extension


def plot_width_in(text: str) -> float:
    """A plot's width in inches, from a number and its unit: mm, cm, in, or TeX's pt.

    >>> plot_width_in("3.5in"), plot_width_in("127 mm")
    (3.5, 5.0)
    """
    match = re.fullmatch(r"\s*(\d+[.,]?\d*)\s*(mm|cm|in|pt)\s*", str(text).casefold())
    if match is None:
        raise InputError(
            f"a plot's width needs a number and a unit, such as 89mm or 3.5in, not {text!r}",
            field="width",
        )
    width_in = float(match[1].replace(",", ".")) / _PER_INCH[match[2]]
    if not _NARROWEST_IN <= round(width_in, 6) <= _WIDEST_IN:
        raise InputError(
            f"a plot's width must be from {_NARROWEST_IN}in (76.2mm) to {_WIDEST_IN}in (508mm), "
            f"not {text}",
            field="width",
        )
    return width_in


def render(
    figure: Figure, file_format: str, *, dpi: float | None = None, width: str | None = None
) -> bytes:
    """A plot as the bytes of a PNG, SVG or PDF file, with no date in it."""
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(file_format)
    dpi = dpi or (_SCREEN_DPI if width is None else _PRINT_DPI)
    buffer = io.BytesIO()
    # Hinted text changes its length with the resolution, so it might not fit where it was measured.
    exact: Any = {"savefig.bbox": "standard", "text.hinting": "no_hinting"}
    with drawing(figure), rc_context({} if width is None else exact):
        if width is not None:
            figure = laid_out(figure, plot_width_in(width))
        Figure.savefig(figure, buffer, format=file_format, dpi=dpi, metadata=undated)
    return buffer.getvalue()


def save_plot(
    figure: Figure | Plot,
    path: str | PathLike[str],
    *,
    width: str | None = None,
    units: Literal["metric", "us"] = "metric",
) -> None:
    """Write a plot as PNG, SVG or PDF, by the file's extension. A PDF embeds TrueType fonts.

    Parameters
    ----------
    figure
        Any of AFFECT's plots, with any changes that you have made to it. It keeps its own layout.
        It may also be the undrawn plot of an account, ``account_of(result).plot()``.
    path
        The file to write.
    width
        The width on the page, such as ``"89mm"`` or ``"3.5in"``. The plot is laid out again for
        it, with no type under 7 pt: panels are stacked and text is wrapped as needed, and the
        height follows. A PNG then has 300 dots per inch.
    units
        With ``"us"``, sizes, pressures and strengths are labelled in US customary units.
    """
    figure = figure.draw() if isinstance(figure, Plot) else figure
    if not isinstance(figure, Figure):
        raise InputError(
            f"give a plot, such as account_of(result).plot(), not a {type(figure).__name__}",
            field="figure",
        )
    if units not in ("metric", "us"):
        raise unknown("units", units, ["metric", "us"])
    if units == "us":
        with own_look():
            figure = in_us_units(copy.deepcopy(figure))
    content = render(figure, plot_format(path), width=width)
    with atomic_write(path) as file:
        file.write(content)
