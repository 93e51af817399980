"""The base class of the thesis's figures, with their caption, table and plot."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from affect.common.account import Account, Plot, Result
from affect.common.errors import Message, unsupported_error
from affect.common.notes import summaries
from affect.common.tabular import Columns
from affect.figures import style
from affect.figures.files import render
from affect.figures.thesis.chart import Chart, draw
from affect.models import MODELS, Model, ModelLike, get_models
from affect.models.requirements import check_one_model

ADDED = " (not in the thesis)"
"""What follows the name of an added model, in a legend."""
# A model's curves differ in the fill of their markers, so these must have one.
_ADDED_MARKERS = "*hH8<>"


class _OwnPlot(Plot):
    def draw(self) -> Figure:
        return ThesisFigure.plot(*self.arguments, **self.keywords)


class FigureAccount(Account["ThesisFigure"]):
    """The headline, notes and record of one figure, or of several that were drawn together."""

    def heading(self) -> str:
        return self.title or self.result.name

    def headline(self) -> str:
        return f"{self.result.subject}. {self.result.conditions}."

    def plot(self) -> Plot:
        return _OwnPlot("ThesisFigure.plot", self.result, title=self.title)

    def remarks(self) -> list[str]:
        notes = ["Figures are recomputed from their captions, not overlaid on the originals."]
        notes += [self.result.remark] if self.result.remark and len(self.results) == 1 else []
        changed = [figure for figure in self.results if figure.added_models]
        if changed and (others := [f.id for f in self.results if not f.added_models]):
            sentence = f"No model could be added to these figures: {', '.join(others)}."
            notes.append(Message(sentence, kind="ignored", field="models"))
        for figure in changed:
            logs = {curve.name: curve.log for curve in figure.chart.curves if curve.log}
            notes += [note for note in summaries(logs) if note.warning]
            gaps = "; ".join(name for name, log in logs.items() if np.any(log.refused))
            sentence = f"{figure.name} has gaps where a model refused the pipe: {gaps}."
            notes += [Message(sentence, warning=True)] if gaps else []
        return notes

    def settings(self) -> Mapping[str, Model]:
        return {model.name: model for figure in self.results for model in figure.drawn_models}

    def arguments(self) -> Mapping[str, Any]:
        return {"figures": [figure.id for figure in self.results]}


@dataclass(frozen=True, repr=False)
class ThesisFigure(Result):
    """One figure: its caption, its data as a table, and its plot. A notebook shows the plot.

    Get one from :func:`thesis_figure`. As a table it has the x values, then a column for each
    curve.

    Attributes
    ----------
    id
        Its number in the thesis, such as ``"7.14"``.
    origin
        Whether it is recomputed, or only replotted from a published table.
    added_models
        The models that :meth:`with_models` has added.
    """

    id: str
    origin: ClassVar[str] = "recomputed from the caption"
    added_models: tuple[Model, ...] = field(default=(), kw_only=True)
    _account = FigureAccount

    def with_models(self, models: ModelLike | Iterable[ModelLike]) -> Self:
        """The figure with curves for more models, each marked as not in the thesis.

        Parameters
        ----------
        models
            One or several: a :class:`Model`, its name, or the path of its file. Only figures of
            failure frequency and of damage sizes can take them.

        Returns
        -------
        ThesisFigure
            The legend says "not in the thesis", and the new columns ``not_in_thesis``.

        Examples
        --------
        >>> from affect import thesis_figure
        >>> list(thesis_figure("7.14").with_models("model-b").columns())[-1]
        'model-b_not_in_thesis_total_per_km_yr'
        """
        added = get_models(models)
        for model in added:
            check_one_model(model)
            self._check_can_add(model)
        marked = [model.replace(name=model.name + ADDED) for model in added]
        return replace(self, added_models=tuple(get_models([*self.added_models, *marked])))

    def _check_can_add(self, model: Model) -> None:
        raise unsupported_error(
            f"{self.name} is not of failure frequencies or damage sizes, so {model.name} cannot "
            "be added to it",
            "models",
        )

    @property
    def _model_names(self) -> Iterable[str]:
        """The names of the models that the printed figure has."""
        return ()

    @property
    def drawn_models(self) -> list[Model]:
        """The models of the printed figure, and then any that were added."""
        return [*(MODELS[name] for name in self._model_names), *self.added_models]

    def _style(self, model: Model) -> style.LineStyle:
        look = style.model_styles(each.name for each in self.drawn_models)[model.name]
        added = [each.name for each in self.added_models]
        if model.name in added:
            look["marker"] = _ADDED_MARKERS[added.index(model.name) % len(_ADDED_MARKERS)]
        return look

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

    @property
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
        return self.chart_at(self._x)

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
        if title is None:
            title = f"{self.name}, {self.origin}{', with additions' if self.added_models else ''}"
        return draw(self.chart, title=title, subtitle=f"{self.subject}\n{self.conditions}")

    def __repr__(self) -> str:
        return f"<{self.name}: {self.subject}>"

    def _repr_html_(self) -> Any:
        return None  # A notebook would show the table in place of the plot.

    def _repr_png_(self) -> bytes:
        return render(self.plot(), "png", dpi=100)


def column_of(model: Model, *words: str) -> str:
    """The name of a model's column in a figure's table."""
    return "_".join(filter(None, (model.name.replace(ADDED, "_not_in_thesis"), *words)))
