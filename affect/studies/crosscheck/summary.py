"""A cross-check's verdict and its grounds, in sentences."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from affect.common.errors import Message
from affect.studies.crosscheck.scores import POWER, detectable

if TYPE_CHECKING:
    from affect.studies.crosscheck.result import CrossCheck

Place = Callable[[int], str]
"""Names a pipe, from its position in the input."""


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
