"""Leak and rupture frequencies of one pipe, of a few, or of a whole network."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from affect.common.arrays import FloatArray
from affect.common.outcomes import outcome_column
from affect.figures import style
from affect.frequency import FrequencyResult
from affect.frequency.by_model import Results, by_label

_OUTCOMES = ("leak", "rupture")
MOST_NAMED = 25
MOST_POINTS = 5000
_DECADES = 7
NO_LINE: style.LineStyle = {"linestyle": "none"}
DOTS: style.LineStyle = {**NO_LINE, "markersize": 3, "alpha": 0.5, "label": ""}


class _Measure(NamedTuple):
    """Frequencies, or probabilities if some model has no incident rate."""

    per_incident: bool

    def column(self, outcome: str) -> str:
        return outcome_column(outcome, per_incident=self.per_incident)

    def of(self, result: FrequencyResult, outcome: str) -> FloatArray:
        return np.ravel(getattr(result, self.column(outcome)))

    def from_gouges(self, result: FrequencyResult, outcome: str) -> float:
        rate = 1.0 if self.per_incident else result.incident_rate_per_km_yr
        probability = result.parts[f"gouge_{outcome}"].probability
        return np.ravel(rate * result.gouge_share * probability).item()


@style.own_look()
def plot_frequencies(results: Results, *, title: str | None = None) -> Figure:
    """Plot the leak and rupture frequencies of one or more models, for the same pipes.

    One pipe is split into gouges and dents, a few are listed by name, and many are drawn against
    their walls and by rank. If a model has no incident rate, all are drawn as probabilities.

    Parameters
    ----------
    results
        A result of :func:`failure_frequency`, or several for the same pipes.
    title
        By default "Leaks and ruptures", with the model's name if there is only one.

    Returns
    -------
    matplotlib.figure.Figure
        Panels for leaks and for ruptures, per km·yr.
    """
    named = by_label(results)
    measure = _Measure(any(r.model.incident_rate_per_km_yr is None for r in named.values()))
    size = next(iter(named.values())).pipe.size
    draw = _one_pipe if size == 1 else _by_name if size <= MOST_NAMED else _many_pipes
    figure = draw(named, measure, _default_title(named) if title is None else title)
    style.add_legend(figure)
    return figure


def _default_title(named: dict[str, FrequencyResult]) -> str:
    if len(named) == 1:
        return f"Leaks and ruptures, by {next(iter(named))}"
    return "Leaks and ruptures"


def _one_pipe(named: dict[str, FrequencyResult], measure: _Measure, title: str) -> Figure:
    figure, panels = named_rows(list(named), title, row_in=0.4)
    for axes, outcome in zip(panels, _OUTCOMES, strict=True):
        totals = np.array([measure.of(result, outcome).item() for result in named.values()])
        gouges = np.array([measure.from_gouges(result, outcome) for result in named.values()])
        rows, (first, second) = range(len(named)), (style.series_style(n)["color"] for n in (0, 4))
        axes.barh(rows, gouges, 0.6, color=first, label="Plain gouges")
        bars = axes.barh(rows, totals - gouges, 0.6, gouges, color=second, label="Gouges in dents")
        labels = [f"{total:.2e}" if total else "0" for total in totals]
        axes.bar_label(bars, labels, padding=3, fontsize=9)
        axes.set_xlim(0, 1.35 * np.nan_to_num(totals).max() or 1)
        axes.xaxis.set_major_formatter(lambda value, _: f"{value:.1e}" if value else "0")
        axes.grid(False, axis="y")
        axes.locator_params(axis="x", nbins=4)
        axes.set_xlabel(style.axis_label(measure.column(outcome)))
    return figure


def _by_name(named: dict[str, FrequencyResult], measure: _Measure, title: str) -> Figure:
    _, names = next(iter(named.values())).pipe.row_names()
    computed = ~np.all([np.ravel(result.log.refused) for result in named.values()], axis=0)
    figure, panels = named_rows([str(name) for name in names[computed]], title, row_in=0.35)
    # Models that agree would hide one another on a single line.
    shifts = np.linspace(-0.35, 0.35, len(named) + 2)[1:-1]
    styles = style.model_styles(named)
    for axes, outcome in zip(panels, _OUTCOMES, strict=True):
        values = {name: measure.of(result, outcome)[computed] for name, result in named.items()}
        for (name, value), shift in zip(values.items(), shifts, strict=True):
            axes.plot(value, np.arange(value.size) + shift, **styles[name] | NO_LINE)
        axes.set_xlabel(style.axis_label(measure.column(outcome)))
        top_decades(axes, "x", list(values.values()))
        # Bands show which pipe a shifted marker belongs to.
        axes.grid(False, axis="y")
        for row in range(0, np.count_nonzero(computed), 2):
            axes.axhspan(row - 0.5, row + 0.5, color=style.MUTED, alpha=0.08, linewidth=0)
    return figure


def _many_pipes(named: dict[str, FrequencyResult], measure: _Measure, title: str) -> Figure:
    figure, panels = style.new_figure(2, 2, size_in=(9.6, 7), title=title, sharey="row")
    styles = style.model_styles(named)
    for outcome, by_wall, by_rank in zip(_OUTCOMES, panels[::2], panels[1::2], strict=True):
        values = {name: measure.of(result, outcome) for name, result in named.items()}
        for name, value in values.items():
            wall_mm, step = np.ravel(named[name].pipe.wall_mm), -(-value.size // MOST_POINTS)
            by_wall.plot(wall_mm[::step], value[::step], **styles[name] | DOTS)
            thinned = f", one pipe in {step}" if step > 1 else ""
            by_wall.set_xlabel(style.axis_label("wall_mm") + thinned)
            ranked = -np.sort(-value[np.isfinite(value)])
            ranks = np.unique(np.linspace(0, ranked.size - 1, min(ranked.size, 1000), dtype=int))
            percent = 100 * (ranks + 1) / max(ranked.size, 1)
            by_rank.plot(percent, ranked[ranks], markevery=0.15, **styles[name])
        by_wall.set_ylabel(style.axis_label(measure.column(outcome)))
        by_rank.set(xlabel="Pipes at or above this value (%)", xlim=(0, 100))
        top_decades(by_wall, "y", list(values.values()))
    return figure


def named_rows(
    names: Sequence[str], title: str, *, row_in: float, columns: int = 2
) -> tuple[Figure, list[Axes]]:
    """Panels side by side, with a named row for each item, the first at the top."""
    size_in = (9.6, 1.5 + row_in * len(names))
    figure, panels = style.new_figure(1, columns, size_in=size_in, title=title, sharey=True)
    panels[0].set_yticks(range(len(names)), [style.tick_label(name) for name in names])
    panels[0].set_ylim(max(len(names), 1) - 0.4, -0.6)
    return figure, panels


def top_decades(axes: Axes, which: Literal["x", "y"], series: list[FloatArray]) -> None:
    """Show the top few decades, since a rupture can be as rare as 1e-100, and count the rest."""
    values = np.concatenate(series)
    values = values[np.isfinite(values)]
    highest = values.max(initial=0) or 1.0
    shown = values[values > highest * 10.0**-_DECADES]
    lowest = shown.min(initial=highest)
    axes.set(**{f"{which}lim": (lowest / 2, highest * 2)})
    style.log_scale(axes, which)
    if hidden := np.count_nonzero(values < lowest / 2):
        where = f"below {lowest / 2:.1e}" if hidden > np.count_nonzero(values == 0) else "at zero"
        words = f"Off the scale: {hidden:,} {where}"
        axes.set_title(words, loc="right", fontsize=9, color=style.MUTED)
