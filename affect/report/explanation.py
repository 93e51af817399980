"""The calculation sheet as a printable page."""

from collections.abc import Iterable

from affect.common.checks import check_result
from affect.io.writing.atomic import AnyPath
from affect.report.pages import write_report
from affect.studies.explain import Explanation


def write_explanation(
    explanation: Explanation,
    path: AnyPath,
    *,
    title: str | None = None,
    notes: Iterable[str] = (),
    draws: int = 0,
    seed: int = 0,
) -> None:
    """Write a calculation sheet as one printable HTML file, which needs no network.

    This is :func:`write_report` for the result of :func:`explain`. ``draws`` and ``seed`` lay
    random damage over the picture, as for :func:`plot_explanation`.
    """
    check_result(explanation, Explanation, "explain")
    write_report(explanation, path, title=title, notes=notes, draws=draws, seed=seed)
