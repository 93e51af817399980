"""Probabilities from a separate scalar program, to eight figures. They are not published."""

from typing import Any

import numpy as np

from affect.frequency import failure_frequency
from affect.frequency.case import PARTS, Case
from affect.models import get_model
from affect.pipe import Pipe
from affect.studies.crosscheck import crosscheck
from validation.check import Check
from validation.tables import read_columns

_RTOL = 1e-6
_INPUTS = ("diameter_mm", "wall_mm", "pressure_barg", "smys_mpa", "smts_mpa", "charpy_j")
_AFFECT = get_model("affect")


def blunt_gouge(pipe: Case, length_mm: Any, depth_mm: Any) -> Any:
    x = 0.85 * depth_mm / pipe.wall_mm
    strength_mpa = (pipe.smys_mpa + 69) * (1 - x) / (1 - x / _blunt_bulging(pipe, length_mm))
    return strength_mpa - pipe.hoop_stress_mpa


def blunt_boundary(pipe: Case, length_mm: Any) -> Any:
    return (pipe.smys_mpa + 69) / _blunt_bulging(pipe, length_mm) - pipe.hoop_stress_mpa


def _blunt_bulging(pipe: Case, length_mm: Any) -> Any:
    return np.sqrt(1 + 0.8 * length_mm**2 / (pipe.diameter_mm * pipe.wall_mm))


def puncture(pipe: Case, depth_mm: Any, dent_mm: Any, force_kn: Any) -> Any:
    """The resistance is second-hand, from CSA Z662 Annex O. The tooth of 83.5 mm is assumed."""
    shape = 1.17 - 0.0029 * pipe.diameter_mm / pipe.wall_mm
    spare_kn = shape * 83.5 * pipe.wall_mm * pipe.smts_mpa / 1000 - force_kn
    return np.minimum(_AFFECT.rules.dent(pipe, depth_mm=depth_mm, dent_mm=dent_mm), spare_kn)


def severity(pipe: Case, length_mm: Any, depth_mm: Any, dent_mm: Any) -> Any:
    load = pipe.hoop_stress_mpa * dent_mm / pipe.diameter_mm * depth_mm * np.sqrt(length_mm)
    return 20 * pipe.charpy_j - load


OWN_RULES: dict[str, dict[str, Any]] = {
    "blunt": {"gouge_rule": blunt_gouge, "boundary_rule": blunt_boundary},
    "puncture": {"dent_rule": puncture},
    "severity": {"dent_rule": severity},
    "correlated": {"gouge_correlation": 0.5},
    "opposed": {"gouge_correlation": -0.3, "dented_gouge_correlation": 0.4},
}
"""Variants of AFFECT that test a user's rules and correlations. They are not for real use."""


def checks() -> list[Check]:
    table, found = read_columns("worked-values.csv"), []
    for model in dict.fromkeys(table["model"].tolist()):
        rows = table[table["model"] == model]
        result = failure_frequency(Pipe(**{name: rows[name] for name in _INPUTS}), model)
        ratios = [result.p_leak / rows["p_leak"], result.p_rupture / rows["p_rupture"]]
        found.append(_matches(model, "Leak and rupture", ratios))
    return found + [check for variant in OWN_RULES for check in _own_rule_checks(variant)]


def _own_rule_checks(variant: str) -> list[Check]:
    table = read_columns("own-rule-worked-values.csv")
    rows = table[table["variant"] == variant]
    pipes = Pipe(**{name: rows[name] for name in _INPUTS})
    model = _AFFECT.replace(name=variant, **OWN_RULES[variant])
    parts = failure_frequency(pipes, model).parts
    ratios = [parts[part].probability / rows[f"p_{part}"] for part in PARTS]
    sampled = crosscheck(pipes, model, rtol=0.02)
    agrees = Check(
        name=f"The variant {variant} agrees with sampling",
        source="Monte Carlo on the same margins",
        published=f"Every z-score within {sampled.z_limit:.2f}",
        ours=f"Within {np.nanmax(sampled.largest_z):.2f} on {pipes.size} pipes",
        holds=sampled.passed,
    )
    return [_matches(f"The variant {variant}", "The four parts", ratios), agrees]


def _matches(name: str, what: str, ratios: list[Any]) -> Check:
    worst = abs(np.array(ratios) - 1).max()
    return Check(
        name=f"{name} matches its worked values",
        source="A separate program; not published",
        published=f"{what} of {len(ratios[0])} pipes, to {_RTOL:.0e}",
        ours=f"Within {worst:.0e}",
        holds=bool(worst <= _RTOL),
    )
