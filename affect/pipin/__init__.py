"""HSE's PIPIN: MCPIPIN (RR1036) and PIPINV3 (Chaplin 2018)."""

from affect.pipin.calculate import pipin_frequency as pipin_frequency
from affect.pipin.files import (
    get_any_model as get_any_model,
    get_pipin_model as get_pipin_model,
    is_pipin as is_pipin,
    pipin_to_toml as pipin_to_toml,
)
from affect.pipin.holes import HOLES as HOLES
from affect.pipin.model import (
    PIPIN_MODELS as PIPIN_MODELS,
    HoleRates as HoleRates,
    PipinModel as PipinModel,
)
from affect.pipin.result import PipinResult as PipinResult
