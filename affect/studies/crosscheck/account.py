"""What there is to say of a cross-check: its verdict, the grounds for it, and its tables."""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import groupby, islice
from typing import TYPE_CHECKING, Any

import numpy as np

from affect.common.account import Card, Plot, Section, Verdict
from affect.common.errors import Message, Remedy, message_of
from affect.common.notes import RowLog
from affect.common.outcomes import OUTCOMES
from affect.common.rows import Rows, formatted, join_rows
from affect.common.tabular import Columns
from affect.frequency.account import inputs_section
from affect.frequency.case import PARTS
from affect.models import Model
from affect.pipe import Pipe
from affect.pipe.account import PipeAccount
from affect.studies.crosscheck.reported import NUMBER_COLUMNS, SUMS
from affect.studies.crosscheck.scores import POWER, Estimates, detectable, pool
from affect.studies.crosscheck.unread import with_spreads_told_apart

if TYPE_CHECKING:
    from affect.studies.crosscheck.result import CrossCheck
    from affect.studies.crosscheck.suspects import Suspect

Place = Callable[[int], str]
"""Names a pipe, from its position in the input."""

_MOST_NAMED_ROWS = _MOST_NAMED_COLUMNS = 5
_MOST_GROUPS, _FEWEST_TELLING_VALUES = 3, 8
# Assumed: a check is weak if it could miss a greater error than this in a typical value.
_WEAK_ABOVE = 0.25
_KINDS = {
    "gouges": ("gouge_leak", "gouge_rupture"),
    "dents": ("dent_leak", "dent_rupture"),
    "leaks": SUMS["leak"],
    "ruptures": SUMS["rupture"],
}
_FORMATS = {"ours": ".3e", "theirs": ".3e", "error": ".1e", "ratio": ".3f", "z": ".2f"}
_TOO_FEW_HITS = "has too few hits to test quadrature against"
_METHOD = (
    "Quadrature solves each failure condition for its critical size, and integrates the damage "
    "distributions beyond it. Monte Carlo draws damage at random, and asks whether it fails.",
    "Two tests share the false alarm rate equally. No single z-score may pass a limit that grows "
    "with their number (Bonferroni), and no pool of values, by quantity or by model, may pass its "
    "own. Under 1,000 hits a z-score comes from the exact Poisson tail. A value with under 10 "
    "expected hits can disagree, but does not count as tested.",
)
_SEARCH = (
    "To explain a disagreement, each parameter of the model and a factor on each field of the pipe "
    "is fitted in turn, by weighted least squares. Each switch, each other named model and some "
    "well-known slips are tried too."
)
_MIMICRY = (
    "A fit does not show the cause: a miswritten equation, or two slips, can mimic a changed "
    "constant."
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
        check = self.result
        why = [_difference(check), _likeliest(check)] if check.verdict == "disagree" else []
        return " ".join(filter(None, [verdict_line(check), *why]))

    def verdict(self) -> Verdict:
        if not self.result.passed:
            return "failed"
        return "partial" if _unchecked(self.result) else "passed"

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
        check = self.result
        text = "Each error is Monte Carlo's: one standard error, or beside a 0 a 95% upper bound."
        every = Section("Every value", text, self._by_value(), place="appendix")
        sections = [*([every] if check.model.size > 1 else []), inputs_section(self.pipe)]
        if check.verdict != "disagree":
            return sections
        found = []
        parts = {f"{n}_ratio": c.ratio for n, c in check.comparisons.items() if n in PARTS}
        if parts and check.model.size > 1:
            found.append(Section("Where it differs", table=self._listing(parts), place="screen"))
        found.append(Section("What would explain it", bullets=_explanations(check), place="screen"))
        if check.suspects and not _cannot_choose(check):
            best = check.suspects[0]
            text = f"The same results, against ours with this change: {best.description}."
            plot = Plot("plot_parity", best.after, title="")
            found.append(Section("After that change", text, plot=plot))
        return [*found, *sections]

    def plot(self) -> Plot:
        return Plot("plot_parity", self.result, title=self.title)

    def remarks(self) -> list[str]:
        check = self.result
        most = _MOST_NAMED_ROWS if check.only_outliers_differ else 1
        worst = list(islice(check.disagreements(), most))
        if more := np.count_nonzero(check.outliers) - len(worst):
            worst[-1] = worst[-1].saying(f"{worst[-1]}. The verdict column marks {more:,} more.")
        for text, wrong in check.contradictions.items():
            if (rows := np.flatnonzero(wrong)).size:
                others = f", and likewise in {rows.size - 1:,} more rows" if rows.size > 1 else ""
                place = self.place(check.input_row[rows[0]])
                worst.append(
                    Message(f"In {place}, {text}{others}.", kind="conflict", field="table")
                )
        shared = (
            rule.title for m in check.models.values() for rule in m.rules if rule.shares_equation
        )
        if check.numerics and (titles := list(dict.fromkeys(shared))):
            both = f"Both methods share the equation of {_listed(titles)}"
            worst.append(Message(f"{both}, so only its integration is tested.", field="models"))
        return [*worst, *check.remarks, *_grounds(check, self.place), *super().remarks()]

    def notes(self) -> list[Message]:
        return with_spreads_told_apart(super().notes())

    def method(self) -> list[str]:
        return [*_METHOD, *([_SEARCH] if self.result.verdict == "disagree" else [])]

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
    why = [_difference(check), *_explanations(check)] if check.verdict == "disagree" else []
    return list(filter(None, [verdict_line(check), *_grounds(check, place), *why]))


def _grounds(check: "CrossCheck", place: Place) -> list[str]:
    return list(filter(None, [_scores(check, place), _bias(check), _power(check), _gaps(check)]))


def disagreement(check: "CrossCheck", row: int) -> Message:
    scores = [
        f"{name.replace('_', ' ')} {z[row]:+.1f}"
        for name, z in check.z.items()
        if abs(z[row]) > check.z_limit
    ]
    place = check.input_pipe.place(check.input_row[row])
    text = f"Disagrees: {place}, {check.model[row]}: z of {', '.join(scores)}"
    return Message(text, kind="conflict")


def verdict_line(check: "CrossCheck") -> str:
    """The verdict, and whatever it does not cover."""
    if check.log.refused.all():
        return "INCONCLUSIVE: no row could be checked."
    if check.verdict == "inconclusive":
        doubts = _listed(_contradicted(check))
        why = f"could not be tested, and {doubts}" if doubts else _TOO_FEW_HITS
        return f"INCONCLUSIVE: {check.source} {why}."
    verdict, also = ("agree", ", but ") if check.passed else ("DISAGREE", ", and ")
    unchecked = _listed(_unchecked(check))
    return f"Quadrature and {check.source} {verdict}{also if unchecked else ''}{unchecked}."


def _unchecked(check: "CrossCheck") -> list[str]:
    """A clause for each thing that the verdict does not cover."""
    rows, clauses = check.row_verdict, []
    if count := int(np.count_nonzero(rows == "untested")):
        clauses.append(f"{count:,} of {rows.size:,} rows {_were(count)} not checked")
    tested = {n for n, c in check.comparisons.items() if (c.tested | c.both_zero).any()}
    # With the total, either outcome implies the other.
    absent = (
        [] if len(tested & set(OUTCOMES)) > 1 else [n for n in SUMS["total"] if n not in tested]
    )
    if absent:
        apart = " apart" if "total" in tested else ""
        clauses.append(f"{_listed([f'{name}s' for name in absent])} were not checked{apart}")
    given = [c for name, c in check.comparisons.items() if name not in absent]
    if count := sum(np.sum((rows != "untested") & ~c.tested & ~c.both_zero) for c in given):
        clauses.append(f"{count:,} of the values {_were(count)} not tested")
    clauses += pipes_left_out(check.pipe)
    return [*clauses, *_weakness(check), *not_read(_unread(check)), *_contradicted(check)]


def pipes_left_out(pipe: Pipe) -> list[str]:
    """A clause for the pipes that have no row. Only the reader's note tells of them."""
    notes = map(message_of, pipe.origin.table.notes if pipe.origin else ())
    return [n.removesuffix(".") for n in notes if (n.kind, n.field) == ("missing", "id")]


def _unread(check: "CrossCheck") -> list[str]:
    """The unread columns that may be results or, in a disagreement, may describe the pipes."""
    if (origin := check.pipe.origin) is None or check.verdict != "disagree":
        return list(check.unread)
    notes = (note for table in (origin.table, *origin.table.joined) for note in table.notes)
    found = (re.match(r"Column '(.+?)' was not read", note) for note in notes)
    return list(dict.fromkeys([*check.unread, *(each[1] for each in found if each)]))


def _weakness(check: "CrossCheck") -> list[str]:
    """A clause for the least precise outcome, if agreement on it means little."""
    tested = {n: c for n, c in check.comparisons.items() if n in OUTCOMES and c.tested.any()}
    errors = [(np.median(c.expected_hits[c.tested] ** -0.5), name) for name, c in tested.items()]
    error, name = max(errors, default=(0.0, ""))
    if not check.passed or (size := float(detectable(check.z_limit, error))) <= _WEAK_ABOVE:
        return []
    return [f"the check is weak (a typical {name} must be {_percent(size)} out to be sure to fail)"]


def not_read(headers: Sequence[str]) -> list[str]:
    """A clause that names some columns as unread, if there are any."""
    count, names = len(headers), list(map(repr, headers[:_MOST_NAMED_COLUMNS]))
    names += [f"{count - len(names)} more"] if count > len(names) else []
    columns = f"the column{'s' if count > 1 else ''} {_listed(names)}"
    return [f"{columns} {_were(count)} not read"] if count else []


def _contradicted(check: "CrossCheck") -> list[str]:
    counts = {text: rows.sum() for text, rows in check.contradictions.items()}
    return [f"in {count:,} of the rows {text}" for text, count in counts.items() if count]


def _difference(check: "CrossCheck") -> str:
    """Which rows, or else which parts and outcomes, agree and which do not."""
    if check.only_outliers_differ:
        rows = np.flatnonzero(check.outliers)
        which = check.pipe.place(rows[0]) if rows.size == 1 else f"{rows.size:,} rows"
        return f"The difference shows in {which} alone."
    states = {n: _state(check, c) for n, c in check.finest.items() if not np.isnan(c.z).all()}
    subjects: dict[str, list[str]] = {}
    for kind, names in [*_KINDS.items(), *((f"{name}s", (name,)) for name in states)]:
        if states.keys() >= set(names) and len(alike := {states[name] for name in names}) == 1:
            subjects.setdefault(alike.pop(), []).append(kind.replace("_", " "))
            states = {name: state for name, state in states.items() if name not in names}
    clauses = "; ".join(f"{_listed(kinds)} {state}" for state, kinds in subjects.items())
    # A small difference may show only in the pool of every value.
    return "" if subjects.keys() <= {"agree", "are untested"} else f"{clauses.capitalize()}."


def _state(check: "CrossCheck", values: Estimates) -> str:
    """Whether one quantity agrees, is high or is low, by the limits of the whole check."""
    seen = values.poolable
    counts = values.hits[seen], values.expected_hits[seen]
    pooled = pool("", *counts, shared_draws=check.shared_draws).z if seen.sum() > 1 else 0
    high, low = (
        (sign * values.z > check.z_limit).any() or sign * pooled > check.bias_z_limit
        for sign in (1, -1)
    )
    if high and low:
        return "differ both ways"
    if high or low:
        return "are high" if high else "are low"
    return "agree" if values.tested.any() else "are untested"


def _groups(check: "CrossCheck") -> list[list["Suspect"]]:
    return [list(group) for _, group in groupby(check.suspects, lambda suspect: suspect.group)]


def _cannot_choose(check: "CrossCheck") -> bool:
    """Whether there are so few values, or so many suspects, that a fit may well be luck."""
    values = sum(int(c.tested.sum()) for c in check.distinct.values())
    return values < _FEWEST_TELLING_VALUES or len(_groups(check)) > _MOST_GROUPS * len(check.models)


def _likeliest(check: "CrossCheck") -> str:
    """The best suspect, for the verdict's line."""
    if _cannot_choose(check):
        return "There are too few values to choose among the changes that might explain it."
    if not check.suspects:
        return ""
    count = len(check.suspects) - 1
    others = f", as would {count} other change{'s' if count > 1 else ''}" if count else ""
    return f"{_would_explain(check, check.suspects[0])}{others}."


def _would_explain(check: "CrossCheck", suspect: "Suspect") -> str:
    words = suspect.description
    if not {"_", "."} & set(words.split()[0]):  # A parameter's name stays as it is typed.
        words = words[0].upper() + words[1:]
    return f"{words} would explain {'it' if len(check.models) == 1 else suspect.model}"


def _explanations(check: "CrossCheck") -> list[str]:
    """A sentence or two for each group of suspects, and what to do next."""
    groups = _groups(check)
    sentences = [f"First look at the inputs: {clause}." for clause in not_read(_unread(check))]
    shown = groups[: _MOST_GROUPS * len(check.models)]
    for first, *others in shown:
        fit = (
            f"chi-square {first.chi_square:,.1f} on {first.degrees_of_freedom:,} degrees of freedom"
        )
        alike = "; ".join(other.description for other in others)
        also = f" These pipes cannot tell that from: {alike}." if others else ""
        sentences.append(f"{_would_explain(check, first)} ({fit}).{also}")
    if more := len(check.suspects) - sum(map(len, shown)):
        sentences.append(f"So would {more} more, which fit less well.")
    if groups:
        sentences.append(_MIMICRY)
    if not groups and check.only_outliers_differ:
        sentences.append(
            "No single change to our model stands out. The other rows are within their limits, so "
            "check the inputs of those that are not. A small slip in the model would look the "
            "same, since it shows first in the most sensitive pipe: more draws would tell."
        )
    elif not groups and not _cannot_choose(check):
        text = (
            "No single change that was tried stands out. There may be two, their errors may be "
            "understated, or more draws may be needed. Compare the two programs draw by draw."
        )
        sentences.append(Message(text, field="draws", remedies=[Remedy("draws")]))
    elif _cannot_choose(check) or len(groups) > len({s.model for s in check.suspects}):
        sentences.append(
            "These values are too few to choose by. Run the program on the dozen pipes of the "
            "example telling-pipes, with a million draws each, and report all four parts."
        )
    return sentences


def _listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def _were(count: int) -> str:
    return "was" if count == 1 else "were"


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
    if not (check.biased or (check.biases and check.passed)):
        return ""
    bias = (check.biased or check.biases)[0]
    size = f"{_percent(bias.relative, sign=True)} ± {_percent(bias.error)}"
    if check.biased:
        return (
            f"Monte Carlo has a common bias of {size} in {bias.scope}: "
            f"z is {bias.z:+.2f}, against a limit of ±{check.bias_z_limit:.2f}."
        )
    found = "No bias shows, but one could hide" if _weakness(check) else "No common bias"
    return f"{found}: over everything, Monte Carlo differs by {size}."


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
