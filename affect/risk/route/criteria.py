"""Lines to set an F-N curve against, and the TOML file that holds them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import FloatArray
from affect.common.errors import InputError, conflict_error, missing_error
from affect.settings import Settings, from_table, parameter, read_toml

_FORMAT, _VERSION = "affect-route-criteria", 1
_SHIPPED = Path(__file__).parents[2] / "data" / "route-criteria.toml"

Counted = Literal["deaths", "dangerous-doses"]
UNSTATED = "unstated"
COUNTED = {"deaths": "deaths", "dangerous-doses": "dangerous doses", UNSTATED: "people harmed"}
"""What N may count, in words."""


@dataclass(frozen=True, kw_only=True)
class Criterion(Settings):
    """A line on the F-N plot, for a stated length of pipeline.

    It is straight between its points on log-log axes. It does not apply below the first ``n``, and
    carries on at its last slope beyond the last.

    Examples
    --------
    >>> line = Criterion(name="own", n=(10, 100), frequency_per_yr=(1e-4, 1e-6), counts="deaths")
    >>> print(f"{line.at(1000):.0e}")
    1e-08
    """

    name: str = parameter("Letters, digits and underscores, which start its columns' names")
    n: tuple[float, ...] = parameter("Two or more rising numbers of people", above=0)
    frequency_per_yr: tuple[float, ...] = parameter(
        "Frequency of n or more, which must never rise", above=0
    )
    counts: Counted = parameter("What N counts: deaths or dangerous-doses")
    window_m: float = parameter(
        "Length of pipeline that it is for", 1000.0, at_least=10, at_most=1e6
    )
    title: str = parameter("What plots call it", "")
    basis: str = parameter("Where it comes from", "user")

    def __post_init__(self) -> None:
        super().__post_init__()
        if not re.fullmatch(r"[A-Za-z]\w*", self.name, re.ASCII):
            raise InputError(
                f"the name {self.name!r} must be a letter and then letters, digits or underscores: "
                "put other words in title",
                field="name",
            )
        if not 2 <= len(self.n) == len(self.frequency_per_yr):
            raise missing_error("a line needs two or more n, each with a frequency_per_yr", "n")
        if (np.diff(self.n) <= 0).any() or (np.diff(self.frequency_per_yr) > 0).any():
            raise InputError("n must rise, and frequency_per_yr must not: sort them", field="n")

    @property
    def label(self) -> str:
        """What plots and notes call the line: its title, or else its name."""
        return self.title or self.name

    def at(self, n: ArrayLike) -> FloatArray:
        """Read the line's frequency per year at ``n`` people. It is NaN below the first point."""
        x, y, wanted = np.log(self.n), np.log(self.frequency_per_yr), np.log(np.asarray(n, float))
        beyond = np.maximum(wanted - x[-1], 0) * (y[-1] - y[-2]) / (x[-1] - x[-2])
        return np.exp(np.interp(wanted, x, y, left=np.nan) + beyond)

    def for_window(self, window_m: float) -> "Criterion":
        """Make the line for ``window_m`` metres of pipeline, by scaling its frequencies."""
        scaled = tuple(f * window_m / self.window_m for f in self.frequency_per_yr)
        return self.replace(window_m=window_m, frequency_per_yr=scaled)


CriteriaLike = Criterion | Sequence[Criterion] | str | PathLike[str] | None


def load_criteria(path: str | PathLike[str] | None = None) -> tuple[Criterion, ...]:
    """Read F-N criteria from a TOML file with a ``[[line]]`` table for each :class:`Criterion`.

    Parameters
    ----------
    path
        A file like the example ``route-criteria``, which is the default. **Its lines are recalled,
        and were not checked against the standards.**

    Returns
    -------
    tuple of Criterion
        The lines, in the order of the file.

    Examples
    --------
    >>> [line.name for line in load_criteria()]
    ['dutch', 'pd8010']
    """
    path = _SHIPPED if path is None else path
    table = read_toml(path, file_format=_FORMAT, version=_VERSION)
    lines = table.pop("line", None)
    if table or not (isinstance(lines, list) and all(isinstance(one, dict) for one in lines)):
        raise InputError(
            f"{path} must hold [[line]] tables and no more, like the example route-criteria",
            field="criteria",
        )
    return as_criteria(
        [
            from_table(Criterion, one, place=f"{path}, [[line]] {at}")
            for at, one in enumerate(lines, 1)
        ]
    )


def as_criteria(given: CriteriaLike) -> tuple[Criterion, ...]:
    if isinstance(given, str | PathLike | None):
        return load_criteria(given)
    lines: tuple[Any, ...] = tuple(given) if isinstance(given, Sequence) else (given,)
    if not all(isinstance(line, Criterion) for line in lines):
        raise InputError(
            "criteria are a list of affect.Criterion, or a TOML path", field="criteria"
        )
    if len({line.name for line in lines}) < len(lines):
        raise conflict_error("two criteria have one name: rename one", "criteria")
    return lines
