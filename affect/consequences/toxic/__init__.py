"""What a toxic cloud does to someone indoors, or running (Lyons thesis, chapters 9 and 10)."""

from affect.consequences.toxic.clouds import Cloud as Cloud, CloudGrid as CloudGrid
from affect.consequences.toxic.escape import escape_dose as escape_dose
from affect.consequences.toxic.escape_result import EscapeResult as EscapeResult
from affect.consequences.toxic.gas import CO2 as CO2
from affect.consequences.toxic.shelter import (
    ShelterResult as ShelterResult,
    shelter_dose as shelter_dose,
)
from affect.consequences.toxic.ventilation import air_changes_per_hour as air_changes_per_hour
