"""The ways to fit one variable (thesis Tables 7.3 and 7.4), tried and ranked."""

import math
from typing import NamedTuple

import numpy as np

from affect.common.arrays import FloatArray
from affect.common.errors import InputError
from distributions import Distribution, FitError, fit_distribution
from distributions.fitting import FITTED_FAMILIES, FitMethod, anderson_darling

MIN_RECORDS = 10
MIN_DIFFERENT = 3
CENSORING_MM = (0.5, 1.0)

_METHODS: dict[str, FitMethod] = {"ml": "maximum-likelihood", "ls": "least-squares"}


class Recipe(NamedTuple):
    """One way to fit. Its name gives the family, method and censoring: ``lognormal-ml-0.5``."""

    family: str
    method: FitMethod = "maximum-likelihood"
    censored_below: float | None = None

    @classmethod
    def parse(cls, text: str) -> "Recipe":
        """The recipe with this name. The method may be left out, and is then ``ml``.

        >>> print(Recipe.parse("Weibull"), Recipe.parse("lognormal-ls-1.0"))
        weibull-ml lognormal-ls-1
        """
        family, *rest = str(text).strip().casefold().split("-")
        method = _METHODS[rest.pop(0) if rest and rest[0] in _METHODS else "ml"]
        try:
            threshold = float("-".join(rest)) if rest else None
        except ValueError:
            threshold = math.nan
        if family not in FITTED_FAMILIES or not (threshold is None or 0 < threshold < math.inf):
            raise InputError(
                f"unknown fit {text!r}. Give weibull or lognormal, then -ml (maximum likelihood) "
                "or -ls (least squares), then any size to censor below, as in lognormal-ml-0.5",
                kind="unknown",
                field="choose",
            )
        return cls(family, method, threshold)

    def __str__(self) -> str:
        method = next(short for short, name in _METHODS.items() if name == self.method)
        censoring = "" if self.censored_below is None else f"-{self.censored_below:g}"
        return f"{self.family}-{method}{censoring}"


class Candidate(NamedTuple):
    """A recipe's outcome. One that failed has no distribution, and says why.

    Every statistic is over the same records, whatever the censoring, so that they compare. The
    tail's is over gouge depths above 1 mm, and is NaN for other variables.
    """

    recipe: Recipe
    distribution: Distribution | None
    anderson_darling: float = math.nan
    tail_anderson_darling: float = math.nan
    failure: str = ""


def rank_candidates(
    variable: str, values: FloatArray, extra: Recipe | None = None
) -> list[Candidate]:
    """The usual fits and any ``extra`` one, best first by Anderson-Darling, and failures last."""
    has_tail = variable == "gouge_depth_mm"
    recipes = [
        Recipe(family, method, threshold)
        for threshold in (None, *(CENSORING_MM if has_tail else ()))
        for family in FITTED_FAMILIES
        for method in _METHODS.values()
    ]
    if extra is not None and extra not in recipes:
        recipes.append(extra)
    candidates = [_try_fit(recipe, values, has_tail) for recipe in recipes]
    return sorted(candidates, key=lambda one: math.inf if one.failure else one.anderson_darling)


def _try_fit(recipe: Recipe, values: FloatArray, has_tail: bool) -> Candidate:
    try:
        _check_enough(values, recipe.censored_below)
        fitted = fit_distribution(
            values, recipe.family, method=recipe.method, censored_below=recipe.censored_below
        )
    except FitError as error:
        return Candidate(recipe, None, failure=str(error))
    with np.errstate(over="ignore", invalid="ignore"):
        whole = anderson_darling(values, fitted)
        tail = anderson_darling(values, fitted, above=max(CENSORING_MM)) if has_tail else math.nan
    if not math.isfinite(whole):
        return Candidate(recipe, None, failure="some records would be impossible under the fit")
    return Candidate(recipe, fitted, whole, tail)


def _check_enough(values: FloatArray, censored_below: float | None) -> None:
    measured = values[values >= (censored_below or 0.0)]
    scope = "usable records" + ("" if censored_below is None else f" of {censored_below:g} or more")
    if measured.size < MIN_RECORDS:
        raise FitError(f"it needs {MIN_RECORDS} {scope}, and has {measured.size or 'none'}")
    different = np.unique(np.log(measured).round(6)).size
    if different == 1:
        raise FitError(f"all {measured.size:,} {scope} have the same value, {measured[0]:g}")
    if different < MIN_DIFFERENT:
        raise FitError(f"its {measured.size:,} {scope} have only {different} different values")
