"""Probability distributions with unambiguous parameters, accurate tails and array parameters.

The names in ``__init__.pyi`` load on first use, so that importing ``errors`` needs no NumPy.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
