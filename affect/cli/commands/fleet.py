"""``affect fleet``: expected leaks and ruptures over a network or a route."""

from functools import partial
from typing import Annotated, Literal

from affect.cli.console import MAX_LISTED, say, say_not_written, say_notes
from affect.cli.groups import option
from affect.cli.inputs import PipeInput
from affect.cli.options import MethodOptions, ModelOptions
from affect.cli.output import PlottedOutput
from affect.cli.plotted import check_plot_models
from affect.cli.remedies import with_options
from affect.cli.running import NOT_DONE
from affect.common.account import account_of
from affect.common.errors import conflict_error, missing_error
from affect.common.units import NUMBER, parse_quantity
from affect.models.requirements import check_has_rate
from affect.studies.fleet import expected_failures
from affect.studies.fleet.calculate import check_segments
from affect.studies.fleet.grouping import ALL, BY_BAND

_option = partial(option, "Totals")


def command(
    source: PipeInput,
    models: ModelOptions,
    method: MethodOptions,
    output: PlottedOutput,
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
) -> int:
    """Expected leaks and ruptures, from each segment's length and, if given, its years.

    `affect fleet --example synthetic-network --by route`
    """
    of_segments = per_segment or top is not None
    if per_segment and top is not None:
        raise conflict_error("--per-segment and --top are two different tables: choose one", "top")
    if of_segments and output.plot is None and (by or observed_leaks or observed_ruptures):
        raise conflict_error(
            "--by and observed counts are for the totals, not --per-segment or --top", "by"
        )
    if rank_by is not None and top is None and output.kind not in ("table", "html"):
        raise missing_error("--rank-by orders the largest segments: add --top N", "top")
    if not source.given:
        raise missing_error(
            "no network was given: give a FILE, or --example synthetic-network", "file"
        )
    chosen = models.load()
    check_plot_models(output.plot, len(chosen))
    for model in chosen:
        check_has_rate(model)
    observed = {
        "observed_leaks": _counts("--observed-leaks", observed_leaks),
        "observed_ruptures": _counts("--observed-ruptures", observed_ruptures),
    }
    pipe, outcome = source.pipes(), rank_by or "rupture"
    check_segments(pipe, by=by)
    output.check_size((pipe.size if per_segment else 1) * len(chosen))
    fleets = [expected_failures(frequency) for frequency in method.frequencies(pipe, chosen)]
    totals = [fleet.totals(by, **observed) for fleet in fleets]
    if of_segments:
        account = account_of(fleets, top=top, rank_by=outcome, totals=totals)
    else:
        account = account_of(totals, rank_by=outcome)
    if per_segment or account.computed():
        return output.present(account)
    # A total of no segments would read as no risk, so nothing is written.
    say_not_written(output.path, output.plot, output.record)
    say_notes(account.notes())
    for reason in account.refusals(MAX_LISTED)[0]:
        say(f"Refused: {with_options(reason)}")
    say(account.headline(), "failed")
    return NOT_DONE


def _counts(flag: str, texts: list[str] | None) -> dict[str, float] | None:
    """The count for each group, from texts such as ``3`` or ``North=2``."""
    if not texts:
        return None
    parts = [text.rpartition("=") for text in texts]
    counts = {g.strip() or ALL: parse_quantity(n, NUMBER, name=flag) for g, _, n in parts}
    if len(counts) < len(texts):
        raise conflict_error(f"{flag} gives two counts for one group: leave one out")
    return counts
