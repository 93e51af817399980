"""Plots of fitted distributions, and of how much the choice of fit changes a prediction."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from affect.calibration import FitResult
from affect.calibration.candidates import Candidate
from affect.calibration.variables import VARIABLES, field_named
from affect.common.arrays import FloatArray
from affect.common.checks import check_kind
from affect.common.errors import InputError, missing_error, unsupported_error
from affect.common.outcomes import outcome_column
from affect.figures import style
from affect.figures.style import INK, MUTED
from affect.pipe import Pipe
from distributions.fitting import FITTED_FAMILIES, paper_ordinate, plotting_positions

_PERCENTS = np.array([0.01, 0.1, 1, 10, 50, 90, 99.9])
_USUAL_DESIGN_FACTOR = 0.72
_MAX_POINTS = 1000
_DASHES = {None: "solid", 0.5: (0, (5, 2)), 1.0: (0, (1, 1.5))}


@style.plot_of(FitResult, "fit_model")
def plot_fits(fit: FitResult, *, variable: str | None = None, title: str | None = None) -> Figure:
    """Plot the damage records against their candidate fits.

    On a probability plot, records of that family lie on a straight line. The tail is drawn past the
    largest record, because that is where a thick wall fails.

    Parameters
    ----------
    fit
        From :func:`fit_model`.
    variable
        One variable to draw, such as ``"gouge-depth"``. By default, all that were fitted.
    title
        By default, one that names the records.

    Returns
    -------
    matplotlib.figure.Figure
        For each variable: Weibull and lognormal probability plots, and the tail on a log scale.
    """
    _check_fitted(fit)
    fields = list(fit.chosen) if variable is None else [field_named(variable, VARIABLES)]
    if fields[0] not in fit.chosen:
        problem = f"{variable} was not fitted: choose from {', '.join(fit.chosen)}"
        raise InputError(problem, kind="unknown", field="variable")
    title = f"Candidate fits to {fit.records.name}" if title is None else title
    size_in = (12, 1.5 + 2.9 * len(fields))
    figure, panels = style.new_figure(len(fields), 3, size_in=size_in, title=title)
    for row, field in enumerate(fields):
        *papers, tail = panels[3 * row : 3 * row + 3]
        values = np.sort(fit.values[field])
        # Of a large sample, draw evenly spaced ranks and all of both ends.
        ranks = np.arange(values.size)
        from_end = np.minimum(ranks, ranks[::-1])
        shown = (from_end < _MAX_POINTS // 4) | (ranks % (values.size // _MAX_POINTS + 1) == 0)
        points = values[shown], plotting_positions(values.size)[shown]
        for axes, family in zip(papers, FITTED_FAMILIES, strict=True):
            _probability_plot(axes, fit, field, family, *points)
        _tail_plot(tail, fit, field, *points)
        for axes in (*papers, tail):
            axes.set_xlabel(style.axis_label(field))
    style.add_legend(figure, columns=5)
    return figure


@style.plot_of(FitResult, "fit_model")
def plot_fit_spread(
    fit: FitResult, pipe: Pipe, *, outcome: str = "total", title: str | None = None
) -> Figure:
    """Plot the frequency under every candidate fit against wall thickness.

    The plot follows Figure 7.19 of the Lyons thesis.

    Parameters
    ----------
    fit
        From :func:`fit_model`.
    pipe
        One pipe. Its wall is swept from about a design factor of 0.72 to beyond its own thickness.
    outcome
        ``"leak"``, ``"rupture"`` or ``"total"``.
    title
        By default, one that describes the pipe.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each fitted variable, with a curve of frequency per km·yr for each fit.
    """
    _check_fitted(fit)
    check_kind("pipe", pipe, Pipe)
    column = outcome_column(outcome)
    if pipe.size != 1:
        raise unsupported_error(
            f"the plot sweeps the wall of one pipe, not of {pipe.size:,}: pick one", "pipe"
        )
    pipe = pipe.ravel()[0]
    thinnest_mm = pipe.wall_mm * np.clip(pipe.design_factor / _USUAL_DESIGN_FACTOR, 0.4, 1)
    walls_mm = np.linspace(thinnest_mm, max(2 * thinnest_mm, 1.25 * pipe.wall_mm), 25)
    spread = fit.spread(pipe.replace(wall_mm=walls_mm))
    count = len(fit.chosen)
    columns = min(count, 3)
    if title is None:
        title = (
            f"What the choice of fit is worth: {pipe.diameter_mm:.5g} mm, "
            f"{pipe.pressure_barg:.4g} barg, yield strength {pipe.smys_mpa:.4g} MPa"
        )
    figure, panels = style.new_figure(-(-count // columns), columns, title=title, sharey=True)
    for axes, (field, results) in zip(panels, spread.alternatives.items(), strict=False):
        for candidate in _fitted(fit, field):
            result = results[str(candidate.recipe)]
            axes.plot(walls_mm, getattr(result, column), **_style(candidate))
        _mark_chosen(axes, walls_mm, getattr(spread.chosen, column))
        axes.set_title(f"Fits to {style.axis_label(field).partition(' (')[0].lower()}")
        axes.set_xlabel(style.axis_label("wall_mm"))
        if np.any(getattr(spread.chosen, column) > 0):
            style.log_scale(axes)
    for axes in panels[::columns]:
        axes.set_ylabel(style.axis_label(column))
    for axes in panels[count:]:
        axes.remove()
    style.add_legend(figure, columns=min(5, 1 + 2 * columns))
    return figure


def _check_fitted(fit: FitResult) -> None:
    if not fit.chosen:
        raise missing_error("every distribution was kept, so there is no fit to plot", "fit")


def _probability_plot(
    axes: Axes, fit: FitResult, field: str, family: str, values: FloatArray, ranks: FloatArray
) -> None:
    _mark_records(axes, values, paper_ordinate(family, ranks))
    ends = np.array([ranks[0] / 2, (1 + ranks[-1]) / 2])
    heights = paper_ordinate(family, ends)
    for candidate in _fitted(fit, field):
        if candidate.distribution and candidate.recipe.family == family:
            sizes = candidate.distribution.ppf(ends)
            axes.plot(sizes, heights, **_style(candidate))
            if candidate is fit.chosen[field]:
                _mark_chosen(axes, sizes, heights)
    style.log_scale(axes, "x")
    axes.set_yticks(paper_ordinate(family, _PERCENTS / 100), [f"{p:g}" for p in _PERCENTS])
    axes.set(xlim=(values[0] / 1.5, values[-1] * 1.5), ylim=heights, ylabel="Smaller (%)")
    axes.set_title(f"{family.capitalize()} probability plot")


def _tail_plot(
    axes: Axes, fit: FitResult, field: str, values: FloatArray, ranks: FloatArray
) -> None:
    _mark_records(axes, values, 1 - ranks)
    sizes = np.linspace(0, 1.5 * values[-1], 200)
    for candidate in _fitted(fit, field):
        if candidate.distribution:
            axes.plot(sizes, candidate.distribution.sf(sizes), **_style(candidate))
    _mark_chosen(axes, sizes, fit.model.distributions[field].sf(sizes))
    style.log_scale(axes)
    axes.set(xlim=(0, sizes[-1]), ylim=((1 - ranks[-1]) / 30, 1.2), ylabel="Share larger")
    axes.set_title(f"Tail: {fit.values[field].size:,} records, {fit.chosen[field].recipe} chosen")


def _fitted(fit: FitResult, field: str) -> list[Candidate]:
    """The candidates that could be fitted, in a fixed order so that legends agree."""
    fitted = [candidate for candidate in fit.candidates[field] if not candidate.failure]
    return sorted(fitted, key=lambda one: (one.recipe.censored_below or 0, str(one.recipe)))


def _style(candidate: Candidate) -> style.LineStyle:
    """Style a fit's curve: its colour shows the family and method, and its dashes the censoring."""
    family, method, censored_below = candidate.recipe
    index = 2 * FITTED_FAMILIES.index(family) + (method == "least-squares")
    dashes = _DASHES.get(censored_below, "dashdot")
    return style.series_style(index, str(candidate.recipe)) | {"marker": "", "linestyle": dashes}


def _mark_records(axes: Axes, x: FloatArray, y: FloatArray) -> None:
    axes.plot(x, y, ".", color=INK, markersize=3.5, zorder=3, label="Records")


def _mark_chosen(axes: Axes, x: FloatArray, y: FloatArray) -> None:
    axes.plot(x, y, color=MUTED, linewidth=8, alpha=0.25, zorder=1, label="Chosen")
