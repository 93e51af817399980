"""The thesis's remarks on damage, and a second source for its dent-gouge equation."""

import numpy as np
from scipy.optimize import brentq
from scipy.stats import kstwobign

from affect.common.arrays import FloatArray
from affect.examples.pipes import example_pipes
from affect.frequency import failure_frequency
from affect.mechanics import ng18
from affect.models import get_model
from affect.pipe import Pipe
from affect.pipe.thesis_examples import THESIS_EXAMPLES, thesis_example
from affect.settings import published
from validation.check import Check, Checks, cite
from validation.wording import each, span

_ANNEX_O = "CSA Z662 Annex O, second-hand"


def checks() -> list[Check]:
    return [
        *cite("Lyons thesis, 5.8", _depth_of_failing_gouges()),
        *cite("Lyons thesis, 5.8 and Figure 5.14", _crossing_of_depths()),
        *cite("Lyons thesis, 8.4", _long_gouges()),
        *cite("Lyons thesis, Tables 6.7 and 6.8", _critical_values()),
        *cite(_ANNEX_O, _annex_o()),
    ]


def _depth_of_failing_gouges() -> Check:
    shares = np.array([_share_deeper(thesis_example(n), 6.0) for n in THESIS_EXAMPLES])
    return Check(
        name="Most gouges that fail are deeper than about 6 mm",
        published="The majority, in examples 1 to 6",
        ours=f"{span(shares, '.0%')} of them, by Modified PIE",
        holds=bool(np.all(shares > 0.5)),
    )


def _share_deeper(pipe: Pipe, depth_mm: float) -> FloatArray:
    """The share of failing plain gouges that pass a depth, over equally likely lengths."""
    model = get_model("modified-pie")
    exceeded = (np.arange(2000)[:, None] + 0.5) / 2000
    length_mm = model.gouge_length_mm.from_cumulative_hazard(-np.log(exceeded))
    folias = model.folias.factor(length_mm / ng18.shell_length_mm(pipe.diameter_mm, pipe.wall_mm))
    stress_ratio = pipe.hoop_stress_mpa / model.flow_stress.mpa(pipe.smys_mpa, pipe.smts_mpa)
    critical_mm = pipe.wall_mm * ng18.critical_depth_ratio(stress_ratio, folias)
    failing, deeper = model.gouge_depth_mm.sf([critical_mm, np.maximum(critical_mm, depth_mm)])
    return deeper.sum(axis=0) / failing.sum(axis=0)


def _crossing_of_depths() -> Check:
    new, old = (get_model(name).gouge_depth_mm for name in ("new-distributions", "re-rounding"))
    depth_mm = brentq(lambda depth_mm: new.sf(depth_mm) - old.sf(depth_mm), 2, 15)
    return Check(
        name="Where the depths of New Distributions become likelier than those of Re-Rounding",
        published="Above about 6 mm",
        ours=f"Above {depth_mm:.2f} mm",
        holds=round(depth_mm) == 6 and bool(new.sf(15) > old.sf(15)),
    )


def _long_gouges() -> Check:
    model = get_model("affect")
    lengths = [model.distributions[name] for name in ("gouge_length_mm", "dented_gouge_length_mm")]
    share = np.dot([model.gouge_share, 1 - model.gouge_share], [d.cdf(508) for d in lengths])
    return Check(
        name="Share of gouges that are shorter than 508 mm",
        published="About 90%, read as to the nearest 5%",
        ours=f"{share:.1%}, of AFFECT's plain gouges and gouges in dents together",
        holds=round(20 * share) == 18,
    )


def _critical_values() -> Check:
    plain, dented = np.array([(518, 484, 486, 445), (118, 92, 110, 86)])
    printed = (0.138, 0.154, 0.143, 0.160)
    ours = kstwobign.isf(0.05) * np.sqrt(1 / plain + 1 / dented)
    return Check(
        name="Kolmogorov-Smirnov critical values for plain gouges against gouges in dents",
        published=f"{each(printed, '.3f')}; our limit is one in the last digit",
        ours=f"{each(ours, '.4f')}, from the sample sizes at the 5% level",
        holds=bool(np.all(abs(ours - printed) < 0.001)),
    )


def _annex_o() -> Checks:
    """Compare our dent-gouge equation with Annex O's, which has another Charpy correlation.

    We have its constants from two public programs, not from the standard. Agreement confirms
    how the thesis's lost equation was transcribed, and says nothing of its physics.
    """
    ours = get_model("affect")
    constants = ours.dent_gouge.replace(published(_ANNEX_O), k1=2.087, k2=1 / 1.9)
    charpy_j, pipes = np.linspace(15, 167, 153), example_pipes("hse-584")
    # The equation's term is in proportion to the square of the fracture toughness.
    toughness = np.sqrt(constants.toughness(charpy_j) / ours.dent_gouge.toughness(charpy_j))
    annex, own = (failure_frequency(pipes, m) for m in (ours.replace(dent_gouge=constants), ours))
    ratios = {
        "The dent-gouge equation's fracture toughness, from 15 to 167 J,": toughness,
        "The total frequency of each of HSE's 584 pipelines": annex.total_per_km_yr
        / own.total_per_km_yr,
    }
    for what, ratio in ratios.items():
        yield Check(
            name=f"{what} is much the same with Annex O's constants",
            published="K1 = 2.087 and K2 = 1/1.9, in our form; our limit is 5%",
            ours=f"With those it is {span(ratio)} times ours",
            holds=bool(np.all(abs(ratio - 1) < 0.05)),
        )
