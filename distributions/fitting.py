"""Fitting Weibull and lognormal distributions, to one sample or to thousands at once.

In both families z = intercept + slope·ln x has a fixed law, so a fit is a straight line on
probability paper. One likelihood equation gives the intercept from the slope in closed form,
censored or not. That leaves one root for each sample, and SciPy finds them all together.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from distributions.arguments import expects
from distributions.base import Distribution, FloatArray
from distributions.errors import InputError
from distributions.families import Lognormal, Weibull

FitMethod = Literal["maximum-likelihood", "least-squares"]

# Values that agree to this many digits differ only by rounding.
_SAME = 1e-9
_VALUES_AT_ONCE = 2**17
_MAX_REDRAWS = 20


class FitError(InputError):
    """The :class:`InputError` for a sample that cannot be fitted. Its ``field`` is ``"values"``."""


class _Points(NamedTuple):
    """Sorted samples, one in each row. ``u`` is ln x scaled from 0 to 1, and is 0 if censored."""

    u: FloatArray
    measured: NDArray[np.bool_]


_Equation = Callable[[FloatArray, Any], tuple[FloatArray, FloatArray]]
"""Given trial slopes, returns the likeliest intercepts, and a score that is 0 at the fit."""


class _Paper(NamedTuple):
    """A family's probability paper: its vertical axis, likelihood equation and constructor."""

    ordinate: Callable[[ArrayLike], FloatArray]
    equation: Callable[[_Points], _Equation]
    distribution: Callable[[FloatArray, FloatArray], Distribution]


def fit_distribution(
    values: ArrayLike,
    family: str,
    *,
    method: FitMethod = "maximum-likelihood",
    censored_below: float | None = None,
) -> Distribution:
    """Fit a distribution to the last axis of ``values``. Other axes give array parameters.

    Parameters
    ----------
    values
        Finite and above 0.
    family
        ``"weibull"`` or ``"lognormal"``.
    method
        ``"maximum-likelihood"``, or ``"least-squares"`` of ln x on the probability plot.
    censored_below
        Smaller values are counted, but their sizes are not used.

    Returns
    -------
    Distribution
        The fitted :class:`Weibull` or :class:`Lognormal`, in the units of ``values``.

    Raises
    ------
    FitError
        If a sample has no two different values to fit. It is an :class:`InputError`, as is
        the error for any other argument that cannot be used.

    Examples
    --------
    >>> fitted = fit_distribution(np.exp([1.0, 2.0, 3.0]), "lognormal")
    >>> print(f"{fitted.log_mean:.3f} {fitted.log_sd**2:.3f}")
    2.000 0.667
    """
    paper = _paper(family)
    if not isinstance(method, str) or method not in get_args(FitMethod):
        raise InputError(
            f"method must be {' or '.join(get_args(FitMethod))}, not {method!r}",
            kind="unknown",
            field="method",
        )
    if censored_below is not None:
        _check_threshold(censored_below)
    samples = _sorted(values)
    if not _has_spread(samples, censored_below).all():
        scope = "" if censored_below is None else f" of {censored_below:g} or more"
        raise FitError(
            f"a fit needs two different values{scope}", kind="unsupported", field="values"
        )

    rows = samples.reshape(-1, samples.shape[-1])
    floor = np.maximum(rows[:, :1], censored_below or 0.0)
    origin, span = np.log(floor), np.log(rows[:, -1:]) - np.log(floor)
    points = _Points(np.maximum(np.log(rows) - origin, 0) / span, rows >= floor)
    solve = _most_likely if method == "maximum-likelihood" else _least_squares
    intercept, slope = solve(paper, points)
    scale = span[:, 0] / slope
    location = origin[:, 0] - intercept * scale
    shape = samples.shape[:-1]
    return paper.distribution(location.reshape(shape), scale.reshape(shape))


def bootstrap_fits(
    distribution: Distribution,
    size: int,
    *,
    replicates: int,
    seed: int | np.random.Generator,
    method: FitMethod = "maximum-likelihood",
    censored_below: float | None = None,
) -> Distribution:
    """Draw fresh samples from a distribution and refit each: a parametric bootstrap.

    A sample that censoring leaves with nothing to fit is drawn again.

    Parameters
    ----------
    distribution
        A :class:`Weibull` or :class:`Lognormal` whose parameters are single numbers.
    size, replicates
        The number of values in each sample, and the number of samples.
    seed
        A whole number, or a NumPy random generator.
    method, censored_below
        As for :func:`fit_distribution`.

    Returns
    -------
    Distribution
        Of the same family, with parameters that are arrays of length ``replicates``.
    """
    generator = np.random.default_rng(seed)
    step = max(1, _VALUES_AT_ONCE // size)
    batches = []
    for first in range(0, replicates, step):
        count = min(step, replicates - first)
        samples = np.sort(distribution.sample((count, size), seed=generator))
        for _ in range(_MAX_REDRAWS):
            if not (empty := ~_has_spread(samples, censored_below)).any():
                break
            samples[empty] = np.sort(distribution.sample((int(empty.sum()), size), seed=generator))
        fitted = fit_distribution(
            samples, distribution.family, method=method, censored_below=censored_below
        )
        batches.append(fitted.parameters)
    joined = {name: np.concatenate([batch[name] for batch in batches]) for name in batches[0]}
    return type(distribution)(**joined)


def anderson_darling(values: ArrayLike, distribution: Distribution, *, above: float = 0.0) -> float:
    """Measure how badly a distribution fits a sample, by the Anderson-Darling statistic.

    Parameters
    ----------
    values
        One sample, finite and above 0.
    distribution
        The distribution to test.
    above
        Only the fit above this value counts, as for a censored sample.

    Returns
    -------
    float
        A² = n·∫ (F_n − F)² / (F·(1 − F)) dF, where F_n is the sample's own CDF. Less is better.
    """
    sample = _sorted(values)
    size, tail = sample.size, sample[sample > above]
    hazard = distribution.cumulative_hazard(np.concatenate([[above], tail]))
    with np.errstate(divide="ignore"):
        log_cdf = np.log(-np.expm1(-hazard))
    # F_n is level between values, where the integral has a closed form. Sum it by parts.
    below = 1 - tail.size / size
    weight = (2 * np.arange(size - tail.size, size) + 1) / size**2
    inside = np.sum((2 / size - weight) * hazard[1:] - weight * log_cdf[1:])
    edge = np.exp(-hazard[0]) + (1 - below) ** 2 * hazard[0]
    return float(size * (inside - edge - (below**2 * log_cdf[0] if below else 0.0)))


def plotting_positions(size: int) -> FloatArray:
    """Benard's median ranks, (i − 0.3) / (n + 0.4): the CDF at each sorted value."""
    return (np.arange(1, size + 1) - 0.3) / (size + 0.4)


def paper_ordinate(family: str, probability: ArrayLike) -> FloatArray:
    """Find the height of a cumulative probability on a family's probability paper."""
    return _paper(family).ordinate(probability)


@expects("censored_below must be one number", "censored_below")
def _check_threshold(censored_below: float) -> None:
    if not 0 < censored_below < np.inf:
        raise InputError(
            f"censored_below must be finite and above 0, not {censored_below}",
            kind="out-of-range",
            field="censored_below",
        )


@expects("family must be one name", "family")
def _paper(family: str) -> _Paper:
    if family not in _PAPERS:
        raise InputError(
            f"family must be {' or '.join(_PAPERS)}, not {family!r}", kind="unknown", field="family"
        )
    return _PAPERS[family]


@expects("values must be an array of numbers", "values")
def _sorted(values: ArrayLike) -> FloatArray:
    samples = np.sort(np.atleast_1d(np.asarray(values, dtype=float)))
    if not samples.size:
        raise FitError("there are no values", kind="missing", field="values")
    if not ((samples > 0) & (samples < np.inf)).all():
        raise FitError(
            "every value must be finite and above 0", kind="out-of-range", field="values"
        )
    return samples


def _has_spread(samples: FloatArray, censored_below: float | None) -> NDArray[np.bool_]:
    least = np.where(samples >= (censored_below or 0.0), samples, np.inf).min(axis=-1)
    return samples[..., -1] > least * (1 + _SAME)


def _least_squares(paper: _Paper, points: _Points) -> tuple[FloatArray, FloatArray]:
    """Fit the intercept and slope by regressing u on z. Censored values count only for rank."""
    u, measured = points
    z = np.broadcast_to(paper.ordinate(plotting_positions(u.shape[1])), u.shape)
    mean_z = z.mean(axis=1, where=measured)
    offset = np.where(measured, z - mean_z[:, None], 0.0)
    slope = np.vecdot(offset, offset) / np.vecdot(offset, u)
    return mean_z - slope * u.mean(axis=1, where=measured), slope


def _most_likely(paper: _Paper, points: _Points) -> tuple[FloatArray, FloatArray]:
    """Fit the intercept and slope by maximum likelihood, which is concave and has one peak."""
    from scipy.optimize import elementwise  # Slow to import, and most users never fit.

    equation, rows = paper.equation(points), np.arange(len(points.u))

    def score(log_slope: FloatArray, rows: Any) -> FloatArray:
        return equation(np.exp(log_slope), rows)[1]

    guess = -np.log(points.u.std(axis=1))
    bracket = elementwise.bracket_root(score, guess - 0.5, guess + 0.5, args=(rows,))
    root = elementwise.find_root(score, bracket.bracket, args=(rows,), tolerances={"xatol": 1e-11})
    if not root.success.all():
        raise FitError("the likelihood has no maximum", kind="unconverged", field="values")
    slope = np.exp(root.x)
    return equation(slope, rows)[0], slope


def _weibull_equation(points: _Points) -> _Equation:
    count, sum_u = points.measured.sum(axis=1), points.u.sum(axis=1)
    censored = points.u.shape[1] - count

    def equation(slope: FloatArray, rows: Any) -> tuple[FloatArray, FloatArray]:
        u = points.u[rows]
        # Hazards over that of the largest value, which cannot overflow.
        relative = np.exp(slope[..., None] * (u - 1)) * points.measured[rows]
        largest = (count[rows] / slope + sum_u[rows]) / np.vecdot(relative, u)
        intercept = np.log(largest) - slope
        score = count[rows] - largest * relative.sum(axis=-1)
        return intercept, score + censored[rows] / special.exprel(np.exp(intercept))

    return equation


def _lognormal_equation(points: _Points) -> _Equation:
    count, sum_u = points.measured.sum(axis=1), points.u.sum(axis=1)
    censored, sum_squares = points.u.shape[1] - count, np.vecdot(points.u, points.u)

    def equation(slope: FloatArray, rows: Any) -> tuple[FloatArray, FloatArray]:
        intercept = (count[rows] / slope - slope * sum_squares[rows]) / sum_u[rows]
        density_over_cdf = np.sqrt(2 / np.pi) / special.erfcx(-intercept / np.sqrt(2))
        score = censored[rows] * density_over_cdf - count[rows] * intercept - slope * sum_u[rows]
        return intercept, score

    return equation


_PAPERS = {
    Weibull.family: _Paper(
        lambda probability: np.log(-np.log1p(np.negative(probability))),
        _weibull_equation,
        lambda location, scale: Weibull(shape=1 / scale, scale=np.exp(location)),
    ),
    Lognormal.family: _Paper(
        special.ndtri,
        _lognormal_equation,
        lambda location, scale: Lognormal(log_mean=location, log_sd=scale),
    ),
}
FITTED_FAMILIES = tuple(_PAPERS)
