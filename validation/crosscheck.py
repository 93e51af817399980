"""The cross-check of every named model, and whether it would notice an error."""

import numpy as np

from affect.models import MODELS
from affect.pipe import Pipe
from affect.studies.crosscheck import CrossCheck, crosscheck, crosscheck_table
from validation.check import Check

_SOURCE = "Monte Carlo on the forward conditions"
_PLANTED = 0.03


def checks() -> list[Check]:
    pipes = Pipe(
        diameter_mm=[610, 762],
        wall_mm=[12.7, 19.1],
        pressure_barg=[135, 34],
        grade="L450",
        charpy_j=[27, 167],
        location=["rural", "suburban"],
    )
    result = crosscheck(pipes, list(MODELS))
    return [
        *(_scores(result, model) for model in MODELS),
        _no_common_bias(result),
        _notices_a_planted_error(result),
    ]


def _scores(result: CrossCheck, model: str) -> Check:
    rows = result.model == model
    tested = sum(np.count_nonzero(c.tested[rows]) for c in result.distinct.values())
    zero = sum(np.count_nonzero(c.both_zero[rows]) for c in result.distinct.values())
    return Check(
        name=f"{model} agrees on each part",
        source=_SOURCE,
        published=f"Every z-score within {result.z_limit:.2f}",
        ours=f"Within {result.largest_z[rows].max():.2f} on {tested} parts"
        + (f"; {zero} more are 0 both ways" if zero else ""),
        holds=bool(np.all(result.row_verdict[rows] == "agrees")),
    )


def _no_common_bias(result: CrossCheck) -> Check:
    overall, largest = result.biases[0], max(abs(bias.z) for bias in result.biases)
    return Check(
        name="No model or part has a common bias",
        source=_SOURCE,
        published=f"Every pooled z-score within {result.bias_z_limit:.2f}",
        ours=f"Within {largest:.2f}; overall {overall.relative:+.3%} ± {overall.error:.3%}",
        holds=not result.biased,
    )


def _notices_a_planted_error(result: CrossCheck) -> Check:
    """Each row's Monte Carlo leak probability is raised, and checked by itself."""
    leak, caught = result.comparisons["leak"], 0
    for row, model in enumerate(result.model):
        table = {
            "p_leak": leak.monte_carlo[row] * (1 + _PLANTED),
            "p_leak_error": leak.monte_carlo_error[row],
        }
        caught += crosscheck_table(result.pipe[row], table, model).verdict == "disagree"
    return Check(
        name=f"An error of {_PLANTED:.0%} planted in one leak probability is caught",
        source=_SOURCE,
        published="Every time",
        ours=f"{caught} of {result.model.size} times",
        holds=caught == result.model.size,
    )
