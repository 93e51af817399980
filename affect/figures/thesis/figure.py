"""What every figure in the catalogue offers."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from affect.common.tabular import Columns, Tabular
from affect.figures.files import render
from affect.figures.thesis.chart import Chart, draw


@dataclass(frozen=True, repr=False)
class ThesisFigure(Tabular):
    """One figure: its caption, its data as a table, and its plot. A notebook shows the plot.

    Get one from :func:`thesis_figure`. As a table it has the x values, then a column for each
    curve.

    Attributes
    ----------
    id
        Its number in the thesis, such as ``"7.14"``.
    origin
        Whether it is recomputed, or only replotted from a published table.
    """

    id: str
    origin: ClassVar[str] = "recomputed from the caption"

    @property
    @abstractmethod
    def subject(self) -> str:
        """The quantities that are plotted, in words."""

    @property
    @abstractmethod
    def conditions(self) -> str:
        """The pipe or the parameters that the figure is drawn for, in words."""

    @property
    def remark(self) -> str:
        """What had to be assumed, or how ours differs from the printed figure. Often empty."""
        return ""

    @abstractmethod
    def _x(self) -> NDArray[Any]:
        """The x values that are drawn."""

    @abstractmethod
    def chart_at(self, x: NDArray[Any], /) -> Chart:
        """Compute the figure's curves at x values of your own.

        Parameters
        ----------
        x
            A one-dimensional array, in the unit of the figure's x axis.

        Returns
        -------
        Chart
            Its ``curves`` each have a ``name``, and a ``y`` value for each x.
        """

    @cached_property
    def chart(self) -> Chart:
        """The figure's ``x`` values and its ``curves``, computed on first use."""
        return self.chart_at(self._x())

    @property
    def name(self) -> str:
        """Its heading, such as ``Figure 5.1``."""
        return f"Figure {self.id}"

    @property
    def caption(self) -> str:
        """What the figure shows, in our words."""
        return f"{self.subject}. {self.conditions}. {self.remark}".strip()

    def columns(self) -> Columns:
        """The x values, then one column for each curve."""
        curves = {curve.column: curve.y for curve in self.chart.curves}
        return {self.chart.x_column: np.asarray(self.chart.x), **curves}

    def plot(self, *, title: str | None = None) -> Figure:
        """Draw the figure.

        Parameters
        ----------
        title
            A heading in place of the figure's number.

        Returns
        -------
        matplotlib.figure.Figure
            The chart, with its subject and conditions as a subtitle.
        """
        title = f"{self.name}, {self.origin}" if title is None else title
        return draw(self.chart, title=title, subtitle=f"{self.subject}\n{self.conditions}")

    def __repr__(self) -> str:
        return f"<{self.name}: {self.subject}>"

    def _repr_png_(self) -> bytes:
        return render(self.plot(), "png", dpi=100)
