"""How Monte Carlo estimates approach the quadrature value as the number of samples grows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from affect.common.account import Account, Plot, Result
from affect.common.arrays import FloatArray, TextArray
from affect.common.errors import InputError
from affect.common.rows import Rows, formatted
from affect.common.tabular import Columns
from affect.frequency import failure_frequency
from affect.frequency.sampling import Sampling
from affect.models import DEFAULT_MODEL, Model, ModelLike, get_model
from affect.pipe import Pipe
from affect.studies.crosscheck.calculate import plain_models

_SAMPLINGS: tuple[Sampling, ...] = ("importance", "plain")
_SAMPLES = (1_000, 3_000, 10_000, 30_000, 100_000, 300_000)
_NUMBERS = ("quadrature", "monte_carlo", "monte_carlo_error")


class ConvergenceAccount(Account["Convergence"]):
    """How near each way of sampling comes to quadrature."""

    subject = "Convergence of Monte Carlo"

    def headline(self) -> str:
        result = self.result
        most = result.samples.max()
        last = (result.samples == most) & (result.sampling == "importance")
        last &= result.quadrature > 0
        off = abs(result.monte_carlo[last] / result.quadrature[last] - 1).max(initial=0)
        return f"At {most:,} draws, importance sampling is within {off:.2%} of quadrature."

    def short_table(self) -> Rows:
        return formatted(self.table(), dict.fromkeys(_NUMBERS[:2], ".3e"))

    def plot(self) -> Plot:
        return Plot("plot_convergence", self.result, title=self.title)

    def settings(self) -> Mapping[str, Model]:
        return self.result.models

    def arguments(self) -> Mapping[str, Any]:
        return self.result.arguments


@dataclass(frozen=True, repr=False)
class Convergence(Result):
    """Monte Carlo estimates for one pipe at several sample counts, beside the quadrature values.

    :func:`monte_carlo_convergence` returns it. Each array has an entry for each way of sampling,
    sample count and part.

    Attributes
    ----------
    model
        The model's name.
    sampling
        ``"importance"`` or ``"plain"``.
    part
        ``"gouge_leak"``, ``"gouge_rupture"``, ``"dent_leak"`` or ``"dent_rupture"``.
    samples
        The number of draws.
    quadrature, monte_carlo
        The probability of that outcome, given that kind of damage, by each method.
    monte_carlo_error
        One standard error, or a 95% upper bound where no sample failed.
    models, arguments
        For the record: the :class:`Model` by its name, and the pipe's fields and the seed.
    """

    model: TextArray
    sampling: TextArray
    part: TextArray
    samples: NDArray[np.int64]
    quadrature: FloatArray
    monte_carlo: FloatArray
    monte_carlo_error: FloatArray
    models: Mapping[str, Model] = field(default_factory=dict)
    arguments: Mapping[str, Any] = field(default_factory=dict)

    _account = ConvergenceAccount

    def columns(self) -> Columns:
        return {n: getattr(self, n) for n in ("model", "sampling", "part", "samples", *_NUMBERS)}


def monte_carlo_convergence(
    pipe: Pipe,
    model: ModelLike = DEFAULT_MODEL,
    *,
    samples: Sequence[int] = _SAMPLES,
    seed: int = 0,
) -> Convergence:
    """Estimate one pipe's failure probabilities at several sample counts, to show convergence.

    Each count is run afresh, by importance sampling and by plain sampling.

    Parameters
    ----------
    pipe
        One pipe.
    model
        A name, the path of a TOML file, or a :class:`Model`.
    samples
        The numbers of draws for each part. They leave out importance sampling's pilot draws.
    seed
        The seed of the first run. Each later run takes the next whole number.

    Returns
    -------
    Convergence
        Each estimate with its error and the quadrature value. :func:`plot_convergence` draws it.
    """
    if not isinstance(pipe, Pipe) or pipe.size != 1:
        raise InputError(
            "convergence is for one affect.Pipe: pick it from a batch, as in pipe[0]", field="pipe"
        )
    if np.ndim(samples) != 1 or not len(samples):
        raise InputError(
            "samples must list one or more counts, such as [1000, 10000]", field="samples"
        )
    pipe, (model,) = pipe.ravel()[0], plain_models(get_model(model))
    exact = failure_frequency(pipe, model).parts
    rows = []
    for run, (sampling, count) in enumerate(product(_SAMPLINGS, samples)):
        result = failure_frequency(
            pipe, model, method="monte-carlo", sampling=sampling, samples=count, seed=seed + run
        )
        rows += [
            (model.name, sampling, name, count, exact[name].probability, *part[:2])
            for name, part in result.parts.items()
        ]
    kinds = (object, object, object, np.int64, float, float, float)
    columns: list[Any] = list(map(np.array, zip(*rows, strict=True), kinds))
    arguments = {name: cells.item() for name, cells in pipe.given_columns().items()}
    return replace(
        Convergence(*columns), models={model.name: model}, arguments=arguments | {"seed": seed}
    )
