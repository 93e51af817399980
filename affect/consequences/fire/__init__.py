"""Pipeline fires: outflow, fireball, jet flame and harm. MISHAP's method, but not MISHAP."""

from affect.consequences.fire.calculate import pipeline_fire
from affect.consequences.fire.result import FireResult
from affect.consequences.fire.settings import (
    FireSettings,
    fire_settings_to_toml,
    load_fire_settings,
)

__all__ = [
    "FireResult",
    "FireSettings",
    "fire_settings_to_toml",
    "load_fire_settings",
    "pipeline_fire",
]
