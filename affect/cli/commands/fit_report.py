"""The report that ``affect fit`` prints, step by step."""

import math
import sys
from collections.abc import Sequence
from typing import Any

from affect.calibration.result import FitResult, FitSpread
from affect.cli.console import print_section, wrapped
from affect.common.outcomes import OUTCOMES
from affect.common.rounding import printable
from affect.common.rows import as_rows
from affect.io.writing import stream_table


def print_report(fit: FitResult, spread: FitSpread) -> None:
    _print_left_out(fit)
    _print_populations(fit)
    if fit.candidates:
        _print_fits(fit, spread)
    _print_model(fit)


def _print_fits(fit: FitResult, spread: FitSpread) -> None:
    pipe = spread.chosen.pipe
    steel = pipe.grade or f"{pipe.smys_mpa:g} MPa yield"
    print_section(
        "Candidate fits, best first by Anderson-Darling (AD); * is in the model. ml is maximum "
        "likelihood, ls is least squares, and a number is the size censored below. Each "
        f"prediction changes that one fit, for a pipe of {pipe.diameter_mm:g} x {pipe.wall_mm:g} "
        f"mm, {pipe.pressure_barg:g} barg, {steel}, {pipe.charpy_j:g} J."
    )
    for variable in fit.candidates:
        _print_candidates(fit, spread, variable)
    _print_spread(spread)


def _print_left_out(fit: FitResult) -> None:
    losses = "Left out:" if fit.left_out else "None was left out."
    print(wrapped(printable(f"{fit.records.size:,} records in {fit.records.name}. {losses}")))
    _table(
        ["of", "rows", "reason"],
        [(group.fit, group.rows.size, group.reason) for group in fit.left_out],
    )


def _print_populations(fit: FitResult) -> None:
    if not fit.population_tests:
        print_section("There are too few gouges to compare plain ones with those in dents.")
        return
    print_section("Do plain gouges differ from gouges in dents, at the 5% level?")
    _table(
        ["variable", "test", "plain", "dented", "statistic", "p", "differ"],
        [
            (*test[:4], f"{test.statistic:.5g}", f"{test.p_value:.2g}", test.different)
            for test in fit.population_tests
        ],
    )


def _print_candidates(fit: FitResult, spread: FitSpread, variable: str) -> None:
    print_section(f"{variable}, {fit.values[variable].size:,} records")
    candidates = fit.candidates[variable]
    has_tail = not math.isnan(candidates[0].tail_anderson_darling)
    rows = []
    for candidate in candidates:
        if candidate.distribution is not None:
            name = str(candidate.recipe)
            parameters = candidate.distribution.parameters.items()
            statistics = (candidate.anderson_darling, candidate.tail_anderson_darling)
            rows.append(
                (
                    name + " *" * (candidate is fit.chosen[variable]),
                    ", ".join(f"{key} {value:.4g}" for key, value in parameters),
                    *(f"{statistic:.2f}" for statistic in statistics[: 1 + has_tail]),
                    spread.alternatives[variable][name].total_per_km_yr,
                )
            )
    _table(["fit", "parameters", "AD", *["tail_AD"] * has_tail, "total_per_km_yr"], rows)
    for candidate in candidates:
        if candidate.failure:
            print(wrapped(f"{candidate.recipe} failed: {candidate.failure}.", indent="  "))


def _print_spread(spread: FitSpread) -> None:
    print_section("What the choice of fit is worth for that pipe: highest over lowest frequency")
    _table(
        ["variable", *OUTCOMES],
        [
            (variable, *(float(spread.factor(variable, outcome).round(2)) for outcome in OUTCOMES))
            for variable in spread.alternatives
        ],
    )


def _print_model(fit: FitResult) -> None:
    model = fit.model
    print_section(f"Model {model.name!r}: {model.description}")
    for name in ("gouge_share", "incident_rate_per_km_yr"):
        line = f"{name} = {getattr(model, name):.4g} ({model.source_of(name).citation})"
        print(wrapped(printable(line), first="  ", indent="    "))


def _table(names: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    if rows:
        columns = dict(zip(names, map(list, zip(*rows, strict=True)), strict=True))
        stream_table(as_rows(columns), sys.stdout, "table")
