"""What there is to say of PIPIN's frequencies."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from affect.common.account import Plot, Section
from affect.common.errors import Message
from affect.common.notes import RowLog
from affect.common.rows import Rows
from affect.common.tabular import Columns
from affect.frequency.account import inputs_section, span
from affect.pipe.account import PipeAccount
from affect.pipin.holes import HOLES
from affect.settings import Settings

if TYPE_CHECKING:
    from affect.pipin.result import PipinResult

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


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PipinAccount(PipeAccount["PipinResult"]):
    """Frequencies by hole size, or their excess over a sampled result that is set ``against``."""

    against: PipinResult | None = None

    subject = "PIPIN's failure frequencies by hole size"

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


def _summary(result: PipinResult) -> str:
    count = np.count_nonzero(np.isfinite(result.total_per_km_yr))
    if not count:
        return f"{result.model_name} gives no frequency."
    return (
        f"From {'all causes' if result.all_causes else 'third-party damage'}, {result.model_name} "
        f"gives {span(result.leak_per_km_yr)} leaks and {span(result.rupture_per_km_yr)} ruptures "
        f"per km yr{f', over {count:,} pipes' if count > 1 else ''}."
    )
