"""Checks on the arguments that many public functions share. Each raises :class:`InputError`."""

import math
from numbers import Integral, Real

from affect.common.errors import InputError, range_error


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
    if not isinstance(value, Integral) or int(value) < least:
        raise range_error(f"{name} must be a whole number, {least} or more, not {value!r}", name)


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
    """Refuse an exposure that no count of failures can be divided by."""
    if not (isinstance(exposure_km_yr, Real) and 0 < float(exposure_km_yr) < math.inf):
        raise range_error(
            f"the exposure must be finite and above 0 km·yr, not {exposure_km_yr!r}",
            "exposure_km_yr",
        )
