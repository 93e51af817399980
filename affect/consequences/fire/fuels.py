"""The fluids that the fire model knows, and their chemistry."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from affect.common.errors import unknown, unsupported_error
from affect.consequences.fluids import NATURAL_GAS_NAMES, plain_name
from affect.settings import Settings, Source, parameter, recalled, second_hand

_CARBON_G_MOL, _HYDROGEN_G_MOL, _AIR_G_MOL = 12.011, 1.008, 28.96
_AIR_PER_OXYGEN = 4.76
_HYRAM, _HANDBOOKS = second_hand("HyRAM+"), recalled("handbooks")


class Fuel(NamedTuple):
    """A pure fuel of the formula CcHh. ``species`` is CoolProp's name for it."""

    name: str
    species: str
    carbon: int
    hydrogen: int

    @property
    def molar_mass_g_mol(self) -> float:
        return self.carbon * _CARBON_G_MOL + self.hydrogen * _HYDROGEN_G_MOL

    @property
    def air_moles(self) -> float:
        """The moles of air that burn one mole of the fuel."""
        return _AIR_PER_OXYGEN * (self.carbon + self.hydrogen / 4)

    @property
    def stoichiometric_fraction(self) -> float:
        """The fuel's share by mass of a mixture with just enough air to burn it.

        >>> round(NATURAL_GAS.stoichiometric_fraction, 3)
        0.055
        """
        return self.molar_mass_g_mol / (self.molar_mass_g_mol + _AIR_G_MOL * self.air_moles)

    @property
    def burnt_gas_mol_g(self) -> float:
        """The moles of CO2, steam and nitrogen that a gram of the fuel leaves."""
        nitrogen = self.air_moles * (1 - 1 / _AIR_PER_OXYGEN)
        return (self.carbon + self.hydrogen / 2 + nitrogen) / self.molar_mass_g_mol


NATURAL_GAS = Fuel("natural gas", "methane", 1, 4)
PROPANE = Fuel("propane", "propane", 3, 8)
_OTHERS = (
    Fuel("hydrogen", "hydrogen", 0, 2),
    Fuel("ethylene", "ethylene", 2, 4),
    Fuel("ethane", "ethane", 2, 6),
    Fuel("propylene", "propylene", 3, 6),
    PROPANE,
)
_FUELS = dict.fromkeys(NATURAL_GAS_NAMES, NATURAL_GAS) | {fuel.name: fuel for fuel in _OTHERS}
_SYNONYMS = {"h2": "hydrogen", "ethene": "ethylene", "c2h4": "ethylene", "c2h6": "ethane"}
_SYNONYMS |= {"propene": "propylene", "c3h6": "propylene", "c3h8": "propane"}
_INERT = ("co2", "carbondioxide", "nitrogen", "n2", "water", "h2o", "steam", "air", "oxygen", "o2")
_MIXTURES = ("lpg", "ngl", "crude", "crudeoil", "spikedcrude", "oil", "gasoline", "condensate")


def _heat(fuel: str, default: float, source: Source) -> Any:
    return parameter(f"Net heat of combustion of {fuel}", default, source, above=0, at_most=150)


@dataclass(frozen=True, kw_only=True)
class HeatsOfCombustion(Settings):
    """The heat that each fuel gives as it burns, in MJ/kg."""

    methane: float = _heat("methane, which stands for natural gas", 50.0, _HYRAM)
    hydrogen: float = _heat("hydrogen", 120.0, _HYRAM)
    ethylene: float = _heat("ethylene", 47.2, _HANDBOOKS)
    ethane: float = _heat("ethane", 47.5, _HYRAM)
    propylene: float = _heat("propylene", 45.8, _HANDBOOKS)
    propane: float = _heat("propane", 46.4, _HYRAM)


def get_fuel(name: object) -> Fuel:
    """The fuel with this name or formula. Any other fluid raises :class:`InputError`.

    >>> get_fuel("C2H4").name
    'ethylene'
    """
    plain = plain_name(name)
    if fuel := _FUELS.get(_SYNONYMS.get(plain, plain)):
        return fuel
    if plain in _INERT:
        problem = "does not burn: its zones need a harm table, for CO2 from the shelter model"
    elif plain in _MIXTURES:
        problem = "is a mixture, which the fire model does not cover: its zones need a harm table"
    else:
        choices = ["natural-gas", *(fuel.name for fuel in _OTHERS)]
        raise unknown("fluid", name, choices, field="fluid")
    raise unsupported_error(f"the fluid {str(name)!r} {problem}", "fluid")
