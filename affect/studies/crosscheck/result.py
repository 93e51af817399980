"""The outcome of a cross-check, and how its verdict is reached."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from affect.arrays import BoolArray, FloatArray, TextArray
from affect.errors import InputError
from affect.frequency.case import PARTS
from affect.notes import RowLog
from affect.pipe import Pipe
from affect.studies.crosscheck.scores import POWER, Bias, Comparison, detectable, pool, z_limit
from affect.tabular import Columns, Tabular

Verdict = Literal["agree", "disagree", "inconclusive"]

FALSE_ALARM_RATE = 0.001


def check_false_alarm_rate(rate: float) -> None:
    if not 0 < rate < 0.5:
        raise InputError(f"the false alarm rate must be above 0 and below 0.5, not {rate}")


@dataclass(frozen=True, kw_only=True, repr=False)
class CrossCheck(Tabular):
    """Quadrature against Monte Carlo, with one row for each pipe and model.

    Two tests share ``false_alarm_rate`` equally. No single z-score may pass ``z_limit``, and no
    group of comparisons may share a bias whose z-score passes ``bias_z_limit``.

    Attributes
    ----------
    pipe, model, input_row
        Each row's pipe, its model's name, and its pipe's position in the input.
    comparisons
        By quantity: ``leak``, ``rupture`` and, where they are known, the four parts.
    source
        Where the Monte Carlo values came from, in words.
    """

    pipe: Pipe
    model: TextArray
    input_row: NDArray[np.intp]
    incident_rate_per_km_yr: FloatArray
    comparisons: dict[str, Comparison]
    log: RowLog
    source: str
    false_alarm_rate: float
    shared_draws: bool = False

    @cached_property
    def verdict(self) -> Verdict:
        """``inconclusive`` if nothing differs, but nothing had samples enough to be tested."""
        if self.outliers.any() or self.biased:
            return "disagree"
        return "agree" if any(c.tested.any() for c in self.comparisons.values()) else "inconclusive"

    @property
    def passed(self) -> bool:
        return self.verdict == "agree"

    @cached_property
    def z(self) -> dict[str, FloatArray]:
        """The z-scores by quantity, positive where Monte Carlo is higher."""
        return {name: comparison.z for name, comparison in self.comparisons.items()}

    @property
    def z_leak(self) -> FloatArray:
        return self.z.get("leak", np.full(self.model.size, np.nan))

    @property
    def z_rupture(self) -> FloatArray:
        return self.z.get("rupture", np.full(self.model.size, np.nan))

    @cached_property
    def largest_z(self) -> FloatArray:
        """Each row's largest |z|."""
        return np.fmax.reduce(np.abs(list(self.z.values())))

    @cached_property
    def z_limit(self) -> float:
        return z_limit(self.false_alarm_rate / 2, self._scored)

    @property
    def outliers(self) -> BoolArray:
        """The rows with a z-score past the limit."""
        return self.largest_z > self.z_limit

    @property
    def distinct(self) -> dict[str, Comparison]:
        """The comparisons that share no samples: the four parts, where they are known."""
        parts = {name: c for name, c in self.comparisons.items() if name in PARTS}
        return parts or self.comparisons

    @cached_property
    def biases(self) -> list[Bias]:
        """The common bias of everything, then of each quantity, each model and each pair."""
        hits = np.array([c.hits for c in self.distinct.values()])
        expected = np.array([c.expected_hits for c in self.distinct.values()])
        names = np.array(list(self.distinct), dtype=object)[:, np.newaxis]
        groups: dict[bytes, Bias] = {}
        for model, name in product(["", *dict.fromkeys(self.model)], ["", *self.distinct]):
            members = (expected > 0) & ((names == name) | (not name))
            members &= (self.model == model) | (not model)
            if members.sum() > 1 and (key := members.tobytes()) not in groups:
                scope = " of ".join(filter(None, [name.replace("_", " "), model])) or "everything"
                counts = hits[members], expected[members]
                groups[key] = pool(scope, *counts, shared_draws=self.shared_draws)
        return list(groups.values())

    @property
    def bias_z_limit(self) -> float:
        return z_limit(self.false_alarm_rate / 2, len(self.biases))

    @property
    def biased(self) -> list[Bias]:
        """The common biases that chance does not explain, the clearest first."""
        found = [bias for bias in self.biases if abs(bias.z) > self.bias_z_limit]
        return sorted(found, key=lambda bias: -abs(bias.z))

    @property
    def detectable_error(self) -> dict[str, FloatArray]:
        """The relative error in one value that fails the check 99 times in 100. NaN if untested."""
        return {
            name: np.where(c.tested, c.expected_hits, np.nan) ** -0.5 * detectable(self.z_limit, 1)
            for name, c in self.distinct.items()
        }

    @property
    def detectable_bias(self) -> float:
        """The same, for a relative error in every value."""
        if not self.biases:
            return math.nan
        return float(detectable(self.bias_z_limit, self.biases[0].error))

    @property
    def row_verdict(self) -> TextArray:
        """``agrees``, ``disagrees``, ``partly tested`` or ``untested``; a bias is not a row's."""
        some = np.any([c.tested for c in self.comparisons.values()], axis=0)
        every = np.all([c.tested | c.both_zero for c in self.comparisons.values()], axis=0)
        words = ["disagrees", "agrees", "partly tested"]
        return np.select([self.outliers, some & every, some], words, "untested").astype(object)

    def summary(self) -> list[str]:
        """The verdict and its grounds, in sentences."""
        headline = {
            "agree": "Quadrature and {} agree.",
            "disagree": "Quadrature and {} DISAGREE.",
            "inconclusive": "INCONCLUSIVE: {} has too few hits to test quadrature against.",
        }[self.verdict].format(self.source)
        lines = [headline, self._on_scores(), self._on_bias(), self._on_power(), self._on_gaps()]
        return [line for line in lines if line]

    def result_columns(self) -> Columns:
        """What the check adds to the input. Monte Carlo's columns start with ``mc_``."""
        rate = self.incident_rate_per_km_yr
        columns: Columns = {"model": self.model}
        for name, c in self.comparisons.items():
            if name not in PARTS:
                columns[f"{name}_per_km_yr"] = rate * c.quadrature
                columns[f"{name}_error_per_km_yr"] = rate * c.quadrature_error
                columns[f"mc_{name}_per_km_yr"] = rate * c.monte_carlo
                columns[f"mc_{name}_error_per_km_yr"] = rate * c.monte_carlo_error
        for name, c in self.comparisons.items():
            columns[f"p_{name}"] = c.quadrature
            columns[f"mc_p_{name}"] = c.monte_carlo
            columns[f"mc_p_{name}_error"] = c.monte_carlo_error
        columns |= {"z_leak": self.z_leak, "z_rupture": self.z_rupture}
        columns |= {f"z_{name}": z for name, z in self.z.items()}
        columns["largest_z"] = self.largest_z
        columns |= {"verdict": self.row_verdict, "status": self.log.status, "notes": self.log.text}
        return columns

    def columns(self) -> Columns:
        return self.pipe.columns() | self.result_columns()

    def __repr__(self) -> str:
        return "\n".join(self.summary())

    @property
    def _scored(self) -> int:
        return int(np.count_nonzero(~np.isnan(list(self.z.values()))))

    def _on_scores(self) -> str:
        if not self._scored:
            return ""
        scores = np.array(list(self.z.values()))
        quantity, row = np.unravel_index(np.nanargmax(abs(scores)), scores.shape)
        place = f"{list(self.z)[quantity].replace('_', ' ')} of {self.model[row]}"
        if self.input_row.any():
            place += f", row {self.input_row[row] + 1}"
        past = np.count_nonzero(abs(scores) > self.z_limit)
        return (
            f"Z-scores past the limit of ±{self.z_limit:.2f}: {past:,} of {self._scored:,}. "
            f"The largest is {scores[quantity, row]:+.2f} ({place})."
        )

    def _on_bias(self) -> str:
        if not self.biases or self.verdict == "inconclusive":
            return ""
        bias = (self.biased or self.biases)[0]
        size = f"{_percent(bias.relative, sign=True)} ± {_percent(bias.error)}"
        if self.biased:
            return (
                f"Monte Carlo has a common bias of {size} in {bias.scope}: "
                f"z is {bias.z:+.2f}, against a limit of ±{self.bias_z_limit:.2f}."
            )
        return f"No common bias: over everything, Monte Carlo differs by {size}."

    def _on_power(self) -> str:
        if not self.passed:
            return ""
        errors = np.array(list(self.detectable_error.values()))
        if np.isnan(errors).all():
            return ""
        typical, worst = _percent(np.nanmedian(errors)), _percent(np.nanmax(errors))
        text = f"An error of {typical} in a typical value ({worst} in the least precise)"
        if self.biases:
            text += f", or of {_percent(self.detectable_bias)} in all,"
        return f"{text} would fail this check {POWER:.0%} of the time."

    def _on_gaps(self) -> str:
        computed = ~self.log.refused
        gaps = sum(np.sum(computed & ~c.tested & ~c.both_zero) for c in self.distinct.values())
        if not gaps:
            return ""
        return (
            f"Not tested: {gaps:,} of {computed.sum() * len(self.distinct):,} values, which are "
            "missing, unconverged, or too rare for the samples drawn."
        )


def _percent(share: float, *, sign: bool = False) -> str:
    text = np.format_float_positional(100 * share, 2, unique=False, fractional=False, sign=sign)
    return f"{text.removesuffix('.')}%"
