"""``affect fleet``: expected leaks and ruptures over a network or a route."""

from functools import partial
from typing import Annotated, Any, Literal

import numpy as np

from affect.cli.commands.fleet_report import FleetReport
from affect.cli.console import say_not_written
from affect.cli.groups import option
from affect.cli.inputs import PipeInput
from affect.cli.options import MethodOptions, ModelOptions
from affect.cli.output import Output, PlotFile, save_plot
from affect.cli.plotted import check_plot_models
from affect.cli.rows import InputRows
from affect.common.arrays import TextArray
from affect.common.errors import InputError, unknown
from affect.common.units import NUMBER, parse_quantity
from affect.io.reading.fields import Field
from affect.models.requirements import check_has_rate
from affect.studies.fleet import expected_failures
from affect.studies.fleet.grouping import ALL, BY_BAND

_OBSERVED = [
    Field(
        f"observed_{kind}",
        NUMBER,
        (f"{kind} observed", f"recorded {kind}", f"historical {kind}"),
        missing_numbers=(-1,),
    )
    for kind in ("leaks", "ruptures")
]

_option = partial(option, "Totals")


def command(
    source: PipeInput,
    models: ModelOptions,
    method: MethodOptions,
    output: Output,
    by: Annotated[
        str | None, _option("COLUMN", f"Group the totals by any column, or by {BY_BAND}.")
    ] = None,
    per_segment: Annotated[
        bool, _option(None, "List every segment, in place of the totals.", "--per-segment")
    ] = False,
    top: Annotated[
        int | None, _option("N", "List the segments that add most, in place of the totals.")
    ] = None,
    rank_by: Annotated[
        Literal["leak", "rupture", "total"] | None,
        _option(
            "OUTCOME", "What the largest segments add to: leak, rupture (the default) or total."
        ),
    ] = None,
    observed_leaks: Annotated[
        list[str] | None, _option("N", "Leaks recorded in all, or GROUP=N for each group.")
    ] = None,
    observed_ruptures: Annotated[list[str] | None, _option("N", "Likewise for ruptures.")] = None,
    plot: PlotFile = None,
) -> int:
    """Expected leaks and ruptures, from each segment's length and, if given, its years.

    `affect fleet --example synthetic-network --by route`
    """
    of_segments = per_segment or top is not None
    if per_segment and top is not None:
        raise InputError("--per-segment and --top are two different tables: choose one")
    if of_segments and plot is None and (by or observed_leaks or observed_ruptures):
        raise InputError("--by and observed counts are for the totals, not --per-segment or --top")
    if rank_by is not None and top is None and not output.on_screen:
        raise InputError("--rank-by orders the largest segments: add --top N")
    if not source.given:
        raise InputError("no network was given: give a FILE, or --example synthetic-network")
    chosen = models.load()
    check_plot_models(plot, len(chosen))
    for model in chosen:
        check_has_rate(model)
    rows = source.read(extra=_OBSERVED)
    _check_segments(rows, source)
    groups, labels = _groups(rows, by), _labels(rows)
    observed = _observed(rows, observed_leaks, observed_ruptures)
    output.check_size((rows.pipe.size if per_segment else 1) * len(chosen))
    frequencies = method.frequencies(rows.pipe, chosen)
    fleets = [expected_failures(frequency, labels=labels) for frequency in frequencies]
    totals = [fleet.totals(groups, **observed) for fleet in fleets]
    logs = {fleet.frequency.model.name: fleet.log for fleet in fleets}
    report = FleetReport(rows, fleets, totals, rank_by or "rupture")
    if not any(each.segments[-1] for each in totals):
        # A total of no segments would read as no risk.
        if per_segment:
            table, brief = report.segment_tables()
            output.write(table, title="Expected failures", notes=rows.notes(logs), shown=brief)
        say_not_written(None if per_segment else output.path, plot)
        return rows.report(logs)

    table, brief = report.segment_tables(top) if of_segments else report.total_tables()
    notes = [*method.notes(), *report.notes(with_totals=of_segments)]
    output.write(table, title="Expected failures", notes=[*rows.notes(logs), *notes], shown=brief)
    if output.on_screen and not of_segments:
        report.print_more()
    if plot is not None:
        from affect.figures.fleet import plot_fleet

        save_plot(plot_fleet(totals[0]), plot)
    return rows.report(logs, notes=notes)


def _check_segments(rows: InputRows, source: PipeInput) -> None:
    if name := rows.repeated_by:
        raise InputError(
            f"this earlier output has a row for each segment and {name}, so a total would count "
            f"each segment several times: keep one {name}'s rows, or use the original file"
        )
    if not np.isnan(rows.pipe.length_km).all():
        return
    if rows.table is None or source.path() is None:
        raise InputError("this pipe also needs --length")
    raise InputError(
        f"{rows.table.source}: no segment has a length with a unit. Add a column length_km, "
        "point to one with --column length=HEADER:km, or give --length for all"
    )


def _groups(rows: InputRows, by: str | None) -> Any:
    """What to group by. Grades and locations are taken as recognised, so that R joins Rural."""
    if by is None:
        return None
    choices: dict[str, Any] = {BY_BAND: BY_BAND} | rows.pipe.field_columns()
    if (table := rows.table) is not None:
        recognised = {table.headers[n]: choices[n] for n in ("grade", "location") if n in table}
        choices = table.columns() | choices | recognised
    wanted = by.strip().casefold()
    for name in sorted(choices, key=lambda name: name != by):
        if name.strip().casefold() == wanted:
            return choices[name]
    raise unknown("column", by, choices)


def _observed(rows: InputRows, *options: list[str] | None) -> dict[str, Any]:
    """Counts from the options, or else from the file's columns."""
    observed: dict[str, Any] = {}
    for field, texts in zip(_OBSERVED, options, strict=True):
        flag = f"--{field.name.replace('_', '-')}"
        if texts:
            parts = [text.rpartition("=") for text in texts]
            counts = {g.strip() or ALL: parse_quantity(n, NUMBER, name=flag) for g, _, n in parts}
            if len(counts) < len(texts):
                raise InputError(f"{flag} gives two counts for one group: leave one out")
            observed[field.name] = counts
        elif rows.table is not None and field.name in rows.table:
            observed[field.name] = rows.table[field.name]
    if observed and np.isnan(rows.pipe.years).all():
        raise InputError(
            "observed counts need the years that they cover: add a column of years, or --years"
        )
    return observed


def _labels(rows: InputRows) -> TextArray:
    if (table := rows.table) is None:
        return np.array(["the pipe"], dtype=object)
    places = (f"{table.line_word} {line}" for line in table.lines.tolist())
    pairs = zip(table["id"].tolist(), places, strict=True)
    return np.array([f"{name} ({place})" if name else place for name, place in pairs], dtype=object)
