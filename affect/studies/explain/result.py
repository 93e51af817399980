"""The result of explaining one pipe's frequency."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from affect.common.account import Account, Plot, Result, account_of
from affect.common.errors import unknown
from affect.common.rows import Rows, formatted
from affect.common.table import Table
from affect.common.tabular import Columns
from affect.frequency import FrequencyResult
from affect.models.rules.sheet import DIGITS, Step
from affect.settings import Settings
from affect.studies.compare.sweep import common_conditions
from affect.studies.explain.damage import Damage

_WIDTH = 80


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ExplanationAccount(Account["Explanation"]):
    """``draws`` and ``seed`` lay random damage over the picture, as for ``plot_explanation``."""

    draws: int = 0
    seed: int = 0

    subject = "Calculation sheet"
    template = "explanation.html"

    @cached_property
    def frequency(self) -> Account[Any]:
        """The account of the calculation that the sheet sets out."""
        return account_of(self.result.result)

    def headline(self) -> str:
        damage, headline = self.result.damage, self.frequency.headline()
        if damage.given is None:
            return headline
        return f"The given damage {damage.outcome(damage.given)}. Over all damage, {headline}"

    def text(self) -> str:
        return repr(self.result)

    def short_table(self) -> Rows:
        steps = formatted(self.table(), {"value": f".{DIGITS}g"})
        return steps.select(["description", "symbol", "value", "unit"])

    def plot(self) -> Plot:
        title = self.title or None
        return Plot("plot_explanation", self.result, draws=self.draws, seed=self.seed, title=title)

    def remarks(self) -> list[str]:
        # A sheet is not joined to the input's columns, so it replaces none of them.
        return [note for note in self.frequency.notes() if note.field != "results"]

    def shortfalls(self) -> list[str]:
        return self.frequency.shortfalls()

    def method(self) -> list[str]:
        return self.frequency.method()

    def limits(self) -> list[str]:
        return self.frequency.limits()

    def inputs(self) -> list[Table]:
        return self.frequency.inputs()

    def settings(self) -> Mapping[str, Settings]:
        return self.frequency.settings()

    def arguments(self) -> Mapping[str, Any]:
        pipe = self.result.result.pipe
        row = {} if pipe.origin is None else {"row": pipe.ravel().place(0)}
        given = self.result.damage.given
        return {**row, **(given._asdict() if given else {}), **self.frequency.arguments()}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Explanation(Result):
    """Every step from one pipe's inputs to its failure frequency.

    Printed, it is a calculation sheet. As a table it has one step a row, and
    ``explanation["critical_length_mm"]`` is one step.

    Attributes
    ----------
    result
        The calculation that the steps set out.
    steps
        Each has a ``name``, ``description``, ``symbol``, ``equation``, that equation with its
        ``numbers``, and a ``value``, ``error``, ``unit`` and ``source``.
    functions
        What each function in the equations stands for, such as ``S_d(d)``.
    damage
        The critical curves and the sizes of failing gouges, from which the picture is drawn.
    """

    result: FrequencyResult
    steps: tuple[Step, ...]
    functions: dict[str, str]
    damage: Damage

    _account = ExplanationAccount

    def __getitem__(self, name: str) -> Step:
        steps = {step.name: step for step in self.steps}
        if name not in steps:
            raise unknown("step", name, steps)
        return steps[name]

    @property
    def conditions(self) -> str:
        """The pipe, in words."""
        return common_conditions(self.result.pipe)

    @property
    def sections(self) -> dict[str, list[Step]]:
        """The steps under each heading."""
        return {name: list(steps) for name, steps in groupby(self.steps, lambda step: step.section)}

    @property
    def sources(self) -> list[str]:
        """The steps' sources, each once, in the order in which the sheet numbers them."""
        return list(dict.fromkeys(step.source for step in self.steps if step.source))

    @property
    def shares(self) -> dict[str, float]:
        """Each of the four parts' share of all failures; NaN if nothing fails."""
        weights = {"gouge": self.result.gouge_share, "dent": 1 - self.result.gouge_share}
        total = float(self.result.p_leak + self.result.p_rupture) or np.nan
        return {
            name: float(weights[name.partition("_")[0]] * part.probability) / total
            for name, part in self.result.parts.items()
        }

    def columns(self) -> Columns:
        return {
            "step" if name == "name" else name: np.array(
                cells, float if name in ("value", "error") else object
            )
            for name, cells in zip(Step._fields, zip(*self.steps, strict=True), strict=True)
        }

    own_columns = columns

    def __repr__(self) -> str:
        lines = _filled(f"{self.result.model.name}: {self.conditions}", "")
        sources = self.sources
        for heading, steps in self.sections.items():
            lines += ["", heading, "-" * len(heading)]
            for step in steps:
                mark = f" [{sources.index(step.source) + 1}]" if step.source else ""
                lines += _lines(step, mark)
        lines += ["", "Functions", "---------"]
        for name, meaning in self.functions.items():
            lines += _filled(f"{name}: {meaning}", "")
        lines += ["", "Sources", "-------"]
        for position, source in enumerate(sources, start=1):
            lines += _filled(f"[{position}] {source}", "")
        return "\n".join(lines)


def _lines(step: Step, mark: str) -> list[str]:
    """A step on as few lines as hold it, with its equals signs one under another."""
    error = "" if np.isnan(step.error) else f" +/- {step.error:.1e}"
    value = f"{step.printed}{error} {step.unit}".rstrip()
    heading = step.description + mark
    if not step.equation and len(line := f"{heading}: {step.symbol} = {value}") <= _WIDTH:
        return [line]
    sides = [*step.working, value]
    if len(line := "    " + " = ".join([step.symbol, *sides])) <= _WIDTH:
        return [*_filled(heading, ""), line]
    starts = [f"    {step.symbol} = ", *[f"    {' ' * len(step.symbol)} = "] * 2]
    filled = (_filled(side, start) for side, start in zip(sides, starts, strict=False))
    return [*_filled(heading, ""), *(line for lines in filled for line in lines)]


def _filled(text: str, start: str) -> list[str]:
    return textwrap.wrap(
        text,
        _WIDTH,
        initial_indent=start,
        subsequent_indent=" " * (len(start) + 2),
        break_long_words=False,
        break_on_hyphens=False,
    )
