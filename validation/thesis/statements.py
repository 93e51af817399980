"""What the thesis says of its six examples (Table 5.1), each at nine walls.

The effect of a change is read throughout as a ratio, which is what a log scale shows.
"""

import numpy as np

from affect.common.arrays import BoolArray, FloatArray
from affect.frequency import failure_frequency
from affect.models import STAGES
from affect.pipe.thesis_examples import THESIS_EXAMPLES, thesis_example
from validation.check import Check, Checks, cite
from validation.wording import each, span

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
        *cite("Lyons thesis, 5.2", _falls_with_wall_and_toughness(totals), _leaks_and_ruptures()),
        *cite("Lyons thesis, 5.4", _re_rounding(totals)),
        *cite("Lyons thesis, 5.6", _dent_force(totals)),
        *cite("Lyons thesis, 5.8", _new_distributions(totals), _why_they_differ(totals)),
        *cite("Lyons thesis, 7.2", _lognormal_force(totals)),
        *cite("Lyons thesis, 7.3", _models_a_and_b(totals)),
        *cite("Lyons thesis, 7.5", _split_distributions(totals)),
        *cite("Lyons thesis, 7.6", _span_of_stages()),
    ]


def _falls_with_wall_and_toughness(totals: Totals) -> Checks:
    total = totals["modified-pie"]
    by_charpy = _by_charpy(total)
    steps = {"wall": total[:, 1:] / total[:, :-1], "toughness": by_charpy[1:] / by_charpy[:-1]}
    for what, ratios in steps.items():
        yield Check(
            name=f"Modified PIE falls with {what}",
            published="Falls, in examples 1 to 6",
            ours=f"Each step up multiplies the total by {span(ratios)}",
            holds=bool(np.all(ratios < 1)),
        )


def _leaks_and_ruptures() -> Checks:
    results = [failure_frequency(thesis_example(n), "modified-pie") for n in THESIS_EXAMPLES]
    ratios = np.array([result.p_rupture / result.p_leak for result in results])
    high_pressure, low_pressure = ratios[:3, _THINNEST], ratios[3:]
    yield Check(
        name="Leaks mostly outnumber ruptures",
        published="For the most part, and throughout examples 4 to 6",
        ours=f"At {_count(ratios < 1)}; {_count(low_pressure < 1)} in examples 4 to 6",
        holds=bool(np.mean(ratios < 1) > 0.5 and np.all(low_pressure < 1)),
    )
    yield Check(
        name="Ruptures are the majority at the thinnest wall of examples 1 to 3",
        published="Ruptures over leaks above 1",
        ours=each(high_pressure),
        holds=bool(np.all(high_pressure > 1)),
        known_disagreement="It holds only in example 3, the toughest steel.",
    )


def _re_rounding(totals: Totals) -> Checks:
    ratios = totals["re-rounding"] / totals["modified-pie"]
    yield Check(
        name="Re-rounding raises frequency",
        published="Above Modified PIE",
        ours=f"{span(ratios)} times it",
        holds=bool(np.all(ratios > 1)),
    )
    yield _less_in_tough_steel(
        "Re-rounding",
        ratios,
        known_disagreement="It is least at 167 J, but in the 610 mm pipe it grows from 27 to "
        "43 J. Read as a difference, and not a ratio, it does shrink.",
    )


def _less_in_tough_steel(change: str, ratios: FloatArray, *, known_disagreement: str = "") -> Check:
    effects = _effects(ratios)
    return Check(
        name=f"{change} matters less as toughness rises",
        published="Less from example 1 to 2 to 3, and from 4 to 5 to 6",
        ours=f"Mean factors of {each(effects)}",
        holds=bool(np.all(np.diff(_by_charpy(effects), axis=0) < 0)),
        known_disagreement=known_disagreement,
    )


def _dent_force(totals: Totals) -> Checks:
    earlier = np.array([totals["modified-pie"], totals["re-rounding"]])
    thick = (totals["dent-force"] / earlier.min(axis=0))[:, _THICKEST]
    thin = (totals["dent-force"] / earlier.max(axis=0))[:, _THINNEST]
    yield Check(
        name="Dent Force is lower at thick walls",
        published="Below Modified PIE and Re-Rounding",
        ours=f"{each(thick)} times the lower, in examples 1 to 6",
        holds=bool(np.all(thick < 1)),
    )
    yield Check(
        name="Dent Force is higher at thin walls",
        published="Above Modified PIE and Re-Rounding",
        ours=f"{each(thin)} times the higher, in examples 1 to 6",
        holds=bool(np.all(thin > 1)),
        known_disagreement="It holds only in examples 4 to 6, whose thinnest wall is 9.5 mm. "
        "In examples 1 to 3, at 12.7 mm, Dent Force is already below Re-Rounding.",
    )
    yield _less_in_tough_steel("Dent Force", totals["dent-force"] / totals["re-rounding"])


def _new_distributions(totals: Totals) -> Checks:
    highest = totals["new-distributions"] > np.max([totals[s] for s in STAGES[:3]], axis=0)
    ratios = totals["new-distributions"] / totals["re-rounding"]
    thick, effects = ratios[:, _THICKEST], _effects(ratios)
    thin = (totals["dent-force"] / totals["new-distributions"])[:, _THINNEST]
    yield Check(
        name="New Distributions is generally the highest of the first four stages",
        published="Generally, read as at most points",
        ours=f"At {_count(highest)}",
        holds=bool(np.mean(highest) > 0.5),
    )
    yield Check(
        name="New Distributions falls below Re-Rounding at thick walls",
        published="Below it in examples 1 and 2, and in no other",
        ours=f"{each(thick)} times it, in examples 1 to 6",
        holds=bool(np.all(thick[:2] < 1) and np.all(thick[2:] > 1)),
    )
    yield Check(
        name="New Distributions matters more as toughness rises",
        published="More in example 3 than in 1 and 2, which are alike; more from 4 to 5 to 6",
        ours=f"Mean factors of {each(effects)}",
        holds=bool(effects[2] > effects[:2].max() and np.all(np.diff(effects[3:]) > 0)),
    )
    yield Check(
        name="Dent Force exceeds New Distributions at the thinnest wall",
        published="Above it in example 4, and no other is named",
        ours=f"{each(thin)} times it, in examples 1 to 6",
        holds=np.flatnonzero(thin > 1).tolist() == [3],
        known_disagreement="It is also a little above it in example 5.",
    )


def _why_they_differ(totals: Totals) -> Checks:
    ratios = totals["new-distributions"] / totals["re-rounding"]
    gouge, dent = _failure_chances("new-distributions") / _failure_chances("re-rounding")
    by_charpy = _by_charpy(ratios)
    falls_more = by_charpy[-1] > by_charpy[0]
    yield Check(
        name="Plain gouges fail more often by New Distributions than by Re-Rounding",
        published="More often, in examples 1 to 6",
        ours=f"At {_count(gouge > 1)}",
        holds=bool(np.all(gouge > 1)),
    )
    yield Check(
        name="Gouges in dents fail more often by Re-Rounding than by New Distributions",
        published="More often, in examples 1 to 6",
        ours=f"At {_count(dent < 1)}: {each(np.sum(dent < 1, axis=1), 'd')} in examples 1 to 6",
        holds=bool(np.all(dent < 1)),
        known_disagreement="It fails at many points, and throughout example 6. The thesis "
        "argues it from the shapes of the distributions, and prints no values.",
    )
    yield Check(
        name="New Distributions and Re-Rounding are very similar in examples 1 and 2",
        published="Very similar; our limit is a factor of 1.5",
        ours=f"{span(ratios[:2], '.2f')} times it",
        holds=bool(np.all(abs(np.log(ratios[:2])) < np.log(1.5))),
    )
    yield Check(
        name="Re-Rounding falls more with toughness than New Distributions",
        published="More, read as from 27 to 167 J at each wall of both pipes",
        ours=f"At {_count(falls_more)}",
        holds=bool(np.all(falls_more)),
        known_disagreement="It holds but at the thinnest wall of the 610 mm pipe, 12.7 mm.",
    )


def _failure_chances(model: str) -> FloatArray:
    """The chances that a plain gouge and a gouge in a dent fail, by example and wall."""
    parts = [failure_frequency(thesis_example(n), model).parts for n in THESIS_EXAMPLES]
    return np.array(
        [
            [p[f"{kind}_leak"].probability + p[f"{kind}_rupture"].probability for p in parts]
            for kind in ("gouge", "dent")
        ]
    )


def _lognormal_force(totals: Totals) -> Checks:
    ratios = totals["lognormal-force"] / totals["new-distributions"]
    own_fall, earlier_fall = (
        totals[model][:, _THINNEST] / totals[model][:, _THICKEST]
        for model in ("lognormal-force", "dent-force")
    )
    yield Check(
        name="Lognormal Force is below New Distributions",
        published="Below it",
        ours=f"{span(ratios)} times it",
        holds=bool(np.all(ratios < 1)),
    )
    yield Check(
        name="Lognormal Force falls less with wall than Dent Force",
        published="Less, in examples 1 to 6",
        ours=f"{span(own_fall, '.0f')} times, against {span(earlier_fall, '.0f')}",
        holds=bool(np.all(own_fall < earlier_fall)),
    )


def _span_of_stages() -> Check:
    """Check the spread of the stages, which is the only ratio of them that the text gives."""
    pipe = thesis_example(1)[0].replace(wall_mm=20)
    totals = [failure_frequency(pipe, stage).total_per_km_yr for stage in STAGES]
    orders = float(np.ptp(np.log10(totals)))
    return Check(
        name="The six stages of Figure 7.14 span about an order of magnitude at 20 mm",
        published="About one order, as Models C and E do",
        ours=f"A factor of {10**orders:.1f}, or {orders:.2f} orders",
        holds=round(2 * orders) == 2,
    )


def _models_a_and_b(totals: Totals) -> Checks:
    ratios = totals["lognormal-force"] / totals["model-b"]
    thin, thick = ratios[0, [_THINNEST, _THICKEST]]
    yield Check(
        name="Model A is below Model B",
        published="Generally below it",
        ours=f"{span(ratios)} times it; below at {_count(ratios < 1)}",
        holds=bool(np.all(ratios < 1)),
    )
    yield Check(
        name="Models A and B are closer at thick walls",
        published="Closer, in example 1",
        ours=f"A is {thin:.2f} times B at the thinnest wall, and {thick:.2f} at the thickest",
        holds=bool(thin < thick < 1),
    )
    yield _less_in_tough_steel("The choice between Models A and B", ratios)


def _split_distributions(totals: Totals) -> Checks:
    *others, split = (totals[stage] for stage in STAGES)
    ratios = split / np.min(others, axis=0)
    last_steps = np.array([t[:, _THICKEST] / t[:, _THICKEST - 1] for t in (*others, split)])
    flatness = last_steps[-1] / last_steps[:-1].max(axis=0)
    yield Check(
        name="Split Distributions is the lowest stage at thin walls",
        published="Lowest of the six",
        ours=f"{span(ratios[:, _THINNEST])} times the next lowest",
        holds=bool(np.all(ratios[:, _THINNEST] < 1)),
    )
    yield Check(
        name="Split Distributions can pass other stages at thick walls",
        published="Above another stage in some examples",
        ours=f"{each(ratios[:, _THICKEST])} times the lowest other, in examples 1 to 6",
        holds=bool(np.any(ratios[:, _THICKEST] > 1)),
    )
    yield Check(
        name="Split Distributions falls the most slowly at thick walls",
        published="More slowly than the other stages, read as over the last step of wall",
        ours=f"It keeps {each(flatness)} times the share that the next flattest stage keeps",
        holds=bool(np.all(flatness > 1)),
        known_disagreement="It holds in examples 2 to 6. In example 1, Re-Rounding is a little "
        "flatter.",
    )


def _by_charpy(values: FloatArray) -> FloatArray:
    """Rearrange values by example and wall into values by Charpy energy, pipe and wall."""
    return values.reshape(2, 3, -1).swapaxes(0, 1)


def _effects(ratios: FloatArray) -> FloatArray:
    """For each example, the factor by which two models differ: a geometric mean over its walls."""
    return np.exp(abs(np.log(ratios)).mean(axis=1))


def _count(where: BoolArray) -> str:
    return f"{where.sum()} of {where.size} points"
