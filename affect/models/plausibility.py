"""Refusing a distribution of sizes that no excavator could cause."""

from collections.abc import Mapping

import numpy as np

from affect.common.errors import InputError, range_error
from distributions import Distribution, Lognormal, Truncated

# Assumed. At hundreds of times the published medians, these catch only typing and unit mistakes.
_GREATEST_MEDIAN = {
    "gouge_length_mm": 1e5,
    "dented_gouge_length_mm": 1e5,
    "gouge_depth_mm": 200.0,
    "dented_gouge_depth_mm": 200.0,
    "dent_depth_mm": 2e3,
    "dent_force_kn": 2e4,
}
# Nine sizes in ten must be under this multiple of the greatest median.
_GREATEST_SPREAD = 1e3
_LEAST_SIZE = 1e-9


def check_sizes(distributions: Mapping[str, Distribution]) -> None:
    """Refuse the first absurd distribution among these, which are named by their fields."""
    for field, distribution in distributions.items():
        greatest, unit = _GREATEST_MEDIAN[field], "kN" if field.endswith("_kn") else "mm"
        median, upper = distribution.median_and_upper_decile
        if np.shape(median) != distribution.batch_shape:
            raise InputError(
                f"{field} gives {np.size(median)} answers for one size: annotate the fields that "
                "differ from pipe to pipe as float, and no others",
                field=field,
            )
        if not np.all(median <= greatest):
            problem = f"its median is {np.max(median):.3g} {unit}"
        elif not np.all(upper <= _GREATEST_SPREAD * greatest):
            problem = f"one in ten is over {np.max(upper):.3g} {unit}"
        elif np.any(upper < _LEAST_SIZE):
            problem = f"nine in ten are under {np.min(upper):.3g} {unit}"
        else:
            continue
        raise range_error(
            f"{field} describes no real damage, since {problem}: {_advice(distribution, unit)}",
            field,
        )


def _advice(distribution: Distribution, unit: str) -> str:
    if isinstance(distribution, Truncated):
        return _advice(distribution.parent, unit)
    if isinstance(distribution, Lognormal):
        return (
            "log_mean and log_sd are those of the natural logarithm. For a plain mean and "
            "deviation, write mean and sd in a file, or call Lognormal.from_mean_and_sd"
        )
    return f"check its parameters, and that they are in {unit}"
