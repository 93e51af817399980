"""A reader's digitised copy of a chart, set against the recomputed figure."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from affect.common.account import Account, Plot, Result, Section, Verdict
from affect.common.arrays import FloatArray
from affect.common.checks import check_fraction
from affect.common.errors import (
    InputError,
    Message,
    Remedy,
    conflict_error,
    range_error,
    unit_error,
    unsupported_error,
)
from affect.common.tabular import Columns, ColumnTable
from affect.common.units import FREQUENCY_PER_KM_YR, Quantity, Unit
from affect.figures import style
from affect.figures.thesis.catalogue import thesis_figure
from affect.figures.thesis.chart import Chart, Curve, draw_lines, match_curves
from affect.figures.thesis.figure import FigureAccount, ThesisFigure
from affect.io.digitised import Dataset, read_digitised
from affect.io.reading.sources import Source, source_name, source_path
from affect.models import Model

_FRACTION = Quantity("this axis", (Unit("fraction"), Unit("%", 0.01)))
_NEAR_A_POWER_OF_TEN = math.log10(2)
_AXIS_MARGIN = 0.05  # Of the range of x that we draw.


class OverlaidCurve(NamedTuple):
    """A reader's points on one curve in order of x, with our value at each."""

    curve: Curve
    x: FloatArray
    theirs: FloatArray
    ours: FloatArray

    @property
    def ratio(self) -> FloatArray:
        """Each digitised value over our value, or 1 where both are zero."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.where(self.theirs == self.ours, 1.0, self.theirs / self.ours)

    @property
    def worst_ratio(self) -> float:
        return float(self.ratio[np.argmax(abs(self.ratio - 1))])


class OverlayAccount(Account["Overlay"]):
    """The verdict on a digitised chart, with each curve's ratios and then each point's."""

    subject = "A digitised chart beside ours"

    def headline(self) -> str:
        return self.result.verdict

    def verdict(self) -> Verdict:
        return "passed" if self.result.passed else "failed"

    def sections(self) -> list[Section]:
        return [Section("Each point", "Ratios are theirs over ours.", self.result.points)]

    def plot(self) -> Plot:
        return Plot("plot_overlay", self.result, title=self.title)

    def remarks(self) -> list[str]:
        return list(self.result.notes)

    def files(self) -> list[Path]:
        return [overlay.path for overlay in self.results if overlay.path]

    def settings(self) -> Mapping[str, Model]:
        return FigureAccount([self.result.figure]).settings()

    def arguments(self) -> Mapping[str, Any]:
        overlay, curves = self.result, [each.curve.name for each in self.result.curves]
        asked = {"figure": overlay.figure.id, "curves": curves, "tolerance": overlay.tolerance}
        return asked | overlay.reading


@dataclass(frozen=True, kw_only=True, repr=False)
class Overlay(Result):
    """A digitised chart beside ours, from :func:`overlay_figure`. Ratios are theirs over ours.

    As a table it has a row for each curve: ``curve``, ``points``, ``median_ratio``, and
    ``worst_ratio``, which is the ratio furthest from 1.

    Attributes
    ----------
    figure
        The recomputed figure.
    curves
        For each dataset, our ``curve`` and the arrays ``x``, ``theirs``, ``ours`` and ``ratio``.
    tolerance
        How far from 1 a ratio may be.
    notes
        What to check in the file, such as a likely difference of unit.
    path
        The file that was read, unless it was a stream.
    reading
        The ``unit``, ``sheet`` and ``encoding`` that were given for it.
    """

    figure: ThesisFigure
    curves: tuple[OverlaidCurve, ...]
    tolerance: float
    notes: tuple[Message, ...]
    path: Path | None
    reading: dict[str, str | None] = field(default_factory=dict)
    _account = OverlayAccount

    @property
    def disagreeing(self) -> list[str]:
        """The names of the curves that have a point beyond the tolerance."""
        return [c.curve.name for c in self.curves if abs(c.worst_ratio - 1) > self.tolerance]

    @property
    def passed(self) -> bool:
        """Whether every point is within the tolerance."""
        return not self.disagreeing

    @property
    def verdict(self) -> str:
        """Whether the two charts agree, in a sentence."""
        limit = f"{100 * self.tolerance:g}%"
        if self.passed:
            return f"Every point is within {limit} of ours."
        return f"More than {limit} from ours: {'; '.join(self.disagreeing)}."

    @property
    def points(self) -> ColumnTable:
        """A row for each point: its ``curve`` and x, then ``theirs``, ``ours`` and ``ratio``."""
        names = [c.curve.name for c in self.curves for _ in c.x]
        x, theirs, ours, ratio = np.hstack([(c.x, c.theirs, c.ours, c.ratio) for c in self.curves])
        place = {"curve": np.array(names, object), self.figure.chart.x_column: x}
        return ColumnTable(place | {"theirs": theirs, "ours": ours, "ratio": ratio})

    def columns(self) -> Columns:
        return {
            "curve": np.array([c.curve.name for c in self.curves], object),
            "points": np.array([c.x.size for c in self.curves]),
            "median_ratio": np.array([np.median(c.ratio) for c in self.curves]),
            "worst_ratio": np.array([c.worst_ratio for c in self.curves]),
        }

    def __repr__(self) -> str:
        return "\n  ".join([super().__repr__(), *(n.worded() for n in self.notes), self.verdict])


def overlay_figure(
    figure: str | ThesisFigure,
    source: Source,
    *,
    curve: str | Sequence[str] | None = None,
    unit: str | None = None,
    tolerance: float = 0.1,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Overlay:
    """Compare points that were digitised from one of the thesis's charts with our figure.

    Our value is computed at each point's own x, and is not interpolated.

    Parameters
    ----------
    figure
        Its number in the thesis, such as ``"7.14"``, or the figure itself.
    source
        A path or an open file: WebPlotDigitizer's export of all datasets; a block for each curve,
        as Engauge and gnuplot write; bare pairs; a column of curve names beside x and y; or a
        column of x and then one for each curve, as in our own CSV files. Units in headers are read.
        Names are matched loosely, so ``Re-Rounding``, ``Model A`` and ``AFFECT`` all serve.
    curve
        The curve that the file holds, or one for each dataset in turn, in place of its own names.
    unit
        The unit of the file's y values if it is not ours, such as ``"per 1000 km yr"`` or ``"%"``.
    tolerance
        The fraction by which a point may differ from ours.
    sheet, encoding
        The sheet's name and the text's encoding, for a file that does not settle them itself.

    Returns
    -------
    Overlay
        The ratios of theirs to ours, and whether they ``passed``. :func:`plot_overlay` draws it.

    Examples
    --------
    Section 8.4 of the thesis reads a design factor of 0.37 off Figure 8.8, at a wall of 25 mm.

    >>> from io import StringIO
    >>> overlay = overlay_figure("8.8", StringIO("25,0.37"), curve="boundary")
    >>> overlay.passed, overlay.columns()["worst_ratio"].round(2)
    (True, array([1.01]))
    """
    check_fraction("tolerance", tolerance, may_be_one=True)
    if not isinstance(figure, ThesisFigure):
        figure = thesis_figure(figure)
    chart = figure.chart
    if chart.kind == "bars":
        raise unsupported_error(
            f"{figure.name} is {figure.origin}, so an overlay would test nothing", "figure"
        )
    scale = _scale(chart, unit)
    datasets = read_digitised(source, x_column=chart.x_column, sheet=sheet, encoding=encoding)
    try:
        scales = [_scale(chart, d.y_unit or None) if unit is None else scale for d in datasets]
        positions = match_curves(_names(datasets, curve), chart.curves)
        curves = tuple(
            _overlaid(figure, position, dataset._replace(y=factor * dataset.y))
            for position, dataset, factor in zip(positions, datasets, scales, strict=True)
        )
    except InputError as error:
        raise error.at(source_name(source)) from None
    notes = (*_range_notes(chart, curves), *_unit_notes(chart, curves, scales[0]))
    return Overlay(
        figure=figure,
        curves=curves,
        tolerance=tolerance,
        notes=notes,
        path=source_path(source),
        reading={"unit": unit, "sheet": sheet, "encoding": encoding},
    )


def _names(datasets: list[Dataset], curve: str | Sequence[str] | None) -> list[str]:
    if curve is None:
        return [dataset.name for dataset in datasets]
    names = list(map(str, curve)) if isinstance(curve, list | tuple) else [str(curve)]
    if len(names) != len(datasets):
        raise conflict_error(
            f"name one curve for each of its datasets, in turn: {len(datasets)}, not {len(names)}",
            "curve",
        )
    return names


def _quantity(chart: Chart) -> Quantity:
    column = chart.curves[0].column
    if column.endswith("_per_km_yr"):
        return FREQUENCY_PER_KM_YR
    return _FRACTION.to("%") if column.endswith("_percent") else _FRACTION


def _scale(chart: Chart, unit: str | None) -> float:
    if unit is None:
        return 1.0
    if (found := _quantity(chart).find(str(unit))) is None:
        raise unit_error(_quantity(chart).not_a_unit(unit), "unit")
    return found.scale


def _overlaid(figure: ThesisFigure, position: int, dataset: Dataset) -> OverlaidCurve:
    chart = figure.chart
    order = np.argsort(dataset.x, kind="stable")
    x, theirs, lines = dataset.x[order], dataset.y[order], dataset.lines[order]
    if chart.is_logarithmic and (theirs <= 0).any():
        at = np.argmax(theirs <= 0)
        raise range_error(
            f"line {lines[at]}: y is {theirs[at]:g}, which no log axis has. Digitise the chart "
            "with y as a log scale",
            "source",
        )
    ours = np.full(x.size, np.nan)
    if (possible := x >= 0).any():
        with np.errstate(all="ignore"):
            ours[possible] = figure.chart_at(x[possible]).curves[position].y
    if not np.isfinite(ours).all():
        at = np.argmin(np.isfinite(ours))
        raise range_error(
            f"line {lines[at]}: the figure has no value where {chart.x_column} is {x[at]:g}, and "
            f"is drawn from {_span(chart)}. Check the x axis and its unit, or remove the point",
            chart.x_column,
        )
    return OverlaidCurve(chart.curves[position], x, theirs, ours)


def _span(chart: Chart) -> str:
    return f"{chart.x[0]:g} to {chart.x[-1]:g}"


def _range_notes(chart: Chart, curves: Sequence[OverlaidCurve]) -> list[Message]:
    x = np.concatenate([curve.x for curve in curves])
    margin = _AXIS_MARGIN * np.ptp(chart.x)
    beyond = np.count_nonzero((x < chart.x[0] - margin) | (x > chart.x[-1] + margin))
    sentence = (
        f"Points beyond the {chart.x_column} of {_span(chart)} that we draw: {beyond:,} of "
        f"{x.size:,}. They were compared too, so check the x axis and its unit."
    )
    return [Message(sentence, field=chart.x_column, warning=True)] if beyond else []


def _unit_notes(chart: Chart, curves: Sequence[OverlaidCurve], scale: float) -> list[Message]:
    """Suggest another unit, if every ratio is within a factor of 2 of the same power of ten."""
    ratios = np.concatenate([curve.ratio for curve in curves])
    if not np.all(np.isfinite(ratios) & (ratios > 0)):
        return []
    power = round(np.median(np.log10(ratios)))
    if power == 0 or np.any(abs(np.log10(ratios) - power) > _NEAR_A_POWER_OF_TEN):
        return []
    units = [u.symbol for u in _quantity(chart).units if math.isclose(u.scale, scale / 10**power)]
    sentence = (
        f"Every ratio is near {10.0**power:g}, so the chart may be in another unit. Nothing was "
        "rescaled for that: if it is, give its unit."
    )
    remedy = Remedy("unit", units[0] if units else None)
    return [Message(sentence, kind="unit", field="unit", remedies=[remedy])]


@style.plot_of(Overlay, "overlay_figure")
def plot_overlay(overlay: Overlay, *, title: str | None = None) -> Figure:
    """Draw a reader's digitised points over our curves, with their ratios to ours below.

    Parameters
    ----------
    overlay
        The result of :func:`overlay_figure`.
    title
        A heading in place of the usual one.

    Returns
    -------
    matplotlib.figure.Figure
        The curves and points, in the units of the thesis's figure, and below them the ratios.
    """
    ours, chart = overlay.figure, overlay.figure.chart
    if title is None:
        title = f"{ours.name}: digitised points, and our curves as lines"
    figure, (values, ratios) = style.new_figure(
        2, size_in=(7.6, 7), title=title, sharex=True, height_ratios=(5, 2)
    )
    values.set_title(f"{ours.subject}\n{ours.conditions}", fontsize=9, color=style.MUTED)
    # Markers are kept for the reader's points, and the legend's entries are added with them.
    bare = {"marker": "", "label": "_"}
    lines = [replace(c.curve, style=c.curve.style | bare) for c in overlay.curves]
    for curve in overlay.curves:
        look: style.LineStyle = curve.curve.style | {"label": curve.curve.name, "markersize": 7}
        markers: style.LineStyle = look | {"linestyle": "", "label": "_", "zorder": 3}
        values.plot([], [], **look)
        values.plot(curve.x, curve.theirs, **markers)
        ratios.plot(curve.x, curve.ratio, **markers)
    draw_lines(values, replace(chart, curves=lines))
    # The chart's own limits must not hide a point that is far from it.
    theirs = overlay.points["theirs"]
    bottom, top = values.get_ylim()
    values.set_ylim(min(bottom, theirs.min() / 1.1), max(top, 1.05 * theirs.max()))

    band = f"within {100 * overlay.tolerance:g}% of ours"
    ratios.axhspan(1 - overlay.tolerance, 1 + overlay.tolerance, color=style.GRID, label=band)
    ratios.axhline(1, color=style.MUTED, linewidth=0.8)
    lowest, highest = overlay.points["ratio"].min(), overlay.points["ratio"].max()
    if lowest > 0 and overlay.tolerance < 1 and (lowest < 0.2 or highest > 5):
        style.log_scale(ratios)
    ratios.margins(y=0.15)
    values.set_ylabel(chart.y_label)
    ratios.set(xlabel=chart.x_label or style.axis_label(chart.x_column), ylabel="Theirs over ours")
    style.add_legend(figure, columns=2 if len(overlay.curves) == 3 else 3)
    return figure
