"""The GIS libraries, loaded on first use so that every public name imports without them."""

from importlib.util import find_spec
from typing import Any

from affect.common.extras import require


class _OnFirstUse:
    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        value = getattr(require(self._module, extra="route"), name)
        setattr(self, name, value)
        return value


def require_libraries() -> None:
    """Name a missing library before any work is done, and before a file can be blamed for it."""
    for module in ("shapely", "pyproj", "pyogrio", "contourpy"):
        if find_spec(module) is None:
            require(module, extra="route")


shapely: Any = _OnFirstUse("shapely")
pyproj: Any = _OnFirstUse("pyproj")
pyogrio: Any = _OnFirstUse("pyogrio")
