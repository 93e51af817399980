"""Varying one input of a pipe while the others stay as they are."""

from dataclasses import dataclass
from functools import cached_property
from typing import SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import FloatArray, TextArray
from affect.common.errors import InputError, unknown
from affect.pipe import Pipe

SWEEPS = {
    "wall": "wall_mm",
    "pressure": "pressure_barg",
    "design-factor": "design_factor",
    "diameter": "diameter_mm",
    "charpy": "charpy_j",
}
DEFAULT_POINTS = 9

_DESIGN_FACTORS = (0.1, 0.72)  # Thesis 8.3.
_PERCENTAGES_FROM = 3  # No steel holds this many times its yield stress.
_CHARPY_J = (27, 167)  # Thesis Table 5.1.
_WORDING = {
    "wall_mm": "{} mm wall",
    "pressure_barg": "{} barg",
    "design_factor": "design factor {}",
    "diameter_mm": "{} mm diameter",
    "charpy_j": "Charpy {} J",
}
_SAME_THROUGHOUT = ("smys_mpa", "smts_mpa", "location", "cover_mm", "cover_factor")


@dataclass(frozen=True)
class Sweep:
    """The input that varies along the last axis of a batch of pipes, and its values.

    ``refusals`` gives the reason for any point that is to be left out, and is blank for the rest.
    """

    column: str
    values: FloatArray
    refusals: TextArray | None = None

    @cached_property
    def texts(self) -> list[str]:
        """The values to equal decimals: four digits, or as many more as tell them apart.

        >>> Sweep("wall_mm", np.array([12.7, 14.2875])).texts
        ['12.70', '14.29']
        """
        values = self.values.tolist()
        for digits in range(4, 18):
            short = [
                np.format_float_positional(value, digits, fractional=False, trim="-")
                for value in values
            ]
            if len(set(short)) == len(set(values)):
                break
        decimals = max(len(text.partition(".")[2]) for text in short)
        return [f"{value:.{decimals}f}" for value in values]

    def value_text(self, position: SupportsIndex) -> str:
        """One value with its unit, such as ``12.7 mm wall``."""
        return _WORDING[self.column].format(f"{float(self.texts[position]):.12g}")


def sweep_column(name: str) -> str:
    """The column that a sweep varies. Its own name is accepted too.

    >>> sweep_column("Design factor"), sweep_column("wall_mm")
    ('design_factor', 'wall_mm')
    """
    spelling = "-".join(str(name).casefold().replace("_", " ").split())
    for short, column in SWEEPS.items():
        if spelling in (short, column.replace("_", "-")):
            return column
    raise unknown("sweep", name, SWEEPS)


def plan_sweep(pipe: Pipe, name: str, values: ArrayLike | None = None) -> Sweep:
    """A sweep over the given values, or else over a range that suits the pipe."""
    column = sweep_column(name)
    if values is None:
        values = evenly_spaced(*default_range(pipe, column), DEFAULT_POINTS)
    try:
        numbers = np.array(values, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        raise InputError(f"the values of a sweep must be numbers, not {values!r}") from None
    if numbers.ndim != 1 or not numbers.size or not np.isfinite(numbers).all():
        raise InputError("the values of a sweep must be a list of one or more finite numbers")
    return Sweep(column, numbers)


def default_range(pipe: Pipe, column: str) -> tuple[float, float]:
    """Where a sweep starts and stops. For several pipes it suits the median one."""
    if column in ("design_factor", "charpy_j"):
        return _DESIGN_FACTORS if column == "design_factor" else _CHARPY_J
    pipes = pipe.ravel()
    if pipes.refused.all():
        raise InputError(f"there is no possible pipe to sweep: {'; '.join(pipes.log.text[:1])}")
    pipes = pipes[~pipes.refused]
    if column == "pressure_barg":
        at_yield_barg = float(np.median(_pressure_barg(pipes, 1.0)))
        first, last = (float(f"{factor * at_yield_barg:.3g}") for factor in _DESIGN_FACTORS)
        return first, last
    # Both run towards lower stress, so that a possible pipe stays possible.
    size_mm = float(np.median(getattr(pipes, column)))
    return (size_mm, 2 * size_mm) if column == "wall_mm" else (size_mm / 2, size_mm)


def evenly_spaced(first: float, last: float, points: int) -> FloatArray:
    """Like ``linspace``, but 0.3 is 0.3 and not 0.30000000000000004."""
    return np.array([float(f"{value:.12g}") for value in np.linspace(first, last, points)])


def swept(pipe: Pipe, sweep: Sweep) -> Pipe:
    """The pipes at each value, along a new last axis. Design factor is set by the pressure."""
    pipes = pipe[..., None].broadcast_to((*pipe.shape, sweep.values.size))
    if sweep.column == "design_factor":
        points = at_design_factor(pipes, sweep.values)
    else:
        points = pipes.replace(**{sweep.column: sweep.values})
    if sweep.refusals is None or not np.any(sweep.refusals != ""):
        return points
    # A pipe that was refused all along keeps that reason.
    reasons = np.where(pipes.refused & points.refused, points.log.text, sweep.refusals)
    return points.replace(refusals=reasons)


def at_design_factor(pipe: Pipe, design_factor: ArrayLike) -> Pipe:
    """The same pipes, at the pressure that gives this design factor."""
    if (least := np.min(design_factor)) >= _PERCENTAGES_FROM:
        raise InputError(f"a design factor is a fraction, such as 0.72, and not {least:g}")
    with np.errstate(all="ignore"):
        pressure_barg = _pressure_barg(pipe, design_factor)
    # Where a size is missing or negative, the row is to be refused for that, not its pressure.
    usable = np.isfinite(pressure_barg) & (pipe.wall_mm > 0) & (pipe.diameter_mm > 0)
    return pipe.replace(pressure_barg=np.where(usable, pressure_barg, pipe.pressure_barg))


def sweep_within(pipe: Pipe) -> Sweep | None:
    """The sweep that a list of pipes already is, if they differ in one input alone."""
    if len(pipe.shape) != 1:
        return None
    fields = [column for column in SWEEPS.values() if column != "design_factor"]
    varying = [
        name
        for name in (*fields, *_SAME_THROUGHOUT, "protection_factor")
        if np.unique(getattr(pipe, name)).size > 1
    ]
    if len(varying) != 1 or varying[0] not in fields:
        return None
    values = getattr(pipe, varying[0])
    return Sweep(varying[0], values) if np.isfinite(values).all() else None


def common_conditions(pipe: Pipe, sweep: Sweep | None = None) -> str:
    """What all the possible pipes of a batch share, in words.

    >>> common_conditions(Pipe(diameter_mm=610, wall_mm=[10, 20], pressure_barg=70, grade="X52"))
    '610 mm diameter, 70 barg, X52, rural'
    """
    # A refused point still counts, or the one point left of a sweep would pass for all of it.
    points = sweep.values.size if sweep else 1
    pipes = pipe.ravel()
    pipes = pipes[np.repeat(~pipes.refused.reshape(-1, points).all(axis=1), points)]
    wordings = {name: _WORDING[name] for name in ("diameter_mm", "wall_mm", "pressure_barg")}
    wordings |= {"design_factor": _WORDING["design_factor"], "grade": "{}"}
    if not all(pipes.grade):
        wordings["smys_mpa"] = "SMYS {} MPa"
    wordings |= {"charpy_j": _WORDING["charpy_j"], "location": "{}"}
    with np.errstate(all="ignore"):  # A refused pipe has no design factor of its own.
        derived = {"design_factor": pipes.pressure_barg / _pressure_barg(pipes, 1.0)}
    shared = []
    for name, wording in wordings.items():
        values = set(derived.get(name, getattr(pipes, name)).tolist())
        texts = {f"{value:.4g}" if isinstance(value, float) else value for value in values}
        if len(texts) == 1 and texts.isdisjoint(("", "nan")):
            shared.append(wording.format(*texts))
    return ", ".join(shared)


def _pressure_barg(pipe: Pipe, design_factor: ArrayLike) -> FloatArray:
    return np.multiply(design_factor, 20 * pipe.wall_mm * pipe.smys_mpa / pipe.diameter_mm)
