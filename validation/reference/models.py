"""The reference's own copy of every model's parameters."""

from dataclasses import dataclass, replace

from validation.reference.equations import (
    folias_hazard_analysis,
    folias_three_term,
    folias_two_term,
)
from validation.reference.numerics import Function, Real, mp


@dataclass(frozen=True)
class Weibull:
    shape: float
    scale: float

    def survival(self, x: Real) -> Real:
        return mp.exp(-((mp.mpf(x) / self.scale) ** self.shape))

    def density(self, x: Real) -> Real:
        power = (x / self.scale) ** self.shape
        return self.shape * power / x * mp.exp(-power)


@dataclass(frozen=True)
class Lognormal:
    log_mean: float
    log_sd: float

    def survival(self, x: Real) -> Real:
        return mp.ncdf((self.log_mean - mp.log(x)) / self.log_sd)

    def density(self, x: Real) -> Real:
        return mp.npdf(mp.log(x), self.log_mean, self.log_sd) / x


Distribution = Weibull | Lognormal


@dataclass(frozen=True)
class Gouge:
    length: Distribution
    depth: Distribution


@dataclass(frozen=True, kw_only=True)
class Model:
    gouge: Gouge
    gouge_in_dent: Gouge | None = None
    dent: Distribution
    dent_is_force: bool = False
    rerounding: float = 1.0
    k1: float = 2.049
    k2: float = 0.534
    gouge_share: float = 0.82
    part_wall_folias: Function = folias_two_term
    through_wall_folias: Function = folias_two_term
    longest_mm: float = float("inf")
    double_integral: bool = False
    toughness: bool = False
    bs7910: bool = False
    finite_gouge: bool = False


_WEIBULL_FORCE = Weibull(2.12, 110.2)

_modified_pie = Model(
    gouge=Gouge(Weibull(0.6, 120.851), Weibull(0.889, 1.442)), dent=Weibull(0.69, 6.202)
)
_re_rounding = replace(_modified_pie, rerounding=1.43)
_dent_force = replace(_re_rounding, dent=_WEIBULL_FORCE, dent_is_force=True)
_new_distributions = replace(
    _re_rounding,
    gouge=Gouge(Weibull(0.573, 125.4), Weibull(0.674, 0.916)),
    dent=Weibull(1.018, 9.382),
)
_lognormal_force = replace(_new_distributions, dent=Lognormal(4.052, 0.486), dent_is_force=True)
_split_distributions = replace(
    _lognormal_force,
    gouge=Gouge(Weibull(0.803, 174.769), Lognormal(-0.587, 1.050)),
    gouge_in_dent=Gouge(Lognormal(4.342, 1.222), Weibull(1.062, 1.594)),
)
_pie = replace(_modified_pie, longest_mm=1397, double_integral=True)
_hazard_analysis = replace(
    _pie,
    gouge=Gouge(Weibull(0.810, 161.063), Weibull(0.926, 1.460)),
    gouge_in_dent=Gouge(Weibull(0.952, 103.059), Weibull(0.790, 1.078)),
    dent=Weibull(1.078, 7.064),
    gouge_share=7.53e-4 / (7.53e-4 + 1.38e-4),
    part_wall_folias=folias_hazard_analysis,
    through_wall_folias=folias_hazard_analysis,
)

# By name and location. Location changes the probabilities of one model only.
MODELS = {
    ("modified-pie", "rural"): _modified_pie,
    ("re-rounding", "rural"): _re_rounding,
    ("dent-force", "rural"): _dent_force,
    ("new-distributions", "rural"): _new_distributions,
    ("lognormal-force", "rural"): _lognormal_force,
    ("split-distributions", "rural"): _split_distributions,
    ("model-b", "rural"): replace(_lognormal_force, dent=_WEIBULL_FORCE),
    ("cosham", "rural"): replace(_dent_force, k1=1.9, k2=0.57),
    ("pie", "rural"): _pie,
    ("hazard-analysis", "rural"): _hazard_analysis,
    ("hazard-analysis", "suburban"): replace(
        _hazard_analysis,
        gouge=Gouge(Weibull(0.810, 161.063), Weibull(0.869, 1.184)),
        gouge_share=2.90e-3 / (2.90e-3 + 8.22e-4),
    ),
    ("ukopa-2018", "rural"): replace(
        _split_distributions,
        gouge=Gouge(Lognormal(4.351, 1.360), Lognormal(-0.645, 1.161)),
        gouge_in_dent=Gouge(Lognormal(4.059, 0.996), Weibull(1.15, 1.51)),
        dent=Lognormal(3.969, 0.516),
        gouge_share=551 / 682,
        through_wall_folias=folias_three_term,
    ),
    ("affect-toughness", "rural"): replace(_split_distributions, toughness=True),
    ("affect-bs7910", "rural"): replace(_split_distributions, bs7910=True),
    ("affect-finite-gouge", "rural"): replace(_split_distributions, finite_gouge=True),
}
