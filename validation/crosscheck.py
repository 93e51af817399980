"""The cross-check of every named model, whether it would notice an error, and find its cause."""

import math
from collections.abc import Mapping

import numpy as np

from affect.common.arrays import FloatArray
from affect.common.tabular import Columns
from affect.examples.pipes import example_pipes
from affect.models import MODELS
from affect.pipe import Pipe
from affect.studies.crosscheck import CrossCheck, crosscheck, crosscheck_table
from validation.check import Check

_SOURCE = "Monte Carlo on the forward conditions"
_PLANTED = 0.03

_PROGRAM = "A separate sampling program, with planted slips"
_DRAWS = 200_000
# That program's constants, under our names for them. Those of the pipe are factors.
CONSTANTS = {
    "gouge_length_mm.shape": 0.803,
    "gouge_length_mm.scale": 174.769,
    "gouge_depth_mm.log_mean": -0.587,
    "gouge_depth_mm.log_sd": 1.05,
    "dented_gouge_length_mm.log_mean": 4.342,
    "dented_gouge_length_mm.log_sd": 1.222,
    "dented_gouge_depth_mm.shape": 1.062,
    "dented_gouge_depth_mm.scale": 1.594,
    "dent_force_kn.log_mean": 4.052,
    "dent_force_kn.log_sd": 0.486,
    "rerounding_factor": 1.43,
    "gouge_share": 0.82,
    "flow_stress.yield_multiple": 1.15,
    "folias.quadratic": 0.26,
    "dent_gouge.k1": 2.049,
    "dent_gouge.k2": 0.534,
    "dent_gouge.flow_multiple": 1.15,
    "dent_gouge.bending": 10.2,
    "force_relation.coefficient": 0.49,
    "force_relation.exponent": 0.42,
    "force_relation.pressure_factor": 0.7,
    **dict.fromkeys(("diameter_mm", "wall_mm", "pressure_barg", "smys_mpa", "charpy_j"), 1.0),
}


def checks() -> list[Check]:
    pipes = Pipe(
        diameter_mm=[610, 762],
        wall_mm=[12.7, 19.1],
        pressure_barg=[135, 34],
        grade="L450",
        charpy_j=[27, 167],
        location=["rural", "suburban"],
    )
    result = crosscheck(pipes, list(MODELS))
    return [
        *(_scores(result, model) for model in MODELS),
        _no_common_bias(result),
        _notices_a_planted_error(result),
        *planted_slips(20, 5),
    ]


def _scores(result: CrossCheck, model: str) -> Check:
    rows = result.model == model
    tested = sum(np.count_nonzero(c.tested[rows]) for c in result.distinct.values())
    zero = sum(np.count_nonzero(c.both_zero[rows]) for c in result.distinct.values())
    return Check(
        name=f"{model} agrees on each part",
        source=_SOURCE,
        published=f"Every z-score within {result.z_limit:.2f}",
        ours=f"Within {result.largest_z[rows].max():.2f} on {tested} parts"
        + (f"; {zero} more are 0 both ways" if zero else ""),
        holds=bool(np.all(result.row_verdict[rows] == "agrees")),
    )


def _no_common_bias(result: CrossCheck) -> Check:
    overall, largest = result.biases[0], max(abs(bias.z) for bias in result.biases)
    return Check(
        name="No model or part has a common bias",
        source=_SOURCE,
        published=f"Every pooled z-score within {result.bias_z_limit:.2f}",
        ours=f"Within {largest:.2f}; overall {overall.relative:+.3%} ± {overall.error:.3%}",
        holds=largest <= result.bias_z_limit,
    )


def _notices_a_planted_error(result: CrossCheck) -> Check:
    """Each row's Monte Carlo leak probability is raised, and checked by itself."""
    leak, caught = result.comparisons["leak"], 0
    for row, model in enumerate(result.model):
        table = {
            "p_leak": leak.monte_carlo[row] * (1 + _PLANTED),
            "p_leak_error": leak.monte_carlo_error[row],
        }
        caught += crosscheck_table(result.pipe[row], table, model).verdict == "disagree"
    return Check(
        name=f"An error of {_PLANTED:.0%} planted in one leak probability is caught",
        source=_SOURCE,
        published="Every time",
        ours=f"{caught} of {result.model.size} times",
        holds=caught == result.model.size,
    )


def planted_slips(trials: int, others: int) -> list[Check]:
    """How often the suspects hold a planted slip, and how often they mislead.

    ``trials`` programs have one slip, and ``others`` each have none, two, or noise.
    """
    pipes, rng = example_pipes("telling-pipes"), np.random.default_rng(0)

    def checked(slips: int, noise: float = 0.0) -> tuple[set[str], CrossCheck]:
        names = rng.choice(list(CONSTANTS), slips, replace=False).tolist()
        # A slip is of 5 to 20%, either way.
        sizes = np.exp(rng.choice([-1, 1], slips) * rng.uniform(0.05, 0.18, slips))
        slipped = {name: CONSTANTS[name] * size for name, size in zip(names, sizes, strict=True)}
        hits = sampled_hits(pipes, CONSTANTS | slipped, _DRAWS, rng)
        hits = {n: np.round(h * rng.lognormal(0, noise, h.size)) for n, h in hits.items()}
        return set(names), crosscheck_table(pipes, {**hits, "samples": _DRAWS})

    def holds_a_slip(names: set[str], check: CrossCheck) -> bool:
        return any(suspect.parameter in names for suspect in check.suspects)

    def count(name: str, events: list[bool], least: int, most: int) -> Check:
        aim = f"At least {least}" if least else f"At most {most}"
        ours = f"{sum(events)} of {len(events)} times"
        holds = least <= sum(events) <= most
        return Check(name=name, source=_PROGRAM, published=aim, ours=ours, holds=holds)

    single = [each for each in (checked(1) for _ in range(trials)) if not each[1].passed]
    found = [holds_a_slip(*each) for each in single]
    checks = [
        count(
            "A slip that is noticed is among the suspects",
            found,
            math.ceil(0.95 * len(found)),
            trials,
        ),
        count(
            "A correct program has suspects",
            [bool(checked(0)[1].suspects) for _ in range(others)],
            0,
            0,
        ),
    ]
    for cause, slips, noise in (("Two slips get", 2, 0.0), ("Unstated noise of 5% gets", 0, 0.05)):
        wrong = [
            {suspect.group for suspect in check.suspects} == {1} and not holds_a_slip(names, check)
            for names, check in (checked(slips, noise) for _ in range(others))
        ]
        checks.append(count(f"{cause} one confident wrong answer", wrong, 0, others // 10))
    return checks


def sampled_hits(
    pipes: Pipe, constants: Mapping[str, float], draws: int, rng: np.random.Generator
) -> Columns:
    """Count each part's failures in AFFECT by plain sampling, with none of the package's code."""
    counts = []
    for pipe in (pipes[row] for row in range(pipes.size)):
        gouges = rng.binomial(draws, constants["gouge_share"])
        counts.append(_failures(pipe, constants, gouges, draws - gouges, rng))
    names = ("gouge_leak_hits", "gouge_rupture_hits", "dent_leak_hits", "dent_rupture_hits")
    return dict(zip(names, np.transpose(counts), strict=True))


def _failures(
    pipe: Pipe, c: Mapping[str, float], gouges: int, dents: int, rng: np.random.Generator
) -> list[int]:
    fields = ("diameter_mm", "wall_mm", "pressure_barg", "smys_mpa", "charpy_j")
    diameter, wall, barg, smys, charpy = (c[name] * getattr(pipe, name) for name in fields)
    hoop, flow = barg * diameter / (20 * wall), c["flow_stress.yield_multiple"] * smys

    def drawn(name: str, size: int) -> FloatArray:
        if f"{name}.shape" in c:
            return c[f"{name}.scale"] * rng.weibull(c[f"{name}.shape"], size)
        return rng.lognormal(c[f"{name}.log_mean"], c[f"{name}.log_sd"], size)

    def bulging(length: FloatArray) -> FloatArray:
        return np.sqrt(1 + c["folias.quadratic"] * length**2 / (diameter / 2 * wall))

    x = drawn("gouge_depth_mm", gouges) / wall
    deep = hoop > flow * (1 - x)  # The others would hold at any length.
    lengths = rng.standard_exponential(gouges)[deep] ** (1 / c["gouge_length_mm.shape"])
    x, folias = x[deep], bulging(c["gouge_length_mm.scale"] * lengths)
    failed_gouges = folias[(x >= 1) | (hoop * (1 - x / folias) > flow * (1 - x))]

    x = np.minimum(drawn("dented_gouge_depth_mm", dents) / wall, 1 - 1e-9)
    stiffened = wall + c["force_relation.pressure_factor"] * barg / 10 * diameter / pipe.smts_mpa
    unit_force = c["force_relation.coefficient"] * (np.sqrt(smys * 80 * wall) * stiffened) ** 0.5
    dent = (drawn("dent_force_kn", dents) / unit_force) ** (1 / c["force_relation.exponent"])
    dent *= c["rerounding_factor"] / diameter
    y1 = np.polyval([30.4, -21.7, 10.6, -0.23, 1.12], x)
    y2 = np.polyval([14.0, -13.1, 7.32, -1.39, 1.12], x)
    b = y1 * (1 - 1.8 * dent) + y2 * c["dent_gouge.bending"] * diameter / 2 / wall * dent
    collapse = c["dent_gouge.flow_multiple"] * smys * (1 - x)
    toughness = np.exp((np.log(0.738 * charpy) - c["dent_gouge.k1"]) / c["dent_gouge.k2"])
    g = 113 * 1.5 * np.pi * 210_000 / (collapse**2 * 53.33 * x * wall) * toughness
    fails = hoop > collapse * 2 / np.pi * np.arccos(np.exp(-g / b**2))
    failed_dents = bulging(drawn("dented_gouge_length_mm", fails.sum()))

    ruptures = (hoop * folias > flow for folias in (failed_gouges, failed_dents))
    return [int(count) for ruptured in ruptures for count in (np.sum(~ruptured), np.sum(ruptured))]
