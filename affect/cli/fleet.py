"""``affect fleet``: expected leaks and ruptures over a network or a route."""

import sys
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
import typer

from affect.arrays import TextArray
from affect.cli.console import progress_bar
from affect.cli.inputs import PipeInput
from affect.cli.options import MethodOptions, ModelOptions
from affect.cli.output import Output, PlotFile, save_plot
from affect.cli.rows import InputRows
from affect.errors import InputError, unknown
from affect.frequency import failure_frequency
from affect.io.fields import Field
from affect.io.units import NUMBER, parse_quantity
from affect.io.writing import Rows, as_rows, stream_table
from affect.pipe import Pipe
from affect.studies.fleet import PER_YEAR, FleetResult, expected_failures
from affect.studies.grouping import ALL, BY_BAND
from affect.studies.totals import FleetTotals

_OBSERVED = [
    Field(
        f"observed_{kind}",
        NUMBER,
        (f"{kind} observed", f"recorded {kind}", f"historical {kind}"),
        missing_numbers=(-1,),
    )
    for kind in ("leaks", "ruptures")
]
_EXPECTED = ("expected_leaks", "expected_ruptures")
_TOP_ON_SCREEN = 5
_MAX_NAMED_IN_NOTE = 300


def _option(metavar: str | None, help: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=help, rich_help_panel="Totals")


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
        Literal["leak", "rupture", "total"], _option("OUTCOME", "leak, rupture or total.")
    ] = "rupture",
    observed_leaks: Annotated[
        list[str] | None, _option("N", "Leaks recorded in all, or GROUP=N for each group.")
    ] = None,
    observed_ruptures: Annotated[list[str] | None, _option("N", "Likewise for ruptures.")] = None,
    plot: PlotFile = None,
) -> int:
    """Expected leaks and ruptures, from each segment's length and, if given, its years."""
    if per_segment and top is not None:
        raise InputError("--per-segment and --top are two different tables: choose one")
    if not source.given:
        raise InputError("no network was given: give a FILE, or --example synthetic-network")
    model, rows = models.load_one(), source.read(extra=_OBSERVED)
    _check_lengths(rows)
    labels = _labels(rows, by)
    observed = _observed(rows, observed_leaks, observed_ruptures)
    output.check_size(rows.pipe.size if per_segment else 1)
    with progress_bar("Computing") as progress:
        frequency = failure_frequency(rows.pipe, model, **method.keywords(), progress=progress)
    fleet = expected_failures(frequency, names=_names(rows))
    totals = fleet.totals(labels, **observed)
    if not totals.segments[-1]:
        return rows.report(fleet.log)

    notes = [*method.notes(), *_notes(totals)]
    if per_segment or top is not None:
        table, brief = _segments(rows, fleet, top, rank_by)
        notes.append(_total_in_words(totals))
    else:
        table = as_rows(totals)
        errors = [f"{name}_error" for name in _EXPECTED if method.method == "monte-carlo"]
        counts = ["group", "segments", "left_out", "exposure_km_yr"]
        brief = table.select([*counts, *_EXPECTED, *errors])
    all_notes = [*rows.notes(fleet.log), *notes]
    output.write(table, title="Expected failures", notes=all_notes, shown=brief)
    if output.on_screen and not per_segment and top is None:
        _print_more(rows, fleet, totals, rank_by)
    status = rows.report(fleet.log, notes=notes)
    if plot is not None:
        from affect.figures.design import plot_fleet

        save_plot(plot_fleet(totals), plot)
    return status


def _check_lengths(rows: InputRows) -> None:
    if not np.isnan(rows.pipe.length_km).all():
        return
    if rows.table is None:
        raise InputError("this pipe also needs --length")
    raise InputError(
        f"{rows.table.source}: no segment has a length with a unit. Add a column length_km, "
        "point to one with --column length=HEADER:km, or give --length for all"
    )


def _labels(rows: InputRows, by: str | None) -> Any:
    """What to group by. Grades and locations are taken as recognised, so that R joins Rural."""
    if by is None:
        return None
    choices: dict[str, Any] = {BY_BAND: BY_BAND} | Pipe.columns(rows.pipe)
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


def _names(rows: InputRows) -> TextArray:
    if (table := rows.table) is None:
        return np.array(["the pipe"], dtype=object)
    places = (f"{table.line_word} {line}" for line in table.lines.tolist())
    pairs = zip(table["id"].tolist(), places, strict=True)
    return np.array([f"{name} ({place})" if name else place for name, place in pairs], dtype=object)


def _notes(totals: FleetTotals) -> list[str]:
    caveats = totals.notes[-1].removeprefix(PER_YEAR).strip()  # the rows' own notes say that
    notes = [caveats] if caveats else []
    if count := totals.left_out[-1]:
        named = totals.left_out_rows[-1]
        if len(named) > _MAX_NAMED_IN_NOTE:
            named = "--per-segment lists them"
        whole = count + totals.segments[-1]
        notes.append(f"The total leaves out {count:,} of {whole:,} segments: {named}.")
    return notes


def _total_in_words(totals: FleetTotals) -> str:
    return (
        f"In all, {totals.expected_leaks[-1]:.4g} leaks and {totals.expected_ruptures[-1]:.4g} "
        f"ruptures are expected in {totals.exposure_km_yr[-1]:,.6g} km yr."
    )


def _segments(
    rows: InputRows, fleet: FleetResult, top: int | None, rank_by: str
) -> tuple[Rows, Rows]:
    """The full table and the brief one, of every segment or of the ``top`` few."""
    columns = fleet.result_columns()
    names = ["exposure_km_yr", *_EXPECTED, f"{rank_by}_share"]
    if top is None:
        return rows.join(columns), rows.brief(columns, [*names, "status"])
    order = fleet.largest(top, rank_by)
    # A share is of a total, which must say what it leaves out.
    columns["left_out_of_total"] = np.broadcast_to(fleet.totals().left_out_rows, rows.pipe.size)

    def ranked(table: Rows) -> Rows:
        return replace(table, size=order.size, take=lambda name, at: table.take(name, order[at]))

    return ranked(rows.join(columns)), ranked(rows.brief(columns, names))


def _print_more(rows: InputRows, fleet: FleetResult, totals: FleetTotals, rank_by: str) -> None:
    """A screen has room for the comparisons and the largest segments too."""
    sections: dict[str, Rows] = {}
    comparisons = {
        "Leaks": (totals.expected_leaks, totals.leaks),
        "Ruptures": (totals.expected_ruptures, totals.ruptures),
    }
    for name, (expected, seen) in comparisons.items():
        if seen is not None:
            heading = f"{name} observed over expected, with the ratio's 95% interval"
            cells = {key.replace("_", " "): value for key, value in seen._asdict().items()}
            sections[heading] = as_rows({"group": totals.group, "expected": expected, **cells})
    if totals.segments[-1] > 1:
        heading = f"Largest shares of the expected {'failure' if rank_by == 'total' else rank_by}s"
        _, sections[heading] = _segments(rows, fleet, _TOP_ON_SCREEN, rank_by)
    for heading, table in sections.items():
        print(f"\n{heading}\n")
        stream_table(table, sys.stdout, "table")
    sys.stdout.flush()
