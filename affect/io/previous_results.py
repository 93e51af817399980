"""The results that an earlier run left in a file, which must not pass for this run's."""

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from affect.common.table import Table

_OUTCOME = "(leak|rupture|total|pin|small|large)"
_PART = "((gouge|dent)_)?(leak|rupture)"

# Names that only this package is likely to have written.
_OURS = re.compile(
    "|".join(
        (
            rf"(mc_|gouge_|dent_|target_)?{_OUTCOME}(_sampled|_low|_high|_lowered|_raised)?(_error)?_per_km_yr",
            rf"(mc_)?p_({_PART}|gouge|dent_collapse|dent_fracture)(_error)?",
            rf"z_{_PART}|largest_z",
            rf"{_OUTCOME}_(ratio(_error)?|share|elasticity|excess_percent|variance_from_\w+)",
            "critical_length_mm|incident_rate_per_km_yr|grows_from|band_(level|relative_error)",
            "least_wall_mm|greatest_pressure_barg|target_defect_length_mm",
            "expected_(leaks|ruptures|failures)|left_out_of_total",
            "(inner|middle|outer)_zone(_error)?_m|risk_(at_pipe_)?cpm",
        )
    )
)
# Names that a register may use too. They are ours only among other results.
_COMMON = re.compile(
    "model|status|notes|verdict|basis|causes|zone|advice|input|(lowered_|raised_)?value|design_factor"
    r"|exposure_km_yr|development_distance_m|sensitivity_level|\w+_share_percent"
)
_MAX_NAMED = 4


def result_headers(headers: Iterable[str]) -> list[str]:
    """Those of a file's headers that a command of this package wrote.

    >>> result_headers(["zone", "model", "p_leak", "Checked by", "status"])
    ['model', 'p_leak', 'status']
    >>> result_headers(["model", "zone", "status"])
    []
    """
    names = list(headers)
    ours = [place for place, name in enumerate(names) if _OURS.fullmatch(name)]
    if not ours or "model" not in names[: ours[0]]:
        return [names[place] for place in ours]
    # Every command's results start with the model.
    results = names[names.index("model") :]
    return [name for name in results if _OURS.fullmatch(name) or _COMMON.fullmatch(name)]


def earlier_results(table: Table) -> list[str]:
    """Those of a table's columns. One that this run reads is an input, and is not among them."""
    return [name for name in result_headers(table.typed) if name not in table.headers.values()]


def without_earlier_results(table: Table) -> Table:
    """The table less those columns, with a note."""
    if not (names := earlier_results(table)):
        return table
    more = f" and {len(names) - _MAX_NAMED} more" * (len(names) > _MAX_NAMED)
    listed = ", ".join(names[:_MAX_NAMED])
    notes = [f"Earlier results in the file are not carried over: {listed}{more}."]
    if table.assumed:
        notes.append("If the earlier run was given units with --column, give them again.")
    keys = (key for key in ("model", "input") if key in names)
    if name := next((k for k in keys if np.any(table.typed[k] != table.typed[k][0])), None):
        notes.append(
            f"This earlier output has a row for each pipe and {name}, and each row now counts as "
            f"a pipe. Keep one {name}'s rows, or use the original file."
        )
    typed = {header: cells for header, cells in table.typed.items() if header not in names}
    return replace(table, typed=typed, notes=(*table.notes, *notes), repeated_by=name)
