"""A pipeline on the map: its segments, the pipe of each, and their order."""

import copy
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import FloatArray, TextArray
from affect.common.checks import check_kind
from affect.common.errors import Message, Remedy, ambiguous_error, conflict_error, range_error
from affect.pipe import Pipe
from affect.risk.route import features
from affect.risk.route.chainage import (
    SNAP_M,
    IndexArray,
    Overlap,
    chained,
    tiers,
    unfolded,
    without_repeats,
)
from affect.risk.route.libraries import shapely
from affect.risk.route.projection import DatumShift, LocalMap, datum_shift, in_degrees

STAND_IN: dict[str, Any] = {
    "diameter_mm": 500,
    "wall_mm": 10,
    "pressure_barg": 50,
    "smys_mpa": 400,
    "smts_mpa": 500,
}
"""The pipe of a route that has none. Only rates and harm that ignore the pipe may meet it."""

_NO_PIPE = Message(
    "the route has no pipe, which a model of frequency or fire needs: give one",
    kind="missing",
    field="pipe",
)
_ON_OVERLAPS = {
    True: "Duplicates of one pipe count once: {}. If they are two pipelines in one trench, draw "
    "them at least 1 m apart.",
    False: "Different pipes lie on one centreline, and each counts unless it is refused: {}. Each "
    "is set alone against the criteria. If one has replaced the other, delete the old one.",
}
# What may differ between two drawings of one pipe.
_LABELS = ("id", "length_km", "years", "observed_leaks", "observed_ruptures")
_DATUM_POINTS = 20
_NOTED_SCALE_ERROR, _GREATEST_SCALE_ERROR = 1e-3, 1e-2


class Route(features.Features):
    """The segments of a pipeline, each with a line on the map and its own pipe.

    The lines may come in any order and direction. They are chained where their ends lie within
    1 m. A stretch that is drawn twice for the same pipe counts once, and different pipes on one
    centreline all count. A segment with no usable line is refused. :func:`read_route` makes a route
    from a GIS file.

    Parameters
    ----------
    lines
        A shapely line for each segment, with x (or longitude) before y.
    pipe
        One pipe for all, or one for each segment. None will do if you bring your own rates and
        harm tables.
    crs
        The coordinate system of the lines, such as ``"EPSG:27700"``.
    names, source, notes, refusals
        What to call each segment and the whole, what to pass on to the result, and a reason for
        each segment that is already known to be unusable.

    Attributes
    ----------
    notes
        The gaps, branches and duplicates that were found, after the notes that were given.

    Examples
    --------
    >>> from shapely import LineString
    >>> Route(LineString([(-1.5, 53.0), (-1.5, 53.1)]), crs="EPSG:4326")
    Route of 11.13 km in 1 segment, from the route
    """

    def __init__(
        self,
        lines: Any,
        pipe: Pipe | None = None,
        *,
        crs: Any,
        names: Sequence[str] | TextArray | None = None,
        source: str = "the route",
        notes: Iterable[str] = (),
        refusals: TextArray | None = None,
    ) -> None:
        shapes = features.as_shapes(lines, "lines")
        super().__init__(len(shapes), crs, names, source, notes, refusals)
        self.pipe = None if pipe is None else self._for_each(pipe)
        self._lacking = _NO_PIPE, self._for_each(Pipe(**STAND_IN))

        shapes = features.of_types(shapes, features.LINES, "a line", self.log)
        shapes = in_degrees(shapes, self.crs, self.log)
        self.log.refuse(shapely.length(shapes) == 0, "its line has no length", field="geometry")
        self._check_any_left(self.log)
        shapes[self.log.refused] = None
        self.map = LocalMap.around(shapes)

        parts, owner = features.parts_of(self.map.to_metres(shapes))
        self._check_extent(parts)
        self._parts, whole = unfolded(parts)
        self._owner = owner[whole]
        self._overlaps: list[Overlap] = []
        self._findings: tuple[Message, ...] = ()
        self._lay(self._kinds())

    @property
    def length_km(self) -> FloatArray:
        """Each segment's length on the ground without duplicates, or 0 if its line is unusable."""
        return np.bincount(self.legs.segment, self.legs.length_m, self.names.size) / 1000

    def with_pipe(self, pipe: Pipe) -> Self:
        """Make a copy with other pipes on the same lines, to compare designs.

        Give one pipe for all, or one for each segment, as from ``route.pipe.replace(wall_mm=...)``.
        """
        route = copy.copy(self)
        route.pipe = self._for_each(pipe)
        return route._telling_apart()

    def _kinds(self, *others: ArrayLike) -> IndexArray:
        """Number the segments so that those with equal pipes, attributes and ``others`` match."""
        pipe = self._pipe_for(needed=False)
        columns = [
            *others,
            pipe.refused,
            *(v for k, v in pipe.field_columns().items() if k not in _LABELS),
        ]
        if pipe.origin is not None:
            values = pipe.origin.table.values.items()
            columns += [cells[pipe.origin.rows] for name, cells in values if name not in _LABELS]
        rows = zip(*(np.broadcast_to(c, self.names.shape).tolist() for c in columns), strict=True)
        return np.unique([repr(row) for row in rows], return_inverse=True)[1]

    def _telling_apart(self, *others: ArrayLike) -> Self:
        """The route, chained again if its pipes or ``others`` change which lines are duplicates."""
        if not self._overlaps:
            return self
        kind, route = self._kinds(*others), self
        if any(each.alike != (kind[each.later] == kind[each.earlier]) for each in self._overlaps):
            route = copy.copy(self)
            route._lay(kind)
        return route

    def _lay(self, kind: IndexArray) -> None:
        """Drop duplicates, chain the rest, and put what was found among the notes."""
        owner = self._owner
        lines, overlaps = without_repeats(self._parts, kind[owner])
        self._overlaps = [
            each._replace(later=owner[each.later], earlier=owner[each.earlier]) for each in overlaps
        ]
        parts, line = shapely.get_parts(lines, return_index=True)
        parts, line = (each[shapely.length(parts) > 0] for each in (parts, line))
        self.legs, self.gaps = chained(
            parts, owner[line], tiers(lines, kind[owner], overlaps)[line]
        )
        given = [note for note in self.notes if note not in self._findings]
        self._findings = tuple(self._found())
        self.notes = (*given, *self._findings)

    def _datum_shift(self, crs: Any) -> DatumShift | None:
        """How a system is moved to WGS 84 along this route."""
        legs = np.linspace(0, self.legs.line.size - 1, _DATUM_POINTS).astype(int)
        return datum_shift(crs, self.map.to_degrees(shapely.points(self.legs.start_m[legs])))

    def _check_datum(self, crs: Any, what: str, field: str, source: str = "") -> None:
        """Refuse to set ``what``, in another system, beside the route if PROJ could only guess."""
        if crs in (self.crs, self.map.crs):
            return
        ours, theirs = (bool(s and s.ballpark) for s in map(self._datum_shift, (self.crs, crs)))
        if (ours or theirs) and not (ours and theirs and self.crs.datum == crs.datum):
            source, system, field = (
                (self.source, self.crs, "crs") if ours else (source or what, crs, field)
            )
            raise ambiguous_error(
                f"{source}: PROJ knows no shift here for the datum of {system.name}, so {what} "
                "could be hundreds of metres out against the route: give the system's true code",
                field,
                Remedy(field, "EPSG:CODE"),
            )

    def _lacking_pipe(self, why: Message, stand_in: Pipe) -> Self:
        """Copy the route without its pipe. ``why`` is raised if a model later needs one."""
        route = copy.copy(self)
        route.pipe, route._lacking = None, (why, stand_in)
        return route

    def _pipe_for(self, *, needed: bool) -> Pipe:
        """Return the pipes. If there are none, raise if ``needed``, and else return stand-ins."""
        why, stand_in = self._lacking
        if self.pipe is None and needed:
            raise why.as_error()
        return stand_in if self.pipe is None else self.pipe

    def __repr__(self) -> str:
        return self._described(f"Route of {self.length_km.sum():,.2f} km in", "segment")

    def _for_each(self, pipe: Pipe) -> Pipe:
        check_kind("pipe", pipe, Pipe)
        if pipe.shape not in ((), (1,), self.names.shape):
            raise conflict_error(
                f"give one pipe, or one for each of the {self.names.size:,} segments, not "
                f"{pipe.size:,}",
                "pipe",
            )
        return pipe if pipe.shape == self.names.shape else pipe.broadcast_to(self.names.shape)

    def _check_extent(self, parts: Any) -> None:
        if not self.map.scale_error <= _GREATEST_SCALE_ERROR:
            problem = "spans over 3,600 km, too far for one flat map: assess it in parts, or check"
        elif shapely.length(parts).sum() < 10 * SNAP_M:
            problem = f"is under {10 * SNAP_M:g} m long in {self.crs.name}: check"
        else:
            return
        raise range_error(
            f"the route {problem} its coordinate system", "crs", Remedy("crs", "EPSG:CODE")
        )

    def _found(self) -> Iterator[Message]:
        names = self.names
        for alike, sentence in _ON_OVERLAPS.items():
            shared_m: dict[tuple[int, int], float] = defaultdict(float)
            for overlap in (each for each in self._overlaps if each.alike == alike):
                shared_m[overlap.later, overlap.earlier] += overlap.length_m
            if found := [
                f"{names[later]} retraces {length_m:,.0f} m of itself"
                if later == earlier
                else f"{names[later]} and {names[earlier]} share {length_m:,.0f} m"
                for (later, earlier), length_m in shared_m.items()
            ]:
                said = sentence.format(features.some(found))
                yield Message(
                    said, kind="ignored" if alike else "caution", field="duplicates", warning=True
                )
        if self.gaps:
            found = [
                f"{gap.length_m:,.0f} m at {gap.chainage_m / 1000:.2f} km, between "
                f"{names[gap.after]} and {names[gap.before]}"
                for gap in self.gaps
            ]
            yield Message(
                f"Gaps count in the chainage, but have no releases: {features.some(found)}.",
                kind="missing",
                field="gaps",
            )
        if self.legs.closed.size > 1:
            found = [f"{a / 1000:.2f} to {b / 1000:.2f} km" for a, b in self.legs.extents_m()]
            yield Message(
                f"The route has {len(found):,} branches or separate lines, and a window stays on "
                f"one of them. Their chainages are: {features.some(found)}.",
                field="branches",
                label=f"{len(found):,} branches or separate lines",
            )
        if self.map.scale_error > _NOTED_SCALE_ERROR:
            yield Message(
                f"The route spans so far that distances are out by up to "
                f"{self.map.scale_error:.2%}. Assess it in parts to do better.",
                field="crs",
                warning=True,
            )
        if not self._is_in_its_region():
            yield Message(
                f"The route lies at longitude {self.map.longitude:.1f}° and latitude "
                f"{self.map.latitude:.1f}°, outside the region of {self.crs.name}. Check the "
                "coordinate system.",
                field="crs",
                warning=True,
            )

    def _is_in_its_region(self) -> bool:
        if self.crs.area_of_use is None:
            return True
        margin = 3
        west, south, east, north = self.crs.area_of_use.bounds
        width = (east - west) % 360 or 360
        across = (self.map.longitude - west + margin) % 360 <= width + 2 * margin
        return bool(across and south - margin <= self.map.latitude <= north + margin)
