"""What the choice of limit state is worth for a user's own pipes and model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from affect.common.account import Account, Result, Section, account_of
from affect.common.arrays import FloatArray
from affect.common.batches import Progress, step_of
from affect.common.rows import Rows, as_rows
from affect.common.table import Table
from affect.common.tabular import Columns
from affect.frequency import FrequencyResult, failure_frequency
from affect.frequency.account import span
from affect.models import DEFAULT_MODEL, Model, ModelLike, get_model
from affect.pipe import Pipe
from affect.settings import Settings

_RULES: dict[str, dict[str, str]] = {
    "flow-stress NG-18": {},
    "toughness NG-18": {"boundary_rule": "ng18-toughness"},
    "BS 7910": {"boundary_rule": "bs7910", "gouge_rule": "bs7910"},
    "finite gouge": {"dent_term": "finite-gouge"},
}
# Plenty for a ratio that is shown to three figures.
_RTOL = 1e-6
_PERCENTILES = {"lowest": 0, "median": 50, "highest": 100}


class LimitStateAccount(Account["LimitStateEffect"]):
    """What there is to say of the other limit states."""

    subject = "What the choice of equation is worth"

    def headline(self) -> str:
        ratios, own = list(self.result.rupture_ratio.values()), self.result.own
        if not np.isfinite(ratios).any():
            return f"No ruptures can be compared with those of {own.model.name}."
        return f"Ruptures come to {span(ratios, '.3g')} times those of {own.model.name}."

    def remarks(self) -> list[str]:
        """For each limit state, the pipes that only it refuses, and those that did not converge."""
        gaps, own = [], self.result.own
        for name, result in self.result.others.items():
            if (rows := np.flatnonzero(result.log.refused & ~own.log.refused)).size:
                first = f"{own.pipe.place(rows[0])}: {np.ravel(result.notes)[rows[0]]}"
                gaps.append(
                    f"{name} refuses {rows.size:,} of {own.pipe.size:,}. The first is {first}."
                )
            if count := np.count_nonzero(result.log.unconverged):
                gaps.append(
                    f"{name} did not reach its tolerance for {count:,} of {own.pipe.size:,}."
                )
        return gaps

    def method(self) -> list[str]:
        return [
            "The model was run again with the same damage and other equations of failure. A ratio "
            "is the new frequency over the model's own. Toughness NG-18 moves only the boundary "
            "between leak and rupture. BS 7910 level 2 moves that, and plain gouges' failure. "
            "A finite gouge in a dent has its own length, and is not endless. These three variants "
            "are this package's, and not the thesis's. Their spread is no bound on the truth."
        ]

    def short_table(self) -> Rows:
        columns = self.result.columns()
        if self.result.own.pipe.size > 1:
            return as_rows(columns).select(list(columns)[1:])
        one = {f"{kind}_ratio": columns[f"median_{kind}_ratio"] for kind in ("rupture", "total")}
        return as_rows({"limit_state": columns["limit_state"], **one})

    def sections(self) -> list[Section]:
        own, ratios = self.result.own, self.result.rupture_ratio.items()
        heading, names = own.pipe.row_names()
        by_pipe = {heading: names} | {f"{name}_ratio": np.ravel(each) for name, each in ratios}
        title = f"Ruptures under each other limit state, over those of {own.model.name}"
        return [Section(title, table=by_pipe, place="appendix")] if own.pipe.size > 1 else []

    def inputs(self) -> list[Table]:
        return account_of(self.result.own).inputs()

    def settings(self) -> Mapping[str, Settings]:
        return {r.model.name: r.model for r in (self.result.own, *self.result.others.values())}

    def arguments(self) -> Mapping[str, Any]:
        return account_of(self.result.own).arguments()


@dataclass(frozen=True, kw_only=True, eq=False)
class LimitStateEffect(Result):
    """A model's results, and those of the same model under each other limit state.

    As a table it has a row for each limit state, with the lowest, median and highest ratio over
    the pipes, for ruptures and for all failures.

    Attributes
    ----------
    own
        The frequencies by the model as it was given.
    others
        The frequencies under each other limit state, by its name: ``"toughness NG-18"``,
        ``"BS 7910"``, ``"finite gouge"``, and ``"flow-stress NG-18"`` for a model that does not
        use that already.
    """

    own: FrequencyResult
    others: dict[str, FrequencyResult]

    _account = LimitStateAccount

    @property
    def rupture_ratio(self) -> dict[str, FloatArray]:
        """By limit state, each pipe's ruptures over the model's own; NaN if refused or 0/0."""
        return {k: _ratio(r.p_rupture, self.own.p_rupture) for k, r in self.others.items()}

    @property
    def total_ratio(self) -> dict[str, FloatArray]:
        """By limit state, each pipe's leaks and ruptures together, over the model's own."""
        own = self.own.p_leak + self.own.p_rupture
        return {k: _ratio(r.p_leak + r.p_rupture, own) for k, r in self.others.items()}

    def columns(self) -> Columns:
        results = self.others.values()
        columns: Columns = {
            "model": np.full(len(results), self.own.model.name, object),
            "limit_state": np.array(list(self.others), object),
            "pipes_computed": np.array([np.count_nonzero(~r.log.refused) for r in results]),
        }
        for outcome, ratios in {"rupture": self.rupture_ratio, "total": self.total_ratio}.items():
            known = [np.ravel(each)[np.isfinite(np.ravel(each))] for each in ratios.values()]
            for name, percent in _PERCENTILES.items():
                values = [np.percentile(each, percent) if each.size else np.nan for each in known]
                columns[f"{name}_{outcome}_ratio"] = np.array(values)
        return columns


def limit_state_effect(
    pipe: Pipe, model: ModelLike = DEFAULT_MODEL, *, progress: Progress | None = None
) -> LimitStateEffect:
    """How far the frequencies move if only the equations of failure are changed.

    The model keeps its damage distributions and its rate. It is given in turn the published rules,
    and the change that each of ``affect-toughness``, ``affect-bs7910`` and ``affect-finite-gouge``
    makes to them. The spread is no bound on the truth, and no confidence interval.

    Parameters
    ----------
    pipe
        One pipe or a batch. A pipe that a limit state refuses is left out of that one's ratios.
    model
        A name, the path of a TOML file, or a :class:`Model`.
    progress
        Called with the work done and its total.

    Returns
    -------
    LimitStateEffect
        The results, by quadrature, and their ratios. Its arrays have at least one dimension.

    Examples
    --------
    >>> pipe = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", charpy_j=27)
    >>> print(limit_state_effect(pipe).rupture_ratio["BS 7910"].round(2))
    [4.19]
    """
    model = get_model(model)
    own = failure_frequency(pipe, model, rtol=_RTOL)
    if not own.pipe.shape:
        # In a batch, a limit state that is undefined for the pipe does not stop the others.
        own = failure_frequency(pipe.ravel(), model, rtol=_RTOL)
    variants = _variants(model)
    others = {
        name: failure_frequency(
            own.pipe, variant, rtol=_RTOL, progress=step_of(progress, step, len(variants))
        )
        for step, (name, variant) in enumerate(variants.items())
    }
    return LimitStateEffect(own=own, others=others)


def limit_state_sections(
    results: Sequence[FrequencyResult], progress: Progress | None
) -> list[Section]:
    """What a report of frequencies says of the other limit states, for each model."""
    sections, distinct = [], {result.model.name: result for result in results}.values()
    for step, result in enumerate(distinct):
        bar = step_of(progress, step, len(distinct))
        account = account_of(limit_state_effect(result.pipe, result.model, progress=bar))
        text = " ".join([account.headline(), *([] if step else account.method())])
        main = Section(account.subject, text, account.short_table(), account.remarks())
        sections += [main, *account.sections()]
    return sections


def _variants(model: Model) -> dict[str, Model]:
    """The model under each set of rules but its own."""
    dent_term = "complete" if model.dent_term == "finite-gouge" else model.dent_term
    published = {
        "boundary_rule": "ng18",
        "gouge_rule": "ng18",
        "dent_rule": "dent-gouge",
        "dent_term": dent_term,
    }
    own = {field: getattr(model, field) for field in published}
    return {
        name: model.replace(name=f"{model.name} with {name}", **(published | rules))
        for name, rules in _RULES.items()
        if published | rules != own
    }


@np.errstate(divide="ignore", invalid="ignore")
def _ratio(other: FloatArray, own: FloatArray) -> FloatArray:
    return other / own
