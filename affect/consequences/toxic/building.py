"""A building as one well-mixed room with openings (thesis 9.1), and its TOML file."""

import math
from dataclasses import dataclass
from os import PathLike

from affect.common.checks import check_range
from affect.common.errors import conflict_error, missing_error
from affect.settings import Settings, TomlFormat, parameter, thesis
from affect.settings.writing import toml_value

ZERO_CELSIUS_K = 273.15
COLDEST_C, HOTTEST_C = -200.0, 150.0
"""Air outside this range is taken for a mistake, such as kelvin under a Celsius heading."""

_TABLE_9_2 = thesis("Table 9.2")


@dataclass(frozen=True, kw_only=True)
class Opening(Settings):
    """A rectangular window, door or crack in a wall.

    Cp is the wall's wind pressure coefficient, and Cd the opening's discharge coefficient.
    """

    pressure_coefficient: float = parameter(
        "Cp of its wall: 0.7 facing the wind, -0.2 in the lee", at_least=-5, at_most=5
    )
    sill_m: float = parameter("Height of its lower edge above the ground", at_least=0)
    width_m: float = parameter("Width", above=0)
    height_m: float = parameter("Height, from its lower edge to its upper", above=0)
    discharge_coefficient: float = parameter("Cd", 0.61, _TABLE_9_2, above=0, at_most=1)

    def __str__(self) -> str:
        return (
            f"{self.width_m:.12g} × {self.height_m:.12g} m at {self.sill_m:.12g} m "
            f"(Cp {self.pressure_coefficient:.12g}, Cd {self.discharge_coefficient:.12g})"
        )


def _reference_windows(area_m2: float) -> tuple[Opening, ...]:
    side_m = math.sqrt(area_m2)
    return tuple(
        Opening(pressure_coefficient=coefficient, sill_m=sill_m, width_m=side_m, height_m=side_m)
        for coefficient in (0.7, -0.2)
        for sill_m in (0.25, 0.25 + side_m + 2)
    )


_REFERENCE_WINDOWS = _reference_windows(0.02125)


@dataclass(frozen=True, kw_only=True)
class Building(Settings):
    """A building as one well-mixed room, wholly inside the cloud.

    The defaults are the reference building of the Lyons thesis, Table 9.2, which has two small
    windows to windward and two in the lee. ``openings`` is one or more of :class:`Opening`.
    """

    length_m: float = parameter("Length", 10.0, _TABLE_9_2, above=0)
    width_m: float = parameter("Width", 10.0, _TABLE_9_2, above=0)
    height_m: float = parameter("Height", 5.0, _TABLE_9_2, above=0)
    temperature_k: float = parameter(
        "Indoor temperature at the start", 293.0, _TABLE_9_2, at_least=200, at_most=350
    )
    openings: tuple[Opening, ...] = parameter(
        "Windows, doors and cracks", _REFERENCE_WINDOWS, _TABLE_9_2
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.openings:
            raise missing_error(
                "openings is empty: no building is airtight, so give at least one", "openings"
            )
        for number, opening in enumerate(self.openings, start=1):
            top_m = opening.sill_m + opening.height_m
            if top_m > self.height_m * (1 + 1e-9):
                fix = "lower its sill_m or height_m"
                if self.openings == _REFERENCE_WINDOWS:
                    fix = "it is one of the reference building's windows, so give your own openings"
                raise conflict_error(
                    f"opening {number} reaches {top_m:g} m, above the building's height_m of "
                    f"{self.height_m:g}: {fix}",
                    "openings",
                )
            if opening.width_m > 2 * (self.length_m + self.width_m):
                raise conflict_error(
                    f"opening {number} is {opening.width_m:g} m wide, more than all four walls: "
                    "give its width_m in metres",
                    "openings",
                )

    @property
    def volume_m3(self) -> float:
        """The volume of the room."""
        return self.length_m * self.width_m * self.height_m

    @classmethod
    def with_windows(cls, area_m2: float) -> "Building":
        """Make the reference building with windows of another size (Lyons thesis, Table 9.5).

        ``area_m2`` is the area of each of its four square windows, which is usually 0.02125 m².
        """
        check_range("a window's area in m²", area_m2, above=0, field="area_m2")
        return cls(openings=_reference_windows(area_m2))


BuildingLike = Building | str | PathLike[str] | None
_FORMAT = TomlFormat(Building, "affect-building", default=Building())


def get_building(building: BuildingLike) -> Building:
    """Return the building given, or the one in a TOML file, or for None the thesis's."""
    return _FORMAT.get(building, "building")


def load_building(path: str | PathLike[str]) -> Building:
    """Read a building from a TOML file like that of :func:`building_to_toml`.

    Whatever the file leaves out is as in the thesis's reference building.
    """
    return _FORMAT.load(path)


def building_to_toml(building: Building) -> str:
    """Write a building as the text of a TOML file, with each parameter's meaning in a comment.

    Edit it, and read it back with :func:`load_building`.
    """
    building = get_building(building)
    text = _FORMAT.text(building)
    # The openings come last, on one long line. A table for each is easier to edit.
    lines = [text.partition("\nopenings = ")[0]]
    for opening in building.openings:
        lines += ["", "[[openings]]"]
        lines += [
            f"{p.name} = {toml_value(p.value)}  # {p.description}" for p in opening.parameters()
        ]
    return "\n".join(lines) + "\n"
