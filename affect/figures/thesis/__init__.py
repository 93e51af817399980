"""The thesis's figures, recomputed from their captions."""

from affect.figures.thesis.catalogue import thesis_figure, thesis_figures
from affect.figures.thesis.figure import ThesisFigure

__all__ = ["ThesisFigure", "thesis_figure", "thesis_figures"]
