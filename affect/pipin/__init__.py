"""HSE's PIPIN: MCPIPIN (RR1036) and PIPINV3 (Chaplin 2018)."""

from affect.pipin.calculate import pipin_frequency
from affect.pipin.files import PipinLike, get_any_model, get_pipin_model, is_pipin, pipin_to_toml
from affect.pipin.holes import HOLES
from affect.pipin.model import PIPIN_MODELS, HoleRates, PipinModel
from affect.pipin.result import PipinResult

__all__ = [
    "HOLES",
    "PIPIN_MODELS",
    "HoleRates",
    "PipinLike",
    "PipinModel",
    "PipinResult",
    "get_any_model",
    "get_pipin_model",
    "is_pipin",
    "pipin_frequency",
    "pipin_to_toml",
]
