"""A comparison as the Compare view shows it: curves, a table and notes."""

from typing import TYPE_CHECKING

import numpy as np
from htmltools import Tag
from shiny import ui

import affect
from affect.app import parts
from affect.app.pipe_form import Size

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_REFUSALS = 3
_WIDTH_IN, _HEIGHT_IN = 7.0, 5.9


def curves_figure(
    comparison: affect.Comparison, outcome: str, pipe: affect.Pipe, us_size: Size | None
) -> "Figure":
    """The library's plot of a sweep, with the pipe marked, and in US units if a size is given."""
    assert comparison.sweep is not None
    figure = affect.plot_comparison(comparison, outcome, title="")
    (axes,), (legend,) = figure.axes, figure.legends
    # Fixed margins draw in half the time, and hold the axes still while a slider moves.
    figure.set_layout_engine(None)
    figure.set_size_inches(_WIDTH_IN, _HEIGHT_IN)
    lines = sum(1 + text.get_text().count("\n") for text in legend.get_texts())
    bottom_in = 0.7 + 0.19 * ((lines + 1) // 2)
    figure.subplots_adjust(left=0.125, right=0.98, top=0.96, bottom=bottom_in / _HEIGHT_IN)
    axes.set_title("", y=1)
    axes.set_ylabel(f"{outcome.capitalize()} {axes.get_ylabel().lower()}")
    axes.xaxis.set_label_coords(0.5, -0.3 / (_HEIGHT_IN * axes.get_position().height))
    axes.yaxis.set_label_coords(-0.105, 0.5)

    here, (low, high) = float(getattr(pipe, comparison.sweep.column)), axes.get_xlim()
    if low < here < high:
        axes.axvline(here, color="0.45", linewidth=1, linestyle=(0, (2, 3)))
        above = axes.get_xaxis_transform()
        axes.text(here, 1.01, "this pipe", transform=above, ha="center", size=9, color="0.35")
    if us_size is not None:
        scale = us_size.metric_per_us
        ticks = axes.xaxis.get_major_locator().tick_values(low / scale, high / scale)
        axes.set_xticks(np.multiply(ticks, scale), [f"{tick:g}" for tick in ticks])
        axes.set(xlim=(low, high), xlabel=f"{us_size.label} ({us_size.us_unit})")
    return figure


def numbers_table(comparison: affect.Comparison) -> Tag:
    """Each model's leaks, ruptures and total, for a comparison on one pipe."""
    columns = {"Model": list(comparison)}
    for outcome in parts.OUTCOMES:
        values = comparison.values(comparison.quantity_name(outcome)).values()
        columns[outcome.capitalize()] = parts.scientific(value.item() for value in values)
    what = "probability per hit" if comparison.per_incident else "failures per km·yr"
    return ui.tags.section(
        ui.h2(f"This pipe: {what}"), ui.p(comparison.conditions), parts.table(columns)
    )


def all_notes(comparison: affect.Comparison) -> list[affect.Message]:
    """The first few points that were refused, and what to bear in mind of the others."""
    refusals = {
        f"Refused: {comparison.place(at)}: {np.ravel(log.text)[at]}.": None
        for log in comparison.logs.values()
        for at in np.flatnonzero(log.refused).tolist()
    }
    first = [affect.Message(text, kind="invalid") for text in list(refusals)[:_MOST_REFUSALS]]
    return [*first, *comparison.remarks, *comparison.notes]


def sweep_notes(swept: affect.Comparison, at_pipe: affect.Comparison) -> list[affect.Message]:
    """What there is to say of a sweep, less what goes for the pipe itself just the same."""
    said = {(note.kind, note.field) for note in all_notes(at_pipe)}
    by_point = ("invalid", "outside-tests", "unconverged")
    return [n for n in all_notes(swept) if n.kind in by_point or (n.kind, n.field) not in said]
