"""Checks on the arguments that many public functions share. Each raises :class:`InputError`."""

import math
import sys
from numbers import Integral, Real
from typing import Any, NamedTuple

from affect.common.errors import InputError, range_error


class Limits(NamedTuple):
    """The range that a number must lie in. An infinite number or NaN lies in none.

    >>> print(Limits(above=0, at_most=1))
    above 0 and at most 1
    >>> print(Limits(at_least=2, at_most=10_000))
    from 2 to 10,000
    """

    above: float = -math.inf
    at_least: float = -math.inf
    below: float = math.inf
    at_most: float = math.inf

    def admit(self, values: Any) -> Any:
        """Whether a number, or each number of an array, is in the range."""
        high_enough = (values > self.above) & (values >= self.at_least)
        return high_enough & (values < self.below) & (values <= self.at_most)

    def __str__(self) -> str:
        given = {name: f"{x:,.12g}" for name, x in self._asdict().items() if math.isfinite(x)}
        if given.keys() == {"at_least", "at_most"}:
            return f"from {given['at_least']} to {given['at_most']}"
        if given.keys() == {"at_least"}:
            return f"{given['at_least']} or more"
        return " and ".join(f"{name.replace('_', ' ')} {x}" for name, x in given.items())


def check_range(
    name: str, value: Any, *, whole: bool = False, field: str | None = None, **limits: float
) -> None:
    """Refuse anything but one finite number within the ``limits``, which :class:`Limits` names.

    ``name`` is what the message calls the value. Give ``field`` if the argument has another name.

    >>> check_range("points", 1, whole=True, at_least=2, at_most=100)
    Traceback (most recent call last):
    affect.InputError: points must be a whole number, from 2 to 100, not 1
    """
    allowed = Limits(**limits)
    is_number = isinstance(value, Integral if whole else Real)
    if not (is_number and (whole or abs(value) <= sys.float_info.max) and allowed.admit(value)):
        wanted = filter(None, ["a whole number" if whole else "one finite number", str(allowed)])
        shown = value if isinstance(value, Real) else repr(value)
        raise range_error(f"{name} must be {', '.join(wanted)}, not {shown}", field or name)


def check_kind(name: str, value: object, kind: type) -> None:
    """Refuse anything but an instance of a public class."""
    if not isinstance(value, kind):
        raise InputError(
            f"{name} must be an affect.{kind.__name__}, not a {type(value).__name__}", field=name
        )


def check_result(value: object, kind: type, call: str) -> None:
    """Refuse anything but the result of a public ``call``."""
    if not isinstance(value, kind):
        raise InputError(
            f"give the result of affect.{call}, not a {type(value).__name__}", field="result"
        )


def check_whole(name: str, value: object, least: int) -> None:
    """Refuse anything but an integer from ``least`` up."""
    check_range(name, value, whole=True, at_least=least)


def check_fraction(name: str, value: object, *, may_be_one: bool = False) -> None:
    """Refuse anything but one number between 0 and 1."""
    if not (isinstance(value, Real) and (0 < float(value) < 1 or (may_be_one and value == 1))):
        raise range_error(
            f"{name} must be one number above 0 and {'at most' if may_be_one else 'below'} 1 "
            f"(0.9 is 90%), not {value}",
            name,
        )


def check_rtol(rtol: object) -> None:
    """Refuse a relative tolerance that is not between 0 and 1. None asks for the default."""
    if rtol is not None and not (isinstance(rtol, Real) and 0 < float(rtol) < 1):
        raise range_error(f"rtol must be above 0 and below 1, not {rtol!r}", "rtol")


def check_exposure(exposure_km_yr: object) -> None:
    """Refuse an exposure in km·yr that is not one finite number above 0."""
    check_range("the exposure in km·yr", exposure_km_yr, above=0, field="exposure_km_yr")
