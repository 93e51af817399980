"""What there is to say of a fit, step by step."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from affect.calibration.candidates import Candidate
from affect.calibration.cleaning import EVERY_FIT
from affect.common.account import Account, Plot, Section
from affect.common.checks import check_kind
from affect.common.errors import Message, unsupported_error
from affect.common.outcomes import OUTCOMES
from affect.common.rows import Rows, formatted, of_records
from affect.common.table import Table
from affect.common.tabular import Columns
from affect.models import Model
from affect.pipe import Pipe

if TYPE_CHECKING:
    from affect.calibration.result import FitResult, FitSpread

_METHOD = (
    "Each size of damage gets a Weibull and a lognormal distribution, by maximum likelihood (ml) "
    "and by least squares (ls), as in the Lyons thesis, chapters 6 and 7. A number after a fit's "
    "name is the size that it is censored below. Unless another is chosen, the fit with the lowest "
    "Anderson-Darling statistic (AD) goes into the model."
)
_LIMITS = (
    "Only deep gouges make thick pipe fail, so its frequencies rest on the tail of a fit, where "
    "records are few. There the choice of fit can matter more than the sampling error.",
    "A gouge cannot be recorded deeper than its wall, and the fits do not allow for that.",
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FitAccount(Account["FitResult"]):
    """With one ``pipe``, it adds what each candidate fit predicts for that pipe."""

    pipe: Pipe | None = None

    subject = "Damage distributions fitted to records"

    def headline(self) -> str:
        fit = self.result
        unused = sum(group.rows.size for group in fit.left_out if group.fit == EVERY_FIT)
        return (
            f"The model {fit.model.name!r} has {len(fit.chosen)} distributions fitted to "
            f"{fit.records.name}. Of its {fit.records.size:,} records, {unused:,} were left out of "
            "every fit."
        )

    def columns_of(self, result: FitResult) -> Columns:
        return result.own_columns(self.pipe)

    def short_table(self) -> Rows:
        """The fits that are in the model."""
        return of_records(
            [
                {"variable": variable, "records": fit.values[variable].size} | _described(chosen)
                for fit in self.results
                for variable, chosen in fit.chosen.items()
            ]
        )

    def caption(self) -> str:
        return (
            "The fits in the model. ml is maximum likelihood, ls is least squares, and a number "
            "is the size censored below."
        )

    def plot(self) -> Plot | None:
        return Plot("plot_fits", self.result, title=self.title) if self.result.chosen else None

    def sections(self) -> list[Section]:
        fit, model = self.result, self.result.model
        values = [
            f"{name} = {getattr(model, name):.4g} ({model.source_of(name).citation})"
            for name in ("gouge_share", "incident_rate_per_km_yr")
        ]
        sections = [Section(f"Model {model.name!r}: {model.description}", bullets=values)]
        if fit.left_out:
            groups = [{"of": g.fit, "rows": g.rows.size, "reason": g.reason} for g in fit.left_out]
            sections.append(Section("Records left out", table=of_records(groups)))
        sections.append(self._populations())
        if fit.correlations:
            rows = [{"of": name} | found._asdict() for name, found in fit.correlations.items()]
            table = formatted(of_records(rows), dict.fromkeys(("value", "low", "high"), ".2f"))
            used = "in the model" if fit.options["correlate"] else "not in the model"
            heading = f"Correlation of length and depth, with its 95% interval ({used})"
            sections.append(Section(heading, table=table))
        sections += [*map(self._candidates, fit.candidates), *self._worth()]
        return [section._replace(place="screen") for section in sections]

    def remarks(self) -> list[str]:
        groups = self.result.left_out
        losses = " ".join(f"Left out of {g.fit}: {g.rows.size:,}, {g.reason}." for g in groups)
        return [
            *self.result.notes,
            *([Message(losses, label="records left out")] if groups else []),
        ]

    def refusals(self, most: int) -> tuple[list[Message], int]:
        mistakes = self.result.mistakes()
        return mistakes[:most], len(mistakes)

    def shortfalls(self) -> list[str]:
        count = self.refusals(0)[1]
        return [f"Wrong cells: {count:,}. The table of records left out has each."] if count else []

    def method(self) -> list[str]:
        return [_METHOD]

    def limits(self) -> list[str]:
        return [*_LIMITS, *super().limits()]

    def inputs(self) -> list[Table]:
        return [] if self.result.records.table is None else [self.result.records.table]

    def settings(self) -> Mapping[str, Model]:
        return {fit.model.name: fit.model for fit in self.results}

    def arguments(self) -> Mapping[str, Any]:
        pipe = {} if self.pipe is None else self.pipe.given_columns()
        return {**self.result.options, **{name: cells[0] for name, cells in pipe.items()}}

    @cached_property
    def _spread(self) -> FitSpread | None:
        return None if self.pipe is None else self.result.spread(one_pipe(self.pipe))

    def _populations(self) -> Section:
        if not self.result.population_tests:
            return Section("There are too few gouges to compare plain ones with those in dents.")
        tests = [
            dict(zip(("variable", "test", "plain", "dented", "statistic", "p"), test, strict=True))
            | {"differ": test.different}
            for test in self.result.population_tests
        ]
        table = formatted(of_records(tests), {"statistic": ".5g", "p": ".2g"})
        return Section("Do plain gouges differ from gouges in dents, at the 5% level?", table=table)

    def _candidates(self, variable: str) -> Section:
        fit, rows = self.result, []
        for candidate in (one for one in fit.candidates[variable] if not one.failure):
            row = _described(candidate)
            row["AD"] = candidate.anderson_darling
            if not math.isnan(candidate.tail_anderson_darling):
                row["tail_AD"] = candidate.tail_anderson_darling
            if self._spread is not None:
                predicted = self._spread.alternatives[variable][row["fit"]]
                row["total_per_km_yr"] = predicted.total_per_km_yr
            if candidate is fit.chosen[variable]:
                row["fit"] += " *"
            rows.append(row)
        return Section(
            f"{variable}, {fit.values[variable].size:,} records, best first; * is in the model",
            table=formatted(of_records(rows), {"AD": ".2f", "tail_AD": ".2f"}),
            bullets=[
                f"{c.recipe} failed: {c.failure}." for c in fit.candidates[variable] if c.failure
            ],
        )

    def _worth(self) -> list[Section]:
        """How far the prediction for the pipe moves with each variable's fit."""
        if (spread := self._spread) is None or not spread.alternatives:
            return []
        pipe = spread.chosen.pipe
        steel = pipe.grade or f"{pipe.smys_mpa:g} MPa yield"
        toughness = "" if math.isnan(pipe.charpy_j) else f", {pipe.charpy_j:g} J"
        factors = [
            {"variable": variable} | {o: float(spread.factor(variable, o)) for o in OUTCOMES}
            for variable in spread.alternatives
        ]
        return [
            Section(
                "What the choice of fit is worth: highest over lowest frequency",
                table=formatted(of_records(factors), dict.fromkeys(OUTCOMES, ".2f")),
                bullets=[
                    "Each prediction here and above changes one fit, for a pipe of "
                    f"{pipe.diameter_mm:g} x {pipe.wall_mm:g} mm, {pipe.pressure_barg:g} barg, "
                    f"{steel}{toughness}."
                ],
                plot=Plot("plot_fit_spread", self.result, pipe),
            )
        ]


def one_pipe(pipe: Pipe) -> Pipe:
    """The pipe that candidates predict for, which must not be a batch."""
    check_kind("pipe", pipe, Pipe)
    if pipe.size != 1:
        raise unsupported_error(
            f"the table of candidates is for one pipe, not {pipe.size:,}: pick one", "pipe"
        )
    return pipe.ravel()[0]


def _described(candidate: Candidate) -> dict[str, Any]:
    assert candidate.distribution is not None
    parameters = (f"{key} {value:.4g}" for key, value in candidate.distribution.parameters.items())
    return {"fit": str(candidate.recipe), "parameters": ", ".join(parameters)}
