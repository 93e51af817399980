"""A second implementation of the failure frequency models, in mpmath.

It is written from the equations alone, with its own constants, and imports nothing from
``affect``, ``integrators`` or ``distributions``. It works to 20 digits, slowly.
"""

from validation.reference.equations import Pipe
from validation.reference.models import MODELS
from validation.reference.probabilities import PARTS, probabilities

__all__ = ["MODELS", "PARTS", "Pipe", "probabilities"]
