"""The other limit states against a separate scalar program, and against Monte Carlo at corners.

The worked values are not published.
"""

import math
from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from affect.frequency import HOLE_SIZES_MM, failure_frequency
from affect.frequency.validity import admit
from affect.mechanics.defects import assess_bs7910, assess_ng18
from affect.mechanics.holes import defect_length_mm
from affect.models import get_model
from affect.models.named import GROUPS
from affect.pipe import Pipe
from affect.studies.crosscheck import crosscheck
from validation.check import Check
from validation.tables import read_columns

_AFFECT, *_VARIANTS = GROUPS["limit-states"]
_FUNCTION_RTOL, _VARIANT_RTOL = 1e-6, 1e-5
_SIZES = ("diameter_mm", "wall_mm", "smys_mpa", "smts_mpa")


def checks() -> list[Check]:
    table = read_columns("limit-state-worked-values.csv")
    groups: dict[str, tuple[str, Callable[[Any], Any]]] = {
        "Failure stresses by NG-18 and BS 7910": ("failure_stress", _failure_stress_mpa),
        "Critical lengths under each rule": ("critical_length", _critical_length_mm),
        "Critical depths under each rule": ("critical_depth", _critical_depth_mm),
        "Lengths that open a given hole": ("length_for_hole", _hole_length_mm),
        "Leaks by hole size": ("affect_leak_hole", _leak_per_km_yr),
    }
    found = []
    for name, (start, compute) in groups.items():
        rows = table[np.char.startswith(table["quantity"], start)]
        found.append(_matches(name, [compute(row) for row in rows], rows["value"], _FUNCTION_RTOL))
    return [*found, *map(_variant_matches, _VARIANTS), *map(_agrees_at_corners, _VARIANTS)]


def _pipe(row: Any) -> Pipe:
    """A failure stress does not depend on the pressure, so its row has none."""
    return Pipe(
        **{name: row[name] for name in _SIZES},
        charpy_j=row["charpy_two_thirds_j"],
        pressure_barg=np.nan_to_num(row["pressure_barg"]),
    )


def _failure_stress_mpa(row: Any) -> Any:
    depth_mm = None if math.isnan(row["depth_mm"]) else row["depth_mm"]
    defect = {"length_mm": row["length_mm"], "depth_mm": depth_mm}
    if "bs7910" in row["quantity"]:
        return assess_bs7910(_pipe(row), **defect).failure_stress_mpa
    toughness = row["quantity"].endswith("toughness")
    return assess_ng18(_pipe(row), toughness=toughness, **defect).failure_stress_mpa


def _model_of(row: Any) -> str:
    rule = row["quantity"].rpartition("_")[2]
    return _AFFECT if rule == "flow" else f"affect-{rule}"


def _critical_length_mm(row: Any) -> Any:
    return failure_frequency(_pipe(row), _model_of(row)).critical_length_mm


def _critical_depth_mm(row: Any) -> Any:
    pipe, model = _pipe(row), get_model(_model_of(row))
    if model.boundary_rule != "ng18-toughness":
        case = admit(pipe, model, pipe.log.copy())
        return model.rules.gouge.critical_depth_mm(case, row["length_mm"])
    # No frequency model has this rule for a gouge, so search the assessment of one defect.
    from scipy.optimize import brentq

    def margin_barg(depth_mm: float) -> float:
        assessed = assess_ng18(pipe, length_mm=row["length_mm"], depth_mm=depth_mm)
        return float(assessed.failure_pressure_barg - pipe.pressure_barg)

    return brentq(margin_barg, 0, 0.9999 * row["wall_mm"])


def _hole_length_mm(row: Any) -> Any:
    hole_mm = float(row["quantity"].rpartition("_")[2])
    return defect_length_mm(hole_mm, row["diameter_mm"], row["wall_mm"])


def _leak_per_km_yr(row: Any) -> Any:
    largest_mm = float(row["quantity"].rpartition("_")[2].replace("wider", "inf"))
    bands = failure_frequency(_pipe(row), hole_sizes_mm=HOLE_SIZES_MM).leaks_by_hole_size
    return next(band.leak_per_km_yr for band in bands if band.largest_mm == largest_mm)


def _variant_matches(model: str) -> Check:
    table = read_columns("variant-worked-values.csv")
    rows = table[table["model"] == model]
    pipes = Pipe(**{name: rows[name] for name in (*_SIZES, "pressure_barg", "charpy_j")})
    result, outcomes = failure_frequency(pipes, model), ("leak_per_km_yr", "rupture_per_km_yr")
    ours, theirs = [getattr(result, name) for name in outcomes], [rows[name] for name in outcomes]
    return _matches(f"Leaks and ruptures of {model}", ours, theirs, _VARIANT_RTOL)


def _matches(name: str, ours: Any, theirs: Any, rtol: float) -> Check:
    ours, theirs = np.ravel(ours), np.ravel(theirs)
    worst = np.max(abs(ours - theirs) / np.maximum(theirs, np.finfo(float).tiny))
    return Check(
        name=f"{name} match their worked values",
        source="A separate program; not published",
        published=f"{theirs.size} values, to {rtol:.0e}",
        ours=f"Within {worst:.0e}",
        holds=bool(worst <= rtol),
    )


def _agrees_at_corners(model: str) -> Check:
    corners = product([(114.3, 3.0), (1219.0, 60.0)], (0.05, 1.05), (4.0, 400.0))
    diameter_mm, wall_mm, factor, charpy_j = np.transpose([(*s, f, j) for s, f, j in corners])
    pipes = Pipe(
        diameter_mm=diameter_mm,
        wall_mm=wall_mm,
        pressure_barg=20 * wall_mm * factor * 450 / diameter_mm,
        grade="L450",
        charpy_j=charpy_j,
    )
    result = crosscheck(pipes, model, rtol=0.02)
    tested = sum(np.count_nonzero(part.tested) for part in result.distinct.values())
    return Check(
        name=f"{model} agrees at the corners of wall, stress and toughness",
        source="Monte Carlo on the forward conditions",
        published=f"Every z-score within {result.z_limit:.2f}",
        ours=f"Within {np.nanmax(result.largest_z):.2f} on {tested} parts of {pipes.size} pipes",
        holds=result.passed,
    )
