"""How many records stand behind a model, which sets the uncertainty of its predictions."""

from dataclasses import dataclass
from typing import Literal

from affect.settings import Settings, parameter
from distributions.arguments import named_parameters


@named_parameters
@dataclass(frozen=True, kw_only=True)
class Sample(Settings):
    """How many records one distribution was fitted to, and by what method.

    :func:`frequency_uncertainty` draws and refits samples like this one.
    """

    size: int = parameter("Number of records, 3 or more", at_least=3)
    method: Literal["maximum-likelihood", "least-squares"] = parameter(
        "How they were fitted: 'maximum-likelihood' or 'least-squares'", "maximum-likelihood"
    )
    censored_below: float | None = parameter(
        "Smaller values, in mm or kN, were only counted", None, above=0
    )


@named_parameters
@dataclass(frozen=True, kw_only=True)
class Samples(Settings):
    """The numbers of records behind a model, from which its uncertainty is found.

    Each field is named after the :class:`Model` field that was estimated from the records. With
    None, :func:`frequency_uncertainty` holds that input fixed.
    """

    gouge_length_mm: Sample | None = parameter("Records of gouge length", None)
    gouge_depth_mm: Sample | None = parameter("Records of gouge depth", None)
    dented_gouge_length_mm: Sample | None = parameter("Records of gouge length in dents", None)
    dented_gouge_depth_mm: Sample | None = parameter("Records of gouge depth in dents", None)
    dent_depth_mm: Sample | None = parameter("Records of dent depth", None)
    dent_force_kn: Sample | None = parameter("Records of dent force", None)
    incident_rate_per_km_yr: int | None = parameter(
        "Count of incidents behind the rate", None, at_least=1
    )
    gouge_share: int | None = parameter(
        "Gouges, plain or in dents, behind the share", None, at_least=1
    )
