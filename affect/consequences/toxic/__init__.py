"""What a toxic cloud does to someone indoors, or running (Lyons thesis, chapters 9 and 10)."""

from affect.consequences.toxic.building import Building, Opening, building_to_toml, load_building
from affect.consequences.toxic.clouds import Cloud, CloudGrid
from affect.consequences.toxic.escape import escape_dose
from affect.consequences.toxic.escape_result import EscapeResult
from affect.consequences.toxic.exposure import toxic_dose
from affect.consequences.toxic.gas import CO2, ToxicGas, gas_to_toml, load_gas
from affect.consequences.toxic.plans import Run, Shelter, Wait, parse_plans, standard_plans
from affect.consequences.toxic.shelter import ShelterResult, shelter_dose
from affect.consequences.toxic.ventilation import air_changes_per_hour

__all__ = [
    "CO2",
    "Building",
    "Cloud",
    "CloudGrid",
    "EscapeResult",
    "Opening",
    "Run",
    "Shelter",
    "ShelterResult",
    "ToxicGas",
    "Wait",
    "air_changes_per_hour",
    "building_to_toml",
    "escape_dose",
    "gas_to_toml",
    "load_building",
    "load_gas",
    "parse_plans",
    "shelter_dose",
    "standard_plans",
    "toxic_dose",
]
