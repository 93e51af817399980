"""The result of PIPIN, with its headline, tables and notes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, get_type_hints

import numpy as np
from numpy.typing import NDArray

from affect.common.account import Plot, Section
from affect.common.arrays import FloatArray, TextArray
from affect.common.errors import Message, Remedy, conflict_error, unsupported_error
from affect.common.notes import RowLog
from affect.common.results import LoggedResult, SideTable, outline, with_status
from affect.common.rows import Rows
from affect.common.tabular import Columns, Tabular, listing
from affect.frequency.account import inputs_section, span
from affect.pipe import Pipe
from affect.pipe.account import PipeAccount
from affect.pipin.holes import HOLES
from affect.pipin.model import PipinModel
from affect.pipin.variables import SUBMODELS
from affect.settings import Settings

_OUTLINE = (
    "PIPIN takes the damage, the pipe's properties and the errors of its equations as random, and "
    "tests for plastic collapse and against the R6 fracture curve (HSE Research Report RR1036, and "
    "Chaplin 2018). Pin, small and large holes are stable. A rupture is an unstable breach, or any "
    "hole wider than a large one."
)
_METHODS = {
    "sobol": "Collapse and fracture are integrated exactly, and the other variables are covered by "
    "scrambled Sobol points.",
    "monte-carlo": "The failure conditions are sampled plainly, as HSE does it.",
    "form": "The first-order reliability method (FORM) finds the likeliest way to fail.",
}
_LIMITS = (
    "This is an independent implementation from HSE's reports, and not HSE's program or advice. "
    "Its gouge probability is higher than in Appendix B of RR1036.",
    "The suburban factor, and the cover factor at any depth but 1100 mm, are inferred and rough.",
    "Corrosion is left out unless its rates are given. Mechanical, natural and other failures are "
    "left out unless all causes are asked for.",
    "Stated errors are of sampling only. The equations and the damage data matter far more.",
)

Method = Literal["sobol", "monte-carlo", "form"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PipinAccount(PipeAccount["PipinResult"]):
    """The tables and notes of PIPIN's result. With ``against``, its excess over that one too."""

    against: PipinResult | None = None

    subject = "PIPIN's failure frequencies by hole size"
    libraries = ("openturns",)

    @property
    def _runs(self) -> dict[str, PipinResult]:
        runs = [*self.results, *([] if self.against is None else [self.against])]
        return {f"{run.model_name} by {run.method}": run for run in runs}

    def named_logs(self) -> Mapping[str, RowLog]:
        return {name: run.log for name, run in self._runs.items()}

    def headline(self) -> str:
        if not self.computed():
            return "No pipe could be computed."
        return " ".join(map(_summary, self.results))

    def columns_of(self, result: PipinResult) -> Columns:
        return result.result_columns(against=self.against)

    def short_table(self) -> Rows:
        return self._listing("per_km_yr" if self.against is None else "excess_percent")

    def main_section(self) -> Section:
        beside = "error_per_km_yr" if self.against is None else "excess_percent"
        return Section("Results", table=self._listing("per_km_yr", beside))

    def _listing(self, *measures: str) -> Rows:
        numbers = [f"{hole}_{measure}" for hole in HOLES for measure in measures]
        # A table that is copied away from its notes must still say whose numbers it holds.
        model = ["model"] if {r.model_name for r in self.results} != {"mcpipin"} else []
        short = self.brief([*model, *numbers, "status"])
        clutter = {f"{name}_error" for name in self.result.probability_errors}
        return short.select(name for name in short.names if name not in clutter)

    def sections(self) -> list[Section]:
        return [inputs_section(self.pipe)]

    def plot(self) -> Plot:
        return Plot("plot_pipin", self.result, title=self.title)

    def remarks(self) -> list[str]:
        seeds = (run.seed for run in self._runs.values() if run.seed is not None)
        sampling = [
            Message(
                f"Sampled with seed {seed}. Each error is one standard error.",
                label=f"seed {seed}, with one standard error",
            )
            for seed in seeds
        ]
        return [*super().remarks(), *sampling] if self.computed() else []

    def method(self) -> list[str]:
        return [_OUTLINE, *dict.fromkeys(_METHODS[run.method] for run in self._runs.values())]

    def limits(self) -> list[str]:
        return list(_LIMITS)

    def settings(self) -> Mapping[str, Settings]:
        return {result.model.name: result.model for result in self.results}

    def arguments(self) -> Mapping[str, Any]:
        runs = {n: {"all_causes": run.all_causes, **run.numerics} for n, run in self._runs.items()}
        return (runs if len(runs) > 1 else runs.popitem()[1]) | self.pipe_arguments()


def all_causes_label(model: PipinModel) -> str:
    """What to call a result with every cause, which has no corrosion unless the model has rates."""
    return "all causes" if model.other_causes.corrosion else "all causes but corrosion"


def _summary(result: PipinResult) -> str:
    count = np.count_nonzero(np.isfinite(result.total_per_km_yr))
    if not count:
        return f"{result.model_name} gives no frequency."
    causes = all_causes_label(result.model)
    return (
        f"From {causes if result.all_causes else 'third-party damage'}, {result.model_name} "
        f"gives {span(result.leak_per_km_yr)} leaks and {span(result.rupture_per_km_yr)} ruptures "
        f"per km yr{f', over {count:,} pipes' if count > 1 else ''}."
    )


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
        """The name of the model, or the names joined by "and" if the rows have several."""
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
        models = np.asarray(self.model_names, object).ravel()
        names = {"id": self.run_ids[row], "model": models[row]}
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
