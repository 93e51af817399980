"""What there is to say of leak and rupture frequencies."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from string import ascii_lowercase
from typing import TYPE_CHECKING, Any

import numpy as np

from affect.common.account import Plot, Section
from affect.common.errors import Message, ambiguous_error
from affect.common.notes import RowLog
from affect.common.outcomes import FREQUENCIES, OUTCOMES
from affect.common.rows import Rows, join_rows, of_records
from affect.common.tabular import Columns
from affect.frequency.case import PARTS
from affect.frequency.hole_sizes import is_band
from affect.models import DEFAULT_MODEL, MODELS, Model
from affect.pipe import Pipe
from affect.pipe.account import PipeAccount

if TYPE_CHECKING:
    from affect.frequency.result import FrequencyResult

_DETAILS = (*(f"{p}_per_km_yr" for p in PARTS), "critical_length_mm", "incident_rate_per_km_yr")
_HIGHEST, _MOST_INPUT_COLUMNS, _MOST_LETTERED = 10, 14, 10_000

MODEL_LIMITS = (
    "The published models use NG-18 in its flow-stress form, which is unconservative for brittle "
    "steel.",
    "Where a model draws a dent force, the relation of force to depth gives impossibly deep dents "
    "in small, thin pipe.",
    "The named models' damage sizes and incident rates come from UK records, and may not suit "
    "other networks.",
    "The equations rest on full-scale tests over limited sizes and toughness. A pipe outside them "
    "is computed, with a note.",
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FrequencyAccount(PipeAccount["FrequencyResult"]):
    """With ``details`` it adds the gouge and dent parts, the critical length and the rate."""

    details: bool = False

    subject = "Pipeline failure frequencies from external interference"

    @cached_property
    def named(self) -> dict[str, FrequencyResult]:
        """Results by their model's name, with the method too where one model is there twice."""
        uses = Counter(result.model.name for result in self.results)
        named = {
            r.model.name if uses[r.model.name] == 1 else f"{r.model.name} by {r.method}": r
            for r in self.results
        }
        if len(named) < len(self.results):
            raise ambiguous_error(
                "two results have the same model name and method: rename one model", "results"
            )
        return named

    def named_logs(self) -> Mapping[str, RowLog]:
        return {name: result.log for name, result in self.named.items()}

    def headline(self) -> str:
        if not self.computed():
            return "No pipe could be computed."
        rated = [r for r in self.results if r.model.incident_rate_per_km_yr is not None]
        results, unit = rated or self.results, "per km yr" if rated else "per damage incident"
        leaks, ruptures = (_amount(results, outcome, bool(rated)) for outcome in OUTCOMES[:2])
        who = f"{results[0].model.name} gives"
        if len(results) > 1:
            who = f"{len(results)} models give"
        count = self.computed_count
        scope = f", over {count:,} pipes" if count > 1 else ""
        others = ", ".join(r.model.name for r in self.results if r not in results)
        no_rate = f" That leaves out {others}, with no incident rate." if others else ""
        return self.qualified(f"{who} {leaks} and {ruptures} {unit}{scope}.{no_rate}")

    def columns_of(self, result: FrequencyResult) -> Columns:
        return result.result_columns(details=self.details)

    def short_table(self) -> Rows:
        rates = [result.model.incident_rate_per_km_yr is not None for result in self.results]
        bands = list(dict.fromkeys(name for part in self.parts for name in part if is_band(name)))
        sampled = self.result.method == "monte-carlo"
        every = ("leak", "leak_error", "rupture", "rupture_error") if sampled else OUTCOMES
        outcomes = [outcome for outcome in every if not (bands and outcome == "total")]
        numbers = [f"{outcome}_per_km_yr" for outcome in outcomes if any(rates)]
        numbers += [f"p_{outcome}" for outcome in outcomes if not all(rates)]
        return self.brief(
            ["model", *numbers, *bands, "status", *(_DETAILS if self.details else ())]
        )

    def plot(self) -> Plot:
        return Plot("plot_frequencies", self.results, title=self.title)

    def remarks(self) -> list[str]:
        remarks, kept = [*super().remarks(), *sampling_notes(self.results)], self.table().names
        names = [n for n in self.input_table().names if n in self.parts[0] or n not in kept]
        if names:
            replaced = f"This run's results replace the input's columns {', '.join(names)}."
            remarks.append(Message(replaced, kind="ignored", field="results"))
        return remarks

    def method(self) -> list[str]:
        return method_of(self.results)

    def limits(self) -> list[str]:
        return [*super().limits(), *MODEL_LIMITS]

    def settings(self) -> Mapping[str, Model]:
        return {result.model.name: result.model for result in self.results}

    def arguments(self) -> Mapping[str, Any]:
        holes = {"hole_sizes_mm": self.result.hole_sizes_mm} if self.result.hole_sizes_mm else {}
        return numerics_of(self.results) | holes | self.pipe_arguments()

    def main_section(self) -> Section:
        """Every result, with letters in place of the short notes."""
        numbers = [*FREQUENCIES, "p_leak", "p_rupture"]
        # Quadrature's errors are in the ninth digit, unless it did not converge.
        if any(r.method != "quadrature" or r.log.unconverged.any() for r in self.results):
            has_rates = all(r.model.incident_rate_per_km_yr is not None for r in self.results)
            errors = "{}_error_per_km_yr" if has_rates else "p_{}_error"
            numbers += map(errors.format, OUTCOMES[:2])
        rows = self._listing([*numbers, "status", "notes"])
        listed = rows.select(["status", "notes"]).head(_MOST_LETTERED).columns()
        labels = [
            [] if status == "refused" else list(filter(None, text.split("; ")))
            for status, text in zip(*listed.values(), strict=True)
        ]
        commonest = Counter(label for row in labels for label in row).most_common()
        keys = {label: _letter(rank) for rank, (label, _) in enumerate(commonest)}
        letters = np.full(rows.size, "", object)
        letters[: len(labels)] = [" ".join(sorted(map(keys.__getitem__, row))) for row in labels]
        text = "p leak and p rupture are per damage incident."
        if keys:
            text += f" Notes: {'; '.join(f'({key}) {label}' for label, key in keys.items())}."
        return Section("Results", text, join_rows(rows, [{"notes": letters}]))

    def sections(self) -> list[Section]:
        sections = self._summaries() if self.pipe.size > 1 else []
        if self.details or self.pipe.size == 1:
            text = (
                "The four parts add up to the total. A failed gouge longer than the critical "
                "length is a rupture. The incident rate includes location, cover and protection."
            )
            sections.append(Section("Gouge and dent parts", text, self._listing(_DETAILS)))
        if bands := [name for part in self.parts for name in part if is_band(name)]:
            text = (
                "A leak's hole follows from its length by HSE's relation (report RR1036, equation "
                "33). Using it with these models is this package's assumption."
            )
            sections.append(Section("Leaks by hole diameter", text, self._listing(bands)))
        return [*sections, inputs_section(self.pipe)]

    @cached_property
    def _detailed(self) -> list[Columns]:
        return [
            result.result_columns(details=True) | {"model": np.full(self.pipe.size, name, object)}
            for name, result in self.named.items()
        ]

    def _listing(self, names: Iterable[str]) -> Rows:
        keys, model = _names(self.pipe), ["model"] if len(self.results) > 1 else []
        return join_rows(keys, self._detailed).select([*keys, *model, *names])

    def _summaries(self) -> list[Section]:
        """The median and highest of each frequency, and the pipes that rupture most often."""
        records = []
        for name, result in self.named.items():
            has_rate = result.model.incident_rate_per_km_yr is not None
            record = {"model": name, "pipes_computed": np.count_nonzero(~result.log.refused)}
            for column in FREQUENCIES if has_rate else ("p_leak", "p_rupture"):
                if (known := _known(getattr(result, column))).size:
                    record[f"median_{column}"] = np.median(known)
                    record[f"highest_{column}"] = known.max()
            records.append(record)
        text = "Each pipe counts once in a median, whatever its length. Refused rows do not count."
        sections = [Section("Summary", text, of_records(records))]

        ruptures = [np.nan_to_num(each["rupture_per_km_yr"]) for each in self._detailed]
        worst = reduce(np.maximum, ruptures)
        rows = [row for row in np.argsort(-worst, kind="stable")[:_HIGHEST] if worst[row] > 0]
        if self.pipe.size > 2 * _HIGHEST and rows:
            fields = ("diameter_mm", "wall_mm", "pressure_barg", "location")
            inputs = _names(self.pipe) | {n: np.ravel(getattr(self.pipe, n)) for n in fields}
            outputs = ["model", *FREQUENCIES] if len(ruptures) > 1 else FREQUENCIES
            which = np.argmax([each[rows] for each in ruptures], axis=0)
            highest = [
                {name: values[row] for name, values in inputs.items()}
                | {name: self._detailed[model][name][row] for name in outputs}
                for row, model in zip(rows, which, strict=True)
            ]
            sections.append(Section("Highest rupture frequencies", table=of_records(highest)))
        return sections


def _amount(results: Sequence[FrequencyResult], outcome: str, per_km_yr: bool) -> str:
    """The range of an outcome in words. A zero that only sampling gave is a bound, not a value."""
    name = f"{outcome}{{}}_per_km_yr" if per_km_yr else f"p_{outcome}{{}}"
    values, errors = (
        np.array([getattr(r, name.format(part)) for r in results]) for part in ("", "_error")
    )
    unseen = (values == 0) & (errors > 0)
    if not unseen.any():
        return f"{span(values)} {outcome}s"
    if not (values > 0).any():
        return f"under {errors[unseen].max():.1e} {outcome}s (none was seen)"
    return f"from none seen to {np.nanmax(values):.2e} {outcome}s"


def span(values: Any, number_format: str = ".2e") -> str:
    """The least and the greatest of some numbers, or the one number if those look alike.

    >>> span([2e-6, np.nan, 1e-7]), span([3, 3.001], ".2g")
    ('1.00e-07 to 2.00e-06', '3')
    """
    known = _known(values)
    ends = (known.min(), known.max()) if known.size else (np.nan,)
    return " to ".join(dict.fromkeys(format(end, number_format) for end in ends))


def numerics_of(results: Sequence[FrequencyResult]) -> dict[str, Any]:
    """The method, tolerance and seed of some results; by model, if they are not all the same."""
    if all(result.numerics == results[0].numerics for result in results):
        return dict(results[0].numerics)
    return {f"{r.model.name} by {r.method}": dict(r.numerics) for r in results}


def sampling_notes(results: Iterable[FrequencyResult]) -> list[Message]:
    """What it takes to repeat each result that was sampled."""
    notes = []
    for used in (result.numerics for result in results if result.method == "monte-carlo"):
        limits = "".join(f", {name} {used[name]}" for name in ("rtol", "samples") if used[name])
        how = f"Monte Carlo with {used['sampling']} sampling, seed {used['seed']}{limits}"
        label = f"seed {used['seed']}, with one standard error"
        notes.append(Message(f"{how}. Each error is one standard error.", label=label))
    return notes


def method_of(results: Sequence[FrequencyResult]) -> list[str]:
    """How frequencies are found, in paragraphs for a report."""
    outline = (
        "A hit leaves a gouge, or a gouge in a dent, of random size. The NG-18 equations decide "
        "whether a gouge fails, and the British Gas dent-gouge model whether a gouge in a dent "
        "does. A short failure is a leak and a long one a rupture. Each frequency is the incident "
        "rate times the probability of that outcome."
    )
    methods = {
        "quadrature": "Probabilities are integrated by adaptive quadrature, and each error is an "
        "estimated bound.",
        "monte-carlo": "Probabilities are sampled by Monte Carlo, and each error is one standard "
        "error. Where sampling saw no failure, the value is 0 and its error is a 95% upper bound.",
    }
    others = [sentence for result in results for sentence in _other_rules(result.model)]
    return list(dict.fromkeys([outline, *others, *(methods[r.method] for r in results)]))


def _other_rules(model: Model) -> Iterable[str]:
    """A sentence for each way in which a model departs from the outline of the method."""
    for rule, usual in zip(model.rules, MODELS[DEFAULT_MODEL].rules, strict=True):
        if rule.title != usual.title:
            yield f"In {model.name}, it is {rule.title} that {rule.job}."
    if model.gouge_correlation or model.dented_gouge_correlation:
        yield f"In {model.name}, a gouge's length and depth are correlated, by a Gaussian copula."


def inputs_section(pipe: Pipe) -> Section:
    """The pipes as they were understood, and the file's other columns if there is room."""
    origin = pipe.origin
    used = {} if origin is None else {origin.table.line_word: np.ravel(origin.lines)}
    used |= _names(pipe) | pipe.field_columns()
    used |= {"location": np.ravel(pipe.location), "design_factor": np.ravel(pipe.design_factor)}
    if origin is not None and len(origin.table.typed) <= 2 * _MOST_INPUT_COLUMNS:
        others = origin.other_columns(used)
        used |= others if len(used) + len(others) <= _MOST_INPUT_COLUMNS else {}
    text = (
        "As understood, and converted to these units. Strengths that were not given come from the "
        "grade. The design factor is the hoop stress over the yield strength."
    )
    return Section("Inputs", text, used, place="appendix")


def _known(values: Any) -> Any:
    return np.extract(np.isfinite(values), values)


def _names(pipe: Pipe) -> Columns:
    heading, names = pipe.row_names()
    return {heading: names} if pipe.size > 1 or heading == "id" else {}


def _letter(rank: int) -> str:
    repeats, position = divmod(rank, len(ascii_lowercase))
    return ascii_lowercase[position] * (repeats + 1)
