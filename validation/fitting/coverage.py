"""How often the 90% band holds the true frequency, over synthetic databases of AFFECT's sizes.

AFFECT is taken as the truth. Each database is drawn from it, fitted, and given a band, just as
real records would be. ``python -m validation.fitting.coverage`` makes the published table.
"""

from collections.abc import Iterator
from typing import Annotated, Literal, NamedTuple

import numpy as np
import typer

from affect.calibration.candidates import Recipe, rank_candidates
from affect.cli.console import progress_bar
from affect.cli.groups import run_command
from affect.cli.output import Output
from affect.common.account import TableAccount
from affect.common.arrays import FloatArray
from affect.common.batches import Progress, run_jobs
from affect.common.errors import InputError
from affect.common.outcomes import OUTCOMES
from affect.common.rows import of_records
from affect.frequency import failure_frequency
from affect.models import Model, Sample, get_model
from affect.pipe import Pipe
from affect.studies.uncertainty import frequency_uncertainty
from distributions import fit_distribution
from validation.fitting.synthetic import EXPOSURE_KM_YR, draw

Families = Literal["known", "ranked"]

LEVEL = 0.9
PIPES = Pipe(diameter_mm=610, wall_mm=[12.7, 19.1, 25.4], pressure_barg=135, grade="L450")


class Coverage(NamedTuple):
    """The shares of bands that lay wholly below or above the truth, by outcome and pipe."""

    too_low: FloatArray
    too_high: FloatArray
    databases: int

    @property
    def covered(self) -> FloatArray:
        return 1 - self.too_low - self.too_high

    @property
    def standard_error(self) -> FloatArray:
        return np.sqrt(self.covered * (1 - self.covered) / self.databases)


def measure_coverage(
    families: Families,
    *,
    databases: int,
    replicates: int,
    seed: int,
    scale: float = 1.0,
    progress: Progress | None = None,
) -> Coverage:
    """Measure how often the band holds the true frequency, over synthetic databases.

    With ``known`` families each fit is made as AFFECT's was, and with ``ranked`` it is chosen as
    ``affect fit`` chooses it. ``scale`` multiplies every sample size, and the exposure.
    """
    truth = failure_frequency(PIPES)
    true = np.array([getattr(truth, f"{outcome}_per_km_yr") for outcome in OUTCOMES])
    generators = np.random.default_rng(seed).spawn(databases)
    jobs = ((families, scale, replicates, generator) for generator in generators)
    bands = np.array(list(run_jobs(_band, jobs, total=databases, progress=progress)))
    low, high = bands[:, :, 0], bands[:, :, 1]
    return Coverage((high < true).mean(axis=0), (low > true).mean(axis=0), databases)


def _band(
    families: Families, scale: float, replicates: int, generator: np.random.Generator
) -> FloatArray:
    model, seed = _refitted(families, scale, generator), int(generator.integers(2**32))
    result = frequency_uncertainty(PIPES, model, level=LEVEL, replicates=replicates, seed=seed)
    return np.array([result.bands[outcome][:2] for outcome in OUTCOMES])


def _refitted(families: Families, scale: float, generator: np.random.Generator) -> Model:
    truth = get_model("affect")
    sizes = truth.samples
    assert sizes
    assert sizes.gouge_share
    assert truth.incident_rate_per_km_yr
    fits, samples = {}, {}
    for name, distribution in truth.distributions.items():
        sample = getattr(sizes, name)
        values = draw(distribution, round(scale * sample.size), generator)
        recipe = Recipe(distribution.family, sample.method, sample.censored_below)
        family, method, censored_below = (
            recipe if families == "known" else rank_candidates(name, values)[0].recipe
        )
        fits[name] = fit_distribution(values, family, method=method, censored_below=censored_below)
        samples[name] = Sample(size=values.size, method=method, censored_below=censored_below)
    exposure_km_yr, gouges = scale * EXPOSURE_KM_YR, round(scale * sizes.gouge_share)
    incidents = int(generator.poisson(truth.incident_rate_per_km_yr * exposure_km_yr))
    return truth.replace(
        **fits,
        incident_rate_per_km_yr=incidents / exposure_km_yr,
        gouge_share=generator.binomial(gouges, truth.gouge_share) / gouges,
        samples=sizes.replace(**samples, incident_rate_per_km_yr=incidents, gouge_share=gouges),
    )


def _rows(coverage: Coverage) -> Iterator[dict[str, object]]:
    shares = {"covered": coverage.covered, "standard_error": coverage.standard_error}
    shares |= {"band_too_low": coverage.too_low, "band_too_high": coverage.too_high}
    for column, wall_mm in enumerate(PIPES.wall_mm):
        for row, outcome in enumerate(OUTCOMES):
            rounded = {name: round(share[row, column], 4) for name, share in shares.items()}
            yield {"wall_mm": wall_mm, "outcome": outcome, **rounded}


def command(
    output: Output,
    families: Annotated[Families, typer.Option(help="How each fit is chosen.")] = "known",
    databases: Annotated[int, typer.Option(help="Synthetic databases to draw.")] = 1000,
    replicates: Annotated[int, typer.Option(help="Replicates in each band.")] = 200,
    scale: Annotated[float, typer.Option(min=0.2, help="Their size, over AFFECT's.")] = 1.0,
    seed: Annotated[int, typer.Option(min=0, help="Seed of the random numbers.")] = 1,
) -> None:
    """Measure the coverage of the 90% band."""
    if databases < 1:
        raise InputError("--databases must be 1 or more")
    with progress_bar("Databases") as progress:
        coverage = measure_coverage(
            families,
            databases=databases,
            replicates=replicates,
            seed=seed,
            scale=scale,
            progress=progress,
        )
    output.present(TableAccount([of_records([*_rows(coverage)])], title="Coverage of the 90% band"))


if __name__ == "__main__":
    raise SystemExit(run_command(command, name="python -m validation.fitting.coverage"))
