"""The Model class, which holds only data, and the thesis's stages and relatives as instances."""

from affect.models.files import ModelLike, get_model, get_models, load_model, model_to_toml
from affect.models.model import CHOICES, CoverTable, Model, SuburbanDamage
from affect.models.named import DEFAULT_MODEL, MODELS, STAGES
from affect.models.samples import Sample, Samples

__all__ = [
    "CHOICES",
    "DEFAULT_MODEL",
    "MODELS",
    "STAGES",
    "CoverTable",
    "Model",
    "ModelLike",
    "Sample",
    "Samples",
    "SuburbanDamage",
    "get_model",
    "get_models",
    "load_model",
    "model_to_toml",
]
