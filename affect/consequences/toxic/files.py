"""The TOML formats of buildings and gases."""

from os import PathLike

from affect.consequences.toxic.building import Building
from affect.consequences.toxic.gas import ToxicGas
from affect.settings import TomlFormat
from affect.settings.writing import toml_value

BuildingLike = Building | str | PathLike[str] | None
GasLike = ToxicGas | str | PathLike[str]

_BUILDING_FORMAT = TomlFormat(Building, "affect-building", default=Building())
_GAS_FORMAT = TomlFormat(ToxicGas, "affect-gas")


def get_building(building: BuildingLike) -> Building:
    """Return the building given, or the one in a TOML file, or for None the thesis's."""
    return _BUILDING_FORMAT.get(building, "building")


def get_gas(gas: GasLike) -> ToxicGas:
    """Return the gas given, or the one in a TOML file."""
    return _GAS_FORMAT.get(gas, "gas")


def load_building(path: str | PathLike[str]) -> Building:
    """Read a building from a TOML file like that of :func:`building_to_toml`.

    Whatever the file leaves out is as in the thesis's reference building.
    """
    return _BUILDING_FORMAT.load(path)


def building_to_toml(building: Building) -> str:
    """Write a building as the text of a TOML file, with each parameter's meaning in a comment.

    Edit it, and read it back with :func:`load_building`.
    """
    building = get_building(building)
    text = _BUILDING_FORMAT.text(building)
    # The openings come last, on one long line. A table for each is easier to edit.
    lines = [text.partition("\nopenings = ")[0]]
    for opening in building.openings:
        lines += ["", "[[openings]]"]
        lines += [
            f"{p.name} = {toml_value(p.value)}  # {p.description}" for p in opening.parameters()
        ]
    return "\n".join(lines) + "\n"


def load_gas(path: str | PathLike[str]) -> ToxicGas:
    """Read a toxic gas from a TOML file like that of :func:`gas_to_toml`.

    The file must give its own toxic constants: none are taken from CO2.
    """
    return _GAS_FORMAT.load(path)


def gas_to_toml(gas: ToxicGas) -> str:
    """Write a toxic gas as the text of a TOML file, with each parameter's meaning and source.

    Edit it, and read it back with :func:`load_gas`.
    """
    return _GAS_FORMAT.text(get_gas(gas))
