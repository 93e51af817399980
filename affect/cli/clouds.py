"""The options that ``affect shelter`` and ``affect escape`` share."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from affect.cli.groups import OptionGroup, option
from affect.cli.inputs import Example, File, Reading, choose_source
from affect.common.errors import missing_error
from affect.common.units import SPEED_M_S, parse_quantity
from affect.consequences.toxic import CO2
from affect.consequences.toxic.building import get_building
from affect.consequences.toxic.gas import get_gas
from affect.examples.catalogue import EXAMPLES, example_notes

_option = partial(option, "Wind, building and gas")


@dataclass(frozen=True, kw_only=True)
class CloudInput(OptionGroup):
    """FILE or ``--example``, and how to read it."""

    file: File = None
    example: Example = None
    reading: Reading

    def source(self, *, example: str) -> str:
        """The path to read. ``example`` names the one that suits the command."""
        if (source := choose_source(self.file, self.example, [EXAMPLES[example].kind])) is None:
            raise missing_error(
                f"no cloud was given: give a FILE, or --example {example}", "source"
            )
        return source

    def notes(self) -> list[str]:
        return example_notes(self.example)


@dataclass(frozen=True, kw_only=True)
class Surroundings(OptionGroup):
    """``--wind``, ``--building`` and ``--gas``."""

    wind: Annotated[
        str | None, _option("M/S", "The wind speed that the cloud was modelled in: 5 or 10mph.")
    ] = None
    building: Annotated[
        Path | None,
        _option(
            "FILE",
            "A TOML file, in place of the thesis's building. "
            "For one to edit: affect examples thesis-building",
        ),
    ] = None
    gas: Annotated[
        Path | None,
        _option(
            "FILE",
            "A TOML file of toxic constants, in place of those of CO2. "
            "For one to edit: affect examples co2-gas",
        ),
    ] = None

    def wind_m_s(self) -> float:
        if self.wind is None:
            raise missing_error(
                "the wind drives a building's ventilation: give it, as in --wind 5", "wind_m_s"
            )
        return parse_quantity(self.wind, SPEED_M_S, name="--wind")

    def keywords(self) -> dict[str, Any]:
        """The building and the gas."""
        building = None if self.building is None else get_building(self.building)
        return {"building": building, "gas": get_gas(self.gas or CO2)}
