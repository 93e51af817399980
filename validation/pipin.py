"""PIPIN against HSE's published results, and its fast path against plain sampling."""

import math
from collections.abc import Iterable
from importlib.util import find_spec
from typing import Any

import numpy as np

from affect.common.arrays import FloatArray
from affect.examples.files import example_path
from affect.io.hse import read_hse
from affect.pipe import Pipe
from affect.pipin import HOLES, PIPIN_MODELS, PipinModel, PipinResult, pipin_frequency
from affect.pipin.holes import HOLES_AND_SUMS, frequencies_per_km_yr
from affect.pipin.variables import PROPERTIES, SUBMODELS, Case
from validation.check import Check, Checks, cite
from validation.tables import read_columns
from validation.wording import span

_APPENDIX_B = "RR1036, Appendix B"
# Chance alone passes this in one of 84 comparisons about once in 200 tries.
_MAX_Z = 4.0
_MAX_POOLED_Z = 3.0
_POINTS = 2**16
_PLAIN_SAMPLES = 150_000
_SEEDS = 50
# With 16 scramblings an error has 15 degrees of freedom, and this is Student's 95% point.
_T_95 = 2.131
_VERSION_3 = {"pin": 1.46, "small": 0.70, "large": 0.66, "rupture": 0.60}
_KNOWN = {
    "gouge": "Ours is higher, most of all in wide, highly stressed pipe. RR1036 disagrees with "
    "itself: we match the repeated runs of its Appendix E, so Appendix B, which is headed version "
    "1.1 of 2008, may be from other code (inferred).",
    "dent_fracture": "Ours is slightly low throughout, by about HSE's own standard error. Several "
    "readings of the fracture model's error would close the gap, and the text settles none.",
}


def checks() -> list[Check]:
    published, pipes = read_columns("hse-21-output.csv"), read_hse(example_path("hse-21"))
    # A seed for each case keeps their errors independent.
    cases = [pipin_frequency(pipes[row], seed=row, samples=_POINTS) for row in range(pipes.size)]
    return [
        *cite(_APPENDIX_B, *(_probability(name, cases, published) for name in SUBMODELS)),
        *cite(_APPENDIX_B, _frequencies(cases, published)),
        *_six_pipelines(),
        *cite(_APPENDIX_B, _every_puncture(pipes, published)),
        *cite("Chaplin 2018, Table 1", _version_3(pipes, published)),
        *cite(_APPENDIX_B, _formulas(pipes, cases, published)),
        *(_against_plain_sampling(pipes[[0, 8]], version) for version in PIPIN_MODELS),
        *(_errors_are_honest(pipes[9], version) for version in PIPIN_MODELS),
        *([_form(pipes, cases)] if find_spec("openturns") else []),
    ]


def _gather(results: list[PipinResult], name: str) -> FloatArray:
    return np.array([getattr(result, name) for result in results])


def _probability(submodel: str, cases: list[PipinResult], published: Any) -> Checks:
    name = f"p_{submodel}"
    ours, theirs = _gather(cases, name), published[name]
    our_error = np.array([case.probability_errors[name] for case in cases])
    z = (ours - theirs) / np.sqrt(ours * (1 - ours) / published[f"n_{submodel}"] + our_error**2)
    yield Check(
        name=f"{name} of each of the 21 cases",
        published=f"Within sampling noise: {_MAX_Z:g} standard errors of the difference",
        ours=f"Largest |z| {abs(z).max():.1f}, root-mean-square {math.sqrt(np.mean(z**2)):.1f}"
        + (f"; {span(ours / theirs)} times HSE's" if submodel == "gouge" else ""),
        holds=bool(abs(z).max() < _MAX_Z),
        known_disagreement=_KNOWN["gouge"] if submodel == "gouge" else "",
    )
    if submodel == "gouge":
        return
    pooled_z = z.sum() / math.sqrt(z.size)
    yield Check(
        name=f"{name} has no bias across the 21 cases",
        published=f"Pooled z within {_MAX_POOLED_Z:g}",
        ours=f"Pooled z {pooled_z:.1f}; the median is {np.median(ours / theirs):.3f} times HSE's",
        holds=bool(abs(pooled_z) < _MAX_POOLED_Z),
        known_disagreement=_KNOWN.get(submodel, ""),
    )


def _published_per_km_yr(published: Any) -> FloatArray:
    return 1000 * np.array([published[f"{hole}_per_m_yr"] for hole in HOLES])


def _holes(cases: list[PipinResult]) -> FloatArray:
    return np.array([_gather(cases, f"{hole}_per_km_yr") for hole in HOLES])


def _frequencies(cases: list[PipinResult], published: Any) -> Check:
    ratio = _holes(cases) / _published_per_km_yr(published)
    return Check(
        name=f"All {ratio.size} frequencies of the 21 cases",
        published="Our own limit: 0.95 to 1.12 times HSE's",
        ours=f"{span(ratio)} times",
        holds=bool(ratio.min() >= 0.95 and ratio.max() <= 1.12),
    )


def _six_pipelines() -> Checks:
    table = read_columns("hse-6-totals.csv")
    names = ("diameter_mm", "wall_mm", "pressure_barg", "grade", "cover_mm", "location")
    result = pipin_frequency(Pipe(**{name: table[name] for name in names}), samples=_POINTS)
    totals = result.total_per_km_yr / (1000 * table["total_per_m_yr"])
    by_hole = np.array(list(result.holes_per_km_yr.values())) / _published_per_km_yr(table)
    scatter = np.array([table[f"{h}_sd_per_m_yr"] / table[f"{h}_per_m_yr"] for h in HOLES])
    rural = table["location"] == "rural"

    def worded(ratio: FloatArray) -> str:
        return (
            f"{span(ratio[..., rural])} times for the rural three, and {span(ratio[..., ~rural])} "
            "for the suburban three, which are no independent test: two factors were fitted to them"
        )

    yield Check(
        name="Total frequencies of six more pipelines",
        source="RR1036, Tables 12 and 13",
        published="Our own limit: within 10% of HSE's",
        ours=worded(totals),
        holds=bool(abs(totals - 1).max() <= 0.1),
    )
    yield Check(
        name="Their 24 frequencies by hole size, against the means of twelve runs",
        source="RR1036, Appendix E, Tables 17 and 18",
        published=f"Single runs scatter by {span(scatter, '.1%')}; our own limit is 2%",
        ours=worded(by_hole),
        holds=bool(abs(by_hole - 1).max() <= 0.02),
    )


def _over_published(pipes: Pipe, model: PipinModel, published: Any) -> FloatArray:
    result = pipin_frequency(pipes, model, samples=_POINTS // 4)
    return np.array(list(result.holes_per_km_yr.values())) / _published_per_km_yr(published)


def _every_puncture(pipes: Pipe, published: Any) -> Check:
    model = PIPIN_MODELS["mcpipin"].replace(every_puncture_fails=True)
    ratio = _over_published(pipes, model, published)
    return Check(
        name="The 84 frequencies if every puncture fails",
        published="Above HSE's, if HSE misses the deepest gouges",
        ours=f"{span(ratio, '.2f')} times HSE's",
        holds=bool(ratio.min() > 1),
        context_only=True,
    )


def _version_3(pipes: Pipe, published: Any) -> Check:
    """Check only the order of the four ratios, since the paper has other data and other pipes."""
    ratio = _over_published(pipes, PIPIN_MODELS["pipinv3"], published).mean(axis=1)
    ours = [ratio[HOLES.index(hole)] for hole in _VERSION_3]

    def listed(values: Iterable[float]) -> str:
        return ", ".join(f"{hole} {v:.2f}" for hole, v in zip(_VERSION_3, values, strict=True))

    return Check(
        name="PIPINV3 over MCPIPIN, as a mean ratio",
        published=f"HSE's data, 584 pipelines: {listed(_VERSION_3.values())}",
        ours=f"Stand-in data, over HSE's 21 results: {listed(ours)}",
        holds=ours == sorted(ours, reverse=True),
        context_only=True,
    )


def _formulas(pipes: Pipe, cases: list[PipinResult], published: Any) -> Check:
    ours = []
    for row, result in enumerate(cases):
        case = Case({name: getattr(pipes, name)[row] for name in PROPERTIES}, result.model)
        probabilities = np.array([[published[f"p_{name}"][row]] for name in SUBMODELS])
        frequencies = frequencies_per_km_yr(case, probabilities, math.nan)[: len(HOLES), 0]
        ours.append(frequencies * result.location_factor * result.cover_factor)
    worst = abs(np.transpose(ours) / _published_per_km_yr(published) - 1).max()
    return Check(
        name="HSE's probabilities, put through our frequency formulas",
        published="HSE's 84 frequencies, to 1e-4",
        ours=f"Largest relative difference {worst:.1e}",
        holds=bool(worst <= 1e-4),
    )


def _estimates(result: PipinResult) -> tuple[FloatArray, FloatArray]:
    """Every frequency and probability, and their standard errors."""
    values = [getattr(result, f"{name}_per_km_yr") for name in HOLES_AND_SUMS]
    errors = [getattr(result, f"{name}_error_per_km_yr") for name in HOLES_AND_SUMS]
    values += [getattr(result, name) for name in result.probability_errors]
    return np.array(values), np.array([*errors, *result.probability_errors.values()])


def _against_plain_sampling(pipes: Pipe, version: str) -> Check:
    fast, fast_error = _estimates(pipin_frequency(pipes, version, samples=2**15))
    sampled = pipin_frequency(pipes, version, method="monte-carlo", samples=_PLAIN_SAMPLES)
    plain, plain_error = _estimates(sampled)
    z = (fast - plain) / np.hypot(fast_error, plain_error)
    return Check(
        name=f"{sampled.model.name}: the fast path against plain sampling",
        source="Plain sampling of the forward conditions",
        published=f"Within {_MAX_Z:g} standard errors",
        ours=f"Largest |z| {abs(z).max():.1f} in {z.size} frequencies and probabilities, "
        f"from {_PLAIN_SAMPLES:,} draws",
        holds=bool(abs(z).max() < _MAX_Z),
    )


def _errors_are_honest(pipe: Pipe, version: str) -> Check:
    """Test the stated errors against the spread between seeds, and against a far longer run."""
    runs = np.array([_estimates(pipin_frequency(pipe, version, seed=s)) for s in range(_SEEDS)])
    values, errors = runs[:, 0], runs[:, 1]
    reference, _ = _estimates(pipin_frequency(pipe, version, seed=_SEEDS, samples=2**18))
    ratio = values.std(axis=0, ddof=1) / np.sqrt(np.mean(errors**2, axis=0))
    covered = np.mean(abs(values - reference) < _T_95 * errors)
    # The frequencies move together, so chance is judged as for one series of seeds.
    slack = _MAX_POOLED_Z / math.sqrt(2 * (_SEEDS - 1))
    least = 0.95 - _MAX_POOLED_Z * math.sqrt(0.95 * 0.05 / _SEEDS)
    return Check(
        name=f"{PIPIN_MODELS[version].name}: the standard errors are honest",
        source="Sampling theory",
        published=f"Spread over {_SEEDS} seeds {1 - slack:.1f} to {1 + slack:.1f} times the error; "
        f"95% intervals cover at least {least:.0%}",
        ours=f"{span(ratio, '.2f')} times; they cover {covered:.0%}",
        holds=bool(abs(ratio - 1).max() < slack and covered >= least),
    )


def _form(pipes: Pipe, cases: list[PipinResult]) -> Check:
    """Check only the pattern of FORM's excess, since HSE's program has second-order terms too."""
    table, form = read_columns("hse-21-form.csv"), pipin_frequency(pipes, method="form")
    ours = 100 * (np.array(list(form.holes_per_km_yr.values())) / _holes(cases) - 1)
    theirs = np.array([table[f"{hole}_percent"] for hole in HOLES])
    correlation = np.corrcoef(ours.ravel(), theirs.ravel())[0, 1]
    return Check(
        name="FORM exceeds sampling, in the pattern that HSE found",
        source="RR1036, Table 7",
        published=f"By {span(theirs, '.0f')}%",
        ours=f"By {span(ours, '.0f')}%, correlation {correlation:.2f}; "
        f"{np.count_nonzero(form.status == 'ok')} of {pipes.size} cases converge",
        holds=bool(correlation > 0.9 and ours.mean() > 0),
        context_only=True,
    )
