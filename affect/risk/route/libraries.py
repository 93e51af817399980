"""The GIS libraries, loaded on first use so that every public name imports without them."""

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


shapely: Any = _OnFirstUse("shapely")
pyproj: Any = _OnFirstUse("pyproj")
pyogrio: Any = _OnFirstUse("pyogrio")
