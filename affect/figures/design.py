"""Plots of a design, of a pipe's sensitivities, and of a network's expected failures."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from affect.arrays import FloatArray
from affect.errors import InputError
from affect.figures import style
from affect.frequency import failure_frequency
from affect.studies.design import DesignResult
from affect.studies.sensitivity import OUTCOMES, SensitivityResult
from affect.studies.sizing import Question
from affect.studies.totals import FleetTotals

_MAX_GROUPS = 30
_MAX_LABEL = 32
_INPUT_LABELS = {
    "diameter_mm": "Diameter",
    "wall_mm": "Wall",
    "pressure_barg": "Pressure",
    "smys_mpa": "Yield strength",
    "smts_mpa": "Tensile strength",
    "charpy_j": "Charpy energy",
    "cover_mm": "Depth of cover",
    "cover_factor": "Cover factor",
    "protection_factor": "Protection factor",
    "location": "Rural / suburban",
}


def plot_tornado(result: SensitivityResult, *, row: int | None = None) -> Figure:
    """Each frequency with one input lowered or raised, the widest swing in ruptures first.

    For a batch, ``row`` chooses the pipe, counting from 0.
    """
    base = result.base
    row = _one_row(base.pipe.size, row)
    pipe = base.pipe.ravel()[row]
    if np.ravel(base.log.refused)[row]:
        raise InputError(f"there is nothing to plot: {np.ravel(base.notes)[row]}")
    title = (
        f"{pipe.diameter_mm:g} × {pipe.wall_mm:g} mm at {pipe.pressure_barg:g} barg, "
        f"{base.model.name}"
    )
    height_in = 2.2 + 0.38 * len(result.inputs)
    figure, panels = style.new_figure(1, 3, size_in=(11, height_in), title=title, sharey=True)

    count = len(result.inputs)
    sides = {
        outcome: np.array(
            [
                getattr(side, f"{outcome}_per_km_yr").reshape(-1, count)[row]
                for side in (result.low, result.high)
            ]
        )
        for outcome in OUTCOMES
    }
    centres = {name: np.ravel(getattr(base, f"{name}_per_km_yr"))[row] for name in OUTCOMES}
    ranking = "rupture" if centres["rupture"] > 0 else "total"
    order = np.argsort(_swing(sides[ranking], centres[ranking]), kind="stable")
    for axes, outcome in zip(panels, OUTCOMES, strict=True):
        axes.set_xlabel(style.axis_label(f"{outcome}_per_km_yr"))
        _draw_tornado(axes, sides[outcome][:, order], centres[outcome], result.change)
    panels[0].set_yticks(range(count), [_INPUT_LABELS[result.inputs[own]] for own in order])
    style.add_legend(figure)
    return figure


def plot_design(result: DesignResult, *, row: int | None = None) -> Figure:
    """What each target limits, against the wall or the pressure, with the answer marked.

    For a batch, ``row`` chooses the pipe, counting from 0.
    """
    row = _one_row(result.pipe.size, row)
    model, unknown = result.frequency.model, result.unknown
    if np.ravel(result.log.refused)[row]:
        raise InputError(f"there is no answer to plot: {np.ravel(result.notes)[row]}")
    pipe = result.frequency.pipe.ravel()[row]
    answer, question = float(getattr(pipe, unknown)), Question(unknown, model, 1.0)
    low, high = sorted([float(question.boldest(pipe)), float(question.safest(pipe))])
    values = np.linspace(max(low, answer / 2), min(high, answer * 1.6), 61)
    swept = failure_frequency(question.at(pipe, values), model)

    title = f"{pipe.diameter_mm:g} mm pipe, {model.name}"
    figure, panels = style.new_figure(1, len(result.targets), title=title)
    for axes, (name, target) in zip(panels, result.targets.items(), strict=True):
        shown = "critical_length_mm" if name == "defect_length_mm" else name
        axes.plot(values, getattr(swept, shown), color=style.INK, linewidth=2)
        axes.axhline(np.ravel(target)[row], color=_colour(1), linestyle="--", label="Target")
        label = "Least wall" if unknown == "wall_mm" else "Greatest pressure"
        axes.axvline(answer, color=_colour(2), linestyle="-.", label=label)
        axes.set(xlabel=style.axis_label(unknown), ylabel=style.axis_label(shown))
        style.log_scale(axes)
    style.add_legend(figure)
    return figure


def plot_fleet(totals: FleetTotals) -> Figure:
    """Expected leaks and ruptures by group, with any observed counts and their 95% intervals."""
    rows = np.arange(max(totals.group.size - 1, 1))
    title = f"Expected failures{' in one year' if totals.per_year else ''}, {totals.model}"
    if rows.size > _MAX_GROUPS:
        title += f": the {_MAX_GROUPS} largest of {rows.size:,} groups"
        rows = np.argsort(-totals.expected_failures[rows], kind="stable")[:_MAX_GROUPS]
    if totals.left_out[-1]:
        title += f"\nSegments left out: {totals.left_out[-1]:,}"
    size_in = (9.5, 2.2 + 0.32 * rows.size)
    figure, panels = style.new_figure(1, 2, size_in=size_in, title=title, sharey=True)
    outcomes = {
        "Leaks": (totals.expected_leaks, totals.leaks),
        "Ruptures": (totals.expected_ruptures, totals.ruptures),
    }
    places = np.arange(rows.size)
    for axes, (name, (expected, seen)) in zip(panels, outcomes.items(), strict=True):
        axes.barh(places, expected[rows], 0.6, color=_colour(0), label="Expected")
        if seen is not None:
            limits = np.array([seen.ratio_low, seen.ratio_high]) * expected
            axes.errorbar(
                seen.observed[rows],
                places,
                xerr=abs(limits - seen.observed)[:, rows],
                fmt="o",
                color=style.INK,
                clip_on=False,
                label="Observed, with its 95% interval",
            )
        axes.set(xlabel=name, xlim=(0, None))
        axes.grid(axis="y", visible=False)
    labels = [g if len(g) <= _MAX_LABEL else g[: _MAX_LABEL - 1] + "…" for g in totals.group[rows]]
    panels[0].set_yticks(places, [style.plain(label) for label in labels])
    panels[0].set_ylim(rows.size - 0.4, -0.6)
    style.add_legend(figure)
    return figure


def _one_row(size: int, row: int | None) -> int:
    if row is None and size == 1:
        return 0
    if row is None or not 0 <= row < size:
        raise InputError(f"the plot is of one pipe: give row, from 0 to {size - 1}")
    return row


def _colour(index: int) -> str:
    return style.series_style(index)["color"]


def _swing(sides: FloatArray, centre: float) -> FloatArray:
    """The width of each pair of bars. A change that makes the pipe impossible is the widest."""
    reach = np.log(np.maximum([*sides, np.full(sides.shape[1], centre)], 1e-300))
    return np.nan_to_num(np.ptp(reach, axis=0), nan=np.inf)


def _draw_tornado(axes: Axes, sides: FloatArray, centre: float, change: float) -> None:
    axes.grid(axis="y", visible=False)
    if centre == 0:
        axes.set_xticks([])
        axes.text(0.5, 0.5, "The frequency is 0", ha="center", transform=axes.transAxes)
        return
    places = np.arange(sides.shape[1])
    looks = [("lower, or rural", "", 0.17), ("higher, or suburban", "////", -0.17)]
    for index, (ends, (word, hatch, offset)) in enumerate(zip(sides, looks, strict=True)):
        axes.barh(
            places + offset,
            np.nan_to_num(ends - centre),
            0.34,
            left=centre,
            color=_colour(index),
            edgecolor="white",
            linewidth=0,
            hatch=hatch,
            label=f"Input {100 * change:g}% {word}",
        )
        for place in places[np.isnan(ends)] + offset:
            axes.text(centre, place, " impossible", color=style.MUTED, fontsize=8, va="center")
    axes.axvline(centre, color=style.INK, linewidth=1)
    style.log_scale(axes, "x")
    drawn = np.append(sides[sides > 0], centre)
    axes.set_xlim(drawn.min() / 1.3, drawn.max() * 1.3)
