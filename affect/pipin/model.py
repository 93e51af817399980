"""Everything that defines a version of PIPIN."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal

from affect.common.errors import InputError, conflict_error
from affect.mechanics.dent_force import DentForce
from affect.mechanics.r6 import DentCrack, R6Curve, Toughness
from affect.models import MODELS, CoverTable
from affect.models.model import check_not_overridden
from affect.settings import Settings, assumed, inferred, parameter, published
from distributions import Distribution, Lognormal, Normal, Truncated, Weibull

Family = Literal["normal", "lognormal"]

_PIPE = published("RR1036, Table 20 and Appendix A")
_ERRORS = published("RR1036, Table 21")
# A variable with no scatter is given this much, so that it needs no code of its own.
_LEAST_COV = 1e-12
# The equations divide by most variables, so none may reach 0.
_LEAST_OF_MEAN = 1e-6

_DAMAGE = published("RR1036, Table 19")
_RATES = published("RR1036, paragraph 53")
_HOLES = published("RR1036, paragraphs 49 and 50")
_SLIDES = published("Hirst and Pointer 2002")

_DAMAGE_SIZES = (
    "gouge_depth_mm",
    "gouge_length_mm",
    "dented_gouge_depth_mm",
    "dented_gouge_length_mm",
    "dent_force_kn",
)
_DAMAGE_DATA = (*_DAMAGE_SIZES, "gouge_rate_per_km_yr", "dent_rate_per_km_yr")


def _distribution(family: Family, mean: float, sd: float) -> Normal | Lognormal:
    sd = max(sd, _LEAST_COV * mean)
    if family == "normal":
        return Normal(mean=mean, sd=sd)
    return Lognormal.from_mean_and_sd(mean=mean, sd=sd)


@dataclass(frozen=True, kw_only=True)
class Scatter(Settings):
    """The random scatter of one property of the pipe, which is cut off at two bounds.

    Its standard deviation is sd + cov·mean, before the bounds.
    """

    family: Family = parameter("normal or lognormal")
    mean_factor: float = parameter("Mean over nominal", above=0)
    cov: float = parameter("Standard deviation over mean", 0.0, at_least=0, at_most=1)
    sd: float = parameter("Standard deviation, added to cov x mean", 0.0, at_least=0)
    low: float = parameter("Lower values are discarded", at_least=0)
    high: float = parameter(
        "Higher values are discarded; for Charpy, HSE's 100 rises with a nominal over 20", above=0
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.high <= self.low:
            raise conflict_error(f"high, {self.high:g}, must be above low, {self.low:g}", "high")

    def unbounded(self, nominal: float) -> Normal | Lognormal:
        """The distribution for a pipe with this nominal value, before the bounds."""
        mean = self.mean_factor * nominal
        return _distribution(self.family, mean, self.sd + self.cov * mean)

    def about(self, nominal: float) -> Truncated:
        """The distribution about a nominal value, truncated at its bounds."""
        low = max(self.low, _LEAST_OF_MEAN * self.mean_factor * nominal)
        return Truncated(self.unbounded(nominal), low, self.high)


@dataclass(frozen=True, kw_only=True)
class PipeScatter(Settings):
    """The six random properties, named as the fields of a pipe that they scatter."""

    diameter_mm: Scatter = parameter(
        "Diameter", Scatter(family="normal", mean_factor=1, sd=5, low=50, high=2000), _PIPE
    )
    wall_mm: Scatter = parameter(
        "Wall", Scatter(family="normal", mean_factor=1.05, sd=0.5, low=2, high=100), _PIPE
    )
    pressure_barg: Scatter = parameter(
        "Pressure", Scatter(family="normal", mean_factor=1, cov=0.05, low=1, high=500), _PIPE
    )
    smys_mpa: Scatter = parameter(
        "Yield", Scatter(family="lognormal", mean_factor=1.1, cov=0.08, low=100, high=1000), _PIPE
    )
    smts_mpa: Scatter = parameter(
        "Tensile", Scatter(family="normal", mean_factor=1.15, cov=0.08, low=100, high=1500), _PIPE
    )
    charpy_j: Scatter = parameter(
        "Charpy", Scatter(family="lognormal", mean_factor=1.1, cov=0.25, low=1, high=100), _PIPE
    )


@dataclass(frozen=True, kw_only=True)
class ModelError(Settings):
    """A random multiplier, by its own mean and standard deviation, not its logarithm's."""

    family: Family = parameter("normal or lognormal", "lognormal")
    mean: float = parameter("Mean", 1.0, at_least=0.01, at_most=100)
    sd: float = parameter("Standard deviation", at_least=0, at_most=100)

    @cached_property
    def distribution(self) -> Truncated:
        return Truncated(_distribution(self.family, self.mean, self.sd), _LEAST_OF_MEAN * self.mean)


@dataclass(frozen=True, kw_only=True)
class ModelErrors(Settings):
    """The multipliers on PIPIN's equations, under RR1036's names."""

    x_lrcut: ModelError = parameter("On the collapse cut-off", ModelError(sd=0.1), _ERRORS)
    x_sfail: ModelError = parameter("On a gouge's limit stress", ModelError(sd=0.05), _ERRORS)
    x_scoll: ModelError = parameter("On a dent's limit stress", ModelError(sd=0.05), _ERRORS)
    x_fpress: ModelError = parameter("On a crack's limit stress", ModelError(sd=0.05), _ERRORS)
    x_ki_gid: ModelError = parameter("On a dent's stress intensity", ModelError(sd=0.15), _ERRORS)
    x_ki_gdr: ModelError = parameter("On a crack's stress intensity", ModelError(sd=0.05), _ERRORS)
    x_krfail: ModelError = parameter("On the R6 curve", ModelError(mean=1.1, sd=0.1), _ERRORS)
    x_pcf: ModelError = parameter(
        "On the plasticity correction", ModelError(family="normal", sd=0.15), _ERRORS
    )


@dataclass(frozen=True, kw_only=True)
class HoleRates(Settings):
    """Failure frequencies per km·yr, by HSE's four hole sizes."""

    rupture_per_km_yr: float = parameter("Ruptures, which include any wider hole", at_least=0)
    large_per_km_yr: float = parameter("Large holes, 75 to 110 mm wide", at_least=0)
    small_per_km_yr: float = parameter("Small holes, 25 to 75 mm wide", at_least=0)
    pin_per_km_yr: float = parameter("Pinholes, up to 25 mm wide", at_least=0)


def _rates(rupture: float, large: float, small: float, pin: float) -> HoleRates:
    return HoleRates(
        rupture_per_km_yr=rupture, large_per_km_yr=large, small_per_km_yr=small, pin_per_km_yr=pin
    )


@dataclass(frozen=True, kw_only=True)
class OtherCauses(Settings):
    """The operational failure rates of causes other than third parties, the same for every pipe."""

    mechanical: HoleRates = parameter("Mechanical", _rates(8e-9, 8e-9, 2e-8, 9e-5), _SLIDES)
    natural: HoleRates = parameter("Natural", _rates(2e-6, 2e-7, 2e-6, 6e-6), _SLIDES)
    other: HoleRates = parameter("Other", _rates(0, 7e-7, 7e-6, 3e-5), _SLIDES)
    corrosion: HoleRates | None = parameter(
        "Corrosion; in a file, a table [other_causes.corrosion] takes the place of none",
        None,
        assumed("left out, as the slides give no rates"),
    )


@dataclass(frozen=True, kw_only=True)
class PipinModel(Settings):
    """The parameters of HSE's PIPIN model (Research Report RR1036, and Chaplin 2018).

    Start from :func:`get_pipin_model`, and change what you need with :meth:`replace`. The defaults
    are MCPIPIN's. Some are inferred from HSE's results or assumed: :meth:`parameters` lists each
    value with its source. The five distributions of damage must be Weibull or lognormal.

    ``version`` is ``"mcpipin"`` or ``"pipinv3"``, and selects the micro-crack correlation and the
    formula for ruptures. ``label`` is what results add to the version's name if any parameter is
    changed.

    Examples
    --------
    >>> import affect
    >>> affect.get_pipin_model("mcpipin").replace(every_puncture_fails=True).name
    'mcpipin (modified)'
    """

    version: Literal["mcpipin", "pipinv3"] = "mcpipin"
    label: str = "modified"

    gouge_depth_mm: Distribution = parameter(
        "Depth of plain gouges", Weibull(shape=0.62993, scale=0.736429), _DAMAGE
    )
    gouge_length_mm: Distribution = parameter(
        "Length of plain gouges", Weibull(shape=0.840253, scale=183.4072), _DAMAGE
    )
    dented_gouge_depth_mm: Distribution = parameter(
        "Depth of gouges in dents", Weibull(shape=1.210451, scale=1.289178), _DAMAGE
    )
    dented_gouge_length_mm: Distribution = parameter(
        "Length of gouges in dents", Weibull(shape=0.902378, scale=236.9912), _DAMAGE
    )
    dent_force_kn: Distribution = parameter(
        "Dent force", Weibull(shape=2.125, scale=110.2031), _DAMAGE
    )
    gouge_rate_per_km_yr: float = parameter("Rate of plain gouges", 1.29e-3, _RATES, at_least=0)
    dent_rate_per_km_yr: float = parameter("Rate of gouges in dents", 2.07e-4, _RATES, at_least=0)
    rural_factor: float = parameter(
        "Factor on both rates, for rural land", 0.81, published("RR1036, Appendix B"), above=0
    )
    suburban_factor: float = parameter(
        "Factor on both rates, for suburban land and towns",
        4.0,
        inferred("fitted to three totals in RR1036, Tables 12 and 13"),
        above=0,
    )
    default_cover_mm: float = parameter(
        "Depth of cover where none is given", 1100.0, assumed("as in HSE's 21 cases"), at_least=0
    )
    default_charpy_j: float = parameter(
        "Nominal 2/3-size Charpy energy where none is given",
        20.0,
        inferred("reproduces RR1036, Appendix B"),
        above=0,
    )
    every_puncture_fails: bool = parameter(
        "false lets a gouge deeper than M x wall survive, as HSE's results imply",
        False,
        inferred("RR1036, paragraph 20, read literally"),
    )
    dent_collapse_bulges: bool = parameter(
        "Whether the Folias factor applies to the collapse of a gouge in a dent",
        False,
        published("RR1036, equation 7"),
    )
    folias_coefficient: float = parameter(
        "M^2 = 1 + this x c^2/(R t), with c the half-length and R the mean radius",
        1.61,
        published("RR1036, equation 1"),
        above=0,
    )
    hole_sizes_mm: tuple[float, ...] = parameter(
        "Diameters that bound pin, small and large holes; wider is a rupture",
        (0.0, 25.0, 75.0, 110.0),
        _HOLES,
        at_least=0,
    )
    hole_area_coefficient: float = parameter(
        "Hole area in % of the bore = this x (length / sqrt(D t))^exponent",
        7.548e-4,
        _HOLES,
        above=0,
    )
    hole_area_exponent: float = parameter(
        "The exponent in the hole area", 3.706, _HOLES, at_least=0.1
    )
    cover_table: CoverTable = parameter(
        "Factor on both rates by depth of cover, interpolated in its logarithm",
        CoverTable(cover_mm=(600, 1100, 1310), factor=(2.4464, 1.303, 1.0)),
        inferred("exp(-1.26 (z - 1.31)), interpolated as such; only 1.303 is published"),
    )
    scatter: PipeScatter = parameter("Scatter of the pipe", PipeScatter())
    model_errors: ModelErrors = parameter("Errors of the equations", ModelErrors())
    curve: R6Curve = parameter("R6 curve", R6Curve())
    toughness: Toughness = parameter("Toughness", Toughness())
    dent_crack: DentCrack = parameter("Micro-crack in a dent", DentCrack())
    force_relation: DentForce = parameter(
        "Dent force against depth",
        DentForce(exponent=1 / 2.38).credit(
            published("RR1036, equations 8 and 9"),
            *("coefficient", "exponent", "tooth_length_mm", "pressure_factor"),
        ),
    )
    other_causes: OtherCauses = parameter(
        "Rates of mechanical, natural, other and corrosion failures, added for all causes",
        OtherCauses(),
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, value in {"model": self, **vars(self)}.items():
            check_not_overridden(name, value)
        sizes = self.hole_sizes_mm
        if len(sizes) != 4 or any(wider <= narrower for narrower, wider in pairwise(sizes)):
            raise InputError(
                "hole_sizes_mm must be four rising diameters, like [0, 25, 75, 110]",
                field="hole_sizes_mm",
            )
        for name in _DAMAGE_SIZES:
            size = getattr(self, name)
            if not isinstance(size, Weibull | Lognormal) or size.batch_shape:
                raise InputError(
                    f"{name} must be one Weibull or lognormal distribution", field=name
                )

    @cached_property
    def stand_ins(self) -> tuple[str, ...]:
        """The names of PIPINV3's damage parameters that hold stand-ins, as HSE's are not known."""
        return tuple(
            name
            for name in (_DAMAGE_DATA if self.version == "pipinv3" else ())
            if getattr(self, name) in [getattr(model, name) for model in PIPIN_MODELS.values()]
        )

    @cached_property
    def name(self) -> str:
        """The name in results: the version, and whether it is modified or has stand-in data."""
        original = PIPIN_MODELS[self.version]
        changed = self.replace(label=original.label) != original
        remarks = [self.label or original.label] if changed else []
        if self.stand_ins:
            remarks.append("stand-in data")
        return f"{self.version} ({', '.join(remarks)})" if remarks else self.version


_AFFECT = MODELS["split-distributions"]
_PIPINV3 = (
    PipinModel(version="pipinv3")
    .replace(
        assumed("a stand-in from the Lyons thesis, not HSE's data"),
        gouge_depth_mm=MODELS["new-distributions"].gouge_depth_mm,
        **{name: getattr(_AFFECT, name) for name in _DAMAGE_SIZES[1:]},
    )
    .credit(assumed("a stand-in from RR1036"), "gouge_rate_per_km_yr", "dent_rate_per_km_yr")
    .replace(assumed("Chaplin 2018 gives no rule"), every_puncture_fails=True)
    .replace(published("Chaplin 2018, gouge model"), dent_collapse_bulges=True)
)
PIPIN_MODELS = {"mcpipin": PipinModel(), "pipinv3": _PIPINV3}
