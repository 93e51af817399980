"""These have moved."""

from affect.consequences.fire.settings import (
    FireSettingsLike as FireSettingsLike,
    as_fire_settings as as_fire_settings,
)
