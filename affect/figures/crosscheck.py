"""Plots of quadrature against Monte Carlo."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from affect.common.arrays import BoolArray
from affect.figures import style
from affect.figures.style import INK
from affect.studies.crosscheck import Convergence, CrossCheck
from affect.studies.crosscheck.account import verdict_line

_Z_95 = 1.96
_BAND = "#eeeeee"
_CROWDED = 200
# Plain sampling of a rare part can be out by any factor, which would flatten all the rest.
_WIDEST_PERCENT = 30
_MARGIN = 1.1


@style.plot_of(CrossCheck, "crosscheck")
def plot_parity(result: CrossCheck, *, title: str | None = None) -> Figure:
    """Plot Monte Carlo against quadrature, and beside it the z-scores of their differences.

    Bars are 95% intervals. Where there were no hits, a hollow triangle marks the 95% upper bound.

    Parameters
    ----------
    result
        From :func:`crosscheck` or :func:`crosscheck_table`.
    title
        By default, the verdict.

    Returns
    -------
    matplotlib.figure.Figure
        Two panels, against the probability per damage incident by quadrature.
    """
    title = verdict_line(result) if title is None else title
    figure, (parity, scores) = style.new_figure(1, 2, title=title, sharex=True)
    size = 5 if result.model.size < _CROWDED else 2
    for index, (name, c) in enumerate(result.finest.items()):
        look = style.series_style(index, name.replace("_", " ").capitalize())
        look |= {"linestyle": "none", "markersize": size, "linewidth": 0.8}
        seen = (c.quadrature > 0) & (c.monte_carlo > 0)
        x, y, bars = c.quadrature[seen], c.monte_carlo[seen], _Z_95 * c.monte_carlo_error[seen]
        parity.vlines(x, np.maximum(y - bars, y / 100), y + bars, look["color"], linewidth=0.8)
        parity.plot(x, y, **look)
        scores.plot(c.quadrature, c.z, **look)
        if (unseen := (c.quadrature > 0) & (c.monte_carlo == 0)).any():
            look.update(marker="v", markerfacecolor="none", label=f"{look['label']}: no hits")
            parity.plot(c.quadrature[unseen], c.monte_carlo_error[unseen], **look)

    if parity.dataLim.xmax > 0:
        style.log_scale(parity, "both")
        style.log_scale(scores, "x")
    ends = parity.get_xlim()
    parity.plot(ends, ends, color=INK, linewidth=0.8, zorder=1, scalex=False, label="Equal")
    parity.set_ylabel("Monte Carlo (probability)")
    _mark_limits(scores, result)
    for axes in (parity, scores):
        axes.set_xlabel("Quadrature (probability)")
    style.add_legend(figure, columns=4)
    return figure


def _mark_limits(axes: Axes, result: CrossCheck) -> None:
    axes.axhspan(-_Z_95, _Z_95, color=_BAND, zorder=0, label="95% by chance")
    for sign in (-1, 1):
        axes.axhline(
            sign * result.z_limit, color=INK, linestyle="dashed", linewidth=1, label="Limit"
        )
    axes.set_ylabel("z-score (Monte Carlo higher is positive)")


@style.plot_of(Convergence, "monte_carlo_convergence")
def plot_convergence(convergence: Convergence, *, title: str | None = None) -> Figure:
    """Plot Monte Carlo's difference from quadrature against the number of samples.

    Parameters
    ----------
    convergence
        From :func:`monte_carlo_convergence`.
    title
        By default, one that names the model.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each of the four parts, with differences in percent and their 95% intervals.
    """
    if title is None:
        title = f"Monte Carlo of {convergence.model[0]}, closing in on quadrature"
    figure, panels = style.new_figure(2, 2, size_in=(9.5, 6.8), title=title, sharex=True)
    for axes, part in zip(panels, dict.fromkeys(convergence.part), strict=True):
        rows = convergence.part == part
        exact = convergence.quadrature[rows][0]
        axes.set_title(f"{part.replace('_', ' ').capitalize()}: {exact:.3e}", fontsize=10)
        axes.axhline(0, color=INK, linewidth=0.8)
        if exact > 0:
            _draw_estimates(axes, convergence, rows)
    style.log_scale(panels[0], "x")
    panels[0].set_xlim(convergence.samples.min() / 1.5, convergence.samples.max() * 1.5)
    for axes in panels[2:]:
        axes.set_xlabel("Samples")
    for axes in panels[::2]:
        axes.set_ylabel("Difference from quadrature (%)")
    style.add_legend(figure, columns=3)
    return figure


def _draw_estimates(axes: Axes, convergence: Convergence, rows: BoolArray) -> None:
    reach = 0.0
    for index, sampling in enumerate(dict.fromkeys(convergence.sampling)):
        own = rows & (convergence.sampling == sampling)
        exact, value = convergence.quadrature[own], convergence.monte_carlo[own]
        # Nudged apart, so that the two sets of bars do not hide each other.
        samples = convergence.samples[own] * 1.12 ** (index - 0.5)
        percent = 100 * (value / exact - 1)
        bars = 100 * _Z_95 * convergence.monte_carlo_error[own] / exact
        seen = value > 0
        look = style.series_style(index, f"{sampling.capitalize()} sampling")
        look.update(linestyle="none")
        axes.errorbar(samples[seen], percent[seen], bars[seen], capsize=2, **look)
        reach = max(reach, (abs(percent) + bars)[seen].max(initial=0))
        off_scale = abs(percent) > _MARGIN * _WIDEST_PERCENT
        if off_scale.any():
            reach = _WIDEST_PERCENT
            edge = np.sign(percent[off_scale]) * _WIDEST_PERCENT
            look.update(marker="x", label=f"{look['label']}: no hits, or off scale")
            axes.plot(samples[off_scale], edge, **look)
    reach = _MARGIN * min(reach, _WIDEST_PERCENT)
    axes.set_ylim(-reach, reach)
