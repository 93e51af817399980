"""Leak and rupture frequencies of buried pipelines under external interference.

Start with :class:`Pipe` and :func:`failure_frequency`. Every public name is in ``__init__.pyi``.
"""

import lazy_loader

from affect.common.shadowing import check_packages_are_ours

__version__ = "0.1.0"

check_packages_are_ours()
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
