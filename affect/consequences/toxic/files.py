"""These have moved."""

from affect.consequences.toxic.building import (
    BuildingLike as BuildingLike,
    get_building as get_building,
)
from affect.consequences.toxic.gas import GasLike as GasLike, get_gas as get_gas
