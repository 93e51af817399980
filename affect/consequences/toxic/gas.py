"""A toxic gas's dangerous doses and lethality (thesis 9.2), and its TOML file."""

from __future__ import annotations

import math
from dataclasses import dataclass
from os import PathLike

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from affect.common.arrays import FloatArray
from affect.common.errors import conflict_error, range_error
from affect.common.numbers import as_numbers
from affect.settings import Settings, TomlFormat, assumed, parameter, thesis

PPM_PER_PERCENT = 1e4


@dataclass(frozen=True, kw_only=True)
class ToxicGas(Settings):
    """The toxicity of a gas, which turns a concentration into a dose and a dose into deaths.

    Dose is ∫ cⁿ dt, with c in ppm by volume and t in minutes (Lyons thesis, 9.2).

    The probit line runs through the specified level of toxicity (SLOT) and the significant
    likelihood of death (SLOD). For CO2 the thesis prints it rounded, as 0.82·ln(dose) − 72.41,
    which would give 63% at SLOD. The molar mass sets the density of the cloud.

    Examples
    --------
    >>> CO2.lethality([1.5e40, 1.5e41]).round(6).tolist()
    [0.03, 0.5]
    """

    name: str = parameter("Name of the gas")
    exponent: float = parameter("n in the dose, the integral of ppm^n dt", above=0, at_most=20)
    slot: float = parameter("Specified level of toxicity, ppm^n min", above=0)
    slod: float = parameter("Significant likelihood of death (half die), ppm^n min", above=0)
    slot_lethality: float = parameter("Fraction who die at SLOT", 0.03, thesis("9.2.1"), above=0)
    molar_mass_g_mol: float = parameter("Molar mass", at_least=1, at_most=500)
    background_ppm: float = parameter(
        "Concentration indoors at the start", 0.0, assumed("clean air"), at_least=0, at_most=1e6
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.slod <= self.slot:
            raise conflict_error(
                f"slod ({self.slod:g}) must be greater than slot ({self.slot:g})", "slod"
            )
        if self.slot_lethality >= 0.5:
            raise range_error(
                "slot_lethality is a fraction below 0.5, such as 0.03, not "
                f"{self.slot_lethality:g}",
                "slot_lethality",
            )
        if math.log(self.slot / 60) > self.exponent * math.log(1e6):
            raise conflict_error(
                f"an hour in pure {self.name} would not reach slot = {self.slot:g} with "
                f"exponent = {self.exponent:g}: give slot and slod for that exponent",
                "exponent",
            )

    @property
    def probit_slope(self) -> float:
        """The slope b of probit = a + b·ln(dose), with the dose in ppmⁿ·min (Lyons thesis, 9.2)."""
        return float(-ndtri(self.slot_lethality)) / math.log(self.slod / self.slot)

    @property
    def probit_intercept(self) -> float:
        """The intercept a of probit = a + b·ln(dose). At 5, half die (Lyons thesis, 9.2)."""
        return 5 - self.probit_slope * math.log(self.slod)

    def lethality(self, dose: ArrayLike) -> FloatArray:
        """Find the fraction of an average population that a dose in ppmⁿ·min kills.

        It is Φ(b·ln(dose / SLOD)), where Φ is the standard normal CDF and b is ``probit_slope``
        (Lyons thesis, 9.2).
        """
        dose = as_numbers("dose", dose)
        if (dose < 0).any():
            raise range_error(f"a dose cannot be negative, as {np.nanmin(dose):g} is", "dose")
        with np.errstate(divide="ignore"):
            return ndtr(self.probit_slope * (np.log(dose) - math.log(self.slod)))

    @property
    def dose_column(self) -> str:
        """The name of the dose in tables, with its unit."""
        return f"dose_ppm{self.exponent:g}_min"

    # Two assumed levels, for arrival times and notes. Neither enters a dose.

    @property
    def trace_ppm(self) -> float:
        """The concentration above which the cloud counts as present: 0.1% for CO2."""
        return self.background_ppm + 0.01 * self._slot_in_an_hour_ppm

    @property
    def high_ppm(self) -> float:
        """The concentration above which a dose is marked as cut short by the grid: 1.6% for CO2."""
        return self.background_ppm + 0.25 * self._slot_in_an_hour_ppm

    @property
    def _slot_in_an_hour_ppm(self) -> float:
        return (self.slot / 60) ** (1 / self.exponent)


CO2 = (
    ToxicGas(
        name="CO2", exponent=8, slot=1.5e40, slod=1.5e41, molar_mass_g_mol=44.01, background_ppm=390
    )
    .credit(thesis("9.2, after HSE"), "name", "exponent", "slot", "slod")
    .credit(thesis("Table 9.2"), "background_ppm")
    .credit(assumed("the usual value"), "molar_mass_g_mol")
)


GasLike = ToxicGas | str | PathLike[str]
_FORMAT = TomlFormat(ToxicGas, "affect-gas")


def get_gas(gas: GasLike) -> ToxicGas:
    """Return the gas given, or the one in a TOML file."""
    return _FORMAT.get(gas, "gas")


def load_gas(path: str | PathLike[str]) -> ToxicGas:
    """Read a toxic gas from a TOML file like that of :func:`gas_to_toml`.

    The file must give its own toxic constants: none are taken from CO2.
    """
    return _FORMAT.load(path)


def gas_to_toml(gas: ToxicGas) -> str:
    """Write a toxic gas as the text of a TOML file, with each parameter's meaning and source.

    Edit it, and read it back with :func:`load_gas`.
    """
    return _FORMAT.text(get_gas(gas))
