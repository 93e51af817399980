"""Leak and rupture frequencies of one pipe, of a few, or of a whole network."""

from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from affect.common.arrays import FloatArray
from affect.common.outcomes import outcome_column
from affect.figures import style
from affect.figures.style import DOTS, MOST_NAMED, MOST_POINTS, NO_LINE
from affect.frequency import FrequencyResult
from affect.frequency.by_model import Results, by_label

_OUTCOMES = ("leak", "rupture")


class _Measure(NamedTuple):
    """What is plotted: frequencies, or probabilities if some model has no incident rate."""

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
    by = f", by {next(iter(named))}" if len(named) == 1 else ""
    figure = draw(named, measure, f"Leaks and ruptures{by}" if title is None else title)
    style.add_legend(figure)
    return figure


def _one_pipe(named: dict[str, FrequencyResult], measure: _Measure, title: str) -> Figure:
    figure, panels = style.named_rows(list(named), title, row_in=0.4)
    for axes, outcome in zip(panels, _OUTCOMES, strict=True):
        totals = np.array([measure.of(result, outcome).item() for result in named.values()])
        gouges = np.array([measure.from_gouges(result, outcome) for result in named.values()])
        rows, first, second = range(len(named)), style.colour(0), style.colour(4)
        axes.barh(rows, gouges, 0.6, color=first, label="Plain gouges")
        bars = axes.barh(rows, totals - gouges, 0.6, gouges, color=second, label="Gouges in dents")
        style.label_bars(axes, bars, totals)
        axes.set_xlim(0, 1.35 * np.nan_to_num(totals).max() or 1)
        axes.locator_params(axis="x", nbins=4)
        axes.set_xlabel(style.axis_label(measure.column(outcome)))
    return figure


def _by_name(named: dict[str, FrequencyResult], measure: _Measure, title: str) -> Figure:
    _, names = next(iter(named.values())).pipe.row_names()
    computed = ~np.all([np.ravel(result.log.refused) for result in named.values()], axis=0)
    figure, panels = style.named_rows([str(name) for name in names[computed]], title, row_in=0.35)
    # Models that agree would hide one another on a single line.
    shifts = np.linspace(-0.35, 0.35, len(named) + 2)[1:-1]
    styles = style.model_styles(named)
    for axes, outcome in zip(panels, _OUTCOMES, strict=True):
        values = {name: measure.of(result, outcome)[computed] for name, result in named.items()}
        for (name, value), shift in zip(values.items(), shifts, strict=True):
            axes.plot(value, np.arange(value.size) + shift, **styles[name] | NO_LINE)
        axes.set_xlabel(style.axis_label(measure.column(outcome)))
        style.top_decades(axes, "x", list(values.values()))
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
        style.top_decades(by_wall, "y", list(values.values()))
    return figure
