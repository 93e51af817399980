"""How many records stand behind a model, which sets the uncertainty of its predictions."""

from dataclasses import dataclass
from typing import Literal

from affect.settings import Settings, parameter
from distributions.arguments import named_parameters


@named_parameters
@dataclass(frozen=True, kw_only=True)
class Sample(Settings):
    """The records that one distribution was fitted to, and how."""

    size: int = parameter("Number of records", at_least=3)
    method: Literal["maximum-likelihood", "least-squares"] = parameter(
        "How they were fitted", "maximum-likelihood"
    )
    censored_below: float | None = parameter("Smaller values were only counted", None, above=0)


@named_parameters
@dataclass(frozen=True, kw_only=True)
class Samples(Settings):
    """One sample for each of a model's distributions, by the same names, and the counts."""

    gouge_length_mm: Sample | None = parameter("Records of gouge length", None)
    gouge_depth_mm: Sample | None = parameter("Records of gouge depth", None)
    dented_gouge_length_mm: Sample | None = parameter("Records of gouge length in dents", None)
    dented_gouge_depth_mm: Sample | None = parameter("Records of gouge depth in dents", None)
    dent_depth_mm: Sample | None = parameter("Records of dent depth", None)
    dent_force_kn: Sample | None = parameter("Records of dent force", None)
    incident_rate_per_km_yr: int | None = parameter("Incidents behind the rate", None, at_least=1)
    gouge_share: int | None = parameter(
        "Gouges, plain or in dents, behind the share", None, at_least=1
    )
