"""What there is to say of the risk along a route."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from affect.common.account import Account, Card, Plot, Section
from affect.common.errors import Message
from affect.common.rows import formatted
from affect.common.table import Table
from affect.common.tabular import Columns, Tabular
from affect.risk.route.contours import why_no_contours
from affect.risk.route.criteria import COUNTED
from affect.risk.scenarios import shortfalls
from affect.settings import Settings

if TYPE_CHECKING:
    from affect.risk.route.result import RouteResult

_ROUND_N = (1, 3, 10, 30, 100, 300, 1000, 3000, 10_000)
_METHOD = (
    "The route is cut into short pieces, with a release at the middle of each. Every piece, hole "
    "size, scenario and period (and, for a cloud, wind direction) is one event, with a frequency f "
    "and a mean number harmed N. F(n) is the sum of f where N is n or more, and the expected "
    "number harmed is the sum of f·N. A window slides along the chainage and selects releases: "
    "people beyond its ends still count."
)
_LIMITS = (
    "The ground is flat and open. No building or hill shields anyone, and people who are not in "
    "the file are not counted.",
    "The contours are of risk alone. HSE's zones are also never nearer than the building "
    "proximity distance.",
    "Criteria marked as recalled were not checked against the standards.",
)
_FIRE_LIMITS = (
    "Each segment's harm is that of a long pipe of its own size and pressure.",
    "A fire's harm is averaged over wind directions before people are counted, so a tilted "
    "flame's worst case is not in the tail.",
)


class _Areas(Tabular):
    """The area inside each contour. Contouring is slow, so it waits until a page asks."""

    def __init__(self, result: RouteResult) -> None:
        self._result = result

    def columns(self) -> Columns:
        zone, risk_cpm, area_ha, _ = zip(*self._result.contours(), strict=True)
        return {
            "zone": np.array(zone),
            "risk_cpm": np.array(risk_cpm),
            "area_ha": np.array(area_ha),
        }


class RouteAccount(Account["RouteResult"]):
    """Its table is one row for the whole route. A report adds the curves, map and segments."""

    libraries = ("CoolProp", "pyproj", "shapely")

    @property
    def _counted(self) -> str:
        return COUNTED[self.result.counts]

    def heading(self) -> str:
        return self.title or f"Risk along {Path(self.result.route.source).name}"

    def headline(self) -> str:
        result = self.result
        along = f"along {result.length_km:,.2f} km"
        if result.people is None:
            return f"Harm reaches {result.reach_m:,.0f} m from the pipe, {along}."
        sentence = f"Expected {self._counted}: {result.loss_of_life_per_yr:.3g} a year {along}."
        if worst := result.worst_of_all:
            sentence += (
                f" The worst window, {worst.from_km:.2f} to {worst.to_km:.2f} km, is at "
                f"{worst.ratio:.3g} times the line '{worst.criterion.label}', which counts "
                f"{COUNTED[worst.criterion.counts]}."
            )
        refused = "refused segments or places" if result.refusals else ""
        if short := "; ".join(filter(None, [shortfalls([result.log]), refused])):
            sentence += f" That is not the whole risk: {short}."
        return sentence

    def cards(self) -> list[Card]:
        result, most = self.result, self.result.greatest_n
        if result.people is None:
            return []
        reach = f"{self._counted}; harm reaches {result.reach_m:,.0f} m"
        cards = [
            Card(f"Expected {self._counted}", f"{result.loss_of_life_per_yr:.3g}", "a year"),
            Card("Largest event", format(most, ",.0f" if most > 99 else ".3g"), reach),
        ]
        for line, ratio, n, from_km, to_km in result.worst.values():
            where = f"the line, at N = {n:.4g}, from {from_km:.2f} to {to_km:.2f} km"
            detail = where if ratio else f"no event reaches N = {line.n[0]:g}"
            cards.append(Card(line.label, f"{ratio:.3g} ×", detail))
        return cards

    def plot(self) -> Plot | None:
        return Plot("plot_fn", self.result, title=self.title) if self.result.people else None

    def main_section(self) -> Section:
        result, counted = self.result, self._counted
        basis = f"Frequencies: {result.model_name}. Harm: {result.basis}."
        if result.people is None:
            return Section("", f"Every figure counts {counted}. {basis}")
        text = (
            f"The curves show how often an event gives N or more {counted}. Each line is for a "
            "stated length of pipe, so it is set against the worst window of that length, and not "
            "against the whole route. A ratio above 1 puts that window's curve over the line: what "
            f"follows from that is for the assessor and the regulator to decide. {basis}"
        )
        n = [each for each in _ROUND_N if each <= max(result.greatest_n, 1)]
        return Section("Societal risk", text, result.fn_curve(n))

    def sections(self) -> list[Section]:
        result = self.result
        text = "Individual risk in chances per million a year (cpm), and the area of each level."
        if problem := why_no_contours(result._releases):
            text = f"There are no contours of individual risk, since {problem}."
        areas = None if problem else _Areas(result)
        sections = [
            Section("Map", text, areas, plot=Plot("plot_route_map", result)),
            Section(
                "Along the route",
                "The chainage is marked on the map.",
                plot=Plot("plot_route_profile", result),
            ),
        ]
        if result.loss_of_life_per_yr > 0:
            shares = formatted(self._relabelled(result.shares()), {"share_percent": ".1f"})
            sections.append(Section(f"Where the {self._counted} come from", table=shares))
        segments = self._relabelled(result.segments())
        del segments["notes"]
        along = np.argsort(segments["from_km"], kind="stable")
        segments = {name: cells[along] for name, cells in segments.items()}
        return [*sections, Section("Segments", table=segments, place="appendix")]

    def _relabelled(self, table: Tabular) -> Columns:
        """Columns whose headings say what is counted, which need not be the loss of life."""
        counted, columns = self._counted.replace(" ", "_"), table.columns()
        return {name.replace("loss_of_life", counted): cells for name, cells in columns.items()}

    def remarks(self) -> list[str]:
        return [*self.result.notes]

    def refusals(self, most: int) -> tuple[list[Message], int]:
        refusals = self.result.refusals
        return refusals[:most], len(refusals)

    def shortfalls(self) -> list[str]:
        sentence = "Some segments' frequencies are unconverged, and are included all the same."
        return [sentence] if np.any(self.result.log.unconverged) else []

    def method(self) -> list[str]:
        return [_METHOD]

    def limits(self) -> list[str]:
        fire = _FIRE_LIMITS if self.result.fire_settings else ()
        return [*_LIMITS, *fire, *self.result._used.limits]

    def inputs(self) -> list[Table]:
        tables = [layer._table for layer in (self.result.route, self.result.people) if layer]
        return [table for table in (*tables, *self.result._used.tables) if table is not None]

    def files(self) -> list[Path]:
        return [*self.result.files, *super().files()]

    def settings(self) -> Mapping[str, Settings]:
        lines = {f"Criterion {line.name}": line for line in self.result.criteria}
        return {**self.result._used.settings, **(lines if self.result.people else {})}

    def arguments(self) -> Mapping[str, Any]:
        result, route = self.result, self.result.route
        found: dict[str, Any] = {
            "route": f"in {route.crs.name}; segments: {route.names.size:,}",
            "distances": f"on a local map, true to {max(route.map.scale_error, 1e-5):.3%}",
            "counts": result.counts,
            "day_share": result.periods["day"].share,
        }
        if (people := result.people) is not None:
            kept = ~people.log.refused
            by_day, by_night = np.nansum(result.society.crowd.totals[:, kept], axis=1)
            found["people"] = (
                f"{by_day:,.0f} by day and {by_night:,.0f} by night, in "
                f"{people.crs.name}; places: {kept.sum():,}"
            )
            found["step_m"] = result.society.step_m
        if (error := result.loss_of_life_error_per_yr) > 0:
            found["numerical_error"] = f"{error:.1g} {self._counted} a year"
        if route.pipe is not None and (route.pipe.origin is None or route.pipe.origin.changed):
            found["pipes"] = route.pipe.given_columns()
        return found | result._used.arguments
