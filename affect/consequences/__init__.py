"""What a toxic cloud does to someone indoors, or running (Lyons thesis, chapters 9 and 10)."""

from affect.consequences.building import Building, Opening
from affect.consequences.clouds import Cloud, CloudGrid
from affect.consequences.dose import toxic_dose
from affect.consequences.escape import escape_dose, standard_plans
from affect.consequences.escape_result import EscapeResult
from affect.consequences.files import building_to_toml, gas_to_toml, load_building, load_gas
from affect.consequences.gas import CO2, ToxicGas
from affect.consequences.plans import Run, Shelter, Wait
from affect.consequences.shelter import shelter_dose
from affect.consequences.shelter_result import ShelterResult
from affect.consequences.ventilation import air_changes_per_hour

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
    "shelter_dose",
    "standard_plans",
    "toxic_dose",
]
