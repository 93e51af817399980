"""The probability of harm against distance from a release."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import FloatArray
from affect.common.errors import InputError, RowError, missing_error
from affect.common.numbers import as_numbers
from affect.common.table import Table
from affect.common.tabular import Columns, Tabular, listing
from affect.consequences.toxic import EscapeResult, ShelterResult

# Harm has died away when it is down to this share of its peak.
_NEGLIGIBLE = 1e-3


@dataclass(frozen=True, init=False, eq=False, repr=False)
class HarmTable(Tabular):
    """The probability that a person is harmed, at rising distances from a release.

    It is linear between rows, and 0 beyond the last, which must be at most 0.1% of the peak.
    Nearer than the first row it is taken as 1. A distance given twice makes a step down.

    Parameters
    ----------
    distance_m, probability
        Two lists of one length: metres from the release, and probabilities from 0 to 1.
    name
        What notes call the table.
    toxic
        Whether it is the downwind lethality of a toxic cloud, as from ``shelter_dose``.
    lower_bound
        Whether some of its doses were cut short, so that the harm may be greater.
    notes
        Sentences to add to the notes of any result that uses the table.
    table
        The table that it was read from, if any, for the record of a result.

    Examples
    --------
    >>> HarmTable([0, 100, 100], [1, 1, 0]).distance_m
    array([  0., 100., 100.])
    """

    distance_m: FloatArray
    probability: FloatArray
    name: str
    toxic: bool
    lower_bound: bool
    notes: tuple[str, ...]
    table: Table | None

    def __init__(
        self,
        distance_m: ArrayLike,
        probability: ArrayLike,
        *,
        name: str = "the harm table",
        toxic: bool = False,
        lower_bound: bool = False,
        notes: tuple[str, ...] = (),
        table: Table | None = None,
    ) -> None:
        distances, harms = _column("distance_m", distance_m), _column("probability", probability)
        if distances.size != harms.size or distances.size < 2:
            raise missing_error(
                "a harm table needs two or more distances, each with a probability, not "
                f"{distances.size} and {harms.size}",
                "distance_m",
            )
        _check_rows(distances, harms)
        vars(self).update(distance_m=distances, probability=harms, name=name)
        vars(self).update(toxic=toxic, lower_bound=lower_bound, notes=notes, table=table)

    @classmethod
    def of_result(cls, result: ShelterResult | EscapeResult) -> Self:
        """Make a toxic harm table from the result of :func:`shelter_dose` or :func:`escape_dose`.

        It has the lethality against distance: indoors, for a cloud that gives distances, or with
        the safest plan from each start.
        """
        if isinstance(result, ShelterResult):
            name, columns = "the shelter result", result.columns()
        else:
            name, columns = "the escape result", result.best_columns()
        if "distance_m" not in columns or np.isnan(columns["distance_m"]).any():
            raise missing_error(
                f"{name} has no distances: give its cloud a column distance_m", "distance_m"
            )
        order = np.argsort(columns["distance_m"])
        try:
            return cls(
                columns["distance_m"][order],
                columns["lethality"][order],
                name=name,
                toxic=True,
                lower_bound=bool(columns["lower_bound"].any()),
            )
        except InputError as error:
            raise error.at(name) from None

    def columns(self) -> Columns:
        return {"distance_m": self.distance_m, "probability": self.probability}

    def __repr__(self) -> str:
        heading = f"HarmTable of {self.name}"
        if self.toxic:
            heading += ", toxic"
        if self.lower_bound:
            heading += ", a lower bound"
        return "\n  ".join([heading, *listing(self.columns()), *self.notes])


def _column(name: str, values: ArrayLike) -> FloatArray:
    column = np.atleast_1d(as_numbers(name, values))
    if column.ndim > 1:
        raise InputError(
            f"{name} must be one list of numbers, not of shape {column.shape}", field=name
        )
    column.flags.writeable = False
    return column


def _check_rows(distance_m: FloatArray, probability: FloatArray) -> None:
    before_m, harm_before = -np.inf, np.nan
    for row, (at_m, harm) in enumerate(zip(distance_m.tolist(), probability.tolist(), strict=True)):
        if not 0 <= at_m < np.inf:
            problem = f"the distance is {at_m:g} m: it must be finite and 0 or more"
            raise RowError(row, problem, kind="out-of-range", field="distance_m")
        if not 0 <= harm <= 1:
            problem = f"the probability of harm is {harm:g}: it must be 0 to 1"
            if harm > 1:
                problem += ". If it is in percent, say so in the header or divide by 100"
            raise RowError(row, problem, kind="out-of-range", field="probability")
        if at_m < before_m:
            problem = f"{at_m:g} m comes after {before_m:g} m: sort the table by rising distance"
            raise RowError(row, problem, field="distance_m")
        if at_m == before_m and harm >= harm_before:
            problem = (
                f"{at_m:g} m is repeated, and not as a step down in harm: keep one of its rows"
            )
            raise RowError(row, problem, kind="conflict", field="distance_m")
        before_m, harm_before = at_m, harm
    if harm_before > _NEGLIGIBLE * probability.max():
        raise RowError(
            distance_m.size - 1,
            f"the table ends at {before_m:g} m, where the probability of harm is still "
            f"{harm_before:.3g}: extend it until that is at most {_NEGLIGIBLE:.1%} of its peak",
            kind="missing",
            field="distance_m",
        )
