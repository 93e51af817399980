"""The options of ``affect route`` that name its route, people and clouds."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from affect.cli.clouds import Surroundings
from affect.cli.groups import OptionGroup, option
from affect.cli.inputs import READING_PANEL, PipeOptions, choose_source, side_table
from affect.cli.remedies import for_side_table
from affect.common.errors import (
    conflict_error,
    missing_error,
)
from affect.examples.files import example_path
from affect.io.clouds import read_cloud_grid
from affect.io.route import read_people, read_route, read_wind_rose
from affect.pipin import HOLES
from affect.risk.route import People, Route, cloud_footprint

PEOPLE_PANEL, CLOUD_PANEL = "People", "A toxic cloud, in place of --harm"

_VILLAGE = "synthetic-village"
_PEOPLE_ARGUMENTS = {
    "columns": "people_column",
    "crs": "people_crs",
    "layer": "people_layer",
    "decimal": "decimal",
}
_reading, _people = partial(option, READING_PANEL), partial(option, PEOPLE_PANEL)


@dataclass(frozen=True, kw_only=True)
class SegmentOptions(PipeOptions):
    """A route takes no length or years, so its help does not offer them."""

    length: Annotated[str | None, typer.Option(hidden=True)] = None
    years: Annotated[str | None, typer.Option(hidden=True)] = None


@dataclass(frozen=True, kw_only=True)
class RouteInput(OptionGroup):
    """The two GIS files, and how to read them."""

    file: Annotated[
        str | None,
        typer.Argument(metavar="ROUTE", help="Lines in GeoJSON, GeoPackage, a shapefile or KML."),
    ] = None
    example: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="In place of ROUTE: synthetic-route, with its village."),
    ] = None
    options: SegmentOptions
    people: Annotated[
        str | None, _people("FILE", "Points or polygons with people, day and night, or a density.")
    ] = None
    people_column: Annotated[list[str] | None, _people("FIELD=HEADER", "As in people=RES_POP.")] = (
        None
    )
    people_layer: Annotated[str | None, _people("NAME", "Which layer of their file.")] = None
    people_crs: Annotated[
        str | None, _people("CODE", "Their coordinate system, whatever their file says.")
    ] = None
    crs: Annotated[
        str | None,
        _reading("CODE", "The route's coordinate system, and the people's if they have none."),
    ] = None
    layer: Annotated[str | None, _reading("NAME", "Which layer or folder holds the route.")] = None
    column: Annotated[
        list[str] | None, _reading("FIELD=HEADER", "A field's column and unit: diameter=OD:in.")
    ] = None
    mapping: Annotated[
        Path | None, _reading("FILE", "Saved columns, units and values, for the route.")
    ] = None
    decimal: Annotated[
        Literal["point", "comma"] | None,
        _reading("MARK", "point or comma, in values that are text."),
    ] = None

    def __post_init__(self) -> None:
        if self._path() is None:
            raise missing_error(
                "no route was given: give a ROUTE, or --example synthetic-route", "file"
            )
        if self.options.length is not None or self.options.years is not None:
            raise conflict_error(
                "lengths come from the map, and results are for a year: leave out --length and "
                "--years",
                "length_km",
            )
        reading = self.people_column or self.people_layer or self.people_crs
        if reading and self.people is None:
            raise missing_error("name the people's file with --people", "people")

    def _path(self) -> str | None:
        return choose_source(self.file, self.example, ("route",))

    def route(self, *, rates: bool) -> Route:
        return read_route(
            str(self._path()),
            fill=self.options.values(),
            rates=rates,
            crs=self.crs,
            layer=self.layer,
            columns=self.column or None,
            mapping=self.mapping,
            decimal=self.decimal,
        )

    def near(self) -> People | None:
        if (path := self.people or (example_path(_VILLAGE) if self.example else None)) is None:
            return None
        with side_table(**_PEOPLE_ARGUMENTS):
            people = read_people(
                path,
                crs=self.people_crs,
                default_crs=self.crs,
                layer=self.people_layer,
                columns=self.people_column or None,
                decimal=self.decimal,
            )
        people.notes = tuple(for_side_table(note, _PEOPLE_ARGUMENTS) for note in people.notes)
        return people


@dataclass(frozen=True, kw_only=True)
class CloudOptions(OptionGroup):
    """Cloud grids, with the wind and the building."""

    cloud: Annotated[
        list[str] | None,
        option(
            CLOUD_PANEL,
            "[SIZE=]FILE",
            "A grid as for 'affect escape', by default a rupture's. Repeat it for other sizes.",
        ),
    ] = None
    cloud_column: Annotated[
        list[str] | None, option(CLOUD_PANEL, "FIELD=HEADER", "As in co2=Conc:ppm.")
    ] = None
    mirror: Annotated[
        bool, option(CLOUD_PANEL, None, "The grid is one half of a symmetric cloud.", "--mirror")
    ] = False
    wind_rose: Annotated[
        str | None, option(CLOUD_PANEL, "FILE", "A table of from_deg and probability.")
    ] = None
    wind_rose_column: Annotated[
        list[str] | None, option(CLOUD_PANEL, "FIELD=HEADER", "As in from_deg=Sector:sectors.")
    ] = None
    surroundings: Surroundings

    def __post_init__(self) -> None:
        if not self.cloud and (
            self.mirror
            or self.cloud_column
            or self.wind_rose
            or self.surroundings != Surroundings()
        ):
            raise missing_error(
                "the wind, building and gas are for a cloud: add --cloud FILE", "cloud"
            )

        if self.wind_rose_column and not self.wind_rose:
            raise missing_error(
                "--wind-rose-column is for a table: add --wind-rose FILE", "wind_rose"
            )

    def sources(self) -> dict[str, str]:
        """Each file by its hole size."""
        found = {}
        for item in self.cloud or []:
            size, _, path = item.partition("=")
            size, path = (size, path) if path and size in (*HOLES, "leak") else ("rupture", item)
            if size in found:
                raise conflict_error(f"--cloud is given twice for {size}: leave one out", "cloud")
            found[size] = path
        return found

    def keywords(self) -> dict[str, Any]:
        """The ``harm`` and ``wind_rose`` of ``route_risk``."""
        around = {"wind_m_s": self.surroundings.wind_m_s(), **self.surroundings.keywords()}
        with side_table(columns="wind_rose_column"):
            path, columns = self.wind_rose, self.wind_rose_column
            rose = None if path is None else read_wind_rose(path, columns=columns)
        with side_table(columns="cloud_column"):
            grids = {
                size: read_cloud_grid(path, columns=self.cloud_column)
                for size, path in self.sources().items()
            }
        harm = {
            size: cloud_footprint(grid.mirrored() if self.mirror else grid, **around)
            for size, grid in grids.items()
        }
        return {"harm": harm, "wind_rose": rose}
