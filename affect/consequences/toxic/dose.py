"""The dose from a record of concentration against time."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from affect.common.errors import InputError
from affect.common.numbers import as_numbers
from affect.consequences.toxic.clouds import Cloud
from affect.consequences.toxic.exposure import Exposure
from affect.consequences.toxic.files import GasLike, get_gas
from affect.consequences.toxic.gas import CO2, PPM_PER_PERCENT


def toxic_dose(*, time_s: ArrayLike, co2_percent: ArrayLike, gas: GasLike = CO2) -> float:
    """Find the toxic dose from a record of concentration against time (Lyons thesis, 9.2).

    The dose is ∫ cⁿ dt, with c in ppm and t in minutes. For CO2, n is 8.

    Parameters
    ----------
    time_s
        Two or more rising times.
    co2_percent
        The concentration by volume at each time, whatever the gas. It is linear in between.
    gas
        A :class:`ToxicGas` or a TOML path. By default CO2.

    Returns
    -------
    float
        The dose in ppmⁿ·min. :meth:`ToxicGas.lethality` turns it into the fraction who die.

    Examples
    --------
    >>> dose = toxic_dose(time_s=[0, 600], co2_percent=10)
    >>> print(f"{dose:.3g} {CO2.lethality(dose):.2f}")
    1e+41 0.37
    """
    if max(as_numbers("time_s", time_s).ndim, as_numbers("co2_percent", co2_percent).ndim) > 1:
        raise InputError(
            "toxic_dose takes one record: give time_s and co2_percent as flat lists", field="time_s"
        )
    ((_, times, air),) = Cloud(time_s=time_s, co2_percent=co2_percent, temperature_c=0).records()
    ppm = np.atleast_2d(air.co2_percent * PPM_PER_PERCENT)
    return float(Exposure.linear(times, ppm, get_gas(gas)).cumulative_dose[0, -1])
