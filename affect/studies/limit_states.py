"""What the choice of limit state is worth for a user's own pipes and model."""

from dataclasses import dataclass

import numpy as np

from affect.common.arrays import FloatArray
from affect.common.batches import Progress, step_of
from affect.common.tabular import Columns, Tabular
from affect.frequency import FrequencyResult, failure_frequency
from affect.models import DEFAULT_MODEL, Model, ModelLike, get_model
from affect.pipe import Pipe

_RULES: dict[str, dict[str, str]] = {
    "flow-stress NG-18": {},
    "toughness NG-18": {"boundary_rule": "ng18-toughness"},
    "BS 7910": {"boundary_rule": "bs7910", "gouge_rule": "bs7910"},
    "finite gouge": {"dent_term": "finite-gouge"},
}
# Plenty for a ratio that is shown to three figures.
_RTOL = 1e-6
_PERCENTILES = {"lowest": 0, "median": 50, "highest": 100}


@dataclass(frozen=True, kw_only=True, eq=False)
class LimitStateEffect(Tabular):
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


def _variants(model: Model) -> dict[str, Model]:
    """The model under each set of rules but its own."""
    dent_term = "complete" if model.dent_term == "finite-gouge" else model.dent_term
    published = {"boundary_rule": "ng18", "gouge_rule": "ng18", "dent_term": dent_term}
    own = {field: getattr(model, field) for field in published}
    return {
        name: model.replace(name=f"{model.name} with {name}", **(published | rules))
        for name, rules in _RULES.items()
        if published | rules != own
    }


@np.errstate(divide="ignore", invalid="ignore")
def _ratio(other: FloatArray, own: FloatArray) -> FloatArray:
    return other / own
