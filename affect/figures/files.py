"""A figure as a PNG, SVG or PDF file."""

import io
from os import PathLike
from pathlib import Path

from matplotlib.figure import Figure

from affect.common.errors import InputError
from affect.io.writing import atomic_write

PLOT_FORMATS = ("png", "svg", "pdf")
_DPI = 130


def plot_format(path: str | PathLike[str]) -> str:
    """The format that a file's extension asks for. Call it before long work, to fail early."""
    extension = Path(path).suffix.removeprefix(".").casefold()
    if extension not in PLOT_FORMATS:
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf")
    return extension


def render(figure: Figure, file_format: str, *, dpi: float = _DPI) -> bytes:
    """A figure as the bytes of a PNG, SVG or PDF file, with no date in it."""
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(file_format)
    buffer = io.BytesIO()
    figure.savefig(buffer, format=file_format, dpi=dpi, metadata=undated)
    return buffer.getvalue()


def save_figure(figure: Figure, path: str | PathLike[str]) -> None:
    """Write a figure as PNG, SVG or PDF, by the file's extension."""
    content = render(figure, plot_format(path))
    with atomic_write(path) as file:
        file.write(content)
