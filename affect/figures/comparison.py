"""The plot of a comparison."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from affect.common.arrays import BoolArray, FloatArray
from affect.common.errors import missing_error
from affect.common.outcomes import OUTCOMES, check_outcome
from affect.figures import style
from affect.figures.style import MUTED
from affect.models import DEFAULT_MODEL
from affect.pipin import PipinResult
from affect.studies.compare import Comparison
from affect.studies.compare.models import has_rate

_MAX_PANEL_ROWS = 4
_MAX_NAMED_PIPES = 12
# Past this, one tiny frequency would flatten the curves of every other panel.
_MAX_SHARED_DECADES = 7
_Styles = dict[str, style.LineStyle]
_Curve = Callable[[FloatArray], FloatArray]


@style.plot_of(Comparison, "compare")
def plot_comparison(
    comparison: Comparison,
    outcomes: str | Sequence[str] = OUTCOMES,
    *,
    per_incident: bool | None = None,
    title: str | None = None,
) -> Figure:
    """Plot several models side by side on a log scale, with a panel for each outcome.

    A sweep is drawn as curves: a row of panels for each of up to four pipes, and the median of
    more. With no sweep, up to twelve pipes are named, and more are ranked by frequency.

    Parameters
    ----------
    comparison
        From :func:`compare`.
    outcomes
        Any of ``"leak"``, ``"rupture"`` and ``"total"``.
    per_incident
        Plot probabilities per damage incident. By default, only if frequencies cannot be compared.
    title
        By default, what the pipes have in common.

    Returns
    -------
    matplotlib.figure.Figure
        Frequencies per km·yr, or probabilities per incident. Save it with its ``savefig`` method.
    """
    outcomes = listed_outcomes(outcomes)
    per_incident = comparison.per_incident if per_incident is None else per_incident
    columns = [comparison.quantity_name(outcome, per_incident) for outcome in outcomes]
    swept, count = comparison.sweep is not None, comparison.pipe_count
    rows = count if swept and count <= _MAX_PANEL_ROWS else 1
    shared_scale = _decades(comparison, columns) <= _MAX_SHARED_DECADES
    figure, panels = style.new_figure(
        rows,
        len(columns),
        size_in=(4.6 + 2.3 * len(columns), 2 + 2.8 * rows),
        title=comparison.conditions if title is None else title,
        sharex=True,
        sharey=shared_scale,
    )
    styles = _styles(comparison, columns[0], per_incident)
    for position, axes in enumerate(panels):
        row, index = divmod(position, len(columns))
        heading = outcomes[index].capitalize()
        if swept:
            heading += _draw_sweep(axes, comparison, columns[index], styles, row)
        elif count <= _MAX_NAMED_PIPES:
            _draw_dots(axes, comparison, columns[index], styles)
        else:
            _draw_ranked(axes, comparison, columns[index], styles)
        axes.set_title(heading)
        _finish(axes, per_incident)
    style.add_legend(figure, columns=3 if len(columns) > 1 else 2)
    return figure


def listed_outcomes(outcomes: str | Sequence[str]) -> list[str]:
    """Check one outcome or several, and return them as a list."""
    listed = [outcomes] if isinstance(outcomes, str) else list(outcomes)
    if not listed:
        raise missing_error(f"give at least one outcome: {', '.join(OUTCOMES)}", "outcomes")
    for outcome in listed:
        check_outcome(outcome)
    return listed


def _decades(comparison: Comparison, columns: list[str]) -> float:
    """Count the powers of ten that the values span, or infinity if a column has none above 0."""
    values = [np.ravel([*comparison.values(column).values()]) for column in columns]
    shown = [np.log10(column[column > 0]) for column in values]
    return float(np.ptp(np.concatenate(shown))) if all(map(len, shown)) else np.inf


def _styles(comparison: Comparison, column: str, per_incident: bool) -> _Styles:
    """The models' styles, with labels that note refused points and models that are not shown."""
    styles = style.model_styles(comparison.results)
    for name, values in comparison.values(column).items():
        result, remarks = comparison.results[name], []
        if isinstance(result, PipinResult):
            holes = f"rupture includes holes over {result.model.hole_sizes_mm[-1]:g} mm"
            remarks.append("not shown: frequencies only" if per_incident else holes)
        elif not (per_incident or has_rate(result.model)):
            remarks.append("not shown: no incident rate")
        if refused := np.count_nonzero(result.log.refused):
            remarks.append(f"{refused:,} of {values.size:,} refused")
        label = styles[name]["label"] + (" (AFFECT)" if name == DEFAULT_MODEL else "")
        styles[name]["label"] = "\n".join([label, *remarks])
    return styles


def _limits(comparison: Comparison, name: str, column: str) -> list[FloatArray]:
    """The low and high limits of a model's uncertainty band, or an empty list if it has none."""
    outcome = column.removesuffix("_per_km_yr")
    if name not in comparison.bands or outcome not in OUTCOMES:
        return []
    band = comparison.bands[name].bands[outcome]
    return [band.low, band.high]


def _band_label(comparison: Comparison, name: str) -> str:
    return style.plain(f"{name}, {100 * comparison.bands[name].level:g}% band")


def _draw_curves(
    axes: Axes, comparison: Comparison, column: str, styles: _Styles, x: FloatArray, curve: _Curve
) -> None:
    """Draw each model's values and band against ``x``. ``curve`` turns values into a line."""
    for name, values in comparison.values(column).items():
        y = curve(values)
        # Markers go on the computed points, so that a lone one still shows.
        shown = np.flatnonzero(y > 0)
        marked = shown[style.marked_points(shown.size)].tolist() if shown.size else None
        axes.plot(x, y, markevery=marked, **styles[name])
        if limits := _limits(comparison, name, column):
            look = {"color": styles[name]["color"], "label": _band_label(comparison, name)}
            axes.fill_between(x, curve(limits[0]), curve(limits[1]), alpha=0.18, lw=0, **look)


def _draw_sweep(axes: Axes, comparison: Comparison, column: str, styles: _Styles, row: int) -> str:
    """Draw one pipe's curves, or the median's, and return what to add to the heading."""
    assert comparison.sweep is not None
    order = np.argsort(comparison.sweep.values)
    x, count = comparison.sweep.values[order], comparison.pipe_count
    if count <= _MAX_PANEL_ROWS:
        chosen = np.arange(count) == row
        named = count > 1 and comparison.labels is not None
        heading = f": {_pipe_names(comparison)[row]}" if named else ""
    else:
        chosen = _always_possible(comparison)
        heading = f": median of {np.count_nonzero(chosen):,} pipes"

    def curve(values: FloatArray) -> FloatArray:
        picked = values.reshape(count, -1)[chosen][:, order]
        return np.median(picked, axis=0) if picked.size else np.full(x.size, np.nan)

    _draw_curves(axes, comparison, column, styles, x, curve)
    axes.set_xlabel(style.axis_label(comparison.sweep.column))
    return heading


def _always_possible(comparison: Comparison) -> BoolArray:
    """The pipes computed at every point, so that a summary is of the same ones throughout.

    A model that refuses some point of every pipe is ignored here, and its own curve has gaps.
    """
    count = comparison.pipe_count
    masks = [~r.log.refused.reshape(count, -1).any(axis=1) for r in comparison.results.values()]
    usable = [mask for mask in masks if mask.any()]
    if not usable:
        usable = [~comparison.pipe.refused.reshape(count, -1).all(axis=1)]
    return np.logical_and.reduce(usable)


def _draw_dots(axes: Axes, comparison: Comparison, column: str, styles: _Styles) -> None:
    count = comparison.pipe_count
    offsets = 0.7 * ((np.arange(len(styles)) + 0.5) / len(styles) - 0.5)
    for offset, (name, values) in zip(offsets, comparison.values(column).items(), strict=True):
        x = np.arange(count) + offset
        look = {"linestyle": "none", "markersize": styles[name]["markersize"] + 2 * (count < 4)}
        axes.plot(x, np.ravel(values), **styles[name] | look)
        if limits := _limits(comparison, name, column):
            label = _band_label(comparison, name)
            low, high = map(np.ravel, limits)
            axes.vlines(x, low, high, color=styles[name]["color"], lw=1, label=label)
    axes.set_xlim(-0.5, count - 0.5)
    axes.grid(visible=False, axis="x")
    slanted: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
    if count == 1:
        axes.set_xticks(offsets, [style.tick_label(name) for name in styles], **slanted)
        axes.set_xlim(-0.37, 0.37)
    else:
        axes.set_xticks(range(count), _pipe_names(comparison), **slanted)
        axes.set_xticks(np.arange(count - 1) + 0.5, minor=True)
        axes.grid(which="minor", axis="x", color=style.GRID)


def _draw_ranked(axes: Axes, comparison: Comparison, column: str, styles: _Styles) -> None:
    chosen = _always_possible(comparison)
    count = int(chosen.sum())
    x = 100 * (np.arange(count) + 0.5) / max(count, 1)

    _draw_curves(axes, comparison, column, styles, x, lambda each: np.sort(np.ravel(each)[chosen]))
    axes.set_xlabel(f"Rank among {count:,} pipes (%)")


def _pipe_names(comparison: Comparison) -> list[str]:
    assert comparison.labels is not None
    names = comparison.labels.reshape(comparison.pipe_count, -1)[:, 0]
    return [style.tick_label(name) for name in names]


def _finish(axes: Axes, per_incident: bool) -> None:
    if any(np.any(np.greater(line.get_ydata(), 0)) for line in axes.lines):
        style.log_scale(axes)
    else:
        axes.text(0.5, 0.6, "zero or refused", transform=axes.transAxes, ha="center", color=MUTED)
        axes.tick_params(left=False, labelleft=False)
    place = axes.get_subplotspec()
    assert place is not None
    if place.is_first_col():
        axes.set_ylabel("Probability (per incident)" if per_incident else "Frequency (per km·yr)")
    if not place.is_last_row():
        axes.set_xlabel("")
