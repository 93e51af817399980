"""SciPy's continuous distributions, behind the interface of our own."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from distributions.base import (
    MEDIAN_HAZARD,
    Distribution,
    FloatArray,
    Parameter,
    expects_x,
    hazard_from_tails,
)
from distributions.errors import InputError

_LARGEST = 1e100
# Many of SciPy's tails are 1 − CDF, and some are sums of terms that cancel.
_ROUNDING_OF_ONE = 1e-15
# Past this hazard, a quantile found from 1 − probability has too few digits.
_LAST_HAZARD_BY_CDF = 7.0
_PROBED_HAZARDS = np.array([12.0, 16, 20, 24, 28, 32, 40, 60, 100, 200, 400, 680])


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SciPyDistribution(Distribution):
    """A continuous distribution of ``scipy.stats``. :func:`as_distribution` makes one.

    Parameters
    ----------
    generator
        SciPy's family, such as ``scipy.stats.fisk``.
    arguments
        Its shape parameters, and optionally ``loc`` and ``scale``, by name.
    """

    family: ClassVar[str] = "scipy"

    generator: Any
    arguments: Mapping[str, Any]

    @classmethod
    def named(cls, name: object, arguments: Mapping[str, Any]) -> Self:
        """Make a distribution from the name of a continuous family in ``scipy.stats``.

        ``arguments`` has its shape parameters by name, and optionally ``loc`` and ``scale``.
        """
        from scipy import stats

        generator = vars(stats).get(name) if isinstance(name, str) else None
        if not isinstance(generator, stats.rv_continuous):
            raise InputError(
                f"{name!r} is not a continuous distribution of scipy.stats: give a name such as "
                "'fisk' or 'genpareto'",
                kind="unknown",
                field="name",
            )
        return cls(generator=generator, arguments=arguments)

    def __post_init__(self) -> None:
        shapes = _shape_names(self.generator)
        given = {"loc": 0.0, "scale": 1.0, **self.arguments}
        names = [*shapes, "loc", "scale"]
        for name in sorted(given.keys() ^ set(names)):
            fix = "remove" if name in given else "add"
            raise InputError(
                f"{self.name} takes {', '.join(names)}: {fix} {name}",
                kind="unknown" if name in given else "missing",
                field=name,
            )
        # An infinite shape is how SciPy leaves one end of a truncated family open.
        values = {
            name: given[name]
            if name in shapes and isinstance(given[name], float) and np.isinf(given[name])
            else self._checked_numbers(name, given[name])
            for name in names
        }
        object.__setattr__(self, "arguments", values)
        try:
            allowed = not np.isnan(self._call("support")).any()
        except ValueError:
            allowed = False
        if not allowed:
            raise InputError(
                f"SciPy does not allow {self!r}: check the parameters",
                kind="out-of-range",
                field=names[0] if shapes else "scale",
            )
        if not self._defines("_cdf"):
            raise InputError(
                f"{self.name} has only a density, which SciPy integrates too slowly and roughly "
                "for this: give it a _cdf, or tabulate it as an ExceedanceTable",
                kind="unsupported",
                field="name",
            )

    @property
    def name(self) -> str:
        """SciPy's name for the family."""
        return str(self.generator.name)

    @property
    def is_standard(self) -> bool:
        """Whether this is the family that ``scipy.stats`` has under that name."""
        from scipy import stats

        namesake = vars(stats).get(self.name)
        return type(namesake) is type(self.generator) and all(
            getattr(namesake, end) == getattr(self.generator, end) for end in "ab"
        )

    @property
    def parameters(self) -> dict[str, Any]:
        return {"name": self.name, **self.arguments}

    @property
    def density_jumps(self) -> tuple[Parameter, ...]:
        """The edges of an ``rv_histogram``, which SciPy keeps under no public name."""
        edges = getattr(self.generator, "_hbins", ())
        return tuple(self.arguments["loc"] + self.arguments["scale"] * edge for edge in edges)

    @expects_x
    def logpdf(self, x: ArrayLike) -> FloatArray:
        return np.where(np.isinf(x), -np.inf, self._call("logpdf", x))[()]

    @expects_x
    def sf(self, x: ArrayLike) -> FloatArray:
        above = self._call("sf", x)
        # Far out, some families overflow to NaN or to 1, or round to just under 0.
        return np.where(~(above < 0.5) & np.greater(x, self._far), 0.0, np.clip(above, 0.0, 1.0))[
            ()
        ]

    @expects_x
    def cumulative_hazard(self, x: ArrayLike) -> FloatArray:
        above = self.sf(x)
        below = np.clip(self._call("cdf", x), 0.0, 1.0)
        return hazard_from_tails(np.where((above < 0.5) | np.isnan(below), 1 - above, below), above)

    def from_cumulative_hazard(self, hazard: ArrayLike) -> FloatArray:
        hazard, *values = np.broadcast_arrays(np.asarray(hazard, float), *self.arguments.values())
        x = np.full(hazard.shape, np.nan)

        def call(method: str, at: Any, chosen: Any) -> FloatArray:
            with np.errstate(all="ignore"):
                return np.asarray(getattr(self.generator, method)(at, *(v[chosen] for v in values)))

        # Without these methods SciPy would solve for one point at a time.
        low = hazard < MEDIAN_HAZARD
        if self._defines("_ppf"):
            x[low] = call("ppf", -np.expm1(-hazard[low]), low)
            high = ~low & (hazard < self._last_hazard_by_isf)
            x[high] = call("isf", np.exp(-hazard[high]), high)
        if (rest := np.isnan(x) & low).any():
            below = -np.expm1(-hazard[rest])
            x[rest] = _bisect(lambda at: call("cdf", at, rest) > below, *self._bracket(rest, 0))
        if (rest := np.isnan(x) & (hazard >= MEDIAN_HAZARD)).any():
            above = np.exp(-hazard[rest])
            x[rest] = _bisect(lambda at: ~(call("sf", at, rest) > above), *self._bracket(rest, 1))
        return x[()]

    @cached_property
    def tail_resolution(self) -> float:
        """The absolute error of P(X > x) in the far tail, judged by its last value above 0."""
        last = np.nextafter(self.from_cumulative_hazard(np.inf), -np.inf)
        start, end = self._median, self._call("support")[1]
        # A bounded family runs out of digits only as the sizes themselves do.
        at_end = np.isfinite(end) & (end - last <= 1e-7 * (end - start))
        lost = (self.sf(last) > 1e-30) & ~at_end
        return max(_ROUNDING_OF_ONE, float(np.max(self.sf(last) * lost))) if lost.any() else 0.0

    @cached_property
    def _last_hazard_by_isf(self) -> float:
        """The greatest hazard at which SciPy's ``isf`` is accurate. Beyond it we bisect."""
        if not self._defines("_isf"):
            return _LAST_HAZARD_BY_CDF
        hazards = _PROBED_HAZARDS.reshape(-1, *(1 for _ in self.batch_shape))
        try:
            back = self._call("sf", self._call("isf", np.exp(-hazards))) * np.exp(hazards)
        except OverflowError:
            return _LAST_HAZARD_BY_CDF
        sound = np.logical_and.accumulate((abs(back - 1) < 1e-11).reshape(len(hazards), -1).all(1))
        return float(np.max(_PROBED_HAZARDS[sound], initial=_LAST_HAZARD_BY_CDF))

    @cached_property
    def _median(self) -> FloatArray:
        return self._call("ppf", 0.5)

    @cached_property
    def _far(self) -> FloatArray:
        return self._call("ppf", 1 - 1e-6)

    def _bracket(self, chosen: Any, side: int) -> tuple[FloatArray, FloatArray]:
        """The ends of the lower (``side`` 0) or upper half of the support, for chosen points."""
        start, end = np.clip(self._call("support"), -_LARGEST, _LARGEST)
        ends = [np.broadcast_to(x, chosen.shape)[chosen] for x in (start, self._median, end)]
        return ends[side], ends[side + 1]

    def _call(self, method: str, *x: ArrayLike) -> FloatArray:
        with np.errstate(all="ignore"):
            return np.asarray(getattr(self.generator, method)(*x, *self.arguments.values()))[()]

    def _defines(self, method: str) -> bool:
        """Whether the family overrides one of the methods that SciPy offers to subclasses."""
        from scipy import stats

        return getattr(type(self.generator), method) is not getattr(stats.rv_continuous, method)

    def _shapes(self) -> dict[str, tuple[int, ...]]:
        return {name: np.shape(value) for name, value in self.arguments.items() if np.ndim(value)}

    def map_arrays(self, function: Callable[[FloatArray], Any]) -> Self:
        changed = {name: function(self.arguments[name]) for name in self._shapes()}
        return replace(self, arguments={**self.arguments, **changed}) if changed else self

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SciPyDistribution) or self.name != other.name:
            return False
        # A user's own family may hold data that its parameters do not show.
        if self.generator is not other.generator and not (self.is_standard and other.is_standard):
            return False
        return all(map(np.array_equal, self.arguments.values(), other.arguments.values()))

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        listed = ", ".join(f"{name}={value!r}" for name, value in self.arguments.items())
        return f"scipy.stats.{self.name}({listed})"


def as_distribution(value: Any, field: str) -> Distribution:
    """Wrap a frozen SciPy distribution as a :class:`Distribution`.

    Parameters
    ----------
    value
        A frozen continuous distribution of SciPy's, or a :class:`Distribution`.
    field
        The name under which it was given, for the error if it is neither.

    Returns
    -------
    Distribution
        A :class:`SciPyDistribution`, or ``value`` itself if it needs no wrapper.
    """
    if isinstance(value, Distribution):
        return value
    # scipy.stats is slow to import. If the value is one of its distributions, it is loaded already.
    if (stats := sys.modules.get("scipy.stats")) is not None:
        if isinstance(value, stats.rv_continuous) and not value.shapes and not _is_listed(value):
            value = value()
        if isinstance(getattr(value, "dist", None), stats.rv_continuous):
            names = [*_shape_names(value.dist), "loc", "scale"]
            arguments = dict(zip(names, value.args, strict=False)) | value.kwds
            try:
                return SciPyDistribution(generator=value.dist, arguments=arguments)
            except InputError as error:
                raise error.at(field) from None
    raise InputError(
        f"{field} must be a distribution, such as Weibull(shape=1, scale=2), an ExceedanceTable, "
        f"or a frozen continuous one of SciPy's like scipy.stats.fisk(3, scale=2), not {value!r}",
        field=field,
    )


def _is_listed(generator: Any) -> bool:
    """Whether it is one of SciPy's own families, whose scale the user has yet to give."""
    return vars(sys.modules["scipy.stats"]).get(generator.name) is generator


def _shape_names(generator: Any) -> list[str]:
    return (generator.shapes or "").replace(",", " ").split()


def _bisect(is_past: Callable[[FloatArray], Any], low: FloatArray, high: FloatArray) -> FloatArray:
    """Find the least float from ``low`` to ``high`` at which ``is_past`` is true.

    It bisects the order of the floats and not their values, which takes 64 steps at any scale.
    """
    first, last = (
        _order(low.astype(float).view(np.int64)),
        _order(high.astype(float).view(np.int64)),
    )
    while np.any(first + 1 < last):
        middle = (first >> 1) + (last >> 1) + (first & last & 1)
        past = is_past(_order(middle).view(float)) & (middle > first)
        first, last = np.where(past, first, middle), np.where(past, middle, last)
    return np.asarray(_order(last).view(float))


def _order(bits: Any) -> Any:
    """Turn the bits of floats into integers that sort as the floats do. It is its own inverse."""
    return np.where(bits < 0, np.iinfo(np.int64).min - bits, bits)
