"""Which of a figure's curves a reader means by the name of a dataset."""

import re
from collections.abc import Sequence

from affect.common.errors import InputError, Remedy, conflict_error
from affect.common.units import folded, words
from affect.figures.thesis.chart import Curve
from affect.models import DEFAULT_MODEL

# What the thesis's own legends call some curves, by the start of the curve's column.
_OTHER_NAMES = {DEFAULT_MODEL: "AFFECT", "lognormal-force": "Model A"}
_SAY_NOTHING = ("the", "model", "curve", "failure", "frequency", "probability")
_PLACEHOLDER = re.compile(r"(defaultdataset|dataset|curve|y)?\d*")


def match_curves(names: Sequence[str], curves: Sequence[Curve]) -> list[int]:
    """The position of the curve that each name stands for. No two may stand for the same one."""
    found = [_match(name, curves) for name in names]
    for later, position in enumerate(found):
        if (first := found.index(position)) != later:
            raise conflict_error(
                f"{names[first]!r} and {names[later]!r} both mean {curves[position].name!r}: "
                f"join or rename them. {_choices(curves)}",
                "curve",
            )
    return found


def _match(name: str, curves: Sequence[Curve]) -> int:
    key = folded(name)
    exact = [at for at, c in enumerate(curves) if key in (folded(c.column), folded(c.name))]
    unnamed = _PLACEHOLDER.fullmatch(key)
    loose = [at for at, curve in enumerate(curves) if unnamed or _describes(key, curve)]
    if len(fitting := exact or loose) == 1:
        return fitting[0]
    if unnamed and key not in ("", "y"):
        problem = f"the name {name!r} does not say which curve it is"
    elif unnamed:
        problem = "the points do not say which curve they are"
    else:
        problem = f"{name!r} fits {len(fitting) or 'none'} of the figure's curves"
    raise InputError(
        f"{problem}. {_choices(curves)} Rename the dataset, or name each in turn",
        kind="ambiguous" if fitting else "unknown",
        field="curve",
        remedies=[Remedy("curve", curves[fitting[0] if fitting else 0].name)],
    )


def _describes(key: str, curve: Curve) -> bool:
    """Whether a name is made only of the curve's own words, in any order, singular or plural."""
    other_name = _OTHER_NAMES.get(curve.column.partition("_")[0], "")
    own = words(f"{curve.column} {curve.name} {curve.tag} {other_name}")
    known = {*own, *_SAY_NOTHING, *(word.removesuffix("s") for word in own), "s"}
    longest_first = sorted(known, key=len, reverse=True)
    return not re.sub("|".join(longest_first), "", key)


def _choices(curves: Sequence[Curve]) -> str:
    return f"The curves are {', '.join(repr(curve.name) for curve in curves)}."
