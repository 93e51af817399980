"""Individual risk beside a pipeline, and land-use planning zones (Hirst and Pointer 2002)."""

from affect.consequences.harm import HarmTable
from affect.risk.calculate import planning_zones
from affect.risk.frequencies import rates_from_counts
from affect.risk.result import ZonesResult
from affect.risk.settings import ZoneSettings, load_zone_settings, zone_settings_to_toml

__all__ = [
    "HarmTable",
    "ZoneSettings",
    "ZonesResult",
    "load_zone_settings",
    "planning_zones",
    "rates_from_counts",
    "zone_settings_to_toml",
]
