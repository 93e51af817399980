"""The result of a failure frequency calculation."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, Literal, NamedTuple

import numpy as np

from affect.common.arrays import FloatArray, Floats
from affect.common.notes import RowLog
from affect.common.results import LoggedResult, outline, with_status
from affect.common.tabular import Columns, listing
from affect.frequency.account import FrequencyAccount
from affect.frequency.case import PARTS
from affect.frequency.hole_sizes import HoleBand
from affect.models import Model
from affect.pipe import Pipe

Method = Literal["quadrature", "monte-carlo"]

_FREQUENCIES = (
    "leak_per_km_yr",
    "rupture_per_km_yr",
    "total_per_km_yr",
    "leak_error_per_km_yr",
    "rupture_error_per_km_yr",
)
_PROBABILITIES = ("p_leak", "p_rupture", "p_leak_error", "p_rupture_error")


class Part(NamedTuple):
    """The probability of one outcome given one kind of damage. Quadrature has no samples."""

    probability: FloatArray
    error: FloatArray
    samples: Floats


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FrequencyResult(LoggedResult):
    """Leak and rupture frequencies, as :func:`failure_frequency` returns them.

    The main answers are ``leak_per_km_yr``, ``rupture_per_km_yr`` and ``total_per_km_yr``, and the
    probabilities per damage incident ``p_leak`` and ``p_rupture``. Arrays have the shape of the
    pipe. Refused rows are NaN, and ``notes`` says why.

    Errors are estimated bounds for quadrature, and one standard error for Monte Carlo. Where
    sampling saw no failure the value is 0, and the error is a 95% upper bound.

    Attributes
    ----------
    pipe, model, method, seed
        The inputs of the calculation. The seed is None for quadrature.
    numerics
        The method, and the tolerance, seed and limit on samples that it used, by name.
    gouge_leak, gouge_rupture, dent_leak, dent_rupture
        The four parts: the ``probability`` of a leak or a rupture, with its ``error``, given a
        plain gouge or given a gouge in a dent.
    gouge_share
        The share of incidents that leave a plain gouge. The rest leave a gouge in a dent.
    incident_rate_per_km_yr
        Damage incidents on each pipe, with the factors for location, cover and protection applied.
    critical_length_mm
        A failed gouge longer than this is a rupture.
    repeats_pipes
        Whether each pipe is here several times, once for each of the model's array parameters.
    hole_sizes_mm, hole_parts
        The hole diameters that were asked for, and each band's gouge leak and dent leak.
    log
        The notes and refusals by row, from which ``status`` and ``notes`` come.
    """

    pipe: Pipe
    model: Model
    method: Method
    seed: int | None
    gouge_leak: Part
    gouge_rupture: Part
    dent_leak: Part
    dent_rupture: Part
    gouge_share: Floats
    incident_rate_per_km_yr: FloatArray
    critical_length_mm: FloatArray
    log: RowLog
    repeats_pipes: bool = False
    hole_sizes_mm: tuple[float, ...] = ()
    hole_parts: tuple[tuple[Part, Part], ...] = ()
    numerics: Mapping[str, Any] = field(default_factory=dict)

    _account = FrequencyAccount

    @property
    def p_leak(self) -> FloatArray:
        """Probability of a leak, per damage incident."""
        return self._mix(self.gouge_leak.probability, self.dent_leak.probability)

    @property
    def p_rupture(self) -> FloatArray:
        """Probability of a rupture, per damage incident."""
        return self._mix(self.gouge_rupture.probability, self.dent_rupture.probability)

    @property
    def p_leak_error(self) -> FloatArray:
        """The error of ``p_leak``."""
        return self._mix_errors(self.gouge_leak, self.dent_leak)

    @property
    def p_rupture_error(self) -> FloatArray:
        """The error of ``p_rupture``."""
        return self._mix_errors(self.gouge_rupture, self.dent_rupture)

    @property
    def leak_per_km_yr(self) -> FloatArray:
        """How often the pipe leaks."""
        return self.incident_rate_per_km_yr * self.p_leak

    @property
    def rupture_per_km_yr(self) -> FloatArray:
        """How often the pipe ruptures."""
        return self.incident_rate_per_km_yr * self.p_rupture

    @property
    def total_per_km_yr(self) -> FloatArray:
        """How often the pipe fails: leaks and ruptures together."""
        return self.leak_per_km_yr + self.rupture_per_km_yr

    @property
    def leak_error_per_km_yr(self) -> FloatArray:
        """The numerical error of the leak frequency."""
        return self.incident_rate_per_km_yr * self.p_leak_error

    @property
    def rupture_error_per_km_yr(self) -> FloatArray:
        """The numerical error of the rupture frequency."""
        return self.incident_rate_per_km_yr * self.p_rupture_error

    @property
    def leaks_by_hole_size(self) -> list[HoleBand]:
        """The leaks in each band of ``hole_sizes_mm``, smallest first; empty if none were given.

        A gouge of length L opens 7.548e-4·(L/sqrt(D·t))^3.706 percent of the bore's area (HSE
        research report RR1036, equation 33). The bands add up to all the leaks, within their
        errors: Monte Carlo samples each by itself.

        Examples
        --------
        >>> import affect
        >>> pipe = affect.Pipe(diameter_mm=762, wall_mm=14.3, pressure_barg=34, grade="L450")
        >>> result = affect.failure_frequency(pipe.replace(charpy_j=43), hole_sizes_mm=[25.4])
        >>> print(*(f"{band.leak_per_km_yr:.3e}" for band in result.leaks_by_hole_size))
        8.248e-07 1.289e-07
        """
        bands, rate = [], self.incident_rate_per_km_yr
        edges_mm = pairwise((0.0, *self.hole_sizes_mm, math.inf))
        for (gouge, dent), ends_mm in zip(self.hole_parts, edges_mm, strict=False):
            p, error = self._mix(gouge.probability, dent.probability), self._mix_errors(gouge, dent)
            bands.append(HoleBand(*ends_mm, rate * p, rate * error, p, error))
        return bands

    @property
    def parts(self) -> dict[str, Part]:
        """``gouge_leak``, ``gouge_rupture``, ``dent_leak`` and ``dent_rupture``, by name."""
        return {name: getattr(self, name) for name in PARTS}

    @property
    def parts_per_km_yr(self) -> dict[str, FloatArray]:
        """The frequencies of leaks and of ruptures, from gouges and from dents, by name."""
        shares = {"gouge": self.gouge_share, "dent": 1 - self.gouge_share}
        return {
            name: self.incident_rate_per_km_yr * shares[name.partition("_")[0]] * part.probability
            for name, part in self.parts.items()
        }

    def result_columns(self, *, details: bool = False) -> Columns:
        """Give the columns to put after the input's.

        Parameters
        ----------
        details
            Whether to add the probabilities' errors, the frequency of each part, the critical
            length and the incident rate.

        Returns
        -------
        dict
            One-dimensional arrays by name: the frequencies per km·yr with their errors, the
            probabilities, and each row's status and notes.
        """
        values = {"model": np.array(self.model.name, dtype=object)}
        values |= {name: getattr(self, name) for name in (*_FREQUENCIES, "p_leak", "p_rupture")}
        if details or self.model.incident_rate_per_km_yr is None:
            values |= {"p_leak_error": self.p_leak_error, "p_rupture_error": self.p_rupture_error}
        for band in self.leaks_by_hole_size:
            values |= band.columns(
                has_rate=self.model.incident_rate_per_km_yr is not None,
                errors=details or self.method == "monte-carlo",
            )
        if details:
            values |= {f"{name}_per_km_yr": part for name, part in self.parts_per_km_yr.items()}
            values["critical_length_mm"] = self.critical_length_mm
            values["incident_rate_per_km_yr"] = self.incident_rate_per_km_yr
        return with_status(values, self.log)

    def columns(self) -> Columns:
        return self.pipe.columns() | self.result_columns()

    def __getattr__(self, name: str) -> FloatArray:
        """The other result columns, such as ``gouge_leak_per_km_yr``, in the shape of the pipe."""
        if name.startswith(("gouge_", "dent_", "leak_", "p_leak_")) and name not in PARTS:
            columns = self.result_columns(details=True)
            if name in columns:
                return columns[name].reshape(self.pipe.shape)[()]
        raise AttributeError(f"a FrequencyResult has no {name!r}", name=name, obj=self)

    def _mix(self, gouge: FloatArray, dent: FloatArray) -> FloatArray:
        return self.gouge_share * gouge + (1 - self.gouge_share) * dent

    def _mix_errors(self, gouge: Part, dent: Part) -> FloatArray:
        """Bounds add; the standard errors of independent estimates add in quadrature."""
        bound = self._mix(gouge.error, dent.error)
        if self.method == "quadrature":
            return bound
        standard = np.hypot(self.gouge_share * gouge.error, (1 - self.gouge_share) * dent.error)
        return np.where(gouge.probability + dent.probability == 0, bound, standard)[()]

    def __repr__(self) -> str:
        heading = f"FrequencyResult of {self.model.name} by {self.method}"
        heading += "" if self.seed is None else f", seed {self.seed}"
        has_rate = self.model.incident_rate_per_km_yr is not None
        names = (*(_FREQUENCIES if has_rate else _PROBABILITIES), "status")
        shown = {name: getattr(self, name) for name in names}
        for band in self.leaks_by_hole_size:
            shown |= band.columns(has_rate=has_rate, errors=False)
        return outline(heading, listing(shown, ".3e"), self.log)
