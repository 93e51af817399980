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

    Parameters
    ----------
    size
        The number of records, 3 or more.
    method
        ``"maximum-likelihood"`` or ``"least-squares"``, as in :func:`fit_distribution`.
    censored_below
        Smaller values were only counted, and their sizes not used. It is in the unit of the
        distribution, mm or kN.
    """

    size: int = parameter("Number of records", at_least=3)
    method: Literal["maximum-likelihood", "least-squares"] = parameter(
        "How they were fitted", "maximum-likelihood"
    )
    censored_below: float | None = parameter("Smaller values were only counted", None, above=0)


@named_parameters
@dataclass(frozen=True, kw_only=True)
class Samples(Settings):
    """The numbers of records behind a model, from which its uncertainty is found.

    Each field is named after the :class:`Model` field that was estimated from the records. With
    None, :func:`frequency_uncertainty` holds that input fixed.

    Parameters
    ----------
    gouge_length_mm, gouge_depth_mm, dented_gouge_length_mm, dented_gouge_depth_mm
        The :class:`Sample` behind each distribution of gouge size.
    dent_depth_mm, dent_force_kn
        The :class:`Sample` behind the distribution of dent depth or force.
    incident_rate_per_km_yr
        The number of incidents behind the rate. It is a count, and not a rate.
    gouge_share
        The number of gouges, plain or in dents, behind the share.
    """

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
