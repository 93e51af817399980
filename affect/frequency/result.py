"""The result of a failure frequency calculation."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from affect.arrays import FloatArray, Floats, TextArray
from affect.frequency.case import PARTS
from affect.models import Model
from affect.notes import RowLog
from affect.pipe import Pipe
from affect.tabular import Columns, Tabular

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
class FrequencyResult(Tabular):
    """Frequencies, in the shape of the pipe. Refused rows are NaN.

    Errors are estimated bounds for quadrature, and one standard error for Monte Carlo. Where
    sampling saw no failure the value is 0, and the error is a 95% upper bound.

    Attributes
    ----------
    gouge_leak, gouge_rupture, dent_leak, dent_rupture
        The four parts, each given a plain gouge or given a gouge in a dent.
    gouge_share, incident_rate_per_km_yr
        What weights them. The rate includes location, cover and protection.
    critical_length_mm
        A failed gouge longer than this is a rupture.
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
        return self._mix_errors(self.gouge_leak, self.dent_leak)

    @property
    def p_rupture_error(self) -> FloatArray:
        return self._mix_errors(self.gouge_rupture, self.dent_rupture)

    @property
    def leak_per_km_yr(self) -> FloatArray:
        return self.incident_rate_per_km_yr * self.p_leak

    @property
    def rupture_per_km_yr(self) -> FloatArray:
        return self.incident_rate_per_km_yr * self.p_rupture

    @property
    def total_per_km_yr(self) -> FloatArray:
        return self.leak_per_km_yr + self.rupture_per_km_yr

    @property
    def leak_error_per_km_yr(self) -> FloatArray:
        return self.incident_rate_per_km_yr * self.p_leak_error

    @property
    def rupture_error_per_km_yr(self) -> FloatArray:
        return self.incident_rate_per_km_yr * self.p_rupture_error

    @property
    def parts(self) -> dict[str, Part]:
        """The four parts, by name."""
        return {name: getattr(self, name) for name in PARTS}

    @property
    def parts_per_km_yr(self) -> dict[str, FloatArray]:
        """What each part adds to the total frequency."""
        shares = {"gouge": self.gouge_share, "dent": 1 - self.gouge_share}
        return {
            name: self.incident_rate_per_km_yr * shares[name.partition("_")[0]] * part.probability
            for name, part in self.parts.items()
        }

    @property
    def status(self) -> TextArray:
        """``ok``, ``refused`` or ``unconverged``."""
        return self.log.status

    @property
    def notes(self) -> TextArray:
        """Each row's short notes, or why it was refused. ``log.summary()`` has them in full."""
        return self.log.text

    def result_columns(self, *, details: bool = False) -> Columns:
        """What the calculation adds to the input; with ``details``, also what it was made from."""
        values = {"model": np.array(self.model.name, dtype=object)}
        values |= {name: getattr(self, name) for name in (*_FREQUENCIES, "p_leak", "p_rupture")}
        if details or self.model.incident_rate_per_km_yr is None:
            values |= {"p_leak_error": self.p_leak_error, "p_rupture_error": self.p_rupture_error}
        if details:
            values |= {f"{name}_per_km_yr": part for name, part in self.parts_per_km_yr.items()}
            values["critical_length_mm"] = self.critical_length_mm
            values["incident_rate_per_km_yr"] = self.incident_rate_per_km_yr
        values |= {
            "status": np.asarray(self.status, object),
            "notes": np.asarray(self.notes, object),
        }
        return {name: np.broadcast_to(v, self.pipe.shape).reshape(-1) for name, v in values.items()}

    def columns(self) -> Columns:
        return self.pipe.columns() | self.result_columns()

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
        lines = [f"FrequencyResult of {self.model.name} by {self.method}"]
        if self.seed is not None:
            lines[0] += f", seed {self.seed}"
        style = {"float_kind": "{:.3e}".format}
        has_rate = self.model.incident_rate_per_km_yr is not None
        for name in (*(_FREQUENCIES if has_rate else _PROBABILITIES), "status"):
            value = np.asarray(getattr(self, name))
            shown = np.array2string(value, 999, threshold=4, edgeitems=2, formatter=style)  # type: ignore[arg-type]
            lines.append(f"  {name:<24} {' '.join(shown.split())}")
        if (refused := np.argwhere(np.atleast_1d(self.log.refused))).size:
            first = refused[0].tolist()
            reason = self.notes[tuple(first)]
            lines.append(f"  {len(refused):,} of {self.pipe.size:,} refused, as {first}: {reason}")
        return "\n".join([*lines, *(f"  {line}" for line in self.log.summary())])
