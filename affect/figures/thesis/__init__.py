"""The thesis's figures, recomputed from their captions."""

from affect.figures.thesis.catalogue import thesis_figure, thesis_figures
from affect.figures.thesis.figure import ThesisFigure
from affect.figures.thesis.overlay import Overlay, overlay_figure, plot_overlay

__all__ = [
    "Overlay",
    "ThesisFigure",
    "overlay_figure",
    "plot_overlay",
    "thesis_figure",
    "thesis_figures",
]
