"""Everything that defines a version of PIPIN."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Literal

from affect.common.errors import InputError
from affect.mechanics.dent_force import DentForce
from affect.mechanics.r6 import DentCrack, R6Curve, Toughness
from affect.models import MODELS, CoverTable
from affect.pipin.scatter import ModelErrors, PipeScatter
from affect.settings import Settings, assumed, inferred, parameter, published
from distributions import Distribution, Lognormal, Weibull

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


@dataclass(frozen=True, kw_only=True)
class HoleRates(Settings):
    """Failure frequencies per km·yr, by HSE's four hole sizes.

    Parameters
    ----------
    pin_per_km_yr, small_per_km_yr, large_per_km_yr
        The frequencies of holes up to 25 mm wide, from 25 to 75 mm, and from 75 to 110 mm.
    rupture_per_km_yr
        The frequency of ruptures, which include any wider hole.
    """

    rupture_per_km_yr: float = parameter("Ruptures", at_least=0)
    large_per_km_yr: float = parameter("Large holes", at_least=0)
    small_per_km_yr: float = parameter("Small holes", at_least=0)
    pin_per_km_yr: float = parameter("Pinholes", at_least=0)


def _rates(rupture: float, large: float, small: float, pin: float) -> HoleRates:
    return HoleRates(
        rupture_per_km_yr=rupture, large_per_km_yr=large, small_per_km_yr=small, pin_per_km_yr=pin
    )


@dataclass(frozen=True, kw_only=True)
class OtherCauses(Settings):
    """Operational failure rates, the same for every pipe."""

    mechanical: HoleRates = parameter("Mechanical", _rates(8e-9, 8e-9, 2e-8, 9e-5), _SLIDES)
    natural: HoleRates = parameter("Natural", _rates(2e-6, 2e-7, 2e-6, 6e-6), _SLIDES)
    other: HoleRates = parameter("Other", _rates(0, 7e-7, 7e-6, 3e-5), _SLIDES)
    corrosion: HoleRates | None = parameter(
        "Replace this line with a table [other_causes.corrosion] like those below",
        None,
        assumed("left out, as the slides give no rates"),
    )


@dataclass(frozen=True, kw_only=True)
class PipinModel(Settings):
    """The parameters of HSE's PIPIN model (Research Report RR1036, and Chaplin 2018).

    Start from :func:`get_pipin_model`, and change what you need with :meth:`replace`. The defaults
    are MCPIPIN's. Some are inferred from HSE's results or assumed: :meth:`parameters` lists each
    value with its source.

    Parameters
    ----------
    version
        ``"mcpipin"`` or ``"pipinv3"``, which selects the micro-crack correlation and the formula
        for ruptures.
    label
        What results add to the version's name if any parameter is changed.
    gouge_depth_mm, gouge_length_mm, dented_gouge_depth_mm, dented_gouge_length_mm, dent_force_kn
        The Weibull or lognormal distributions of plain gouges, gouges in dents and dent force.
    gouge_rate_per_km_yr, dent_rate_per_km_yr
        The rates of plain gouges, and of gouges in dents.
    rural_factor, suburban_factor
        Factors on both rates by location. Towns count as suburban.
    cover_table
        Factors on both rates by depth of cover. PIPIN interpolates their logarithms.
    default_cover_mm, default_charpy_j
        The depth of cover and the 2/3-size Charpy energy for a pipe that has none.
    every_puncture_fails
        Whether every gouge as deep as the wall fails. False lets one survive that is deeper than
        the Folias factor times the wall, as HSE's results imply.
    dent_collapse_bulges
        Whether the Folias factor applies to the collapse of a gouge in a dent.
    folias_coefficient
        k in M² = 1 + k·c²/(R·t), where c is the defect's half-length and R the mean radius.
    hole_sizes_mm
        The four diameters that bound pin, small and large holes. A wider hole is a rupture.
    hole_area_coefficient, hole_area_exponent
        A defect of length L opens coefficient·(L / sqrt(D·t))^exponent percent of the bore's area.
    scatter, model_errors
        The random scatter of the pipe's properties, and the random factors on the equations.
    curve, toughness, dent_crack, force_relation
        The constants of the R6 curve, the Charpy correlation, the micro-crack in a dent, and the
        :class:`DentForce` relation.
    other_causes
        The :class:`HoleRates` of mechanical, natural, other and corrosion failures, which
        ``all_causes=True`` adds. Corrosion has none by default.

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
    gouge_rate_per_km_yr: float = parameter("Plain gouges", 1.29e-3, _RATES, at_least=0)
    dent_rate_per_km_yr: float = parameter("Gouges in dents", 2.07e-4, _RATES, at_least=0)
    rural_factor: float = parameter(
        "On both rates, for rural land", 0.81, published("RR1036, Appendix B"), above=0
    )
    suburban_factor: float = parameter(
        "On both rates, for suburban land and towns",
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
    hole_area_exponent: float = parameter("That exponent", 3.706, _HOLES, at_least=0.1)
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
    other_causes: OtherCauses = parameter("Added for all causes", OtherCauses())

    def __post_init__(self) -> None:
        super().__post_init__()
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
