"""Reading and writing a distribution as a TOML table."""

import dataclasses
import math
from collections.abc import Mapping
from typing import Any

from affect.common.errors import InputError, missing_error, unknown, unsupported_error
from distributions import (
    FAMILIES,
    Distribution,
    ExceedanceTable,
    Lognormal,
    SciPyDistribution,
    Truncated,
)

_BOUNDS = {"truncate_below": "low", "truncate_above": "high"}
_PLAIN_MOMENTS = {"mean", "sd"}


def distribution_from_table(table: Mapping[str, Any], current: Any) -> Distribution:
    """Make the distribution that a table describes.

    If the table keeps the family of ``current``, that supplies any parameters left out.
    """
    values = dict(table)
    bounds = {bound: values.pop(key) for key, bound in _BOUNDS.items() if key in values}
    family = values.pop("family", getattr(current, "family", None))
    offered = [*FAMILIES, ExceedanceTable.family, SciPyDistribution.family]
    if family is None:
        raise missing_error(f"family is missing: give one of {', '.join(offered)}", "family")
    if (name := str(family).casefold()) not in offered:
        raise unknown("family", family, offered)
    if name == ExceedanceTable.family:
        distribution: Distribution = _table(values)
    else:
        distribution = _parametric(name, values, current)
    return Truncated(distribution, **bounds) if bounds else distribution


def _table(values: dict[str, Any]) -> ExceedanceTable:
    if values.keys() - {"interpolation"} != {"sizes", "exceedance"}:
        raise InputError(
            "a table takes the lists sizes and exceedance, and may have an interpolation",
            field="family",
        )
    return ExceedanceTable(**values)


def _parametric(family: str, values: dict[str, Any], current: Any) -> Distribution:
    single = not any(isinstance(value, list) for value in values.values())
    if family == SciPyDistribution.family:
        if "name" not in values:
            raise missing_error('name is missing: add SciPy\'s, such as name = "fisk"', "name")
        if not single:
            raise InputError("each parameter takes one number, not a list", field="family")
        return SciPyDistribution.named(values.pop("name"), values)
    kind = FAMILIES[family]
    if kind is Lognormal and single and values.keys() == _PLAIN_MOMENTS:
        return Lognormal.from_mean_and_sd(**values)
    values = (current.parameters if isinstance(current, kind) else {}) | values
    names = [field.name for field in dataclasses.fields(kind)]
    if set(values) != set(names) or not single:
        plain = ", or else for mean and sd" if kind is Lognormal else ""
        raise InputError(
            f"a {family} distribution takes one number each for {' and '.join(names)}{plain}",
            field="family",
        )
    return kind(**values)


def distribution_to_table(distribution: Distribution) -> dict[str, Any]:
    """The table that reads back as the same distribution."""
    if distribution.batch_shape:
        raise unsupported_error(
            "a distribution with array parameters cannot be saved: pick one", "model"
        )
    if type(distribution) is Truncated:
        table = distribution_to_table(distribution.parent)
        low = max(distribution.low, table.pop("truncate_below", -math.inf))
        high = min(distribution.high, table.pop("truncate_above", math.inf))
        bounds = zip(_BOUNDS, (low, high), strict=True)
        return table | {key: bound for key, bound in bounds if math.isfinite(bound)}
    if isinstance(distribution, SciPyDistribution):
        readable = distribution.is_standard
    else:
        readable = type(distribution) in (ExceedanceTable, FAMILIES.get(distribution.family))
    if not readable:
        raise unsupported_error(
            f"{distribution!r} is defined by your own code, which a file cannot hold: tabulate "
            "it as an ExceedanceTable",
            "model",
        )
    return {"family": distribution.family, **distribution.parameters}
