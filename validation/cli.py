"""The ``affect-validate`` command."""

from collections.abc import Iterator, Sequence
from typing import Annotated

import typer

from affect.cli.console import progress_bar, say, wrapped
from affect.cli.groups import run_command
from affect.cli.output import Output
from affect.cli.running import DONE, PARTLY_DONE
from affect.common.account import TableAccount
from affect.common.errors import unknown
from affect.common.rows import of_records
from validation.check import Check, tally
from validation.topics import TOPICS, run_topic

_COLUMNS = ("name", "verdict", "published", "ours", "source", "known_disagreement")
_LABEL_WIDTH = 13


def main(args: Sequence[str] | None = None) -> int:
    """Run ``affect-validate`` and return its exit status."""
    return run_command(command, args, name="affect-validate")


def command(
    *,
    topics: Annotated[
        list[str] | None,
        typer.Argument(metavar="TOPIC", help=f"Any of {', '.join(TOPICS)}. By default, all."),
    ] = None,
    output: Output,
) -> int:
    """Set what AFFECT computes beside published values and independent calculations.

    A statement that is known not to hold is shown as a known disagreement. The exit status is 1
    if any verdict has changed: a check fails, or a known disagreement now holds.
    """
    results = _run(list(dict.fromkeys(topics or TOPICS)))
    rows = [(topic, check) for topic, checks in results.items() for check in checks]
    counted = tally([check for _, check in rows])
    changed = [f"{c.verdict}: {topic}: {c.name}" for topic, c in rows if not c.as_expected]
    table = of_records([{"topic": t} | {n: getattr(c, n) for n in _COLUMNS} for t, c in rows])
    account = TableAccount([table], title="Validation", own_notes=[counted, *changed])

    if output.on_screen:
        print(*_listing(results), *_overview(results), sep="\n", flush=True)
    else:
        output.write_account(account)
    output.write_record(account)
    say("\n".join([counted, *(changed or ["No verdict has changed."])]))
    return PARTLY_DONE if changed else DONE


def _run(topics: list[str]) -> dict[str, list[Check]]:
    for topic in topics:
        if topic not in TOPICS:
            raise unknown("topic", topic, TOPICS)
    results: dict[str, list[Check]] = {}
    with progress_bar("Checking") as progress:
        for topic in topics:
            if progress is not None:
                progress(len(results), len(topics))
            results[topic] = run_topic(topic)
    return results


def _listing(results: dict[str, list[Check]]) -> Iterator[str]:
    """Sentences do not fit side by side in 80 columns, so each check is listed downwards."""
    for topic, checks in results.items():
        heading = f"{TOPICS[topic]} ({topic})"
        yield f"{heading}\n{'=' * len(heading)}\n"
        for check in checks:
            yield wrapped(f"[{check.verdict}] {check.name}", indent="  ")
            lines = {"Source": check.source, "Published": check.published, "Ours": check.ours}
            for label, text in (lines | {"Differs": check.known_disagreement}).items():
                if text:
                    first = f"  {label}".ljust(_LABEL_WIDTH)
                    yield wrapped(text, first=first, indent=" " * _LABEL_WIDTH)
            yield ""


def _overview(results: dict[str, list[Check]]) -> Iterator[str]:
    """The listing is long, so what does not hold is gathered at its end."""
    missed = [(topic, c) for topic, checks in results.items() for c in checks if not c.holds]
    if missed:
        yield "What does not hold\n=================="
        for topic, check in missed:
            yield wrapped(f"{topic}: {check.name}", indent="  ")
        yield ""
