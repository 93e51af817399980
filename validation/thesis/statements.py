"""What the thesis says of its six examples (Table 5.1), each at nine walls."""

import numpy as np

from affect.arrays import FloatArray
from affect.frequency import failure_frequency
from affect.models import STAGES
from affect.studies.thesis import THESIS_EXAMPLES, thesis_example
from validation.check import Check

Totals = dict[str, FloatArray]
"""Total frequency by model, with a row for each example and a column for each wall."""

_THINNEST, _THICKEST = 0, -1


def checks() -> list[Check]:
    examples = [thesis_example(number) for number in THESIS_EXAMPLES]
    totals = {
        model: np.array([failure_frequency(pipe, model).total_per_km_yr for pipe in examples])
        for model in (*STAGES, "model-b")
    }
    return [
        *_falls_with_wall_and_toughness(totals),
        _ruptures_at_thin_walls(),
        *_re_rounding(totals),
        *_dent_force(totals),
        *_new_distributions(totals),
        _models_a_and_b(totals),
        *_split_distributions(totals),
    ]


def _falls_with_wall_and_toughness(totals: Totals) -> list[Check]:
    total = totals["modified-pie"]
    by_charpy = _by_charpy(total)
    steps = {"wall": total[:, 1:] / total[:, :-1], "toughness": by_charpy[1:] / by_charpy[:-1]}
    return [
        Check(
            name=f"Modified PIE falls with {what}",
            source="Thesis 5.2",
            published="Falls, in examples 1 to 6",
            ours=f"Each step up multiplies the total by {_span(ratios)}",
            holds=bool(np.all(ratios < 1)),
        )
        for what, ratios in steps.items()
    ]


def _ruptures_at_thin_walls() -> Check:
    results = [failure_frequency(thesis_example(n)[_THINNEST], "modified-pie") for n in (1, 2, 3)]
    ratios = np.array([result.p_rupture / result.p_leak for result in results])
    return Check(
        name="Ruptures are the majority at the thinnest wall of examples 1 to 3",
        source="Thesis 5.2",
        published="Ruptures over leaks above 1",
        ours=_each(ratios),
        holds=bool(np.all(ratios > 1)),
        known_disagreement="It holds only in example 3, the toughest steel.",
    )


def _re_rounding(totals: Totals) -> list[Check]:
    ratios = totals["re-rounding"] / totals["modified-pie"]
    rises = _by_charpy(totals["re-rounding"] - totals["modified-pie"])
    brittle, middling, tough = _by_charpy(ratios)
    return [
        Check(
            name="Re-rounding raises frequency",
            source="Thesis 5.4",
            published="Above Modified PIE",
            ours=f"{_span(ratios)} times it",
            holds=bool(np.all(ratios > 1)),
        ),
        Check(
            name="Re-rounding matters less in tough steel",
            source="Thesis 5.4",
            published="The rise shrinks with toughness",
            ours=f"Each step up multiplies the rise by {_span(rises[1:] / rises[:-1])}. As a ratio "
            f"it is least at 167 J, but grows from 27 to 43 J at {np.sum(middling > brittle)} of "
            f"{brittle.size} points",
            holds=bool(np.all((rises[1:] < rises[:-1]) & (tough < np.minimum(brittle, middling)))),
        ),
    ]


def _dent_force(totals: Totals) -> list[Check]:
    earlier = np.array([totals["modified-pie"], totals["re-rounding"]])
    thick = (totals["dent-force"] / earlier.min(axis=0))[:, _THICKEST]
    thin = (totals["dent-force"] / earlier.max(axis=0))[:, _THINNEST]
    return [
        Check(
            name="Dent Force is lower at thick walls",
            source="Thesis 5.6",
            published="Below Modified PIE and Re-Rounding",
            ours=f"{_each(thick)} times the lower, in examples 1 to 6",
            holds=bool(np.all(thick < 1)),
        ),
        Check(
            name="Dent Force is higher at thin walls",
            source="Thesis 5.6",
            published="Above Modified PIE and Re-Rounding",
            ours=f"{_each(thin)} times the higher, in examples 1 to 6",
            holds=bool(np.all(thin > 1)),
            known_disagreement="It holds only in examples 4 to 6, whose thinnest wall is 9.5 mm. "
            "In examples 1 to 3, at 12.7 mm, Dent Force is already below Re-Rounding.",
        ),
    ]


def _new_distributions(totals: Totals) -> list[Check]:
    thick = (totals["new-distributions"] / totals["re-rounding"])[:2, _THICKEST]
    fourth, fifth = (totals["dent-force"] / totals["new-distributions"])[3:5, _THINNEST]
    return [
        Check(
            name="New Distributions falls below Re-Rounding at thick walls",
            source="Thesis 5.8",
            published="Below it in examples 1 and 2",
            ours=f"{_each(thick)} times it",
            holds=bool(np.all(thick < 1)),
        ),
        Check(
            name="Dent Force exceeds New Distributions at the thinnest wall",
            source="Thesis 5.8",
            published="Above it in example 4",
            ours=f"{fourth:.2f} times it; also {fifth:.2f} in example 5, which is not named",
            holds=bool(fourth > 1),
        ),
    ]


def _models_a_and_b(totals: Totals) -> Check:
    ratios = totals["lognormal-force"] / totals["model-b"]
    return Check(
        name="Model A is below Model B",
        source="Thesis 7.3",
        published="Generally below it",
        ours=f"{_span(ratios)} times it; below at {np.sum(ratios < 1)} of {ratios.size} points",
        holds=bool(np.all(ratios < 1)),
    )


def _split_distributions(totals: Totals) -> list[Check]:
    *others, split = (totals[stage] for stage in STAGES)
    ratios = split / np.min(others, axis=0)
    return [
        Check(
            name="Split Distributions is the lowest stage at thin walls",
            source="Thesis 7.5",
            published="Lowest of the six",
            ours=f"{_span(ratios[:, _THINNEST])} times the next lowest",
            holds=bool(np.all(ratios[:, _THINNEST] < 1)),
        ),
        Check(
            name="Split Distributions can pass other stages at thick walls",
            source="Thesis 7.5",
            published="Above another stage in some examples",
            ours=f"{_each(ratios[:, _THICKEST])} times the lowest other, in examples 1 to 6",
            holds=bool(np.any(ratios[:, _THICKEST] > 1)),
        ),
    ]


def _by_charpy(values: FloatArray) -> FloatArray:
    """From (example, wall) to (Charpy energy, pipe, wall)."""
    return values.reshape(2, 3, -1).swapaxes(0, 1)


def _span(values: FloatArray) -> str:
    return f"{values.min():.3f} to {values.max():.3f}"


def _each(values: FloatArray) -> str:
    return ", ".join(f"{value:.2f}" for value in values)
