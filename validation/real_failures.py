"""AFFECT beside what has happened to UK pipelines. Nothing has been tuned to these records.

They are all context: AFFECT's damage sizes were fitted to the same database, and its failures
include kinds, such as drilling and broken fittings, that AFFECT leaves out.
"""

import numpy as np

from affect.examples.pipes import example_pipes
from affect.frequency import failure_frequency
from affect.mechanics.defects import assess_ng18
from affect.pipe import Pipe
from affect.pipe.thesis_examples import thesis_example
from affect.studies.fleet.poisson import compare_counts
from validation.check import Check, Checks, cite
from validation.tables import read_columns
from validation.wording import each


def checks() -> list[Check]:
    return [
        *cite("Goodfellow and others 2018", _failures_by_wall()),
        _drilling(),
        _recorded_gouges(),
    ]


def _failures_by_wall() -> Checks:
    """HSE's 584 pipelines, unweighted and all rural, stand in for UKOPA's private list."""
    bands = read_columns("ukopa-2016-failures.csv")
    pipes = example_pipes("hse-584").replace(location="rural")
    total_per_km_yr = failure_frequency(pipes).total_per_km_yr
    band_of = np.searchsorted(bands["largest_wall_mm"], pipes.wall_mm)
    rates = np.bincount(band_of, total_per_km_yr) / np.bincount(band_of)
    observed, expected = bands["failures"].astype(float), rates * bands["exposure_km_yr"]
    by_band = compare_counts(observed, expected)
    overall = compare_counts(observed.sum(), expected.sum())
    yield Check(
        name="UK failures fall with wall as AFFECT's do, on another fleet",
        published=f"{each(observed, '.0f')} in walls of {', '.join(bands['band'])} mm",
        ours=f"{each(expected)} expected, so the record is {each(by_band.ratio, '.1f')} times "
        "ours; one ratio must fit all four 95% intervals",
        holds=bool(by_band.ratio_low.max() < by_band.ratio_high.min()),
        context_only=True,
    )
    yield Check(
        name="AFFECT expects as many UK failures as were recorded, on another fleet",
        published=f"{observed.sum():.0f} in {bands['exposure_km_yr'].sum():,} km yr",
        ours=f"{expected.sum():.1f}. The record is {overall.ratio:.1f} times that, with a 95% "
        f"interval of {overall.ratio_low:.1f} to {overall.ratio_high:.1f}",
        holds=bool(overall.ratio_low < 1 < overall.ratio_high),
        known_disagreement="It expects too few. The record has suburban land, and kinds of "
        "failure that AFFECT leaves out; HSE's 584 pipelines, all taken as rural, only stand "
        "in for its fleet.",
        context_only=True,
    )


def _drilling() -> Check:
    """The thesis leaves out seven drill punctures, and takes them as independent of the wall."""
    exposure_km_yr = 785_350
    drilled = compare_counts(np.array(7.0), np.array(exposure_km_yr))
    total_per_km_yr = failure_frequency(thesis_example(1)[-1]).total_per_km_yr
    return Check(
        name="Drilling in error, which no model counts, outweighs AFFECT's total at a thick wall",
        source="Lyons thesis, 6.3 and Table 8.2",
        published=f"7 punctures in {exposure_km_yr:,} km yr: {drilled.ratio:.1e} per km yr, with a "
        f"95% interval of {drilled.ratio_low:.1e} to {drilled.ratio_high:.1e}",
        ours=f"That is {drilled.ratio / total_per_km_yr:.0f} times the {total_per_km_yr:.1e} of "
        "example 1 at 25.4 mm",
        holds=bool(drilled.ratio_low > total_per_km_yr),
        context_only=True,
    )


def _recorded_gouges() -> Check:
    """The database's extreme gouges, taken to be in X52. Any dent that they lay in is ignored."""
    gouges = read_columns("thesis-recorded-gouges.csv")
    gouges = gouges[(gouges["depth_mm"] < gouges["wall_mm"]) & (gouges["pressure_barg"] > 0)]
    sizes = {name: gouges[name] for name in ("diameter_mm", "wall_mm", "pressure_barg")}
    fails = assess_ng18(
        Pipe(**sizes, grade="X52"),
        length_mm=gouges["length_mm"],
        depth_mm=gouges["depth_mm"],
        toughness=False,
    ).fails
    held = gouges["in_a_failure"] == "no"
    return Check(
        name="NG-18 fails none of the extreme gouges that held",
        source="Lyons thesis, Tables 6.3 to 6.5 and 6.11",
        published=f"{held.sum()} held under pressure, of those with a length and a depth",
        ours=f"{fails[held].sum()} fail, in X52. But it fails {fails[~held].sum()} of the "
        f"{(~held).sum()} part-wall gouges found at failures, taken without their dents",
        holds=not fails[held].any(),
        context_only=True,
    )
