"""What a route and its people share: geometries with names, any of which may be refused."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from affect.common.arrays import TextArray
from affect.common.errors import InputError, Message, message_of
from affect.common.notes import RowLog
from affect.common.table import Table
from affect.risk.route.chainage import IndexArray
from affect.risk.route.libraries import shapely
from affect.risk.route.projection import Shapes, coordinate_system

POINTS, LINES, POLYGONS = (0, 4), (1, 2, 5), (3, 6)
"""Shapely's numbers for the types of geometry."""
_FIRST_MULTIPLE, _COLLECTION = 4, 7


class Features:
    """The features of one layer: their ``names``, their ``crs`` and the ``log`` of each.

    A reader adds the table and the files that they came from, for the record.
    """

    _table: Table | None = None
    _files: tuple[Path, ...] = ()

    def __init__(
        self,
        count: int,
        crs: Any,
        names: Sequence[str] | TextArray | None,
        source: str,
        notes: Iterable[str],
        refusals: TextArray | None = None,
    ) -> None:
        given = [""] * count if names is None else list(names)
        if len(given) != count:
            raise InputError(f"give {count} names, one for each, not {len(given)}", field="names")
        self.names = np.array([str(n) or f"feature {at}" for at, n in enumerate(given, 1)], object)
        self.source, self.crs, self.notes = source, coordinate_system(crs), tuple(notes)
        self.log = RowLog((count,), reasons=refusals)

    def _refusals(self, log: RowLog) -> list[Message]:
        """The reason for each feature that a log refuses, after its file and name."""
        text, rows = log.text, np.flatnonzero(log.refused)
        reasons = ((self.names[row], message_of(text[row], "invalid")) for row in rows)
        return [why.saying(f"{self.source}, {name:.60}: {why}") for name, why in reasons]

    def _check_any_left(self, log: RowLog) -> None:
        """Raise the first reason if a log refuses every feature."""
        if log.refused.all():
            first, count = self._refusals(log)[0], self.names.size
            others = f" (all {count:,} features are refused)" if count > 1 else ""
            raise first.saying(f"{first}{others}").as_error()

    def _described(self, start: str, noun: str) -> str:
        count = self.names.size
        heading = f"{start} {count:,} {noun}{'s' if count > 1 else ''}, from {self.source}"
        return "\n  ".join([heading, *self._refusals(self.log)[:5], *self.notes])


def as_shapes(given: Any, field: str) -> Shapes:
    """One geometry, or several, as a flat array with no heights."""
    listed = list(given) if isinstance(given, Iterable) else [given]
    shapes = np.fromiter(listed, object, len(listed))
    if not listed or not shapely.is_valid_input(shapes).all():
        raise InputError(f"{field} must be one or more shapely geometries", field=field)
    return shapely.force_2d(shapes)


def parts_of(shapes: Shapes) -> tuple[Shapes, IndexArray]:
    """The single points, lines and polygons in some geometries, and which one each is from."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    while (shapely.get_type_id(parts) >= _FIRST_MULTIPLE).any():
        parts, whole = shapely.get_parts(parts, return_index=True)
        owner = owner[whole]
    drawn = ~shapely.is_empty(parts)
    return parts[drawn], owner[drawn]


def of_types(shapes: Shapes, types: Sequence[int], wanted: str, log: RowLog) -> Shapes:
    """The geometries, with None for each that is missing or of another type, which is refused.

    A collection stands for its parts, of most dimensions. Points beside lines are only labels, and
    so is whatever lies within a polygon. What lies outside one may hold some of its people.
    """
    shapes, astray = shapes.copy(), np.zeros(len(shapes), bool)
    for row in np.flatnonzero(shapely.get_type_id(shapes) == _COLLECTION):
        parts, _ = parts_of(shapes[row : row + 1])
        dimensions = shapely.get_dimensions(parts)
        kind = dimensions.max(initial=0)
        main, others = parts[dimensions == kind], shapely.get_coordinates(parts[dimensions < kind])
        astray[row] = kind == 2 and not shapely.intersects_xy(main[:, None], *others.T).any(0).all()
        join = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)
        shapes[row] = join[kind](main) if main.size else None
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
    log.refuse(
        astray,
        "it has a point or line outside its polygon, so it is unclear where its people are: make "
        "each a feature with its own count, or delete one",
        kind="ambiguous",
        field="geometry",
    )
    return np.where(usable, shapes, np.array(None))


def some(items: Sequence[str], most: int = 5) -> str:
    """The first few items, and how many others there are.

    >>> some(list("abc"), most=2)
    'a; b; and 1 more'
    """
    rest = [f"and {len(items) - most:,} more"] if len(items) > most else []
    return "; ".join([*items[:most], *rest])
