"""The six stages by which the thesis builds AFFECT, five relatives, and three variants."""

from affect.mechanics.dent_gouge import DentGouge
from affect.mechanics.ng18 import Folias
from affect.models.model import Model, SuburbanDamage
from affect.models.samples import Sample, Samples
from affect.settings import assumed, inferred, published, thesis
from distributions import Lognormal, Weibull

_UKOPA = published("Goodfellow and others, IPC2018-78767")


def _records(size: int) -> Sample:
    return Sample(size=size).credit(assumed("the thesis gives it only for gouge depth"), "method")


MODIFIED_PIE = Model(
    name="modified-pie",
    description="The PIE model, corrected to count the deepest gouges in dents",
    gouge_length_mm=Weibull(shape=0.6, scale=120.851),
    gouge_depth_mm=Weibull(shape=0.889, scale=1.442),
    dent_depth_mm=Weibull(shape=0.69, scale=6.202),
    incident_rate_per_km_yr=8.49e-4,
).credit(
    thesis("Tables 2.10 and 2.13"),
    "gouge_length_mm",
    "gouge_depth_mm",
    "dent_depth_mm",
    "incident_rate_per_km_yr",
)

RE_ROUNDING = MODIFIED_PIE.replace(
    thesis("5.3"),
    name="re-rounding",
    description="Allows for pressure having pushed the recorded dents back out",
    rerounding_factor=1.43,
)

DENT_FORCE = RE_ROUNDING.replace(
    thesis("5.5 and Table 2.15"),
    name="dent-force",
    description="Draws the force in place of the dent, so that stiffer pipe dents less",
    dent_depth_mm=None,
    dent_force_kn=Weibull(shape=2.12, scale=110.2),
)

NEW_DISTRIBUTIONS = RE_ROUNDING.replace(
    thesis("5.7, Tables 2.16 and 2.17"),
    name="new-distributions",
    description="Refits damage sizes and the incident rate to later records",
    gouge_length_mm=Weibull(shape=0.573, scale=125.4),
    gouge_depth_mm=Weibull(shape=0.674, scale=0.916),
    dent_depth_mm=Weibull(shape=1.018, scale=9.382),
    incident_rate_per_km_yr=9.03e-4,
    suburban_factor=3.6,
).credit(thesis("Table 7.6 and 8.1.1"), "suburban_factor")

LOGNORMAL_FORCE = NEW_DISTRIBUTIONS.replace(
    thesis("Table 7.1"),
    name="lognormal-force",
    description="Draws a lognormal force, fitted to those later records",
    dent_depth_mm=None,
    dent_force_kn=Lognormal(log_mean=4.052, log_sd=0.486),
)

SPLIT_DISTRIBUTIONS = LOGNORMAL_FORCE.replace(
    thesis("Table 7.2"),
    name="split-distributions",
    description="AFFECT: fits plain gouges and gouges in dents separately",
    gouge_length_mm=Weibull(shape=0.803, scale=174.769),
    gouge_depth_mm=Lognormal(log_mean=-0.587, log_sd=1.050),
    dented_gouge_length_mm=Lognormal(log_mean=4.342, log_sd=1.222),
    dented_gouge_depth_mm=Weibull(shape=1.062, scale=1.594),
    samples=Samples(
        gouge_length_mm=_records(513),
        gouge_depth_mm=Sample(size=481, censored_below=0.5),
        dented_gouge_length_mm=_records(118),
        dented_gouge_depth_mm=_records(110),
        dent_force_kn=_records(66),
        incident_rate_per_km_yr=689,
        gouge_share=570,
    )
    .credit(thesis("2.7"), "incident_rate_per_km_yr")
    .credit(inferred("103 of 570 gouges in dents matches the share of 0.18"), "gouge_share"),
).credit(thesis("Table 6.12 with its failures added, and Table 7.5"), "samples")

MODEL_B = LOGNORMAL_FORCE.replace(
    thesis("7.3 and Table 2.15"),
    name="model-b",
    description="Lognormal Force, but with the older Weibull force",
    dent_force_kn=DENT_FORCE.dent_force_kn,
)

COSHAM = DENT_FORCE.replace(
    thesis("2.6"),
    name="cosham",
    description="Dent Force with the original Charpy correlation, and no incident rate",
    dent_gouge=DentGouge().replace(thesis("2.6.2, equations 2.14 and 2.15"), k1=1.9, k2=0.57),
    incident_rate_per_km_yr=None,
)

PIE = MODIFIED_PIE.replace(
    thesis("2.2.1.4 and 2.5.4"),
    name="pie",
    description="The PIE model, which misses the longest gouges and the deepest in dents",
    max_gouge_length_mm=1397,
    dent_term="nested",
)

HAZARD_ANALYSIS = PIE.replace(
    thesis("Tables 2.1 and 2.3"),
    name="hazard-analysis",
    description="British Gas Hazard Analysis, without its historical term for fittings",
    folias=Folias().replace(
        thesis("equations 2.2 and 2.3"), quadratic=0.3125, switch_z=2, beyond=(0.6, 0.45, 0)
    ),
    gouge_length_mm=Weibull(shape=0.810, scale=161.063),
    gouge_depth_mm=Weibull(shape=0.926, scale=1.460),
    dented_gouge_length_mm=Weibull(shape=0.952, scale=103.059),
    dented_gouge_depth_mm=Weibull(shape=0.790, scale=1.078),
    dent_depth_mm=Weibull(shape=1.078, scale=7.064),
    incident_rate_per_km_yr=7.53e-4 + 1.38e-4,
    gouge_share=7.53e-4 / (7.53e-4 + 1.38e-4),
    suburban=SuburbanDamage(
        gouge_depth_mm=Weibull(shape=0.869, scale=1.184),
        incident_rate_per_km_yr=2.90e-3 + 8.22e-4,
        gouge_share=2.90e-3 / (2.90e-3 + 8.22e-4),
    ),
)

UKOPA_2018 = (
    SPLIT_DISTRIBUTIONS.replace(
        _UKOPA,
        name="ukopa-2018",
        description="UKOPA's 2018 update, whose rate is for rural land at 1.1 m of cover",
        gouge_length_mm=Lognormal(log_mean=4.351, log_sd=1.360),
        gouge_depth_mm=Lognormal(log_mean=-0.645, log_sd=1.161),
        dented_gouge_length_mm=Lognormal(log_mean=4.059, log_sd=0.996),
        dented_gouge_depth_mm=Weibull(shape=1.15, scale=1.51),
        dent_force_kn=Lognormal(log_mean=3.969, log_sd=0.516),
        incident_rate_per_km_yr=1.091e-3,
        gouge_share=551 / 682,
        boundary_folias=Folias(
            quadratic=0.314, quartic=-0.00084, switch_z=10, beyond=(3.3, 0, 0.016)
        )
        .credit(thesis("equation 3.7"), "quadratic", "quartic")
        .credit(assumed("the thesis limits the polynomial to z = 8"), "switch_z", "beyond"),
        dent_gouge=DentGouge().credit(assumed("as in AFFECT"), "k1", "k2"),
        samples=None,
    )
    .credit(assumed("from the counts in the UKOPA slides"), "gouge_share")
    .credit(assumed("as in AFFECT"), "suburban_factor")
    .credit(assumed("the slides give no count for each fit"), "samples")
)

AFFECT_TOUGHNESS = SPLIT_DISTRIBUTIONS.replace(
    assumed("our variant, with thesis equations 3.1 to 3.6"),
    name="affect-toughness",
    description="Our variant: toughness-dependent NG-18 parts leaks from ruptures",
    boundary_rule="ng18-toughness",
)

AFFECT_BS7910 = SPLIT_DISTRIBUTIONS.replace(
    assumed("our variant, with thesis equations 3.16 to 3.67"),
    name="affect-bs7910",
    description="Our variant: BS 7910 level 2 fails plain gouges, and parts leaks from ruptures",
    boundary_rule="bs7910",
    gouge_rule="bs7910",
)

AFFECT_FINITE_GOUGE = SPLIT_DISTRIBUTIONS.replace(
    assumed("our variant, after CSA Z662 Annex O but not checked against it"),
    name="affect-finite-gouge",
    description="Our variant: a gouge in a dent has its own length, and is not endless",
    dent_term="finite-gouge",
)

_STAGES = (
    MODIFIED_PIE,
    RE_ROUNDING,
    DENT_FORCE,
    NEW_DISTRIBUTIONS,
    LOGNORMAL_FORCE,
    SPLIT_DISTRIBUTIONS,
)
STAGES = tuple(model.name for model in _STAGES)
_PUBLISHED = (*_STAGES, MODEL_B, COSHAM, PIE, HAZARD_ANALYSIS, UKOPA_2018)
_VARIANTS = (AFFECT_TOUGHNESS, AFFECT_BS7910, AFFECT_FINITE_GOUGE)
MODELS = {model.name: model for model in (*_PUBLISHED, *_VARIANTS)}
GROUPS = {
    "stages": STAGES,
    "all": tuple(model.name for model in _PUBLISHED),
    "limit-states": tuple(model.name for model in (SPLIT_DISTRIBUTIONS, *_VARIANTS)),
}
DEFAULT_MODEL = SPLIT_DISTRIBUTIONS.name
ALIASES = {"affect": DEFAULT_MODEL}
