"""The report of a route's risk."""

from collections.abc import Iterable

from affect.common.checks import check_result
from affect.io.writing.atomic import AnyPath
from affect.report.pages import write_report
from affect.risk.route import RouteResult


def write_route_report(
    result: RouteResult, path: AnyPath, *, title: str | None = None, notes: Iterable[str] = ()
) -> None:
    """Write one HTML file with a route's curves, map, inputs and limits.

    It is :func:`write_report` for the result of :func:`route_risk`. ``title`` is a heading, and
    ``notes`` are sentences of your own to add.
    """
    check_result(result, RouteResult, "route_risk")
    write_report(result, path, title=title, notes=notes)
