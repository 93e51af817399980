"""The TOML formats of buildings and gases."""

from os import PathLike

from affect.common.errors import InputError
from affect.consequences.toxic.building import Building
from affect.consequences.toxic.gas import ToxicGas
from affect.settings import from_table, read_toml, to_toml
from affect.settings.writing import toml_value

BuildingLike = Building | str | PathLike[str] | None
GasLike = ToxicGas | str | PathLike[str]

_BUILDING_FORMAT, _GAS_FORMAT = "affect-building", "affect-gas"
_VERSION = 1


def get_building(building: BuildingLike) -> Building:
    """A building, the one in a TOML file, or for None the thesis's."""
    if isinstance(building, str | PathLike):
        return load_building(building)
    if not isinstance(building, Building | None):
        raise InputError(
            f"a building is an affect.Building or a TOML path, not {building!r}", field="building"
        )
    return building or Building()


def get_gas(gas: GasLike) -> ToxicGas:
    """A gas, or the one in a TOML file."""
    if isinstance(gas, str | PathLike):
        return load_gas(gas)
    if not isinstance(gas, ToxicGas):
        raise InputError(f"a gas is an affect.ToxicGas or a TOML path, not {gas!r}", field="gas")
    return gas


def load_building(path: str | PathLike[str]) -> Building:
    """Read a building from a TOML file.

    Parameters
    ----------
    path
        A file like that of :func:`building_to_toml`.

    Returns
    -------
    Building
        The file's values, with those of the thesis's reference building for the rest.
    """
    table = read_toml(path, file_format=_BUILDING_FORMAT, version=_VERSION)
    return from_table(Building, table, place=str(path))


def building_to_toml(building: Building) -> str:
    """Write out a building as TOML, to edit and then read with :func:`load_building`.

    Parameters
    ----------
    building
        A :class:`Building`.

    Returns
    -------
    str
        The text of the file, with each parameter's meaning in a comment.
    """
    text = to_toml(building, file_format=_BUILDING_FORMAT, version=_VERSION)
    # The openings come last, on one long line. A table for each is easier to edit.
    lines = [text.partition("\nopenings = ")[0]]
    for opening in building.openings:
        lines += ["", "[[openings]]"]
        lines += [
            f"{p.name} = {toml_value(p.value)}  # {p.description}" for p in opening.parameters()
        ]
    return "\n".join(lines) + "\n"


def load_gas(path: str | PathLike[str]) -> ToxicGas:
    """Read a toxic gas from a TOML file.

    Parameters
    ----------
    path
        A file like that of :func:`gas_to_toml`. It must give its own toxic constants: none are
        taken from CO2.

    Returns
    -------
    ToxicGas
        The gas.
    """
    table = read_toml(path, file_format=_GAS_FORMAT, version=_VERSION)
    return from_table(ToxicGas, table, place=str(path))


def gas_to_toml(gas: ToxicGas) -> str:
    """Write out a toxic gas as TOML, to edit and then read with :func:`load_gas`.

    Parameters
    ----------
    gas
        A :class:`ToxicGas`, such as :data:`CO2`.

    Returns
    -------
    str
        The text of the file, with each parameter's meaning and source in a comment.
    """
    return to_toml(gas, file_format=_GAS_FORMAT, version=_VERSION)
