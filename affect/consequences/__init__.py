"""What a toxic cloud does to someone indoors, or running (Lyons thesis, chapters 9 and 10)."""

from affect.consequences.building import Building, Opening
from affect.consequences.gas import CO2, ToxicGas
from affect.consequences.ventilation import air_changes_per_hour

__all__ = ["CO2", "Building", "Opening", "ToxicGas", "air_changes_per_hour"]
