"""What a route and its people share: geometries with names, any of which may be refused."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from affect.common.arrays import TextArray
from affect.common.errors import InputError, Message, message_of
from affect.common.notes import RowLog
from affect.risk.route.libraries import shapely
from affect.risk.route.projection import Shapes

POINTS, LINES, POLYGONS = (0, 4), (1, 2, 5), (3, 6)
"""Shapely's numbers for the types of geometry."""


def as_shapes(given: Any, field: str) -> Shapes:
    """One geometry, or several, as a flat array with no heights."""
    listed = list(given) if isinstance(given, Iterable) else [given]
    shapes = np.fromiter(listed, object, len(listed))
    if not listed or not shapely.is_valid_input(shapes).all():
        raise InputError(f"{field} must be one or more shapely geometries", field=field)
    return shapely.force_2d(shapes)


def names_of(given: Sequence[str] | TextArray | None, count: int) -> TextArray:
    """What each feature is called: its own name, or else its number."""
    names = [""] * count if given is None else list(given)
    if len(names) != count:
        raise InputError(f"give {count} names, one for each, not {len(names)}", field="names")
    return np.array([str(name) or f"feature {at}" for at, name in enumerate(names, 1)], object)


def of_types(shapes: Shapes, types: Sequence[int], wanted: str, log: RowLog) -> Shapes:
    """The geometries, with None for each that is missing or of another type, which is refused."""
    log.refuse(
        shapely.get_num_coordinates(shapes) == 0,
        "it has no geometry, or one that cannot be read: draw it again, or delete it",
        kind="missing",
        field="geometry",
    )
    usable = np.isin(shapely.get_type_id(shapes), types) & ~shapely.is_empty(shapes)
    log.refuse(
        ~usable,
        lambda row: f"it is a {shapes[row].geom_type}, and not {wanted}: redraw or delete it",
        kind="unsupported",
        field="geometry",
    )
    return np.where(usable, shapes, np.array(None))


def refusals(log: RowLog, names: TextArray, source: str) -> list[Message]:
    """Each refused feature's reason, after its file and name."""
    rows, text = np.flatnonzero(log.refused), log.text
    reasons = [message_of(text[row], "invalid") for row in rows]
    return [
        reason.saying(f"{source}, {names[row]:.60}: {reason}")
        for row, reason in zip(rows, reasons, strict=True)
    ]


def check_any_left(log: RowLog, names: TextArray, source: str) -> None:
    """Raise the first reason if every feature is refused."""
    if log.refused.all():
        first = refusals(log, names, source)[0]
        others = f" (all {len(names):,} features are refused)" if len(names) > 1 else ""
        raise first.saying(f"{first}{others}").as_error()


def some(items: Sequence[str], most: int = 5) -> str:
    """The first few items, and how many others there are.

    >>> some(list("abc"), most=2)
    'a; b; and 1 more'
    """
    rest = [f"and {len(items) - most:,} more"] if len(items) > most else []
    return "; ".join([*items[:most], *rest])
