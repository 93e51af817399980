"""The result of PIPIN."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, get_type_hints

import numpy as np
from numpy.typing import NDArray

from affect.common.arrays import FloatArray, TextArray
from affect.common.errors import Remedy, conflict_error, unsupported_error
from affect.common.notes import RowLog
from affect.common.results import LoggedResult, outline, with_status
from affect.common.side_table import SideTable
from affect.common.tabular import Columns, Tabular, listing
from affect.pipe import Pipe
from affect.pipin.account import PipinAccount
from affect.pipin.holes import HOLES
from affect.pipin.model import PipinModel
from affect.pipin.variables import SUBMODELS

Method = Literal["sobol", "monte-carlo", "form"]


class DesignValue(NamedTuple):
    """One variable at the most likely point of one mode of failure of one submodel."""

    submodel: str
    mode: str
    status: str
    reliability_index: float
    probability: float
    variable: str
    value: float
    importance: float


@dataclass(frozen=True, repr=False)
class DesignPoints(Tabular):
    """FORM's design points: a line per pipe (``row``, from 0), submodel, mode and variable.

    A mode's importance factors, the squares of its direction cosines, add up to 1. ``status``
    is ``ok``; ``corner``, for a point where the limit state has a kink; or ``unconverged``.
    """

    rows: tuple[int, ...]
    values: tuple[DesignValue, ...]

    def columns(self) -> Columns:
        return {"row": np.array(self.rows, dtype=int)} | {
            name: np.array([getattr(v, name) for v in self.values], object if kind is str else kind)
            for name, kind in get_type_hints(DesignValue).items()
        }


@dataclass(frozen=True, kw_only=True, repr=False)
class PipinResult(LoggedResult):
    """PIPIN's failure frequencies by hole size, as :func:`pipin_frequency` returns them.

    Arrays have the shape of the pipe, with NaN in refused rows. Errors are one standard error of
    sampling. FORM has no error estimate, so its errors are NaN.

    Attributes
    ----------
    rupture_per_km_yr
        The frequency of unstable breaches, and of holes over 110 mm.
    pin_per_km_yr, small_per_km_yr, large_per_km_yr
        The frequencies of holes up to 25 mm, from 25 to 75 mm, and from 75 to 110 mm.
    leak_per_km_yr, total_per_km_yr
        The sum of those three, and that sum with ruptures added.
    rupture_error_per_km_yr, leak_error_per_km_yr, total_error_per_km_yr
        The errors of the rupture, leak and total frequencies.
    pin_error_per_km_yr, small_error_per_km_yr, large_error_per_km_yr
        The errors of the frequencies of the three sizes of hole.
    p_gouge
        The probability of a breach, given a plain gouge.
    p_dent_collapse, p_dent_fracture
        The probabilities of a breach in each of HSE's two submodels, given a gouge in a dent.
    p_gouge_rupture, p_dent_rupture
        The probability that a breach from a plain gouge, or from a gouge in a dent, is unstable.
    probability_errors
        The standard errors of those five probabilities, by their names.
    location_factor, cover_factor
        The factors that were applied to each row's third-party frequencies, besides its protection
        factor.
    hole_sizes_mm
        The four diameters that bound the pin, small and large holes, along a new first axis.
    pipe, model, method, seed, all_causes
        The inputs of the calculation. The seed is None for FORM.
    model_names
        The name of each row's parameters, which a row of HSE's file may have changed.
    samples
        The number of draws for each row.
    numerics
        The ``method``, ``seed``, ``rtol`` and ``samples`` that give these numbers again.
    design_points
        For FORM, the design points and importance factors; otherwise None.
    log
        The notes and refusals by row, from which ``status`` and ``notes`` come.
    """

    pipe: Pipe
    model: PipinModel
    model_names: TextArray
    method: Method
    seed: int | None
    all_causes: bool
    rupture_per_km_yr: FloatArray
    pin_per_km_yr: FloatArray
    small_per_km_yr: FloatArray
    large_per_km_yr: FloatArray
    leak_per_km_yr: FloatArray
    total_per_km_yr: FloatArray
    rupture_error_per_km_yr: FloatArray
    pin_error_per_km_yr: FloatArray
    small_error_per_km_yr: FloatArray
    large_error_per_km_yr: FloatArray
    leak_error_per_km_yr: FloatArray
    total_error_per_km_yr: FloatArray
    p_gouge: FloatArray
    p_dent_collapse: FloatArray
    p_dent_fracture: FloatArray
    p_gouge_rupture: FloatArray
    p_dent_rupture: FloatArray
    probability_errors: Mapping[str, FloatArray]
    location_factor: FloatArray
    cover_factor: FloatArray
    hole_sizes_mm: FloatArray
    samples: FloatArray
    design_points: DesignPoints | None
    log: RowLog
    numerics: Mapping[str, Any] = field(default_factory=dict)

    _account = PipinAccount

    @property
    def model_name(self) -> str:
        """The name of the parameters, or of each set that the rows have."""
        return " and ".join(dict.fromkeys(np.ravel(self.model_names))) or self.model.name

    @property
    def holes_per_km_yr(self) -> dict[str, FloatArray]:
        """The four frequencies, under ``rupture``, ``pin``, ``small`` and ``large``."""
        return {hole: getattr(self, f"{hole}_per_km_yr") for hole in HOLES}

    @property
    def run_ids(self) -> NDArray[Any]:
        """HSE's name for each row, in flat order: its id, or else its number from 1."""
        if (origin := self.pipe.origin) is None:
            return self.pipe.row_names().names
        return origin.row_names().names if "id" in origin.table else np.ravel(origin.rows) + 1

    def design_point_table(self) -> SideTable:
        """FORM's ``design_points``, with each pipe's ``id`` and ``model`` in place of ``row``."""
        if self.design_points is None:
            raise unsupported_error(
                "only FORM has design points", "method", Remedy("method", "form")
            )
        columns = self.design_points.columns()
        row = columns.pop("row")
        names = {
            "id": self.run_ids[row],
            "model": np.asarray(self.model_names, object).ravel()[row],
        }
        return SideTable(names | columns, self, "Design points")

    def result_columns(self, *, against: PipinResult | None = None) -> Columns:
        """Give the columns to put after the input's.

        Parameters
        ----------
        against
            A sampled result for the same pipes. Its frequencies and errors per km·yr are added,
            with this result's excess over each in percent, as in Table 7 of RR1036.

        Returns
        -------
        dict
            One-dimensional arrays by name: the frequencies, the probabilities and their errors.
        """
        names = [f"{hole}{kind}_per_km_yr" for kind in ("", "_error") for hole in (*HOLES, "total")]
        names += [f"p_{submodel}" for submodel in SUBMODELS]
        values = {
            "model": np.asarray(self.model_names, object),
            "causes": np.array("all" if self.all_causes else "third party", object),
            **{name: getattr(self, name) for name in names},
            **{f"{name}_error": error for name, error in self.probability_errors.items()},
        }
        return with_status(values, self.log) | ({} if against is None else self._excess(against))

    def _excess(self, sampled: PipinResult) -> Columns:
        if not self.pipe.same_as(sampled.pipe) or self.all_causes != sampled.all_causes:
            raise conflict_error(
                "the results are for different pipes or causes: compute both from the same",
                "against",
            )
        columns = {}
        for hole, reference in sampled.holes_per_km_yr.items():
            with np.errstate(divide="ignore", invalid="ignore"):
                ratio = np.ravel(self.holes_per_km_yr[hole]) / np.ravel(reference)
            error = getattr(sampled, f"{hole}_error_per_km_yr")
            columns[f"{hole}_sampled_per_km_yr"] = np.ravel(reference)
            columns[f"{hole}_sampled_error_per_km_yr"] = np.ravel(error)
            columns[f"{hole}_excess_percent"] = 100 * (ratio - 1)
        return columns

    def columns(self) -> Columns:
        return self.pipe.columns() | self.result_columns()

    def __repr__(self) -> str:
        heading = f"PipinResult of {self.model_name} by {self.method}"
        heading += "" if self.seed is None else f", seed {self.seed}"
        heading += ", all causes" if self.all_causes else ", third-party damage"
        names = (*(f"{hole}_per_km_yr" for hole in (*HOLES, "total")), "status")
        shown = {name: getattr(self, name) for name in names}
        return outline(heading, listing(shown, ".3e"), self.log)
