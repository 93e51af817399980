"""What there is to say of a cross-check: its verdict, the grounds for it, and its tables."""

from collections.abc import Callable, Mapping
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from affect.common.account import Card, Plot, Section, Verdict
from affect.common.errors import Message
from affect.common.notes import RowLog
from affect.common.rows import Rows, formatted, join_rows
from affect.common.tabular import Columns
from affect.frequency.account import inputs_section
from affect.models import Model
from affect.pipe import Pipe
from affect.pipe.account import PipeAccount
from affect.studies.crosscheck.reported import NUMBER_COLUMNS
from affect.studies.crosscheck.scores import POWER, detectable

if TYPE_CHECKING:
    from affect.studies.crosscheck.result import CrossCheck

Place = Callable[[int], str]
"""Names a pipe, from its position in the input."""

_MOST_NAMED_ROWS = 3
_FORMATS = {"ours": ".3e", "theirs": ".3e", "error": ".1e", "ratio": ".3f", "z": ".2f"}
_METHOD = (
    "Quadrature solves each failure condition for its critical size, and integrates the damage "
    "distributions beyond it. Monte Carlo draws damage at random, and asks whether it fails.",
    "Two tests share the false alarm rate equally. No single z-score may pass a limit that grows "
    "with their number (Bonferroni), and no pool of values, by quantity or by model, may pass its "
    "own. Under 1,000 hits a z-score comes from the exact Poisson tail. A value with under 10 "
    "expected hits can disagree, but does not count as tested.",
)
_AGREEMENT = (
    "Agreement shows that two programs solve the same equations alike. It does not show that the "
    "equations, the constants or the damage distributions are right."
)


class CrossCheckAccount(PipeAccount["CrossCheck"]):
    """The verdict, the parity plot, and each value by both methods."""

    subject = "Cross-check of quadrature against Monte Carlo"
    superseded = NUMBER_COLUMNS

    @property
    def pipe(self) -> Pipe:
        return self.result.input_pipe

    def named_logs(self) -> Mapping[str, RowLog]:
        return self.result.logs

    def headline(self) -> str:
        return _headline(self.result)

    def verdict(self) -> Verdict:
        if not self.result.passed:
            return "failed"
        return "passed" if (self.result.row_verdict == "agrees").all() else "partial"

    def cards(self) -> list[Card]:
        check = self.result
        agreeing = np.count_nonzero(check.row_verdict == "agrees")
        cards = [Card("Rows that agree", f"{agreeing:,} of {check.model.size:,}", "each by itself")]
        if not np.isnan(largest := check.largest_z[check.worst_row]):
            cards.append(Card("Largest z", f"{largest:.2f}", f"the limit is {check.z_limit:.2f}"))
        if check.passed and check.biases:
            size = _percent(check.detectable_bias)
            cards.append(Card("Would catch", size, f"in every value, {POWER:.0%} of the time"))
        return cards

    def short_table(self) -> Rows:
        if not self.computed():
            return self._listing({"status": self.result.log.status, "notes": self.result.log.text})
        return self._by_value() if self.result.model.size == 1 else self._by_row("ratio", "z")

    def caption(self) -> str:
        names = list(self.result.models)
        return (
            f"Ours is {names[0] if len(names) == 1 else 'each model'} by quadrature, and theirs is "
            "by Monte Carlo. A ratio is theirs over ours, and z is in standard errors."
        )

    def main_section(self) -> Section:
        text = f"{self.caption()} Leak and rupture are probabilities per damage incident."
        if self.result.model.size == 1 or not self.computed():
            return Section("Results", text, self.short_table())
        return Section("Results", text, self._by_row("ours", "theirs", "ratio", "z"))

    def sections(self) -> list[Section]:
        text = "Each error is Monte Carlo's: one standard error, or beside a 0 a 95% upper bound."
        every = Section("Every value", text, self._by_value(), place="appendix")
        return [*([every] if self.result.model.size > 1 else []), inputs_section(self.pipe)]

    def plot(self) -> Plot:
        return Plot("plot_parity", self.result, title=self.title)

    def remarks(self) -> list[str]:
        check = self.result
        worst = list(islice(check.disagreements(), _MOST_NAMED_ROWS))
        if more := np.count_nonzero(check.outliers) - len(worst):
            worst.append(worst[0].saying(f"So do {more:,} more: see the verdict column."))
        return [*worst, *check.remarks, *check.summary()[1:], *super().remarks()]

    def method(self) -> list[str]:
        return list(_METHOD)

    def limits(self) -> list[str]:
        return [_AGREEMENT, *super().limits()]

    def settings(self) -> Mapping[str, Model]:
        return self.result.models

    def arguments(self) -> Mapping[str, Any]:
        test = {name: getattr(self.result, name) for name in ("false_alarm_rate", "shared_draws")}
        return {**self.result.numerics, **test, **self.pipe_arguments()}

    def _values(self, name: str) -> Columns:
        c = self.result.comparisons[name]
        values = (c.quadrature, c.monte_carlo, c.monte_carlo_error, c.ratio, c.z)
        return dict(zip(_FORMATS, values, strict=True))

    def _by_row(self, *kinds: str) -> Rows:
        """A row for each pipe and model, with some kinds of value for each outcome."""
        check = self.result
        outcomes = [name for name in check.comparisons if "_" not in name]
        columns = {f"{n}_{kind}": self._values(n)[kind] for n in outcomes for kind in kinds}
        if len(outcomes) < len(check.comparisons):
            columns["largest_z"] = check.largest_z
        return self._listing(columns | {"verdict": check.row_verdict})

    def _by_value(self) -> Rows:
        """A row for each pipe, model and quantity."""
        size = self.result.model.size
        parts = [
            {"probability_of": np.full(size, _in_words(name), object), **self._values(name)}
            for name in self.result.comparisons
        ]
        return self._listing(*parts)

    def _listing(self, *parts: Columns) -> Rows:
        """Columns after whatever tells the rows apart."""
        check, (heading, names) = self.result, self.pipe.row_names()
        keys = {heading: names[check.input_row]} if self.pipe.size > 1 else {}
        keys |= {"model": check.model} if len(check.models) > 1 else {}
        kinds = {name: name.rpartition("_")[2] for name in parts[0]}
        formats = {name: _FORMATS[kind] for name, kind in kinds.items() if kind in _FORMATS}
        return formatted(join_rows(keys, parts), formats)


def _in_words(quantity: str) -> str:
    damage, _, outcome = quantity.rpartition("_")
    return f"{outcome}, given a {damage}" if damage else f"{outcome}, per incident"


def summarise(check: "CrossCheck", place: Place) -> list[str]:
    lines = [_headline(check), _scores(check, place), _bias(check), _power(check), _gaps(check)]
    return [line for line in lines if line]


def disagreement(check: "CrossCheck", row: int) -> Message:
    scores = [
        f"{name.replace('_', ' ')} {z[row]:+.1f}"
        for name, z in check.z.items()
        if abs(z[row]) > check.z_limit
    ]
    place = check.input_pipe.place(check.input_row[row])
    text = f"Disagrees: {place}, {check.model[row]}: z of {', '.join(scores)}"
    return Message(text, kind="conflict")


def _headline(check: "CrossCheck") -> str:
    if check.log.refused.all():
        return "INCONCLUSIVE: no row could be checked."
    return {
        "agree": "Quadrature and {} agree.",
        "disagree": "Quadrature and {} DISAGREE.",
        "inconclusive": "INCONCLUSIVE: {} has too few hits to test quadrature against.",
    }[check.verdict].format(check.source)


def _scores(check: "CrossCheck", place: Place) -> str:
    scores = np.array(list(check.z.values()))
    if not (count := np.count_nonzero(~np.isnan(scores))):
        return ""
    quantity, row = np.unravel_index(np.nanargmax(abs(scores)), scores.shape)
    where = f"{list(check.z)[quantity].replace('_', ' ')} of {check.model[row]}"
    if check.input_row.any():
        where += f" at {place(check.input_row[row])}"
    past = np.count_nonzero(abs(scores) > check.z_limit)
    return (
        f"Z-scores past the limit of ±{check.z_limit:.2f}: {past:,} of {count:,}. "
        f"The largest is {scores[quantity, row]:+.2f}, for {where}."
    )


def _bias(check: "CrossCheck") -> str:
    if not check.biases or check.verdict == "inconclusive":
        return ""
    bias = (check.biased or check.biases)[0]
    size = f"{_percent(bias.relative, sign=True)} ± {_percent(bias.error)}"
    if check.biased:
        return (
            f"Monte Carlo has a common bias of {size} in {bias.scope}: "
            f"z is {bias.z:+.2f}, against a limit of ±{check.bias_z_limit:.2f}."
        )
    return f"No common bias: over everything, Monte Carlo differs by {size}."


def _power(check: "CrossCheck") -> str:
    errors = np.array(list(check.detectable_error.values()))
    if not check.passed or np.isnan(errors).all():
        return ""
    typical, worst = _percent(np.nanmedian(errors)), _percent(np.nanmax(errors))
    at_worst = "" if worst == typical else f" ({worst} at worst)"
    sizes = [f"{typical} in a typical value{at_worst}"]
    parts = {name.replace("_", " ") for name in check.distinct}
    if of_parts := [bias.error for bias in check.biases if bias.scope in parts]:
        size = _percent(float(detectable(check.bias_z_limit, max(of_parts))))
        sizes.append(f"{size} in one quantity of every row")
    if check.biases:
        sizes.append(f"or {_percent(check.detectable_bias)} in everything")
    return f"This check would catch, {POWER:.0%} of the time, an error of {', '.join(sizes)}."


def _gaps(check: "CrossCheck") -> str:
    computed, counted = ~check.log.refused, check.finest.values()
    gaps = sum(np.sum(computed & ~c.tested & ~c.both_zero) for c in counted)
    if not gaps:
        return ""
    return (
        f"Not tested: {gaps:,} of {computed.sum() * len(counted):,} values, which are missing, "
        "have no error, are unconverged, or are too rare for the samples drawn."
    )


def _percent(share: float, *, sign: bool = False) -> str:
    text = np.format_float_positional(100 * share, 2, unique=False, fractional=False, sign=sign)
    return f"{text.removesuffix('.')}%"
